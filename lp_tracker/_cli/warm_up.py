"""`lp-tracker warm-up`."""

import click

from lp_tracker._cli.console import say
from lp_tracker._warm_up import PARTS, warm_up_part


@click.command()
@click.argument("parts", metavar=f"[{'|'.join(PARTS)}]...", nargs=-1, type=click.Choice(PARTS))
def command(parts: tuple[str, ...]) -> None:
    """Compile the tracker into its cache, offline and online, so that no later run has to. By default, all parts."""
    for part in dict.fromkeys(parts or PARTS):
        warm_up_part(part)
        say(f"{part}: ready")

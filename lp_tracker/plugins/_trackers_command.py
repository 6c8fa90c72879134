"""`lp-trackers`: the command line of Roboflow's `trackers`, with `--tracker lp` among its choices."""

import importlib

from lp_tracker._base.errors import InputError
from lp_tracker._cli.console import BAD_INPUT, say


def main() -> int:
    try:
        importlib.import_module("lp_tracker.plugins.roboflow")  # defining the class registers it
    except ModuleNotFoundError as error:
        say(f"error: {error}")
        return BAD_INPUT
    from trackers.scripts.__main__ import main as host_main

    try:
        return host_main()
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT

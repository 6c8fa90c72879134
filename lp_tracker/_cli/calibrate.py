"""`lp-tracker calibrate`."""

from pathlib import Path

import click

from lp_tracker._base.limits import MAX_FRAME_NUMBER
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.options import PATH
from lp_tracker._formats.output import write_files
from lp_tracker._formats.sealed_files import replacing
from lp_tracker._pages.calibrate.page import calibration_page, opened_rig
from lp_tracker._pages.calibrate.sources import find_sources
from lp_tracker._pages.calibrate.stills import stills_of
from lp_tracker._pages.document import check_page_path


@click.command()
@click.argument("inputs", metavar="FRAME_OR_VIDEO...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", metavar="FILE.html", required=True, type=PATH, help="The page to write.")
@click.option("--rig", "rig_file", metavar="FILE", type=PATH, help="A rig.yaml to mend.  [default: a rig folder's own]")
@click.option(
    "--frame",
    metavar="N",
    type=click.IntRange(1, MAX_FRAME_NUMBER),
    help="Show the Nth frame of each video or sequence.  [default: its first minute, less what moves]",
)
def command(inputs: tuple[Path, ...], output: Path, rig_file: Path | None, frame: int | None) -> None:
    """Write a page on which you click floor marks in each camera's picture, and save them as rig.yaml.

    Give an image, a video or a sequence folder for each camera, or one folder that holds the cameras' folders.
    """
    check_page_path(output)
    sources, rig_file = find_sources(inputs, rig_file)
    rig = opened_rig(rig_file, sources) if rig_file else None
    stills = []
    with progress_bar(output.name) as progress:
        for source in sources:
            stills.append(stills_of(source, frame))
            progress(len(stills) / len(sources))
    page = calibration_page(sources, stills, rig)
    with replacing(output):
        write_files(output.parent, {output.name: page})
    click.echo(f"Open {click.format_filename(output)} in a browser, click the marks, and save rig.yaml.")

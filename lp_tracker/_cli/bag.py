"""`lp-tracker bag`."""

from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import log
from lp_tracker._cli.console import progress_bar, say
from lp_tracker._cli.options import PATH, config_from, setting_option
from lp_tracker._formats.bags.storage import STORAGE_OF_SUFFIX, check_is_new, is_bag
from lp_tracker._formats.bags.writing import write_bag
from lp_tracker._formats.inputs import read_without_pins
from lp_tracker._formats.pins import pin_files
from lp_tracker._formats.rig_file import read_rig_entries
from lp_tracker._settings.declare import Setting

_CUE_DELAY = Setting(0.0, "Record cues this long after their detections, as a slow reader would.", high=3600)


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.option("-o", "--output", metavar="BAG", required=True, type=PATH, help="A new folder, .mcap or .db3 file.")
@click.option(
    "--storage",
    type=click.Choice(list(STORAGE_OF_SUFFIX.values())),
    help="A folder's format. Humble needs a plugin for mcap.  [default: sqlite3]",
)
@setting_option("--fps", "frame_rate", "N")
@click.option("--color", is_flag=True, help="Compute the colour cue from the frames, and record it as a vector cue.")
@click.option("--no-cues", is_flag=True, help="Leave out the cues that come with the detections.")
@click.option("--cue-delay", metavar="SECONDS", default="0", help=_CUE_DELAY.help)
def command(
    source: Path, output: Path, storage: str | None, color: bool, no_cues: bool, cue_delay: str, **flags: Any
) -> None:
    """Write a sequence, a file of boxes, points or 3D boxes, or a rig as a ROS 2 bag, to replay through the node."""
    delay = _CUE_DELAY.checked("--cue-delay", cue_delay)
    config = config_from(None, (), {**flags, "color": color, "use_cues": not no_cues})
    if not is_bag(output):  # or else it may be the very bag that this run gives
        check_is_new(output)
    if storage and storage != STORAGE_OF_SUFFIX.get(output.suffix, storage):
        log.warning("--storage has no effect, since %s decides the format", output.suffix)
    with progress_bar("reading") as progress:
        detections = read_without_pins(source, config, progress=progress)
    for path in pin_files(source, detections):
        log.warning("%s: is left out, since a bag holds no pins", path)
    if delay and not detections.cues:
        log.warning("--cue-delay has no effect without cues")
    rig_file = None if detections.rig is None else read_rig_entries(source if source.is_dir() else source.parent)
    with progress_bar("writing") as progress:
        write_bag(
            detections, output, rig_file=rig_file, storage=storage or "sqlite3", cue_delay=delay, progress=progress
        )
    say(f"wrote {len(detections)} detections to {output}")

"""A command that tracks TrackLab's saved state, for pipelines whose Python is too old for this package."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from lp_tracker._base.errors import InputError
from lp_tracker._cli.console import BAD_INPUT, FAILED, INTERRUPTED, describe, messages_to, say, tell
from lp_tracker._cli.options import PATH, config_from, setting_option
from lp_tracker._formats.sealed_files import replacing
from lp_tracker._formats.text import blamed_on, checked_size
from lp_tracker.plugins._shared import assume_frame_rate
from lp_tracker.plugins._tracklab_archive import Video, read_videos, write_videos
from lp_tracker.plugins._tracklab_columns import DEFAULT_CUES, CueColumns
from lp_tracker.plugins._tracklab_tables import TableTracker

__all__: list[str] = []


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("state", type=PATH)
@click.option("-o", "--output", metavar="FILE", type=PATH, required=True, help="The state to write.")
@setting_option("--fps", "frame_rate", "RATE")
@click.option("--cues", metavar="NAME,...", default=",".join(DEFAULT_CUES), show_default=True, help="The cues to use.")
@click.option("--as-tracks", is_flag=True, help="Smooth bbox_ltwh, and fill gaps with new rows.")
@click.option("--config", "file", metavar="FILE", type=PATH, help="A YAML file of settings.")
@click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Any setting.")
def _command(
    state: Path,
    output: Path,
    frame_rate: str | None,
    cues: str,
    as_tracks: bool,
    file: Path | None,
    assignments: tuple[str, ...],
) -> None:
    """Track each video in STATE, a .pklz file that TrackLab saved. It holds pickles, so it must be trusted."""
    config = config_from(file, assignments, {"frame_rate": frame_rate})
    tracker = TableTracker(CueColumns([name.strip() for name in cues.split(",") if name.strip()]), config, as_tracks)
    checked_size(state, sys.maxsize)  # an ordinary file of any size, since one video is read at a time
    if output.exists() and output.samefile(state):
        raise InputError(f"{output}: is the input; give another file to write")
    with replacing(output):
        write_videos(output, _tracked(state, tracker, config.frame_rate or assume_frame_rate("give --fps")))


def _tracked(state: Path, tracker: TableTracker, frame_rate: float) -> Iterator[Video]:
    with blamed_on(state):
        for video in read_videos(state):
            if video.detections is not None:
                tracked = tracker.tracked(video.detections, video.images, frame_rate)
                say(f"video {video.name}: {tracked['track_id'].nunique()} tracks")
                video = video._replace(detections=tracked)
            yield video


def _main(arguments: Sequence[str] | None = None) -> int:
    try:
        with messages_to(tell):
            return _command.main(arguments, standalone_mode=False) or 0
    except click.Abort:
        return INTERRUPTED
    except (click.ClickException, InputError, OSError, MemoryError) as error:
        tell("error", error.format_message() if isinstance(error, click.ClickException) else describe(error))
        return FAILED if isinstance(error, OSError | MemoryError) else BAD_INPUT


if __name__ == "__main__":
    sys.exit(_main())

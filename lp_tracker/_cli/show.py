"""`lp-tracker show`."""

from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.options import PATH, config_from, setting_option
from lp_tracker._formats.frames import has_frames, stream_frames
from lp_tracker._formats.inputs import RIG_FILE, name_of, read_without_pins
from lp_tracker._formats.output import write_files
from lp_tracker._formats.pinned_names import read_pinned_names
from lp_tracker._formats.results import IDENTITIES_SUFFIX
from lp_tracker._formats.text import blamed_on
from lp_tracker._formats.tracks import read_tracks
from lp_tracker._pictures import pen
from lp_tracker._pictures.files import png_bytes, write_video
from lp_tracker._pictures.readings import chosen_cue
from lp_tracker._pictures.scene import Scene
from lp_tracker._pictures.stage import frame_stage

MAX_VIDEO_FRAMES = 1_000_000
BACKDROP_BRIGHTNESS = 0.45  # of the frame behind a picture's paths


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("tracks_file", metavar="TRACKS", type=PATH)
@click.option("-o", "--output", metavar="FILE", required=True, type=PATH, help="A video (.mp4) or a picture (.png).")
@click.option("--cue", metavar="NAME", help="The cue whose readings are drawn.  [default: the one with most values]")
@click.option("--frames", metavar="FIRST LAST", nargs=2, type=int, default=None, help="Draw only these frames.")
@click.option("--blank", is_flag=True, help="Draw on a blank canvas even if the sequence has frames.")
@setting_option("--fps", "frame_rate", "N")
@click.option("--topic", metavar="NAME", help="In a bag given as INPUT, the topic of the detections.")
def command(
    source: Path,
    tracks_file: Path,
    output: Path,
    cue: str | None,
    frames: tuple[int, int] | None,
    blank: bool,
    frame_rate: str | None,
    topic: str | None,
) -> None:
    """Draw the TRACKS that were made from INPUT. Tracks on the ground are seen from above."""
    if output.suffix.lower() not in (".mp4", ".png") or output.is_dir():
        raise InputError(f"{output}: the output must be a file that ends in .mp4 or .png")
    if output.resolve().parent == source.resolve() and output.stem == "video":
        raise InputError(f"{output}: that name is for the sequence's own frames; choose another")
    detections = read_without_pins(source, config_from(None, (), {"frame_rate": frame_rate}), topic)
    rate = detections.frame_rate or ASSUMED_FRAME_RATE
    tracks = read_tracks(tracks_file, rate)
    if frames:
        assert detections.frames is not None
        detections = detections[(detections.frames >= frames[0]) & (detections.frames <= frames[1])]
        tracks = tracks[(tracks.frames >= frames[0]) & (tracks.frames <= frames[1])]
        if not len(detections) and not len(tracks):
            raise InputError(f"{source}: there is nothing in frames {frames[0]} to {frames[1]}")
    with blamed_on(source):
        cue = chosen_cue(detections, cue)
    with blamed_on(tracks_file):
        scene = Scene(detections, tracks, rate, cue, _pinned_names(source, tracks_file))
    footage = source if not blank and tracks.boxes is not None and has_frames(source) else None
    if output.suffix.lower() == ".png":
        write_files(output.parent, {output.name: png_bytes(_picture(scene, name_of(source), footage))})
        return
    numbers = range(scene.span[0], scene.span[1] + 1, scene.stride)
    if len(numbers) > MAX_VIDEO_FRAMES:
        raise InputError(f"{source}: a video holds {MAX_VIDEO_FRAMES} frames at most, not {len(numbers)}; use --frames")
    with progress_bar(output.name) as progress:
        write_video(output, _moments(scene, numbers, footage, progress), rate / scene.stride)


def _pinned_names(source: Path, tracks_file: Path) -> dict[int, str]:
    """From the identities file that `track` wrote with the tracks. A camera's tracks are one folder below it."""
    path = tracks_file.parent / (tracks_file.stem + IDENTITIES_SUFFIX)
    if not path.exists() and (source.resolve().parent / RIG_FILE).exists():
        folder = tracks_file.resolve().parent
        path = folder.parent / (folder.name + IDENTITIES_SUFFIX)
    try:
        return read_pinned_names(path)
    except InputError as error:
        log.warning("%s; drawing no names", error)
        return {}


def _picture(scene: Scene, title: str, footage: Path | None) -> pen.Image:
    if footage is None:
        return scene.picture(title)
    ((_, frame),) = stream_frames(footage, [scene.span[0]])
    return scene.picture(title, frame_stage((frame * BACKDROP_BRIGHTNESS).astype(np.uint8)))


def _moments(
    scene: Scene, numbers: range, footage: Path | None, progress: Callable[[float], None]
) -> Iterator[pen.Image]:
    backdrops = ((number, None) for number in numbers) if footage is None else stream_frames(footage, numbers)
    for done, (number, frame) in enumerate(backdrops, 1):
        image = scene.moment(number, None if frame is None else frame_stage(frame))
        caption = f"frame {number}"
        pen.tag(image, caption, (image.shape[1] - pen.tag_size(caption)[0] / 2, 0), pen.FAINT, above=False)
        yield image
        progress(done / len(numbers))

"""`lp-tracker show`."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

import click
import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_FRAME_NUMBER
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.options import PATH, config_from, setting_option, video_option
from lp_tracker._data.detections import Detections
from lp_tracker._formats.frames import IMAGE_FOLDER, has_frames
from lp_tracker._formats.inputs import RIG_FILE, kind_of, name_of, read_without_pins
from lp_tracker._formats.output import write_files
from lp_tracker._formats.pinned_names import read_pinned_names
from lp_tracker._formats.results import IDENTITIES_SUFFIX
from lp_tracker._formats.sealed_files import replacing
from lp_tracker._formats.sequences import DETECTIONS_FILE
from lp_tracker._formats.text import blamed_on
from lp_tracker._formats.timing import Timing, timing_of
from lp_tracker._formats.tracks import read_tracks
from lp_tracker._formats.videos import index_video
from lp_tracker._pictures import film
from lp_tracker._pictures.files import VIDEO_FORMATS, png_bytes, write_video
from lp_tracker._pictures.footage import Footage, files_of
from lp_tracker._pictures.pen import Image
from lp_tracker._pictures.readings import chosen_cue
from lp_tracker._pictures.scene import Scene
from lp_tracker._pictures.stage import frame_stage
from lp_tracker._settings.config import Config

BACKDROP_BRIGHTNESS = 0.45  # of the frame behind a picture's paths


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.argument("tracks_file", metavar="TRACKS", type=PATH)
@click.option(
    "-o", "--output", metavar="FILE", required=True, type=PATH, help="A video (.mp4, .webm) or a picture (.png)."
)
@click.option("--cue", metavar="NAME", help="The cue whose readings are drawn.  [default: the one with most values]")
@click.option("--frames", metavar="FIRST LAST", nargs=2, type=int, default=None, help="Draw only these frames.")
@click.option("--blank", is_flag=True, help="Draw on a blank canvas even if the input has frames.")
@setting_option("--fps", "frame_rate", "N")
@click.option("--topic", metavar="NAME", help="In a bag given as INPUT, the topic of the detections.")
@video_option
def command(
    source: Path,
    tracks_file: Path,
    output: Path,
    cue: str | None,
    frames: tuple[int, int] | None,
    blank: bool,
    frame_rate: str | None,
    topic: str | None,
    video: Path | None,
) -> None:
    """Draw the TRACKS that were made from INPUT. Tracks on the ground are seen from above."""
    title, config = name_of(source), config_from(None, (), {"frame_rate": frame_rate})
    inputs = [source, tracks_file, *filter(None, [video])]
    if kind_of(source) == "video":
        saved = tracks_file.parent / title
        source, video = saved if (saved / DETECTIONS_FILE).exists() else video or source, video or source
    _check_output(output, [*inputs, source])
    detections, timing = _read(source, config, topic, video)
    tracks = read_tracks(tracks_file, timing.frame_rate)
    if video and not blank and tracks.boxes_3d is not None:
        raise InputError(f"{tracks_file}: 3D boxes are seen from above, and cannot be drawn on a video; add --blank")
    assert detections.frames is not None
    used, chosen = np.union1d(detections.frames, tracks.frames), frames or (-MAX_FRAME_NUMBER, MAX_FRAME_NUMBER)
    needed, footage = used[_within(used, chosen)], None
    if not blank and (video or (tracks.boxes is not None and has_frames(source))):
        footage = Footage(video or source, used, needed)
    numbers = needed if footage is None else footage.numbers[_within(footage.numbers, chosen)]
    if frames and not len(numbers):
        raise InputError(f"{source}: there is nothing in frames {frames[0]} to {frames[1]}")
    detections, tracks = detections[_within(detections.frames, chosen)], tracks[_within(tracks.frames, chosen)]
    with blamed_on(source):
        cue = chosen_cue(detections, cue)
    with blamed_on(tracks_file):
        scene = Scene(detections, tracks, timing.frame_rate, cue, _pinned_names(source, tracks_file))
    if output.suffix.lower() == ".png":
        picture = _picture(scene, title, footage, (needed if len(needed) else numbers)[:1])
        with replacing(output):
            write_files(output.parent, {output.name: png_bytes(picture)})
        return
    first = 0 if 0 in used else 1
    with blamed_on(source):
        if footage is None:
            numbers, end = film.blank_frames(scene, first, timing.length, chosen)
        else:
            film.check_length(len(numbers))
            end = numbers[-1] + (np.gcd.reduce(np.diff(footage.numbers)) or 1)
    times = timing.times_of(np.r_[first, numbers, end])[1:]  # `first` tells whether frames count from 0
    rate = timing.frame_rate / np.median(np.diff(np.r_[numbers, end]))
    with replacing(output), progress_bar(output.name) as progress:
        write_video(output, _counted(film.moments(scene, numbers, footage), len(numbers), progress), times, rate)


def _check_output(output: Path, inputs: list[Path]) -> None:
    if output.suffix.lower() not in (*VIDEO_FORMATS, ".png") or output.is_dir():
        raise InputError(f"{output}: the output must be a file that ends in .webm, .mp4 or .png")
    folder = output.parent.resolve()
    sequence = folder if output.stem == "video" else folder.parent if folder.name == IMAGE_FOLDER else None
    if sequence and any(sequence == path.resolve() or (sequence / DETECTIONS_FILE).exists() for path in inputs):
        raise InputError(f"{output}: that name is for the sequence's own frames; choose another")
    files = (file for path in inputs for file in files_of(path) if file.exists())
    if output.exists() and any(os.path.samefile(output, file) for file in files):
        raise InputError(f"{output}: that is one of the inputs; choose another name")


def _read(source: Path, config: Config, topic: str | None, video: Path | None) -> tuple[Detections, Timing]:
    """A video has no detections."""
    kind = kind_of(source)
    if kind == "video":
        return Detections([], np.empty((0, 4)), frames=[], image_size=index_video(source).size), timing_of(
            source, config
        )
    detections = read_without_pins(source, config, topic, video=video)
    if kind in ("sequence", "file"):
        return detections, timing_of(source, config, video)
    rate = detections.frame_rate or ASSUMED_FRAME_RATE
    return detections, film.stamped_timing(detections, rate) if kind == "bag" and not config.frame_rate else Timing(
        rate
    )


def _within(frames: IntArray, chosen: tuple[int, int]) -> np.ndarray:
    return (frames >= chosen[0]) & (frames <= chosen[1])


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


def _picture(scene: Scene, title: str, footage: Footage | None, backdrop: IntArray) -> Image:
    if footage is None:
        return scene.picture(title)
    (frame,) = footage.pictures(backdrop)
    return scene.picture(title, frame_stage((frame * BACKDROP_BRIGHTNESS).astype(np.uint8)))


def _counted(images: Iterator[Image], count: int, progress: Callable[[float], None]) -> Iterator[Image]:
    for done, image in enumerate(images, 1):
        yield image
        progress(done / count)

"""The pictures to click in, upright and at full size, as the tracker's readers see them."""

import contextlib
import hashlib
import io
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lp_tracker._base.errors import log
from lp_tracker._formats.frames import IMAGE_FOLDER, images_in, read_image, videos_in
from lp_tracker._formats.seqinfo import SEQINFO_FILE, SequenceInfo, read_seqinfo
from lp_tracker._formats.text import blamed_on, error_at
from lp_tracker._formats.timing import Timing, timing_from
from lp_tracker._formats.videos import decode_video, index_video, is_video
from lp_tracker._pages.calibrate.sources import Source
from lp_tracker._settings.config import Config

SAMPLES = 15  # frames whose median is the floor without its players
SAMPLED_SECONDS = 60.0  # from the start; seeking further is inexact in many codecs, and decoding there is slow
BLANK_BELOW = 3.0  # grey levels of deviation, in a frame that shows nothing
_GLANCE = np.s_[::8, ::8]  # enough of a frame to compare it
_JPEG_QUALITY = 92
_FINGERPRINTED_BYTES = 2**22


class Stills(NamedTuple):
    """A camera's pictures as JPEG, by their labels and the best first, with their width and height.

    The fingerprint tells this footage from any other, whichever frame is shown.
    """

    pictures: dict[str, bytes]
    size: tuple[int, int]
    timing: Timing
    fingerprint: bytes


def stills_of(source: Source, frame: int | None) -> Stills:
    """`frame` counts from 1. A lone image is shown whatever it says."""
    path = source.path
    images = (images_in(path / IMAGE_FOLDER) or ([] if videos_in(path) else images_in(path))) if path.is_dir() else []
    video = path if is_video(path) else videos_in(path)[0] if path.is_dir() and not images else None
    info = read_seqinfo(source.sequence) if source.sequence else SequenceInfo()
    index = index_video(video) if video else None
    timing = timing_from(source.sequence or path, info, Config(), index)
    if source.sequence and timing.own_times is not None and not info.frame_times:
        cause = "%s: its frame rate varies, but its %s names no frameTimes, so a rig takes it for a steady %.4g"
        log.warning(cause, path, SEQINFO_FILE, timing.frame_rate)
        timing = Timing(timing.frame_rate)
    if video and index:
        pictures = _chosen(_video_frames(video, _numbers(path, len(index.times), timing, frame)))
    elif images:
        pictures = _chosen({n: read_image(images[n - 1]) for n in _numbers(path, len(images), timing, frame)})
    else:
        pictures = {"Image": read_image(path)}
    best = next(iter(pictures.values()))
    size = best.shape[1], best.shape[0]
    if _is_blank(best):
        log.warning("%s: the picture is blank%s", path, "; choose another with --frame" if video or images else "")
    if info.image_width and info.image_height and (info.image_width, info.image_height) != size:
        cause = "%s: the picture is %d × %d, but its %s says %g × %g; calibrate on the pictures that the boxes are from"
        log.warning(cause, path, *size, SEQINFO_FILE, info.image_width, info.image_height)
    jpegs = {label: _jpeg(picture) for label, picture in pictures.items()}
    return Stills(jpegs, size, timing, _fingerprint([images[0], images[-1]] if images else [video or path]))


def _fingerprint(paths: list[Path]) -> bytes:
    """Footage may start with the same black frames as another, so its size and its last image count too."""
    digest = hashlib.sha256()
    for path in paths:
        with blamed_on(path), path.open("rb") as file:
            digest.update(b"%d " % path.stat().st_size + file.read(_FINGERPRINTED_BYTES))
    return digest.digest()


def _numbers(path: Path, count: int, timing: Timing, frame: int | None) -> list[int]:
    if frame and frame > count:
        raise error_at(path, None, f"has {count} frames, so there is no frame {frame}")
    last = min(count, max(SAMPLES, round(SAMPLED_SECONDS * timing.frame_rate)))
    return [frame] if frame else np.unique(np.linspace(1, last, SAMPLES).round().astype(int)).tolist()


def _video_frames(path: Path, numbers: list[int]) -> dict[int, np.ndarray]:
    with contextlib.closing(decode_video(path)) as frames:
        numbered = enumerate(itertools.islice(frames, numbers[-1]), 1)
        found = {number: frame.pixels() for number, frame in numbered if number in numbers}
    if not found:
        raise error_at(path, None, f"the video is cut short before frame {numbers[0]}")
    return found


def _chosen(frames: dict[int, np.ndarray]) -> dict[str, np.ndarray]:
    """Their median, and the frame that is most like it, which is sharp even if the camera was moved."""
    frames = {number: frame for number, frame in frames.items() if not _is_blank(frame)} or frames
    first = next(iter(frames))
    frames = {number: frame for number, frame in frames.items() if frame.shape == frames[first].shape}
    if len(frames) < 3:
        return {f"Frame {first}": frames[first]}
    middle = len(frames) // 2
    median = np.stack([np.partition(rows, middle, axis=0)[middle] for rows in zip(*frames.values(), strict=True)])
    nearest = min(frames, key=lambda number: np.abs(frames[number][_GLANCE] - median[_GLANCE].astype(int)).sum())
    return {"Background": median, f"Frame {nearest}": frames[nearest]}


def _is_blank(picture: np.ndarray) -> bool:
    return bool(picture[::2, ::2, 1].std() < BLANK_BELOW)


def _jpeg(picture: np.ndarray) -> bytes:
    """With no EXIF, so that no browser turns it again, and with full colour, since lines are thin."""
    from PIL import Image

    content = io.BytesIO()
    Image.fromarray(picture[..., ::-1]).save(content, "JPEG", quality=_JPEG_QUALITY, subsampling=0)
    return content.getvalue()

"""A scene as a video: which frames it shows, when, and how each looks."""

from collections.abc import Iterator

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.detections import Detections
from lp_tracker._formats.timing import Timing
from lp_tracker._pictures import pen
from lp_tracker._pictures.footage import Footage
from lp_tracker._pictures.pen import Image
from lp_tracker._pictures.scene import Scene
from lp_tracker._pictures.stage import frame_stage

MAX_VIDEO_FRAMES = 1_000_000


def blank_frames(scene: Scene, first: int, length: int | None, chosen: tuple[int, int]) -> tuple[IntArray, int]:
    """The frames to show where there is no footage, and the one after them.

    They span the input if its `length` is known, and leave out those in which a detector that skips has nothing new.
    """
    (start, last), stride = scene.span, scene.stride
    end = last + stride
    if length and first <= start and last <= length <= MAX_VIDEO_FRAMES:
        start, end = max(first, chosen[0]), min(max(first + length, last + 1), chosen[1] + 1)
    on_stride = range(start + (scene.span[0] - start) % stride, end, stride)
    check_length(len(on_stride))
    return np.union1d([start], np.array(on_stride, np.int64)), end


def check_length(count: int) -> None:
    if count > MAX_VIDEO_FRAMES:
        raise InputError(f"a video holds {MAX_VIDEO_FRAMES} frames at most, not {count}; use --frames")


def stamped_timing(detections: Detections, frame_rate: float) -> Timing:
    """Of a bag, whose frames carry their times. Those with no detection are spread between the others."""
    assert detections.frames is not None
    frames, rows = np.unique(detections.frames, return_index=True)
    if len(frames) < 2 or frames[0] < 1 or frames[-1] > MAX_VIDEO_FRAMES:
        return Timing(frame_rate)
    times: FloatArray = detections.times[rows] - detections.times[rows[0]] + (frames[0] - 1) / frame_rate
    if frames[0] > 1:
        frames, times = np.r_[1, frames], np.r_[0, times]
    return Timing(frame_rate, own_times=np.interp(np.arange(1, frames[-1] + 1), frames, times))


def moments(scene: Scene, numbers: IntArray, footage: Footage | None) -> Iterator[Image]:
    """Tracks that skip frames stay on show until their next one."""
    pictures = [None] * len(numbers) if footage is None else footage.pictures(numbers)
    stage = scene.video_stage if footage is None else None
    for number, picture in zip(numbers.tolist(), pictures, strict=False):
        if picture is not None:
            stage = frame_stage(picture, (picture if stage is None else stage.image).shape[1::-1])
        assert stage is not None
        image, caption = scene.moment(number - (number - scene.span[0]) % scene.stride, stage), f"frame {number}"
        middle = image.shape[1] - pen.tag_size(caption, stage.zoom)[0] / 2
        pen.tag(image, caption, (middle, 0), pen.FAINT, above=False, zoom=stage.zoom)
        yield image

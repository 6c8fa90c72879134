"""A recording's frames in order, the empty ones included."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_DETECTIONS_PER_FRAME
from lp_tracker._data.detections import Detections
from lp_tracker._data.frame_rate import usual_rate
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.timing import MAX_EMPTY_FRAMES


class Timeline(NamedTuple):
    """Frame k holds the rows `order[starts[k]:starts[k + 1]]`, and may hold none."""

    times: FloatArray
    numbers: IntArray
    starts: IntArray
    order: IntArray
    frame_rate: float

    def rows_of(self, frame: int) -> IntArray:
        return self.order[self.starts[frame] : self.starts[frame + 1]]


def timeline_of(detections: Detections, config: Config) -> Timeline:
    """The timeline of at least one detection. Each frame's rows are in the input's order."""
    order = np.argsort(detections.times, kind="stable")
    row_times = detections.times[order]
    firsts = np.flatnonzero(np.r_[True, row_times[1:] != row_times[:-1]])
    check_frame_size(int(np.diff(firsts, append=len(order)).max()))
    times, numbers = row_times[firsts], None if detections.frames is None else detections.frames[order[firsts]]
    intervals = np.diff(times)
    per_frame = intervals if numbers is None else intervals / np.diff(numbers).clip(1)
    frame_rate = config.frame_rate or detections.frame_rate or usual_rate(per_frame)
    if numbers is None:
        numbers = np.cumsum(np.r_[1, np.round(intervals * frame_rate).clip(1, 2**40)]).astype(np.int64)
    elif (np.diff(numbers) <= 0).any():
        raise InputError("frame numbers must rise with time")
    has_own_times = _are_among(times, numbers, detections._frame_times)
    times, numbers = _with_empty_frames(times, numbers, detections.last_frame or 0, frame_rate, config.max_gap)
    if has_own_times and detections._frame_times is not None:
        known = numbers < len(detections._frame_times)
        times, numbers = detections._frame_times[numbers[known]], numbers[known]
    return Timeline(times, numbers, np.r_[np.searchsorted(row_times, times), len(order)], order, frame_rate)


def check_frame_size(count: int) -> None:
    if count > MAX_DETECTIONS_PER_FRAME:
        raise InputError(f"a frame has {count} detections; the limit is {MAX_DETECTIONS_PER_FRAME}")


def _are_among(times: FloatArray, numbers: IntArray, frame_times: FloatArray | None) -> bool:
    """The detections' times and numbers may have been edited since they were read."""
    if frame_times is None or numbers[0] < 0 or numbers[-1] >= len(frame_times):
        return False
    return np.array_equal(frame_times[numbers], times)


def _with_empty_frames(
    times: FloatArray, numbers: IntArray, last_frame: int, frame_rate: float, max_gap: float
) -> tuple[FloatArray, IntArray]:
    missing = np.diff(numbers, append=max(last_frame, numbers[-1]) + 1)
    spacing = np.r_[np.diff(times) / missing[:-1], 1 / frame_rate]
    listed = np.minimum(missing, np.minimum(np.ceil(max_gap / spacing), MAX_EMPTY_FRAMES) + 1).astype(np.int64)
    source = np.repeat(np.arange(len(times)), listed)
    offsets = np.arange(len(source)) - (np.cumsum(listed) - listed)[source]
    return times[source] + offsets * spacing[source], numbers[source] + offsets

"""A recording's frames in order, each with its usable rows in an order that does not depend on the input's."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_DETECTIONS_PER_FRAME
from lp_tracker._data.detections import Detections, places_of, usable_rows
from lp_tracker._data.readings import Readings
from lp_tracker._settings.config import Config

MAX_EMPTY_FRAMES = 300  # listed in a row; the rest of a longer silence is skipped


class Timeline(NamedTuple):
    """Frame k holds the rows `order[starts[k]:starts[k + 1]]`, and may hold none."""

    times: FloatArray
    numbers: IntArray
    starts: IntArray
    order: IntArray
    frame_rate: float


def timeline_of(detections: Detections, config: Config) -> Timeline:
    """The timeline of at least one detection."""
    times, first_rows, counts = np.unique(detections.times, return_index=True, return_counts=True)
    if counts.max() > MAX_DETECTIONS_PER_FRAME:
        raise InputError(f"a frame has {counts.max()} detections; the limit is {MAX_DETECTIONS_PER_FRAME}")
    steps = np.diff(times)
    numbers = None if detections.frames is None else detections.frames[first_rows]
    frame_rate = config.frame_rate or detections.frame_rate or _usual_rate(steps, numbers)
    if numbers is None:
        numbers = np.cumsum(np.r_[1, np.round(steps * frame_rate).clip(1, 2**40)]).astype(np.int64)
    elif (np.diff(numbers) <= 0).any():
        raise InputError("frame numbers must rise with time")
    times, numbers = _with_empty_frames(times, numbers, detections.last_frame or 0, frame_rate, config.max_gap)
    order = _canonical_order(detections)
    return Timeline(
        times, numbers, np.r_[np.searchsorted(detections.times[order], times), len(order)], order, frame_rate
    )


def sort_keys(places: FloatArray, scores: FloatArray) -> list[FloatArray]:
    """Keys for `np.lexsort` that put a frame's rows in order of x."""
    return [scores, *places.T[::-1], places[:, 0] + places[:, -2]]


def _usual_rate(steps: FloatArray, numbers: IntArray | None) -> float:
    if not len(steps):
        return ASSUMED_FRAME_RATE
    per_frame = steps if numbers is None else steps / np.diff(numbers).clip(1)
    return float(1 / np.sort(per_frame)[(len(steps) - 1) // 2])


def _with_empty_frames(
    times: FloatArray, numbers: IntArray, last_frame: int, frame_rate: float, max_gap: float
) -> tuple[FloatArray, IntArray]:
    missing = np.diff(numbers, append=max(last_frame, numbers[-1]) + 1)
    spacing = np.r_[np.diff(times) / missing[:-1], 1 / frame_rate]
    listed = np.minimum(missing, np.minimum(np.ceil(max_gap / spacing), MAX_EMPTY_FRAMES) + 1).astype(np.int64)
    source = np.repeat(np.arange(len(times)), listed)
    offsets = np.arange(len(source)) - (np.cumsum(listed) - listed)[source]
    return times[source] + offsets * spacing[source], numbers[source] + offsets


def _canonical_order(detections: Detections) -> IntArray:
    places = places_of(detections)
    usable = usable_rows(places, detections.scores)
    if not usable.all():
        log.warning("%d detections have no area, or a number that is not finite; they get no id", (~usable).sum())
    with np.errstate(invalid="ignore", over="ignore"):
        keys = [*sort_keys(places, detections.scores), detections.times]
    order = np.lexsort(keys[-2:])
    order = order[usable[order]]
    ties = np.flatnonzero((np.diff(keys[-1][order]) == 0) & (np.diff(keys[-2][order]) == 0))
    tied = np.union1d(ties, ties + 1)  # few, so only they are sorted on everything else
    rows = order[tied]
    columns = [cue.values if isinstance(cue, Readings) else cue[:, 0] for cue in detections.cues.values()]
    texts = [column[rows].astype(str) for column in (*columns, detections.classes) if column is not None]
    order[tied] = rows[np.lexsort([*texts, *(key[rows] for key in keys)])]
    return order

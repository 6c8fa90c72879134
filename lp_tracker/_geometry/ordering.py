"""The order of a frame's rows, which must not depend on the order in which they came."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import log
from lp_tracker._base.jit import inlined, inner, kernel
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import Readings
from lp_tracker._data.timeline import Timeline
from lp_tracker._geometry.base import Geometry


def sorted_frame(geometry: Geometry, coordinates: FloatArray, scores: FloatArray) -> IntArray:
    """One frame's usable rows in order of x. The arrays are contiguous."""
    order = np.empty(len(scores), np.int64)
    return order[: _sort_frame(geometry, coordinates, scores, order)]


def sorted_timeline(
    geometry: Geometry, coordinates: FloatArray, detections: Detections, timeline: Timeline
) -> Timeline:
    """With only the usable rows, in order of x. Rows that are equal in all numbers go by their cues and class."""
    scores = for_kernels(detections.scores)
    starts, order = timeline.starts.copy(), timeline.order.copy()
    count = _sort_frames(geometry, coordinates, scores, starts, order)
    if count < len(order):
        log.warning("%d detections have no area, or a number that is not finite; they get no id", len(order) - count)
    if detections.cues or detections.classes is not None:
        _sort_twins(order[:count], coordinates, detections)
    return timeline._replace(starts=starts, order=order[:count])


def for_kernels(array: np.ndarray) -> np.ndarray:
    """Contiguous and writeable, or kernels would compile once for each layout."""
    return np.require(array, requirements=["C", "W"])


def _sort_twins(order: IntArray, coordinates: FloatArray, detections: Detections) -> None:
    pairs = np.flatnonzero(np.diff(coordinates[order, 0]) == 0)
    for column in (detections.times, detections.scores, *coordinates.T):
        pairs = pairs[column[order[pairs]] == column[order[pairs + 1]]]
    twins = np.union1d(pairs, pairs + 1)
    rows, runs = order[twins], np.cumsum(~np.isin(twins, pairs + 1))
    columns = [cue.values if isinstance(cue, Readings) else cue[:, 0] for cue in detections.cues.values()]
    texts = [column[rows].astype(str) for column in (*columns, detections.classes) if column is not None]
    order[twins] = rows[np.lexsort([*texts, runs])]


@kernel
def _sort_frame(geometry: Geometry, coordinates: FloatArray, scores: FloatArray, order: IntArray) -> int:
    for row in range(len(order)):
        order[row] = row
    return _sort_usable(geometry, coordinates, scores, order, 0, len(order), 0)


@kernel
def _sort_frames(
    geometry: Geometry, coordinates: FloatArray, scores: FloatArray, starts: IntArray, order: IntArray
) -> int:
    stop = 0
    for frame in range(len(starts) - 1):
        start, stop = stop, starts[frame + 1]
        starts[frame + 1] = _sort_usable(geometry, coordinates, scores, order, start, stop, starts[frame])
    return starts[len(starts) - 1]


@inner
def _sort_usable(
    geometry: Geometry, coordinates: FloatArray, scores: FloatArray, order: IntArray, start: int, stop: int, first: int
) -> int:
    """Move the usable rows of `order[start:stop]` down to `first`, sort them, and return where they end."""
    last = first
    for position in range(start, stop):
        row = order[position]
        finite = abs(scores[row]) < MAX_COORDINATE
        for column in range(coordinates.shape[1]):
            finite &= abs(coordinates[row, column]) < MAX_COORDINATE
        order[last] = row
        last += finite and geometry.is_usable(coordinates, row)
    _shell_sort(geometry, coordinates, scores, order[first:last])
    return last


@inner
def _shell_sort(geometry: Geometry, coordinates: FloatArray, scores: FloatArray, rows: IntArray) -> None:
    """numba's own sorts allocate, and take seconds to compile."""
    stride = len(rows)
    while stride > 1:
        stride = stride // 5 + 1 if stride > 16 else 1
        for start in range(stride, len(rows)):
            row, position = rows[start], start
            while position >= stride and _precedes(geometry, coordinates, scores, row, rows[position - stride]):
                rows[position] = rows[position - stride]
                position -= stride
            rows[position] = row


@inlined
def _precedes(geometry: Geometry, coordinates: FloatArray, scores: FloatArray, first: int, second: int) -> bool:
    a, b, column = geometry.x_of(coordinates, first), geometry.x_of(coordinates, second), 0
    while a == b and column < coordinates.shape[1]:
        a, b, column = coordinates[first, column], coordinates[second, column], column + 1
    if a == b:
        a, b = scores[first], scores[second]
    return a < b or (a == b and first < second)

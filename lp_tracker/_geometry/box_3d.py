"""Upright 3D boxes, which move on the ground.

Within a class, sizes and heights are much alike, and some detectors give them as constants. So their agreement is no
evidence, and they can only object to a link. A side of 0 is unknown, and is measured as NaN.
"""

import math

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inlined
from lp_tracker._base.limits import MIN_SIDE
from lp_tracker._data.chains import POSITION_AXES
from lp_tracker._data.shapes import as_fields
from lp_tracker._geometry.point import Point
from lp_tracker._settings.tuned.geometry import (
    COUNT_AXIS,
    FACING_VOTES,
    LEVEL_AXIS,
    LEVEL_TOLERANCE,
    POINT_UNIT,
    SIDE_AXIS,
    SIDE_TOLERANCE,
    YAW_AXIS,
)
from lp_tracker._settings.tuned.motion import FREEDOM

Z, LENGTH, WIDTH, HEIGHT, YAW, VOTES = range(2, 8)  # axes, and but for the last also columns


class Box3D(Point):
    """Sides are measured by their logarithms. The axis VOTES counts by how many detections the front leads the back."""

    field, columns, scored_axes = "boxes_3d", 7, POSITION_AXES
    axes = (
        *Point.axes,
        LEVEL_AXIS,
        *(SIDE_AXIS._replace(name=name) for name in ("length", "width", "height")),
        YAW_AXIS,
        COUNT_AXIS,
    )

    @classmethod
    def as_fields(cls, coordinates: FloatArray) -> dict[str, FloatArray]:
        return as_fields(coordinates)

    def is_usable(self, coordinates: FloatArray, row: int) -> bool:
        return min(coordinates[row, LENGTH], coordinates[row, WIDTH], coordinates[row, HEIGHT]) >= 0

    def measure(self, coordinates: FloatArray, node: Record, time: float) -> None:
        for axis in range(VOTES):
            value = coordinates[node.row, axis]
            if LENGTH <= axis <= HEIGHT:
                value = math.log(value) if value > MIN_SIDE else math.nan
            node.measurement[axis] = value
        node.measurement[VOTES] = 1.0

    def log_unit(self, mean: FloatArray) -> float:
        """With no size, a point's. Else the longest side, but at least a person's height and the usual step."""
        longest = _log_longest_side(mean)
        if longest == -math.inf:
            return self.log_length
        return max(longest, min(self.log_length, math.log(POINT_UNIT)), self.log_step if self.samples else -math.inf)

    def unit_of(self, state: Record) -> float:
        return math.exp(self.log_unit(state.mean))

    def difference(self, axis: int, first: float, second: float) -> float:
        """Yaws are compared up to half a turn, since detectors mistake the front for the back."""
        offset = first - second
        if axis == YAW:
            return _wrapped(offset, math.pi)
        return 0.0 if axis == VOTES or math.isnan(offset) else offset

    def objection(self, predicted: Record, node: Record) -> float:
        """Σ (ν + 1) / 2 · log(1 + e² / (ν·S)), over the level and the longest side, with S = tolerance² + P."""
        rise = (node.measurement[Z] - predicted.mean[Z]) ** 2
        widening = 1 + rise / (FREEDOM * ((LEVEL_TOLERANCE * predicted.unit) ** 2 + predicted.variance[Z]))
        growth = (_log_longest_side(node.measurement) - _log_longest_side(predicted.mean)) ** 2
        if growth < math.inf:
            widening *= 1 + growth / (FREEDOM * (SIDE_TOLERANCE**2 + predicted.variance[LENGTH]))
        return (FREEDOM + 1) / 2 * math.log(widening)

    def reconcile(self, mean: FloatArray, other: FloatArray) -> None:
        """Take unknown sides from `other`, and its choice of which side is the length. Votes decide the front."""
        for axis in range(LENGTH, HEIGHT + 1):
            if math.isnan(mean[axis]):
                mean[axis] = other[axis]
        turn = _wrapped(other[YAW] - mean[YAW], math.tau)
        is_across = abs(_wrapped(turn, math.pi)) > math.pi / 4
        if is_across and (mean[LENGTH] - mean[WIDTH]) * (other[LENGTH] - other[WIDTH]) < 0:
            mean[LENGTH], mean[WIDTH] = mean[WIDTH], mean[LENGTH]
            mean[YAW], turn = mean[YAW] + math.copysign(math.pi / 2, turn), 0.0
        votes = mean[VOTES] + math.copysign(other[VOTES], math.pi / 2 - abs(turn))
        mean[YAW] += math.pi * (votes < 0)
        mean[VOTES] = min(abs(votes), FACING_VOTES)

    def emit(self, mean: FloatArray, coordinates: FloatArray) -> None:
        for column in range(LENGTH):
            coordinates[column] = mean[column]
        for column in range(LENGTH, HEIGHT + 1):
            coordinates[column] = 0.0 if math.isnan(mean[column]) else math.exp(mean[column])
        coordinates[YAW] = _wrapped(mean[YAW], math.tau)


@inlined
def _log_longest_side(mean: FloatArray) -> float:
    """−∞ if none is known."""
    longest = -math.inf
    for axis in range(LENGTH, HEIGHT + 1):
        if mean[axis] > longest:
            longest = mean[axis]
    return longest


@inlined
def _wrapped(angle: float, period: float) -> float:
    """Into the range from −period / 2, excluded, to period / 2."""
    return angle - period * math.ceil(angle / period - 0.5)

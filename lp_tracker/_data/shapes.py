"""The kinds of row that users can give, and what code outside the tracker's kernels asks of them."""

from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, BoolArray, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE, MIN_SIDE
from lp_tracker._data.readings import as_numbers

CENTRE, SIZE, YAW = slice(0, 3), slice(3, 6), 6  # the columns of a 3D box
POINT_REACH = 1.0  # metres; a point has no size of its own


class Shape:
    """Points. Each method takes all rows at once."""

    field, columns = "points", 2  # the argument's name, and the numbers in a row

    def has_size(self, rows: FloatArray) -> BoolArray | bool:
        """Whether each row's size is possible."""
        return True

    def centres(self, rows: FloatArray) -> FloatArray:
        return rows[:, :2]

    def reach(self, rows: FloatArray, offsets: FloatArray) -> BoolArray:
        """Whether a place at these offsets from their centres lies within each row's own size."""
        return np.hypot(*offsets.T) <= POINT_REACH


class _Boxes(Shape):
    field, columns = "boxes", 4

    def has_size(self, rows: FloatArray) -> BoolArray:
        return (rows[:, 2:] > rows[:, :2] + MIN_SIDE).all(axis=1)

    def centres(self, rows: FloatArray) -> FloatArray:
        return (rows[:, :2] + rows[:, 2:]) / 2

    def reach(self, rows: FloatArray, offsets: FloatArray) -> BoolArray:
        return (np.abs(offsets) <= rows[:, 2:] - rows[:, :2]).all(axis=1)


class _Boxes3D(Shape):
    field, columns = "boxes_3d", 7

    def has_size(self, rows: FloatArray) -> BoolArray:
        return rows[:, SIZE].min(axis=1) >= 0

    def reach(self, rows: FloatArray, offsets: FloatArray) -> BoolArray:
        return np.hypot(*offsets.T) <= rows[:, SIZE][:, :2].max(axis=1, initial=POINT_REACH)


BOXES, POINTS, BOXES_3D = _Boxes(), Shape(), _Boxes3D()
_BY_COLUMNS = {shape.columns: shape for shape in (BOXES, POINTS, BOXES_3D)}


def shape_of(coordinates: FloatArray) -> Shape:
    return _BY_COLUMNS[coordinates.shape[1]]


def as_coordinates(boxes: ArrayLike, points: ArrayLike = None, boxes_3d: ArrayLike = None) -> FloatArray:
    """Whichever was given, as rows; any empty form gives none. 3D boxes may come with their own points."""
    if boxes is not None and (points is not None or boxes_3d is not None):
        raise InputError(f"give boxes or {'boxes_3d' if points is None else 'points'}, not both")
    if boxes_3d is None:
        return _as_rows(boxes, BOXES) if points is None else _as_rows(points, POINTS)
    coordinates = _as_rows(boxes_3d, BOXES_3D)
    if points is not None and not are_points_of(_as_rows(points, POINTS), coordinates):
        raise InputError("give points or boxes_3d, not both")
    return coordinates


def are_points_of(points: FloatArray, boxes_3d: FloatArray) -> bool:
    return np.array_equal(points, BOXES_3D.centres(boxes_3d), equal_nan=True)


def as_fields(coordinates: FloatArray) -> dict[str, Any]:
    """Rows as the arguments of `Detections` or `Tracks`."""
    shape = shape_of(coordinates)
    if shape is BOXES_3D:
        return {shape.field: coordinates, POINTS.field: shape.centres(coordinates)}
    return {shape.field: coordinates}


def usable_rows(coordinates: FloatArray, scores: FloatArray) -> BoolArray:
    """Rows whose numbers are finite, and whose size is possible."""
    is_finite = (np.abs(coordinates) < MAX_COORDINATE).all(axis=1) & (np.abs(scores) < MAX_COORDINATE)
    return is_finite & shape_of(coordinates).has_size(coordinates)


def _as_rows(given: ArrayLike, shape: Shape) -> FloatArray:
    rows = as_numbers([] if given is None else given, shape.field)
    if not rows.size:
        return np.empty((0, shape.columns))
    if rows.ndim != 2 or rows.shape[1] != shape.columns:
        found = " × ".join(map(str, rows.shape)) or "one number"
        raise InputError(f"{shape.field} must be N × {shape.columns}, not {found}")
    return rows

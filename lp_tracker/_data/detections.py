"""The tracker's input."""

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FRAME_NUMBER, MAX_TIME
from lp_tracker._data.pins import as_pins
from lp_tracker._data.poses import in_fixed_frame, poses_of_rows
from lp_tracker._data.readings import Cue, as_categories, as_cues, as_numbers
from lp_tracker._data.shapes import BOXES, BOXES_3D, POINTS, are_points_of, as_coordinates, shape_of
from lp_tracker._data.tensors import is_tensor, untensored

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Rig

_ROW_FIELDS = ("times", "boxes", "boxes_3d", "scores", "classes", "cameras", "frames", "pins")


class Detections:
    """Every detection of a recording, one a row, in any order.

    Args:
        times: Seconds.
        boxes: N × 4, as x1, y1, x2, y2, in any unit.
        scores: The detector's confidence, on any scale.
        classes: The detector's class, as text or numbers.
        cues: By name: a list of categories with None for no reading, `Readings`, or an N × D array with NaN rows.
        points: N × 2 positions in any unit, instead of boxes.
        cameras: With a rig, the name of each row's camera.
        rig: The cameras' calibration.
        frames: Each row's frame number, where the tracks should carry the same numbers.
        frame_rate: Frames a second, if known.
        last_frame: The number of the recording's last frame, if known.
        image_size: Width and height, if known.
        pins: A name or None for each row. Rows with one name get one id, and rows with different names never do.
            The name "-" says that the row is no target.
        boxes_3d: N × 7 upright boxes, instead of boxes: the centre's x, y and z, then length, width and height, in
            metres, and the yaw in radians about z, which points up. A side of 0 is unknown.
        poses: Where a moving sensor of points or 3D boxes was: a mapping from each frame's number, or without `frames`
            its time, to a pose; or one pose for each row. A pose is x, y, z, qx, qy, qz, qw, or a 4 × 4 matrix.
            The rows are moved into the poses' fixed frame at once, and are kept and tracked there.
    """

    # What an older pickle finds.
    pins: TextArray | None = None
    boxes_3d: FloatArray | None = None
    # By frame number, the times of a video whose rate varies, for the frames that have no detections.
    _frame_times: FloatArray | None = None

    def __init__(
        self,
        times: ArrayLike,
        boxes: ArrayLike = None,
        scores: ArrayLike = None,
        classes: ArrayLike = None,
        cues: Mapping[str, Any] | None = None,
        *,
        points: ArrayLike = None,
        cameras: ArrayLike = None,
        rig: "Rig | None" = None,
        frames: ArrayLike = None,
        frame_rate: float | None = None,
        last_frame: int | None = None,
        image_size: tuple[float, float] | None = None,
        pins: ArrayLike = None,
        boxes_3d: ArrayLike = None,
        poses: ArrayLike = None,
    ) -> None:
        coordinates = as_coordinates(boxes, points, boxes_3d)
        count, shape = len(coordinates), shape_of(coordinates)
        self.times: FloatArray = as_column(times, "times", count)
        if not (np.abs(self.times) < MAX_TIME).all():
            raise InputError(f"times must be finite seconds below {MAX_TIME:g}")
        self.frames: IntArray | None = None if frames is None else _as_frames(frames, self.times)
        if poses is not None:
            keys = self.times if self.frames is None else self.frames
            coordinates = in_fixed_frame(coordinates, poses_of_rows(poses, keys))
        self.boxes: FloatArray | None = coordinates if shape is BOXES else None
        self.points = coordinates if shape is POINTS else None
        self.boxes_3d = coordinates if shape is BOXES_3D else None
        self.scores: FloatArray = as_scores(scores, count)
        self.classes: TextArray | None = as_names(classes, "classes", count)
        self.cues: dict[str, Cue] = as_cues(cues, count)
        self.cameras: TextArray | None = _as_cameras(cameras, count)
        self.rig = rig
        if (rig is None) != (cameras is None) or (rig is not None and shape is not BOXES):
            raise InputError("a rig needs boxes, `rig` and `cameras` together")
        self.frame_rate = None if frame_rate is None else float(_as_positive(frame_rate, "frame_rate", ()))
        self.last_frame = None if last_frame is None else int(_as_positive(last_frame, "last_frame", ()))
        self.image_size = None if image_size is None else tuple(_as_positive(image_size, "image_size", (2,)).tolist())
        self.pins = as_pins(pins, count)

    @property
    def points(self) -> FloatArray | None:
        """Of 3D boxes, a view of their x and y. Other points that are assigned here take the boxes' place."""
        return vars(self)["points"] if self.boxes_3d is None else BOXES_3D.centres(self.boxes_3d)

    @points.setter
    def points(self, points: FloatArray | None) -> None:
        if self.boxes_3d is None or points is None or not are_points_of(points, self.boxes_3d):
            vars(self).update(points=points, boxes_3d=None)

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, rows: IntArray | BoolArray | slice) -> "Detections":
        """The chosen rows of the same recording."""
        chosen, rows = copy.copy(self), untensored(rows)
        for name in _ROW_FIELDS:
            column = getattr(self, name)
            setattr(chosen, name, None if column is None else column[rows])
        if self.boxes_3d is None and self.points is not None:
            chosen.points = self.points[rows]
        chosen.cues = {name: cue[rows] for name, cue in self.cues.items()}
        return chosen


def coordinates_of(detections: Detections) -> FloatArray:
    """The 3D boxes, points or boxes, whichever the detections have."""
    return next(rows for rows in (detections.boxes_3d, detections.points, detections.boxes) if rows is not None)


def as_column(values: ArrayLike, name: str, count: int) -> FloatArray:
    column = as_numbers(values, name)
    if column.shape == (count,):
        return column
    if column.size != count or (count and column.shape not in ((count,), (count, 1))):
        raise InputError(f"{name} of shape {column.shape} do not fit {count} detections")
    return column.reshape(count)


def as_scores(scores: ArrayLike, count: int) -> FloatArray:
    return np.ones(count) if scores is None else as_column(scores, "scores", count)


def as_names(values: ArrayLike, name: str, count: int) -> TextArray | None:
    if values is None:
        return None
    names = as_categories(values, name)
    if len(names) != count:
        raise InputError(f"there are {len(names)} {name} for {count} detections")
    return names


def _as_cameras(cameras: ArrayLike, count: int) -> TextArray | None:
    if cameras is None:
        return None
    cameras = untensored(cameras).tolist() if is_tensor(cameras) else cameras
    if isinstance(cameras, str) or not hasattr(cameras, "__len__") or len(cameras) != count:
        raise InputError(f"cameras must name a camera for each of the {count} detections")
    return np.array([str(untensored(name)) for name in cameras], dtype=object)


def _as_frames(frames: ArrayLike, times: FloatArray) -> IntArray:
    numbers = as_column(frames, "frames", len(times))
    if not ((np.abs(numbers) <= MAX_FRAME_NUMBER) & (numbers == np.round(numbers))).all():
        raise InputError(f"frames must be whole numbers up to {MAX_FRAME_NUMBER:g}")
    return numbers.astype(np.int64)


def _as_positive(values: ArrayLike, name: str, shape: tuple[int, ...]) -> FloatArray:
    numbers = as_numbers(values, name)
    if numbers.shape != shape or not (np.isfinite(numbers) & (numbers > 0)).all():
        raise InputError(f"{name} must be {'two positive numbers' if shape else 'a positive number'}, not {values!r}")
    return numbers

"""A sequence's file of poses: where its sensor was in each frame."""

from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.poses import as_pose, in_fixed_frame
from lp_tracker._data.shapes import BOXES_3D, POINTS, shape_of
from lp_tracker._formats.layout import POINT, QUATERNION, find_layout
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import error_at, line_blocks

POSES_FILE = "poses.csv"
_BEYOND_A_POINT = ("z", *QUATERNION)


def moved_by_poses(detections: Table, path: Path) -> FloatArray:
    """The coordinates in the fixed frame. A point's z counts, if its table has one, since a sensor may be tilted."""
    coordinates = detections.coordinates
    if not detections.is_on_ground:
        if len(coordinates):
            log.warning("%s: is left out, since a pose moves points or 3D boxes, and these are boxes in an image", path)
        return coordinates
    frames, poses = _read_poses(path)
    if len(missing := np.setdiff1d(detections.frames, frames)):
        others = f", nor for {len(missing) - 1} more" if len(missing) > 1 else ""
        raise error_at(path, None, f"has no pose for frame {missing[0]}, which has detections{others}")
    poses = poses[np.searchsorted(frames, detections.frames)]
    if shape_of(coordinates) is POINTS and "z" in detections.extras:
        boxes = np.zeros((len(coordinates), BOXES_3D.columns))
        boxes[:, :2], boxes[:, 2] = coordinates, detections.extras["z"]
        return BOXES_3D.centres(in_fixed_frame(boxes, poses))
    return in_fixed_frame(coordinates, poses)


def _read_poses(path: Path) -> tuple[IntArray, FloatArray]:
    """Rising frame numbers, and the matrix of each."""
    next(line_blocks(path, quiet=True), None)  # says so if it is no text at all
    try:
        layout = find_layout(path)
    except InputError:  # whose advice is for detections
        layout = None
    if layout is None or layout.form != POINT or not set(_BEYOND_A_POINT) <= layout.columns.keys():
        raise error_at(path, None, f"needs the header {','.join(('frame', *POINT, *_BEYOND_A_POINT))}")
    table = read_table(path, _BEYOND_A_POINT)
    order = np.argsort(table.frames, kind="stable")
    frames, lines = table.frames[order], table.lines[order]
    rows = np.column_stack((table.coordinates, *(table.extras[name] for name in _BEYOND_A_POINT)))[order]
    poses = [as_pose(row, f"{path}, line {line}: the pose") for row, line in zip(rows, lines, strict=True)]
    for index in np.flatnonzero((np.diff(frames) == 0) & np.diff(rows, axis=0).any(axis=1)):
        raise error_at(path, lines[index + 1], f"frame {frames[index]} has another pose on line {lines[index]}")
    return frames, np.reshape(poses, (-1, 3, 4))

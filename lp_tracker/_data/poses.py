"""Poses of a moving sensor, and its detections as a fixed frame sees them."""

from collections.abc import Callable, Mapping

import numpy as np

from lp_tracker._base.arrays import ArrayLike, BoolArray, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.readings import as_numbers
from lp_tracker._data.shapes import BOXES, CENTRE, POINTS, SIZE, YAW, shape_of

NORM_SLACK = 0.05  # of a quaternion's length, or a rotation's columns: they may have been rounded to two decimals
_FORMS = "x, y, z, qx, qy, qz, qw or a 4 × 4 matrix"
_LENGTH_AND_WIDTH = np.array([[2, 1], [0, 2], [0, 1]])  # a box's own axes, by the one that stands upright


def as_pose(pose: ArrayLike) -> FloatArray:
    """As a 3 × 4 matrix, [R t]."""
    return as_poses(as_numbers(pose, "pose")[None], lambda _: "the pose")[0]


def as_poses(poses: FloatArray, name_of: Callable[[int], str]) -> FloatArray:
    """N × 3 × 4 matrices. `name_of` says in an error which pose an index is."""

    def check(is_sound: BoolArray, fault: str) -> None:
        if not is_sound.all():
            raise InputError(f"{name_of(int(is_sound.argmin()))} {fault}")

    if not len(poses):
        return np.empty((0, 3, 4))
    if poses.shape[1:] not in ((7,), (3, 4), (4, 4)):
        raise InputError(f"a pose must be {_FORMS}, not of shape {poses.shape[1:]}")
    check((np.abs(poses) < MAX_COORDINATE).reshape(len(poses), -1).all(axis=1), "has a number that is not finite")
    if poses.ndim == 2:
        check(np.abs(np.linalg.norm(poses[:, 3:], axis=1) - 1) < NORM_SLACK, "has a quaternion whose length is not 1")
        return np.concatenate((rotations_of(poses[:, 3:]), poses[:, :3, None]), axis=2)
    rotations = poses[:, :3, :3]
    is_orthogonal = (np.abs(rotations @ rotations.transpose(0, 2, 1) - np.eye(3)) < NORM_SLACK).all(axis=(1, 2))
    check(is_orthogonal & (np.linalg.det(rotations) > 0), "scales or mirrors, and must only rotate and shift")
    check((np.abs(poses[:, 3:] - (0, 0, 0, 1)) < NORM_SLACK).all(axis=(1, 2)), "must have 0, 0, 0, 1 as its last row")
    return poses[:, :3]


def poses_of_rows(poses: ArrayLike, frames: np.ndarray) -> FloatArray:
    """A matrix for each row, given the number or the time of its frame."""
    if not isinstance(poses, Mapping):
        given = as_numbers(poses, "poses")
        if given.shape[:1] != frames.shape:
            raise InputError(f"poses must be one for each of the {len(frames)} rows, or a mapping from frame to pose")
        return as_poses(given, lambda row: f"the pose of row {row}")
    distinct, places = np.unique(frames, return_inverse=True)
    keys, noun = distinct.tolist(), "frame" if frames.dtype.kind == "i" else "time"
    if missing := [key for key in keys if key not in poses]:
        raise InputError(f"there is no pose for {noun} {missing[0]}, which has detections")
    given = as_numbers([as_numbers(poses[key], "poses") for key in keys], "poses")
    return as_poses(given, lambda index: f"the pose of {noun} {keys[index]}")[places]


def in_fixed_frame(coordinates: FloatArray, poses: FloatArray) -> FloatArray:
    """Points or 3D boxes, moved by one 3 × 4 matrix for all or by one for each. A point lies at the sensor's z = 0."""
    shape = shape_of(coordinates)
    if not len(coordinates):
        return coordinates
    if shape is BOXES:
        raise InputError("a pose moves points or boxes_3d; boxes in an image need none")
    rotations, shifts = poses[..., :3], poses[..., 3]
    with np.errstate(invalid="ignore", over="ignore"):  # the tracker counts broken rows
        if shape is POINTS:
            return (rotations[..., :2, :2] @ coordinates[:, :, None])[..., 0] + shifts[..., :2]
        yaws, turns = coordinates[:, YAW], np.zeros((len(coordinates), 3, 3))
        turns[:, 0, 0] = turns[:, 1, 1] = np.cos(yaws)
        turns[:, 1, 0], turns[:, 0, 1], turns[:, 2, 2] = np.sin(yaws), -np.sin(yaws), 1
        centres = (rotations @ coordinates[:, CENTRE, None])[..., 0] + shifts
        return upright_boxes(centres, coordinates[:, SIZE], rotations @ turns)


def rotations_of(quaternions: FloatArray) -> FloatArray:
    """… × 3 × 3 matrices of … × 4 quaternions as x, y, z, w, of any length but zero."""
    x, y, z, w = np.moveaxis(quaternions / np.linalg.norm(quaternions, axis=-1, keepdims=True), -1, 0)
    rows = (
        (1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)),
        (2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)),
        (2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    )
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def upright_boxes(centres: FloatArray, sizes: FloatArray, rotations: FloatArray) -> FloatArray:
    """N × 7 upright boxes of boxes in any orientation. The axis of each that is nearest to z gives its height."""
    rows, upright = np.arange(len(centres)), np.abs(rotations[:, 2]).argmax(axis=1)
    along, across = _LENGTH_AND_WIDTH[upright].T
    yaws = np.arctan2(rotations[rows, 1, along], rotations[rows, 0, along])
    return np.column_stack((centres, sizes[rows, along], sizes[rows, across], sizes[rows, upright], yaws))

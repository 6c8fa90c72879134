"""Poses of a moving sensor, and its detections as a fixed frame sees them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.readings import as_numbers
from lp_tracker._data.shapes import BOXES, CENTRE, POINTS, SIZE, YAW, shape_of

NORM_SLACK = 0.05  # of a quaternion's length, or a rotation's rows: they may have been rounded to two decimals
_FORMS = "x, y, z, qx, qy, qz, qw or a 4 × 4 matrix"
_LENGTH_AND_WIDTH = np.array([[2, 1], [0, 2], [0, 1]])  # a box's own axes, by the one that stands upright


def as_pose(pose: ArrayLike, name: str = "the pose") -> FloatArray:
    """As a 3 × 4 matrix, [R t]. It is checked in every update, where plain numbers are faster than arrays."""
    numbers = as_numbers(pose, "a pose")
    if numbers.shape not in ((7,), (3, 4), (4, 4)):
        raise InputError(f"{name} must be {_FORMS}, not of shape {numbers.shape}")
    flat = numbers.ravel().tolist()
    if not math.hypot(*flat) < MAX_COORDINATE:
        raise InputError(f"{name} has a number that is not finite")
    if numbers.ndim == 1:
        if not abs((length := math.hypot(*flat[3:])) - 1) < NORM_SLACK:
            raise InputError(f"{name} has a quaternion of length {length:.3g}, not 1")
        first, second, third = _rotation(*flat[3:])
        return np.array((*first, flat[0], *second, flat[1], *third, flat[2])).reshape(3, 4)
    a, b, c, _, d, e, f, _, g, h, i, _, *last_row = flat
    volume = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
    lengths = math.hypot(a, b, c), math.hypot(d, e, f), math.hypot(g, h, i)
    if max(abs(each - 1) for each in (*lengths, volume)) > NORM_SLACK:
        raise InputError(f"{name} scales, shears or mirrors, and must only rotate and shift")
    if last_row and math.dist(last_row, (0, 0, 0, 1)) > NORM_SLACK:
        raise InputError(f"{name} must have 0, 0, 0, 1 as its last row")
    return numbers[:3]


def poses_of_rows(poses: ArrayLike, frames: np.ndarray) -> FloatArray:
    """A matrix for each row, given the number or the time of its frame."""
    if not isinstance(poses, Mapping):
        given = as_numbers(poses, "poses")
        if given.shape[:1] != frames.shape:
            raise InputError(f"poses must be one for each of the {len(frames)} rows, or a mapping from frame to pose")
        _, firsts, places = np.unique(given, return_index=True, return_inverse=True, axis=0)
        matrices = [as_pose(given[row], f"the pose of row {row}") for row in firsts.tolist()]
    else:
        distinct, places = np.unique(frames, return_inverse=True)
        keys, noun = distinct.tolist(), "frame" if frames.dtype.kind == "i" else "time"
        if missing := [key for key in keys if key not in poses]:
            raise InputError(f"there is no pose for {noun} {missing[0]}, which has detections")
        matrices = [as_pose(poses[key], f"the pose of {noun} {key}") for key in keys]
    return np.reshape(matrices, (-1, 3, 4))[places.ravel()]


def in_fixed_frame(coordinates: FloatArray, poses: FloatArray) -> FloatArray:
    """Points or 3D boxes, moved by one 3 × 4 matrix for all or by one for each. A point lies at the sensor's z = 0."""
    shape = shape_of(coordinates)
    if not len(coordinates):
        return coordinates
    if shape is BOXES:
        raise InputError("a pose moves points or boxes_3d; boxes in an image need none")
    rotations, moved = poses[..., :3], coordinates.copy()
    with np.errstate(invalid="ignore", over="ignore"):  # the tracker counts broken rows
        if shape is POINTS:
            return _turned(rotations[..., :2, :2], coordinates) + poses[..., :2, 3]
        moved[:, CENTRE] = _turned(rotations, coordinates[:, CENTRE]) + poses[..., 3]
        front = np.exp(1j * coordinates[:, YAW]).view(float).reshape(-1, 2)
        if poses.ndim == 2 and poses[2, 2] ** 2 > 1 / 2:  # the usual update: every box keeps its upright axis
            moved[:, YAW] = np.arctan2(*(rotations[1::-1, :2] @ front.T))
            return moved
        left, up = front[:, ::-1] * (-1, 1), np.broadcast_to(rotations[..., 2], (len(front), 3))
        axes = np.stack((_turned(rotations[..., :2], front), _turned(rotations[..., :2], left), up), axis=-1)
        return upright_boxes(moved[:, CENTRE], moved[:, SIZE], axes)


def _turned(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    return vectors @ matrices.T if matrices.ndim == 2 else (matrices @ vectors[:, :, None])[..., 0]


def rotations_of(quaternions: FloatArray) -> FloatArray:
    """… × 3 × 3 matrices of … × 4 quaternions as x, y, z, w, of any length but zero."""
    return np.moveaxis(np.array(_rotation(*np.moveaxis(quaternions, -1, 0))), (0, 1), (-2, -1))


def _rotation(x: Any, y: Any, z: Any, w: Any) -> tuple[tuple[Any, ...], ...]:
    """The rows of a quaternion's matrix, of numbers or of arrays."""
    s = 2 / (x * x + y * y + z * z + w * w)
    return (
        (1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
        (s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)),
        (s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)),
    )


def upright_boxes(centres: FloatArray, sizes: FloatArray, rotations: FloatArray) -> FloatArray:
    """N × 7 upright boxes of boxes in any orientation. The axis of each that is nearest to z gives its height."""
    rows, upright = np.arange(len(centres)), np.abs(rotations[:, 2]).argmax(axis=1)
    along, across = _LENGTH_AND_WIDTH[upright].T
    yaws = np.arctan2(rotations[rows, 1, along], rotations[rows, 0, along])
    return np.column_stack((centres, sizes[rows, along], sizes[rows, across], sizes[rows, upright], yaws))

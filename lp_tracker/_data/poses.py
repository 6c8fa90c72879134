"""Poses of a moving sensor, and its detections as a fixed frame sees them."""

import numpy as np

from lp_tracker._base.arrays import FloatArray

CENTRE, SIZE, YAW = slice(0, 3), slice(3, 6), 6  # the columns of a 3D box
_LENGTH_AND_WIDTH = np.array([[2, 1], [0, 2], [0, 1]])  # a box's own axes, by the one that stands upright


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

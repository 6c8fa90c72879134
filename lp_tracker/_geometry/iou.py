"""Intersection over union of x1, y1, x2, y2 boxes."""

from typing import Any

import numpy as np

from lp_tracker._base.arrays import FloatArray

_LEAST_UNION = 1e-300  # boxes with no area overlap nothing


def corner_iou(a: Any, b: Any) -> Any:
    """Each box is its four coordinates: numbers in a kernel, or arrays that broadcast."""
    width = np.maximum(np.minimum(a[2], b[2]) - np.maximum(a[0], b[0]), 0.0)
    height = np.maximum(np.minimum(a[3], b[3]) - np.maximum(a[1], b[1]), 0.0)
    union = (a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - width * height
    return width * height / np.fmax(union, _LEAST_UNION)


def overlaps(first: FloatArray, second: FloatArray) -> FloatArray:
    """The IoU of every pair."""
    return corner_iou(first.T[:, :, None], second.T[:, None])

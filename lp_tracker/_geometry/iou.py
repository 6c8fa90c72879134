"""Overlap of boxes."""

import numpy as np

from lp_tracker._base.arrays import FloatArray


def overlaps(first: FloatArray, second: FloatArray) -> FloatArray:
    """Intersection over union of every pair of x1, y1, x2, y2 boxes."""
    a, b = first[:, None], second[None]
    shared = (np.minimum(a[..., 2:], b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])).clip(0).prod(-1)
    union = (a[..., 2:] - a[..., :2]).prod(-1) + (b[..., 2:] - b[..., :2]).prod(-1) - shared
    return np.divide(shared, union, out=np.zeros(shared.shape), where=union > 0)

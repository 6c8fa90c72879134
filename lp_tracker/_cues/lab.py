"""From sRGB to 8-bit CIE Lab under D65: 2.55·L, a + 128 and b + 128.

Each step is rounded as coarsely as in OpenCV, so that a pixel has the levels, and so the bins, that it has there.
"""

import numpy as np

from lp_tracker._base.arrays import IntArray

_LINEAR_STEPS, _WEIGHT_STEPS, _ROOT_STEPS = 2040, 2**12, 2**15
_XYZ_OF_BGR = np.array([[0.180423, 0.357580, 0.412453], [0.072169, 0.715160, 0.212671], [0.950227, 0.119193, 0.019334]])
_WHITE = np.array([[0.950456], [1.0], [1.088754]])

_coded, _linear = np.linspace(0, 1, 256), np.linspace(0, 1, _LINEAR_STEPS + 1)
_decoded = np.where(_coded <= 0.04045, _coded / 12.92, ((_coded + 0.055) / 1.055) ** 2.4)
_roots = np.where(_linear < (6 / 29) ** 3, _linear * 841 / 108 + 4 / 29, np.cbrt(_linear))

# Single precision holds these, and their sums of products, exactly.
_LINEAR_OF_LEVEL = np.round(_decoded * _LINEAR_STEPS).astype(np.float32)
_WEIGHTS = (np.round(_XYZ_OF_BGR / _WHITE * _WEIGHT_STEPS) / _WEIGHT_STEPS).astype(np.float32)
_ROOT_OF_LINEAR = (np.round(_roots * _ROOT_STEPS) / _ROOT_STEPS).astype(np.float32)
_LAB_OF_ROOTS = np.array([[0, round(2.55 * 116), 0], [500, -500, 0], [0, 200, -200]], np.float32)
_OFFSETS = np.array([[-2.55 * 16], [128], [128]], np.float32)


def lab_levels(image: np.ndarray) -> IntArray:
    """3 × pixels, row by row, of an 8-bit BGR image."""
    linear = _LINEAR_OF_LEVEL.take(image.transpose(2, 0, 1).reshape(3, -1))
    xyz = np.einsum("ij,jn", _WEIGHTS, linear)  # `@` would start threads, which cost more than they save
    xyz += 0.5
    lab = np.einsum("ij,jn", _LAB_OF_ROOTS, _ROOT_OF_LINEAR.take(xyz.astype(np.intp)))
    lab += _OFFSETS + 0.5
    return lab.astype(np.intp)

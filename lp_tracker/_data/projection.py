"""Points through a camera's homography or projection."""

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import allocating_kernel, inner


@allocating_kernel
def transform(homography: FloatArray, points: FloatArray) -> FloatArray:
    """Apply a homography to N × 2 points."""
    images = np.empty((len(points), 2))
    for row in range(len(points)):
        images[row, 0], images[row, 1] = mapped(homography, points[row, 0], points[row, 1])
    return images


@inner
def mapped(homography: FloatArray, x: float, y: float) -> tuple[float, float]:
    """Where a homography takes a point; NaN if that falls behind it."""
    depth = x * homography[2, 0] + y * homography[2, 1] + homography[2, 2]
    depth = depth if depth > 0 else np.nan
    return (
        (x * homography[0, 0] + y * homography[0, 1] + homography[0, 2]) / depth,
        (x * homography[1, 0] + y * homography[1, 1] + homography[1, 2]) / depth,
    )


@inner
def projected(projection: FloatArray, axis: int, x: float, y: float, z: float) -> float:
    """One of a world point's three homogeneous image coordinates."""
    return x * projection[axis, 0] + y * projection[axis, 1] + z * projection[axis, 2] + projection[axis, 3]

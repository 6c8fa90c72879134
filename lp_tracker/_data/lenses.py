"""From a camera's calibration to the lens of the image that its boxes come from: rectified, cropped and binned.

The conventions are those of ROS's `CameraInfo`, as `image_geometry` applies them.
"""

from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.calibration import Lens, as_camera_matrix, as_lens, as_rotation, as_shaped, numbers_in
from lp_tracker._data.readings import as_numbers


def rectified_lens(intrinsics: Any, distortion: ArrayLike, model: str, projection: ArrayLike, turn: ArrayLike) -> Lens:
    """The pinhole of the rectified image. The projection's last column, which places a stereo partner, is not used."""
    if projection is None:
        if (lens := as_lens(intrinsics, distortion, model)).distorts:
            raise InputError("rectified boxes need projection_matrix, the camera matrix of the rectified image")
        matrix = lens.matrix
    else:
        columns = 3 if numbers_in(projection, "projection_matrix").size == 9 else 4
        matrix = as_shaped(projection, "projection_matrix", 3, columns)[:, :3]
    lens = as_lens(as_camera_matrix(matrix, "projection_matrix"), None, "plumb_bob")
    if turn is None or not numbers_in(turn, "rectification_matrix").any():  # drivers of lone cameras leave zeros
        return lens
    matrix = as_shaped(turn, "rectification_matrix", 3, 3)
    return lens._replace(rotation=as_rotation(matrix, "rectification_matrix", 9))


def reduced_lens(lens: Lens, binning: ArrayLike, roi: ArrayLike) -> Lens:
    """A pixel of the full image moves to (pixel − the region's corner) / binning."""
    (across, down), region = _as_binning(binning), _as_region(roi)
    left, top = (0, 0) if region is None else region[:2]
    reduction = np.array([[1 / across, 0, -left / across], [0, 1 / down, -top / down], [0, 0, 1]])
    return lens._replace(matrix=reduction @ lens.matrix)


def reduced_size(full_size: ArrayLike, binning: ArrayLike, roi: ArrayLike) -> list[int]:
    """The width and height of what a camera sends."""
    region = _as_region(roi)
    size = (as_shaped(full_size, "image_size", 2) if region is None else region[2:]) // _as_binning(binning)
    if size.min() < 1:
        raise InputError("the image's size, roi and binning leave no pixel")
    return [int(length) for length in size]


def check_region(image_size: FloatArray, binning: ArrayLike, roi: ArrayLike) -> None:
    if _as_region(roi) is not None and (size := reduced_size(image_size, binning, roi)) != image_size.tolist():
        raise InputError(f"image_size must be the {size_text(size)} that roi and binning leave")


def size_text(size: ArrayLike) -> str:
    return "{:g} × {:g}".format(*size)


def _as_binning(binning: ArrayLike) -> FloatArray:
    factors = as_numbers(1 if binning is None else binning, "binning").ravel()
    if len(factors) not in (1, 2) or not _are_counts(factors):
        raise InputError("binning must be a whole number, or one for x and one for y")
    return np.maximum(factors, [1, 1])  # to ROS, 0 is 1


def _as_region(roi: ArrayLike) -> FloatArray | None:
    """None for the whole image, which ROS writes as zeros."""
    if roi is None:
        return None
    wrong = InputError("roi must be [x_offset, y_offset, width, height], in whole pixels of the full image")
    try:
        region = as_shaped(roi, "roi", 4)
    except InputError:
        raise wrong from None
    if not _are_counts(region) or (region.any() and not region[2:].all()):
        raise wrong
    return region if region.any() else None


def _are_counts(numbers: FloatArray) -> bool:
    return all(number >= 0 and number.is_integer() for number in numbers.tolist())

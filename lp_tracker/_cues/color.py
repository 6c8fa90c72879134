"""The colour cue: a vector for each box that stands clear of the others."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._cues.lab import lab_levels
from lp_tracker._data.shapes import as_coordinates, usable_rows
from lp_tracker._geometry.iou import overlaps
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.cues import (
    BOX_BINS,
    CHROMA_RANGE,
    JERSEY_REGION,
    PAPER_OVERLAP,
    PLAIN_VIEW,
    STRIPE_BINS,
    STRIPES,
    STRIPES_REGION,
)

_LEVELS = np.arange(256)
_LIGHTNESS_BIN = _LEVELS * STRIPE_BINS // 256
_CHROMA_BIN = ((_LEVELS - CHROMA_RANGE[0]) * STRIPE_BINS // np.ptp(CHROMA_RANGE)).clip(0, STRIPE_BINS - 1)
_STRIPE_BIN = np.stack([_LIGHTNESS_BIN, _CHROMA_BIN, _CHROMA_BIN])  # by channel and level
_BOX_BIN = np.stack([_LEVELS * BOX_BINS // 256] * 3)


class _Feature(NamedTuple):
    describe: Callable[[np.ndarray], FloatArray]
    width: int
    region: tuple[float, float, float, float]  # x1, y1, x2, y2 as shares of the box
    max_overlap: float  # IoU with another box


def color_cue(image: np.ndarray, boxes: ArrayLike, config: Config) -> FloatArray:
    """One float32 row for each x1, y1, x2, y2 box of a BGR image; NaN where it overlaps another or shows nothing."""
    feature = _FEATURES[config.color_feature]
    image, boxes = _as_bgr(image), as_coordinates(boxes, None)
    cue = np.full((len(boxes), feature.width), np.nan, np.float32)
    rows = np.flatnonzero(usable_rows(boxes, np.ones(len(boxes))))
    overlap = overlaps(boxes[rows], boxes[rows])
    np.fill_diagonal(overlap, 0)
    for row in rows[overlap.max(axis=1, initial=0) <= feature.max_overlap]:
        corner, size = boxes[row, :2], boxes[row, 2:] - boxes[row, :2]
        (left, top), (right, bottom) = (corner + size * np.reshape(feature.region, (2, 2))).astype(np.int64).clip(0)
        patch = image[top:bottom, left:right]
        if patch.size and len(patch) >= STRIPES:
            cue[row] = feature.describe(patch)
    return cue


def _as_bgr(image: np.ndarray) -> np.ndarray:
    image = np.asarray(image)
    if image.ndim == 2:
        image = image[..., None]
    if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] not in (1, 3, 4):
        raise InputError(f"a frame must be 8-bit grey, BGR or BGRA, not {image.dtype} of shape {image.shape}")
    return np.broadcast_to(image[..., :3], (*image.shape[:2], 3))


def _lab_histograms(patch: np.ndarray, stripes: int, bin_of: np.ndarray) -> FloatArray:
    """The share of each stripe's pixels in each bin of each Lab channel."""
    levels = lab_levels(patch).reshape(3, len(patch), -1)
    stripe = np.arange(len(patch)) * stripes // len(patch)
    levels += len(_LEVELS) * (3 * stripe + np.arange(3)[:, None])[..., None]
    by_level = np.bincount(levels.ravel(), minlength=stripes * bin_of.size)
    bins = bin_of.max() + 1
    cells = bins * np.arange(3 * stripes).reshape(stripes, 3, 1) + bin_of
    counts = np.bincount(cells.ravel(), by_level).reshape(-1, bins)
    return (counts / counts.sum(axis=1, keepdims=True)).ravel()


def _striped_histogram(patch: np.ndarray) -> FloatArray:
    """Square roots of the shares, scaled to unit length."""
    return np.sqrt(_lab_histograms(patch, STRIPES, _STRIPE_BIN) / (3 * STRIPES))


def _box_histogram(patch: np.ndarray) -> FloatArray:
    """The paper's 24 bins, which sum to one."""
    return _lab_histograms(patch, 1, _BOX_BIN) / 3


def _jersey_color(patch: np.ndarray) -> FloatArray:
    """The paper's blue / (red + green), over the torso since there is no silhouette."""
    blue, green, red = patch.mean(axis=(0, 1))
    return np.array([blue / max(red + green, 1.0)])


_FEATURES = {
    "stripes": _Feature(_striped_histogram, STRIPES * 3 * STRIPE_BINS, STRIPES_REGION, PLAIN_VIEW),
    "histogram": _Feature(_box_histogram, 3 * BOX_BINS, (0, 0, 1, 1), PAPER_OVERLAP),
    "jersey": _Feature(_jersey_color, 1, JERSEY_REGION, PAPER_OVERLAP),
}

"""Shapes with smooth edges. Pillow's edges are hard, so each is drawn as a finer mask, which is then averaged."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw

from lp_tracker._base.arrays import FloatArray

_FINENESS = 4  # samples along a pixel's side
_PIECE_LENGTH = 200  # pixels; a longer path is drawn in pieces, whose masks are mostly less empty


def stroke(image: np.ndarray, points: FloatArray, color: tuple[int, ...], width: float) -> None:
    """A path with round ends and corners. A single point gives a dot."""
    fine_width = max(round(width * _FINENESS), 1)
    radius = (fine_width - 1) / 2

    def draw(mask: ImageDraw.ImageDraw, corners: FloatArray) -> None:
        mask.line(corners.ravel().tolist(), 255, fine_width)
        headings, is_round = np.arctan2(*np.diff(corners, axis=0).T), np.ones(len(corners), bool)
        is_round[1:-1] = np.abs(np.diff(headings)) * fine_width > _FINENESS  # a gentler turn leaves no notch to see
        for x, y in corners[is_round].tolist():
            mask.ellipse((x - radius, y - radius, x + radius, y + radius), 255)

    along = np.cumsum(np.abs(np.diff(points, axis=0)).max(axis=1, initial=0))
    cuts = (np.flatnonzero(np.diff(along // _PIECE_LENGTH)) + 1).tolist()
    for start, end in zip([0, *cuts], [*cuts, len(points)], strict=True):
        _smoothly(image, points[start : end + 1], color, width / 2, draw)


def fill(image: np.ndarray, outline: FloatArray, color: tuple[int, ...]) -> None:
    _smoothly(image, outline, color, 0, lambda mask, corners: mask.polygon(corners.ravel().tolist(), 255))


def blend(image: np.ndarray, mask: np.ndarray, left: int, top: int, color: tuple[int, ...]) -> None:
    """Paint through a mask from 0 to 255, which may reach beyond the image."""
    mask, left, top = mask[max(-top, 0) :, max(-left, 0) :], max(left, 0), max(top, 0)
    region = image[top : top + mask.shape[0], left : left + mask.shape[1]]
    if not (mask := mask[: region.shape[0], : region.shape[1]]).size:
        return
    covered = np.unravel_index(np.flatnonzero(mask > 0), mask.shape)
    cover = mask[covered].astype(np.uint16)[:, None]
    region[covered] = (region[covered] * (255 - cover) + cover * np.array(color, np.uint16) + 127) // 255


def _smoothly(
    image: np.ndarray,
    points: FloatArray,
    color: tuple[int, ...],
    reach: float,
    draw: Callable[[ImageDraw.ImageDraw, FloatArray], None],
) -> None:
    """Whole coordinates are the middles of pixels. The shape lies within `reach` of the points."""
    low = np.maximum(points.min(axis=0) - reach, 0).astype(int)
    high = np.minimum(points.max(axis=0) + reach + 2, image.shape[1::-1]).astype(int)
    if (high > low).all():
        mask = Image.new("L", ((high - low) * _FINENESS).tolist())
        draw(ImageDraw.Draw(mask), np.floor((points - low + 0.5) * _FINENESS))
        blend(image, np.asarray(mask.reduce(_FINENESS)), low[0], low[1], color)

"""What cameras send in place of colours, as BGR: YUV with shared chroma, and Bayer mosaics."""

import itertools

import numpy as np

_STEPS = 32  # of a level; sums of them fit 16 bits
_LEVELS = np.arange(256)
# BT.601, with luma from 16 to 235 and chroma from 16 to 240
_LUMA = np.round(_STEPS * (1.164 * (_LEVELS - 16).clip(0) + 0.5)).astype(np.int16)
_BLUE_OF_U, _GREEN_OF_U, _GREEN_OF_V, _RED_OF_V = np.round(
    _STEPS * np.outer((2.018, -0.391, -0.813, 1.596), _LEVELS - 128)
).astype(np.int16)


def bgr_of_yuv(luma: np.ndarray, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Each chroma sample serves two columns, and one or two rows."""
    grey = _LUMA.take(luma).reshape(len(u), -1, luma.shape[1])
    planes = np.empty((3, *grey.shape), np.uint8)
    tints = _BLUE_OF_U.take(u), _GREEN_OF_U.take(u) + _GREEN_OF_V.take(v), _RED_OF_V.take(v)
    for plane, tint in zip(planes, tints, strict=True):
        levels = grey + np.stack((tint, tint), axis=-1).reshape(len(u), 1, -1)
        levels //= _STEPS
        plane[...] = levels.clip(0, 255, out=levels)
    return planes.reshape(3, *luma.shape).transpose(1, 2, 0)


def bgr_of_bayer(mosaic: np.ndarray, pattern: str) -> np.ndarray:
    """A colour that a pixel lacks is the mean of its neighbours that have it. `pattern` is such as `rggb`."""
    height, width = mosaic.shape
    padded = np.pad(mosaic, 1, "reflect")  # which continues the pattern
    planes = np.empty((3, height, width), np.uint8)
    for row, column in itertools.product((0, 1), repeat=2):
        around: dict[str, list[np.ndarray]] = {"b": [], "g": [], "r": []}
        for down, across in itertools.product(range(row, row + 3), range(column, column + 3)):
            samples = padded[down : down + height - row : 2, across : across + width - column : 2]
            around[pattern[2 * ((down - 1) % 2) + (across - 1) % 2]].append(samples)
        around[pattern[2 * row + column]] = [mosaic[row::2, column::2]]
        for plane, parts in zip(planes, around.values(), strict=True):
            plane[row::2, column::2] = _rounded_mean(parts)
    return planes.transpose(1, 2, 0)


def _rounded_mean(parts: list[np.ndarray]) -> np.ndarray:
    if len(parts) == 1:
        return parts[0]
    total = np.full(parts[0].shape, len(parts) // 2, np.uint16)
    for part in parts:
        total += part
    return total // len(parts)

"""Colours, text and shapes. Positions are pixels, and may be fractions or lie far outside the image."""

import colorsys
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from PIL.Image import fromarray

from lp_tracker._base.arrays import ArrayLike, FloatArray, IntArray
from lp_tracker._pictures import shapes
from lp_tracker._pictures.lettering import lettering

Color: TypeAlias = tuple[int, ...]  # blue, green, red
Image: TypeAlias = np.ndarray

BACKGROUND: Color = (30, 24, 20)
PANEL: Color = (46, 38, 33)
GRID: Color = (72, 62, 56)
FAINT: Color = (170, 158, 150)
INK: Color = (248, 244, 242)
ALARM: Color = (80, 80, 255)

MARGIN = 20  # pixels
TEXT_HEIGHT = 11  # pixels, of a capital letter
TITLE_HEIGHT = 15
MAX_TEXT_CHARACTERS = 120
THIN, BOLD = 1.25, 3  # pixels, of lines
_TAG_PADDING = 3  # pixels
_FAR = 100_000  # pixels; Pillow's integer coordinates must not overflow
_GOLDEN_TURN = (math.sqrt(5) - 1) / 2  # steps of it keep neighbouring ids far apart in hue
_SHADES = ((0.70, 1.0), (0.42, 0.98), (0.85, 0.80))  # saturation and value; they part ids whose hues are near
_LEAST_LUMA = 0.52  # a darker colour is mixed with white, so that dark text reads on it


class View(NamedTuple):
    """From the data's x and y to pixels."""

    matrix: FloatArray
    shift: FloatArray

    def __call__(self, positions: ArrayLike) -> FloatArray:
        """Points or boxes, in pixels."""
        positions = np.asarray(positions, dtype=float)
        return (positions.reshape(-1, 2) @ self.matrix + self.shift).reshape(positions.shape)


def id_color(track_id: int) -> Color:
    rgb = colorsys.hsv_to_rgb(track_id * _GOLDEN_TURN % 1, *_SHADES[track_id % len(_SHADES)])
    dimming = min((1 - _LEAST_LUMA) / (1 - colorsys.rgb_to_yiq(*rgb)[0]), 1)
    return tuple(round(255 * (1 - dimming * (1 - channel))) for channel in reversed(rgb))


def blank(width: int, height: int, color: Color = BACKGROUND) -> Image:
    return np.full((height, width, 3), color, np.uint8)


def heading(width: int, title: str, note: str = "") -> Image:
    """A strip with a title at its left and a fainter note at its right."""
    strip = blank(width, TITLE_HEIGHT + 3 * MARGIN // 2)
    middle = len(strip) - MARGIN // 2 - TITLE_HEIGHT / 2
    text(strip, title, (MARGIN, middle), height=TITLE_HEIGHT)
    text(strip, note, (width - MARGIN, middle), FAINT, align=1)
    return strip


def resized(image: Image, size: ArrayLike) -> Image:
    width, height = map(int, size)
    return image if image.shape[:2] == (height, width) else np.asarray(fromarray(image).resize((width, height)))


def text_width(words: str, height: int = TEXT_HEIGHT) -> int:
    return lettering(_printable(words), height).shape[1] if words else 0


def text(
    image: Image, words: str, at: ArrayLike, color: Color = INK, height: int = TEXT_HEIGHT, align: float = 0
) -> None:
    """Write with the line's middle at the height of `at`; `align` is 0 to start there, 0.5 to centre and 1 to end."""
    if words:
        mask = lettering(_printable(words), height)
        left, top = _whole((at[0] - align * mask.shape[1] + 0.5, at[1] - len(mask) / 2 + 0.5)).tolist()
        shapes.blend(image, mask, left, top, color)


def tag_size(words: str, zoom: float = 1) -> FloatArray:
    height = round(zoom * TEXT_HEIGHT)
    return np.array([text_width(words, height), height]) + 2.0 * round(zoom * _TAG_PADDING)


def tag(image: Image, words: str, at: ArrayLike, color: Color, above: bool = True, zoom: float = 1) -> None:
    """Dark text on a coloured plate, centred above or below a point."""
    size = tag_size(words, zoom)
    corner = _whole((at[0] - size[0] / 2, at[1] - size[1] * above))
    box(image, (*corner, *(corner + size - 1)), color)
    text(image, words, corner + (size - 1) / 2, BACKGROUND, round(zoom * TEXT_HEIGHT), align=0.5)


def box(image: Image, corners: ArrayLike, color: Color) -> None:
    """Filled, with the pixels of both corners."""
    _fill(image, color, *_whole(corners).tolist())


def outline(image: Image, corners: ArrayLike, color: Color, width: float) -> None:
    more = max(round(width), 1) - 1
    x1, y1, x2, y2 = (_whole(corners) - more // 2).tolist()
    for left, top, right, bottom in ((x1, y1, x2, y1), (x1, y2, x2, y2), (x1, y1, x1, y2), (x2, y1, x2, y2)):
        _fill(image, color, left, top, right + more, bottom + more)


def line(image: Image, points: ArrayLike, color: Color, width: float = THIN) -> None:
    shapes.stroke(image, np.clip(points, -_FAR, _FAR), color, width)


def dot(image: Image, centre: ArrayLike, radius: float, color: Color) -> None:
    line(image, [centre], color, 2 * radius)


def ticks(low: float, high: float, most: int) -> Sequence[float]:
    """At most about `most` round numbers from `low` to `high`."""
    least_step = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return [step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _fill(image: Image, color: Color, x1: int, y1: int, x2: int, y2: int) -> None:
    image[max(min(y1, y2), 0) : max(y1 + 1, y2 + 1, 0), max(min(x1, x2), 0) : max(x1 + 1, x2 + 1, 0)] = color


def _whole(pixels: ArrayLike) -> IntArray:
    return np.rint(np.minimum(np.maximum(pixels, -_FAR), _FAR)).astype(np.int64)


def _printable(words: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in words[:MAX_TEXT_CHARACTERS])

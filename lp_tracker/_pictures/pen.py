"""Colours, text and shapes. Positions are pixels, and may be fractions or lie far outside the image."""

import colorsys
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import cv2
import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray, IntArray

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
_FONT = cv2.FONT_HERSHEY_SIMPLEX
_TAG_PADDING = 3  # pixels
_FAR = 10_000  # pixels; OpenCV's integer coordinates must not overflow
_FRACTION_BITS = 4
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


def text_width(words: str, height: int = TEXT_HEIGHT) -> int:
    return cv2.getTextSize(_printable(words), _FONT, _font_scale(height), 1)[0][0] if words else 0


def text(
    image: Image, words: str, at: ArrayLike, color: Color = INK, height: int = TEXT_HEIGHT, align: float = 0
) -> None:
    """Write with the line's middle at the height of `at`; `align` is 0 to start there, 0.5 to centre and 1 to end."""
    corner = _whole((at[0] - align * text_width(words, height), at[1] + height / 2))
    cv2.putText(image, _printable(words), corner.tolist(), _FONT, _font_scale(height), color, 1, cv2.LINE_AA)


def tag_size(words: str) -> FloatArray:
    return np.array([text_width(words), TEXT_HEIGHT]) + 2.0 * _TAG_PADDING


def tag(image: Image, words: str, at: ArrayLike, color: Color, above: bool = True) -> None:
    """Dark text on a coloured plate, centred above or below a point."""
    half = tag_size(words) / 2
    centre = np.array([at[0], at[1] + (-half[1] if above else half[1])])
    box(image, (*(centre - half), *(centre + half)), color, cv2.FILLED)
    text(image, words, centre, BACKGROUND, align=0.5)


def box(image: Image, corners: ArrayLike, color: Color, thickness: int = cv2.FILLED) -> None:
    left, top, right, bottom = _whole(corners).tolist()
    cv2.rectangle(image, (left, top), (right, bottom), color, thickness)


def line(image: Image, points: ArrayLike, color: Color, thickness: int = 1) -> None:
    cv2.polylines(image, [_whole(points, _FRACTION_BITS)], False, color, thickness, cv2.LINE_AA, _FRACTION_BITS)


def dot(image: Image, centre: ArrayLike, radius: float, color: Color) -> None:
    size = round(radius * 2**_FRACTION_BITS)
    cv2.circle(image, _whole(centre, _FRACTION_BITS).tolist(), size, color, cv2.FILLED, cv2.LINE_AA, _FRACTION_BITS)


def ticks(low: float, high: float, most: int) -> Sequence[float]:
    """At most about `most` round numbers from `low` to `high`."""
    least_step = (high - low) / most
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return [step * multiple for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _whole(pixels: ArrayLike, fraction_bits: int = 0) -> IntArray:
    return np.round(np.clip(pixels, -_FAR, _FAR) * 2**fraction_bits).astype(np.int32)


def _printable(words: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in words[:MAX_TEXT_CHARACTERS])


def _font_scale(height: int) -> float:
    return height / 22  # the font's capitals are this many pixels high at scale 1

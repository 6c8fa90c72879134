"""Words as masks, in the first font that has their letters."""

import contextlib
import functools
import unicodedata
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont

# Pillow's own font comes first, so that ASCII looks the same everywhere. It has few other letters.
_OWN_FONT = ""
_FONTS = (
    *(_OWN_FONT, "DejaVuSans.ttf", "LiberationSans-Regular.ttf", "NotoSans-Regular.ttf", "Arial.ttf", "arial.ttf"),
    *("NotoSansCJK-Regular.ttc", "wqy-microhei.ttc", "DroidSansFallbackFull.ttf", "Arial Unicode.ttf", "msyh.ttc"),
)
_CAPITAL_SHARE = 0.72  # of a font's size
_PROBE_HEIGHT = 11  # pixels
_NO_LETTER = "\uffff"  # every font draws its sign for a missing letter
_BITMAP_ROWS = (3, 9)  # the top and the baseline of the capitals of Pillow's bitmap font


@functools.lru_cache(maxsize=1024)
def lettering(words: str, height: int) -> np.ndarray:
    """How much ink covers each pixel, from 0 to 255. The mask is 3·`height` high, with the capitals in the middle."""
    name, words = _font_for(words)
    font = None if name is None else _font(name, height)
    if font is None:
        return _in_bitmap_font(words, height)
    if name == _OWN_FONT:
        words = words.replace(" ", "  ")  # its space is too narrow to part an id from a name
    mask = Image.new("L", (round(font.getlength(words)) + 1, 3 * height))
    ImageDraw.Draw(mask).text((0, 2 * height), words, 255, font, anchor="ls")
    return np.asarray(mask)


def _font_for(words: str) -> tuple[str | None, str]:
    """The font that lacks the fewest letters, if there is any, and the words with stand-ins for those."""
    unusual = {letter for letter in words if not letter.isascii()}
    best, lacking = None, unusual
    for name in _installed_fonts():
        missing = {letter for letter in set(words) - {" "} if not _has_letter(name, letter)}
        if missing <= unusual and (best is None or len(missing) < len(lacking)):
            best, lacking = name, missing
            if not lacking:
                break
    return best, "".join(_stand_in(letter) if letter in lacking else letter for letter in words)


def _installed_fonts() -> Iterator[str]:
    return (name for name in _FONTS if _font(name, _PROBE_HEIGHT) is not None)


@functools.cache
def _font(name: str, height: int) -> ImageFont.FreeTypeFont | None:
    size = round(height / _CAPITAL_SHARE)
    with contextlib.suppress(OSError, ImportError, TypeError):  # not installed; no FreeType; Pillow before 10.1
        font = ImageFont.load_default(size) if name == _OWN_FONT else ImageFont.truetype(name, size)
        return font if isinstance(font, ImageFont.FreeTypeFont) else None
    return None


@functools.cache
def _has_letter(name: str, letter: str) -> bool:
    font = _font(name, _PROBE_HEIGHT)
    assert font is not None
    return list(font.getmask(letter)) != list(font.getmask(_NO_LETTER))


def _stand_in(letter: str) -> str:
    """Without its accent, or else a question mark."""
    return unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode() or "?"


def _in_bitmap_font(words: str, height: int) -> np.ndarray:
    """For a Pillow with no scalable font of its own, on a machine with no fonts."""
    font, (top, baseline) = ImageFont.load_default(), _BITMAP_ROWS
    own_height = baseline - top
    mask = Image.new("L", (font.getmask(words).size[0] + 1, 3 * own_height))
    ImageDraw.Draw(mask).text((0, own_height - top), words, 255, font)
    return np.asarray(mask.resize((round(mask.width * height / own_height), 3 * height)))

"""One spelling for texts that look alike. The review page's `names.js` does the same."""

import re
import unicodedata

# Soft hyphens, zero-width spaces and marks of direction, which come along with pasted text.
_INVISIBLE = re.compile("[\xad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]")
_LIGATURE_OR_WIDE = re.compile("[\ufb00-\ufb06０-９Ａ-Ｚａ-ｚ]")
_TYPOGRAPHIC = str.maketrans("\u2018\u2019\u02bc\u2010\u2011", "'''--")
_SPACES = re.compile(r"[^\S\r\n]+")
# Joiners shape Persian words and emoji, but show nothing at an end or beside ASCII.
_IDLE_JOINERS = re.compile("(?<![^\0-\x7f])[\u200c\u200d]+|[\u200c\u200d]+(?![^\0-\x7f])")


def plain_text(text: str) -> str:
    """With single plain spaces, apostrophes and hyphens, composed accents, and nothing invisible."""
    if not text.isascii():
        text = _LIGATURE_OR_WIDE.sub(lambda found: unicodedata.normalize("NFKC", found[0]), _INVISIBLE.sub("", text))
        text = _SPACES.sub(" ", text.translate(_TYPOGRAPHIC))
        text = unicodedata.normalize("NFC", _IDLE_JOINERS.sub("", text))
    return _SPACES.sub(" ", text).strip()

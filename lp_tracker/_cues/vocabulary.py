"""Codes that stand for texts in summaries, and how two texts are related."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._settings.tuned.cues import CHARACTERS_PER_SLIP

SPARE_CODES = 4096  # unused texts that may pile up before they are forgotten
SPELLED = 23  # characters; a longer text is near to none
EXACT, NEAR, PARTIAL, UNRELATED = range(4)  # what a reading is to a value
_CHARACTER_HASH = 251


class Vocabulary(Struct):
    """Code 0 is no reading."""

    spellings: IntArray  # by code: the text's length, and then a byte for each character

    def __init__(self) -> None:
        self._codes: dict[str | tuple[str] | None, int] = {None: 0}  # a name is a tuple
        self.texts, self._free = [""], list[int]()
        self._limit = SPARE_CODES
        self._capacity = Capacity(1)
        self.spellings = sized(np.uint8, self._capacity, 1 + SPELLED)

    @property
    def is_crowded(self) -> bool:
        return len(self._codes) >= self._limit

    def codes_of(self, texts: list[str | None], are_names: bool = False) -> FloatArray:
        """Names have codes of their own, which are near to none."""
        keys = [None if text is None else (text,) for text in texts] if are_names else texts
        for key in dict.fromkeys(keys):
            if key is not None and key not in self._codes:
                self._add(key)
        return np.fromiter(map(self._codes.__getitem__, keys), np.float32, len(keys))

    def keep(self, used: set[float]) -> None:
        """Free all other codes."""
        self._free += [code for code in self._codes.values() if code and code not in used]
        self._codes = {text: code for text, code in self._codes.items() if not code or code in used}
        self._limit = 2 * len(self._codes) + SPARE_CODES

    def _add(self, key: str | tuple[str]) -> None:
        text = key if isinstance(key, str) else key[0]
        code = self._codes[key] = self._free.pop() if self._free else len(self.texts)
        self.texts[code : code + 1] = [text]
        self._capacity.reserve(code + 1, spare=max(code, 2 * SPARE_CODES))
        length = min(len(text), SPELLED + 1) if isinstance(key, str) else SPELLED + 1
        spelling = [length, *(ord(character) % _CHARACTER_HASH for character in text[:SPELLED])]
        self.spellings[code, : len(spelling)] = spelling


@inner
def length_of(vocabulary: Vocabulary, code: float) -> int:
    return vocabulary.spellings[int(code), 0] + 0  # widened to 64 bits


@inner
def relation_of(vocabulary: Vocabulary, reading: float, value: float) -> int:
    """NEAR has a character or two wrong, or one too many. PARTIAL lacks some, up to half."""
    if reading == value:
        return EXACT
    read, whole = length_of(vocabulary, reading), length_of(vocabulary, value)
    first, second = vocabulary.spellings[int(reading)], vocabulary.spellings[int(value)]
    if max(read, whole) > SPELLED or max(read, whole) < 2:
        return UNRELATED
    if read == whole:
        slips = 0
        for position in range(1, read + 1):
            slips += first[position] != second[position]
        return NEAR if slips <= (1 if whole < 2 * CHARACTERS_PER_SLIP else 2) else UNRELATED
    if read > whole:
        return NEAR if read == whole + 1 and _is_part(second, whole, first, read) else UNRELATED
    return PARTIAL if 2 * read >= whole and _is_part(first, read, second, whole) else UNRELATED


@inner
def _is_part(part: IntArray, length: int, whole: IntArray, whole_length: int) -> bool:
    found = 0
    for position in range(1, whole_length + 1):
        found += found < length and whole[position] == part[1 + found]
    return found == length

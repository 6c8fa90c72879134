"""Codes that stand for texts in summaries."""

import numpy as np

from lp_tracker._base.arrays import FloatArray

SPARE_CODES = 4096  # unused texts that may pile up before they are forgotten


class Vocabulary:
    """Code 0 is no reading."""

    def __init__(self) -> None:
        self._codes: dict[str | None, int] = {None: 0}
        self._free: list[int] = []
        self._limit = SPARE_CODES

    @property
    def is_crowded(self) -> bool:
        return len(self._codes) >= self._limit

    def codes_of(self, texts: list[str | None]) -> FloatArray:
        for text in dict.fromkeys(texts):
            if text not in self._codes:
                self._codes[text] = self._free.pop() if self._free else len(self._codes)
        return np.fromiter(map(self._codes.__getitem__, texts), np.float32, len(texts))

    def texts(self) -> dict[int, str]:
        return {code: text for text, code in self._codes.items() if text is not None}

    def keep(self, used: set[float]) -> None:
        """Free all other codes."""
        self._free += [code for code in self._codes.values() if code and code not in used]
        self._codes = {text: code for text, code in self._codes.items() if not code or code in used}
        self._limit = 2 * len(self._codes) + SPARE_CODES

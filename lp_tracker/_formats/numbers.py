"""Numbers as spreadsheets write them. A mark that could be either decimal or for thousands is refused."""

import re
from collections.abc import Sequence

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._formats.text import PathLike, error_at, shown

_NUMBER = re.compile(r"[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?|[-+]?(nan|inf|infinity)", re.IGNORECASE)
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([ \xa0\u202f'’.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_THOUSANDS_OR_DECIMALS = {mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
MISSING_MARKS = frozenset({"NA", "N/A", "n/a", "#N/A", "<NA>"})  # an empty cell, from R, spreadsheets and pandas
_NO_NUMBER = {mark.lower() for mark in MISSING_MARKS} | {"none", "null", "ø"}  # as text, these could be meant


def is_number(text: str) -> bool:
    text = text.strip()
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def to_number(text: str) -> float:
    """A lone comma or point is the decimal mark, and no text at all is NaN. Raises ValueError."""
    text = text.strip().replace("−", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and not any(pattern.fullmatch(text) for pattern in _THOUSANDS_OR_DECIMALS.values()):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".") or "nan")


def number_or_nan(text: str) -> float:
    return to_number(text) if is_number(text) else np.nan


class NumberReader:
    """Converts the columns of one file, and keeps what they show about its decimal mark."""

    def __init__(self, path: PathLike) -> None:
        self._path = path
        self._decimal_marks: set[str] = set()  # those seen where they cannot separate thousands
        self._doubtful: dict[str, tuple[int, str]] = {}  # by mark, the first line and value such as 1,234

    def convert(self, name: str, texts: Sequence[str], lines: Sequence[int]) -> FloatArray:
        joined = "\n".join(texts)
        for mark in {".", ","} - self._decimal_marks:
            if mark in joined:
                self._note_mark(mark, texts, lines)
        try:
            plain = joined.replace(",", ".").split("\n") if "," in joined else texts
            return np.fromiter(map(float, plain), np.float64, len(texts))
        except ValueError:
            return np.array([self._convert_one(name, text, line) for text, line in zip(texts, lines, strict=True)])

    def check_marks(self, separator: str | None) -> None:
        """Call after the last row. 1,234 has decimals only if the rest of the file says so."""
        marks = self._decimal_marks or {"," if separator == ";" and "," in self._doubtful else "."}
        for mark, (line, text) in self._doubtful.items():
            if mark not in marks:
                cause = f"{shown(text)} could hold decimals or thousands; save numbers with no thousands separator"
                raise error_at(self._path, line, cause)

    def _note_mark(self, mark: str, texts: Sequence[str], lines: Sequence[int]) -> None:
        for text, line in zip(texts, lines, strict=True):
            if _THOUSANDS_OR_DECIMALS[mark].fullmatch(text.strip()):
                self._doubtful.setdefault(mark, (line, text))
            elif text.count(mark) == 1 and text.index(mark) == max(text.rfind("."), text.rfind(",")):
                self._decimal_marks.add(mark)
                return

    def _convert_one(self, name: str, text: str, line: int) -> float:
        try:
            return np.nan if text.strip().lower() in _NO_NUMBER else to_number(text)
        except ValueError:
            raise error_at(self._path, line, f"{name} must be a number, not {shown(text.strip())}") from None

"""Users' text in a cell, which a spreadsheet must not run as a formula."""

import functools
import re

from lp_tracker._formats.text import one_line

# Some spreadsheets start a new cell at a semicolon or a tab, even in a file of commas.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])')
_GUARDED_FORMULA_START = re.compile(r"""(^|[;\t\n])'(?=[\s"]*[=+\-@＝＋－＠])""")
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]+)?")


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would run as a formula."""
    text = text.replace("\r", "\n")  # which the csv module quotes
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)


@functools.lru_cache(maxsize=1024)
def as_cell(text: str | None) -> bytes:
    """For a CSV file: guarded, and quoted where it must be."""
    cell = as_spreadsheet_text(text or "")
    return ('"' + cell.replace('"', '""') + '"' if set(cell) & set(',"\n') else cell).encode(errors="backslashreplace")


@functools.lru_cache(maxsize=1024)
def as_one_line_cell(text: str | None) -> bytes:
    """For a file that our own readers, which go by lines, read again."""
    return as_cell(one_line(text or ""))


def from_spreadsheet_text(text: str) -> str:
    return _GUARDED_FORMULA_START.sub(r"\1", text)

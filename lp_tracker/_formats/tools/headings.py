"""The lines above a table's rows, by which tools are known."""

import contextlib
import itertools
from typing import NamedTuple

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_TITLE_LINES
from lp_tracker._formats.layout import (
    COLUMN_NAMES,
    SEPARATORS,
    Layout,
    form_of,
    is_comment,
    is_filled,
    named_columns,
    plain_name,
    split_row,
)
from lp_tracker._formats.numbers import is_number

_NUMBERS_IN_A_ROW = 3


class Heading(NamedTuple):
    number: int
    line: str
    separator: str | None
    cells: list[str]

    @property
    def names(self) -> set[str]:
        return set(map(plain_name, self.cells))

    @property
    def columns(self) -> dict[str, int]:
        return named_columns(self.cells, COLUMN_NAMES)

    def layout(self, columns: dict[str, int]) -> Layout | None:
        """Of the table under this header, if these columns are enough for one."""
        form = form_of(columns)
        if not form or "frame" not in columns:
            return None
        return Layout(columns, form, self.number + 1, self.separator, len(self.cells), self.line)


def headings_in(opening: str) -> list[Heading]:
    """Down to the first row, which comes last. Comments are left out."""
    headings: list[Heading] = []
    with contextlib.suppress(InputError):  # the reader of tables says why
        for number, line in enumerate(itertools.islice(opening.split("\n"), MAX_TITLE_LINES), 1):
            if is_filled(line) and (not is_comment(line) or line.startswith(("#,", "#;", "#\t"))):
                splits = {separator: split_row(line, separator) for separator in SEPARATORS}
                separator = next((each for each in SEPARATORS if len(splits[each]) >= _NUMBERS_IN_A_ROW), None)
                headings.append(Heading(number, line, separator, splits[separator]))
                if is_row(headings[-1]):
                    break
    return headings


def is_row(heading: Heading) -> bool:
    return sum(map(is_number, heading.cells)) >= _NUMBERS_IN_A_ROW

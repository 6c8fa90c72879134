"""A file of pins: under a header, a frame, a point and a name on each line."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE, MAX_FRAME_NUMBER, MAX_TITLE_LINES
from lp_tracker._data.pins import NO_TARGET, as_pin
from lp_tracker._formats.layout import COLUMN_NAMES, SEPARATORS, Layout, is_comment, named_columns, split_row
from lp_tracker._formats.numbers import NumberReader, is_number
from lp_tracker._formats.spreadsheets import from_spreadsheet_text
from lp_tracker._formats.tables import whole_numbers
from lp_tracker._formats.text import blamed_on, error_at, line_blocks, shown

_NUMBERS = ("frame", "x", "y")
_REQUIRED = (*_NUMBERS, "name")
_FORM = f"{','.join(_REQUIRED)}, and camera for a rig"
_COLUMN_NAMES = {
    **{role: COLUMN_NAMES[role] for role in _NUMBERS},
    "name": "name pinnedname pin",
    "camera": "camera cameraname cameraid cam",
}


class Pin(NamedTuple):
    path: Path
    line: int
    camera: str | None
    frame: int
    x: float
    y: float
    name: str
    notes: tuple[str, ...] = ()  # its values in the further columns


class PinTable(NamedTuple):
    """All that a file says. Comments are whole lines, and a title counts as one."""

    pins: list[Pin]
    further_columns: list[str]
    heading: list[str]  # the comments above the header
    comments: dict[int, str]  # those below it, by line


def read_pin_table(path: Path, quiet: bool = False) -> PinTable:
    """The pins are in their order. An empty file has none."""
    filled = list(_filled_lines(path, quiet))
    layout = _find_header(path, iter(filled))
    above = [line for number, line in filled if layout is None or number < layout.first_line - 1]
    heading = [line if is_comment(line) else f"# {line}" for line in above]
    if layout is None:
        return PinTable([], [], heading, {})
    further = [position for position in range(layout.width) if position not in layout.columns.values()]
    rows, notes, comments = {}, {}, {}
    with blamed_on(path):
        below = list(_whole_rows(filled[len(above) + 1 :], layout))
    for number, line in below:
        with blamed_on(path, number):
            if values := _values_of(line, layout):
                rows[number] = _by_role(values, line, layout)
                notes[number] = tuple(values[position] for position in further)
            elif line != layout.header and is_comment(line):
                comments[number] = line
    lines, reader = list(rows), NumberReader(path)
    frames, xs, ys = (reader.convert(role, [row[role] for row in rows.values()], lines) for role in _NUMBERS)
    reader.check_marks(layout.separator)
    numbers = whole_numbers(path, "frame", frames, np.array(lines), 0, MAX_FRAME_NUMBER).tolist()
    pins = []
    for (number, row), frame, x, y in zip(rows.items(), numbers, xs.tolist(), ys.tolist(), strict=True):
        if not (abs(x) < MAX_COORDINATE and abs(y) < MAX_COORDINATE):
            raise error_at(path, number, f"x and y must be numbers below {MAX_COORDINATE:g}, not {x:g} and {y:g}")
        pins.append(Pin(path, number, row.get("camera") or None, frame, x, y, row["name"], notes[number]))
    header = _header_names(filled[len(above)][1], layout.separator)
    return PinTable(pins, [from_spreadsheet_text(header[position]) for position in further], heading, comments)


def _filled_lines(path: Path, quiet: bool) -> Iterator[tuple[int, str]]:
    for first, block in line_blocks(path, quiet=quiet):
        yield from ((number, line) for number, line in enumerate(block, first) if line.strip(' \t,;|"'))


def _find_header(path: Path, filled: Iterator[tuple[int, str]]) -> Layout | None:
    """Use up the lines down to the header, which may be a comment. None if there are only comments."""
    above: list[tuple[int, str, Layout]] = []
    for number, line in itertools.islice(filled, MAX_TITLE_LINES):
        with blamed_on(path, number):
            layout = _as_header(line, number)
            if set(_REQUIRED) <= layout.columns.keys():
                _check_is_title(path, above, layout)
                return layout
        if not is_comment(line):
            above.append((number, line, layout))
    if not above and next(filled, None) is None:
        return None
    if not above:
        raise error_at(path, None, f"the limit on lines above the header is {MAX_TITLE_LINES}")
    number, line, layout = max(above, key=lambda each: len(each[2].columns))
    if len(layout.columns) < 2:
        raise error_at(path, above[0][0], f"expected the header {_FORM}, not {shown(above[0][1])}")
    missing = ", ".join(role for role in _REQUIRED if role not in layout.columns)
    raise error_at(path, number, f"the header has no column for {missing}; it needs {_FORM}")


def _as_header(line: str, number: int) -> Layout:
    """The line, split in the way that names most columns."""
    layouts = []
    for separator in SEPARATORS:
        names = _header_names(line, separator)
        columns = named_columns(names, _COLUMN_NAMES)
        if _is_commented_out(line) and len(columns) < len(names):  # prose about the columns
            columns = {}
        if set(_REQUIRED) <= columns.keys():
            for role, position in columns.items():
                others = names[:position] + names[position + 1 :]
                if role in named_columns(others, {role: _COLUMN_NAMES[role].split()[0]}):
                    raise InputError(f"two columns are named {role}")
        layouts.append(Layout(columns, _NUMBERS[1:], number + 1, separator, len(names), line))
    return max(layouts, key=lambda layout: len(layout.columns))


def _is_commented_out(header: str) -> bool:
    """As opposed to one whose first column is named #."""
    return is_comment(header) and not header.lstrip().startswith(("#,", "#;", "#\t"))


def _header_names(header: str, separator: str | None) -> list[str]:
    return split_row(header.lstrip("# \t") if _is_commented_out(header) else header, separator)


def _check_is_title(path: Path, above: list[tuple[int, str, Layout]], layout: Layout) -> None:
    """Sorting in a spreadsheet can put rows above the header, where they would be lost."""
    for number, line, _ in above:
        if _has_numbers(split_row(line, layout.separator), layout):
            raise error_at(path, number, f"this pin stands above the header, which is line {layout.first_line - 1}")


def _has_numbers(values: list[str], layout: Layout) -> bool:
    return all(layout.columns[role] < len(values) and is_number(values[layout.columns[role]]) for role in _NUMBERS)


def _whole_rows(lines: list[tuple[int, str]], layout: Layout) -> Iterator[tuple[int, str]]:
    """A spreadsheet's cell may hold line breaks, which become spaces. Stray quotes must not make two pins one."""
    odd_quotes = [index for index, (_, line) in enumerate(lines) if line.count('"') % 2]
    closing, start = dict(itertools.pairwise(odd_quotes)), 0
    while start < len(lines):
        number, line = lines[start]
        parts = [text for _, text in lines[start : closing.get(start, start) + 1]]
        if is_comment(line) or sum(_has_numbers(split_row(part, layout.separator), layout) for part in parts) > 1:
            parts = [line]
        yield number, " ".join(parts)
        start += len(parts)


def _values_of(line: str, layout: Layout) -> list[str] | None:
    """A line's text in each column, or None for a comment or a repeated header."""
    values = split_row(line, layout.separator)
    if len(values) == 1 and layout.separator == "\t":  # a line typed by hand, with spaces
        values = split_row(line, None)
    starts_with_name = layout.columns["name"] == 0 and _has_numbers(values, layout) and not values[0].startswith("# ")
    if not values or line == layout.header or (is_comment(line) and not starts_with_name):  # as the name #7 does
        return None
    if len(values) > layout.width:
        raise InputError(f"has {len(values)} values under a header of {layout.width}; quote a name with a separator")
    return [from_spreadsheet_text(text) for text in values] + [""] * (layout.width - len(values))


def _by_role(values: list[str], line: str, layout: Layout) -> dict[str, str]:
    row = {role: values[position] for role, position in layout.columns.items()}
    row["name"] = as_pin(row["name"]) or ""
    for role in _REQUIRED:
        if not row[role]:
            hint = f"; the name {NO_TARGET} says that it is no target" if role == "name" else ""
            raise InputError(f"has no {role}: {shown(line)}{hint}")
    return row

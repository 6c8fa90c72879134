"""A categorical cue's file: one line for each detection, holding `category` or `category,confidence`."""

import re
from collections import Counter
from pathlib import Path

from lp_tracker._base.errors import InputError, log
from lp_tracker._data.readings import Readings, as_category
from lp_tracker._formats.layout import split_row
from lp_tracker._formats.numbers import MISSING_MARKS, is_number, to_number
from lp_tracker._formats.text import error_at, line_blocks, shown

_MOST_HEADING_LINES = 5
_HEADER_WORDS = {"value", "reading", "category", "label", "cue", "text", "confidence", "conf", "score"}
_SPACED_CONFIDENCE = re.compile(r"\S+ +(0?\.\d+|1\.0+)")
_SPACED = re.compile(r"\S+ +[01]|\S*")
_EXPONENT_FORM = re.compile(r"-?\d\.\d+e[-+]\d\d")  # as `numpy.savetxt` writes whole numbers
_PADDING = " \t,;"
_MISSING = "|".join(map(re.escape, sorted(MISSING_MARKS)))  # in quotes, as R writes text, they are readings
_MISSING_READING = re.compile(rf"^(?:{_MISSING})(?=$| *[,;\t]| +(?:[\d.]+|{_MISSING})$)")
_MISSING_CONFIDENCE = re.compile(rf"(?:[,;\t]|(?<=[\d-]) ) *(?:{_MISSING})$")


def read_cue_text(path: Path, count: int) -> Readings:
    """Read the cue of `count` detections."""
    lines = _read_lines(path, count)
    start = _heading_lines(path, lines, count)
    rows = lines[start : start + count]
    distinct = list(dict.fromkeys(rows))
    separator = _separator(distinct)
    scored = any(_has_confidence(line, separator) for line in distinct)
    categories, confidences = {}, {}
    for line in distinct:
        try:
            categories[line], confidences[line] = _parse(line, separator, scored)
        except InputError as error:
            raise error_at(path, start + rows.index(line) + 1, str(error)) from None
    if scored and not any(confidences[line] for line in distinct if categories[line] is not None):
        log.warning("%s: no reading has a confidence above 0, so this cue says nothing", path)
    if all(category is None or is_number(category) for category in categories.values()):
        categories = {line: _from_float_column(category) for line, category in categories.items()}
    return Readings([categories[line] for line in rows], [confidences[line] for line in rows])


def _read_lines(path: Path, count: int) -> list[str]:
    """The lines that could be rows. Equal lines share one string, and a file far too long is only counted."""
    lines: list[str] = []
    known: dict[str, str] = {}
    total = last_filled = 0
    for _, block in line_blocks(path):
        if len(lines) <= count + _MOST_HEADING_LINES:
            known |= {line: _tidied(line) for line in set(block) if line not in known}
            lines += [known[line] for line in block]
        if "".join(block).strip(_PADDING):
            last_filled = total + len(block)
        total += len(block)
    if last_filled > len(lines):
        raise _wrong_count(path, total, count)
    return lines


def _tidied(line: str) -> str:
    line = line.rstrip(_PADDING).strip()
    return _MISSING_CONFIDENCE.sub("", _MISSING_READING.sub("-", line)).rstrip()


def _wrong_count(path: Path, lines: int, count: int) -> InputError:
    cause = f"has {lines} rows for {count} detections; it needs one for each, with - for no reading"
    return error_at(path, min(lines, count) + 1, cause)


def _heading_lines(path: Path, lines: list[str], count: int) -> int:
    """How many lines at the top are no rows. A header or blank lines at the end go only if the counts then agree."""
    if len(lines) == count:
        if lines and _is_surely_heading(path, lines[0]):
            log.warning("%s: %s looks like a header, but the row count makes it a reading", path, shown(lines[0]))
        return 0
    filled = len(lines)
    while filled and not lines[filled - 1]:
        filled -= 1
    uses = Counter(_first_word(line) for line in lines)
    fitting = [
        start
        for start in range(min(_MOST_HEADING_LINES, len(lines) - count) + 1)
        if filled <= start + count and _could_be_heading(path, lines[:start], uses)
    ]
    if not fitting:
        raise _wrong_count(path, len(lines), count)
    start = max((each for each in fitting if each and _is_surely_heading(path, lines[each - 1])), default=fitting[0])
    if start and not _is_surely_heading(path, lines[start - 1]):
        log.warning("%s: taking %s as a header, so that the rows match the detections", path, shown(lines[start - 1]))
    elif start < fitting[-1] and not _is_surely_heading(path, lines[start - 1] if start else ""):
        rest = set(map(_first_word, set(lines[start + 1 :]))) - {"", "-"}
        if "" in lines[start:filled] or all(map(is_number, rest)):
            cause = f"{shown(lines[start])} could be a header or a reading; remove it, or the blank lines at the end"
            raise error_at(path, start + 1, cause)
    return start


def _first_word(line: str) -> str:
    return re.split("[,;\t]", line, maxsplit=1)[0].strip(' "')


def _is_surely_heading(path: Path, line: str) -> bool:
    words = set(re.findall(r"[^\W_]+", line.lower()))
    named = _first_word(line).lower() == path.stem.lower() or bool(words & _HEADER_WORDS)
    return named or line.startswith(("# ", "sep="))


def _could_be_heading(path: Path, lines: list[str], uses: Counter[str]) -> bool:
    """Readings are numbers or come again; a header is neither."""

    def is_heading(line: str) -> bool:
        word = _first_word(line)
        return _is_surely_heading(path, line) or (word not in ("", "-") and not is_number(word) and uses[word] == 1)

    if len(lines) > 1 and not any(_is_surely_heading(path, line) for line in lines):
        return False
    return not lines or (any(lines) and all(is_heading(line) for line in lines if line))


def _separator(lines: list[str]) -> str | None:
    """The one that gives most lines a confidence. Spaces count only if nothing else explains the file."""
    votes = {separator: sum(_has_confidence(line, separator) for line in lines) for separator in ";\t,"}
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    unscored = [line for line in lines if not _SPACED_CONFIDENCE.fullmatch(line)]
    return None if len(unscored) < len(lines) and all(_SPACED.fullmatch(line) for line in unscored) else ","


def _has_confidence(line: str, separator: str | None) -> bool:
    values = split_row(line, separator)
    return len(values) > 1 and is_number(values[-1])


def _parse(line: str, separator: str | None, scored: bool) -> tuple[str | None, float]:
    values = split_row(line, separator)
    if len(values) > 2 and any(map(is_number, values[1:-1])):
        raise InputError(f"expected a category and a confidence, not the {len(values)} values of {shown(line)}")
    if len(values) < 2 or not (scored or is_number(values[0])):
        return as_category(values[0] if len(values) == 1 else line if values else None), 1.0
    category = as_category(values[0] if len(values) == 2 else line.rsplit(separator, 1)[0])
    if category is None:
        return None, 1.0
    if not is_number(values[-1]) or to_number(values[-1]) < 0 or to_number(values[-1]) > 1:
        raise InputError(f"a confidence must be a number from 0 to 1, not {shown(values[-1])}")
    return category, to_number(values[-1])


def _from_float_column(category: str | None) -> str | None:
    """Undo what saving whole numbers as floats does to them."""
    if category is None or category.lower() == "nan":
        return None
    return as_category(float(category)) if _EXPONENT_FORM.fullmatch(category) else category

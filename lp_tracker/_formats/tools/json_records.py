"""The objects in a JSON file, one at a time, so that a file of any size takes little memory.

The standard decoder reads each. It takes NaN, which Python's own `json.dump` writes and streaming parsers refuse.
"""

import itertools
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_NESTING, MAX_RECORD_CHARACTERS
from lp_tracker._formats.text import PathLike, Progress, error_at, shown, text_blocks, without_invisible

_OPENING = re.compile(r'\s*(\[\s*[{\[\]]|\{\s*["}])')
_TITLE_ABOVE_A_TABLE = re.compile(r"\s*[{\[].*[}\]] *\n\s*[\w#]")
_SPACE = re.compile(r"\s*")
_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_LONGEST_TOKEN = 32  # characters; an error so near the end of what has been read may only be a cut


class Record(NamedTuple):
    section: str | None  # the key of its list in the outermost object, if it stands in one
    line: int
    fields: dict[str, Any]


def is_json(path: PathLike, opening: str) -> bool:
    if Path(path).suffix.lower() == ".json" and opening.lstrip().startswith(("[", "{", "/")):
        return True
    return bool(_OPENING.match(opening)) and not _TITLE_ABOVE_A_TABLE.match(opening)


def json_records(path: PathLike, progress: Progress = None) -> Iterator[Record]:
    """Those of a list, of the lists in an object, or of JSON Lines. An object with no list of objects is one itself."""
    scanner = _Scanner(path, _shallow_blocks(path, progress))
    if scanner.peek() == "{":
        yield from _sections(scanner)
    while start := scanner.peek():
        yield from _list(scanner, None) if start == "[" else [_record(scanner, None)]


def _sections(scanner: "_Scanner") -> Iterator[Record]:
    line, keys, others, kept = scanner.line(), set(), {}, 0
    for _ in scanner.items("{", "}"):
        start = scanner.offset
        key = scanner.value() if scanner.peek() == '"' else scanner.fail("expected a name in double quotes")
        if key in keys:
            raise error_at(scanner.path, scanner.line(), f"{shown(key)} is given twice")
        keys.add(key)
        scanner.take(":")
        if scanner.is_at_objects():
            kept += scanner.offset - start
            yield from _list(scanner, key)
        else:
            others[key] = scanner.value()
            kept += scanner.offset - start
        if kept > MAX_RECORD_CHARACTERS:
            raise scanner.too_long()
    if len(others) == len(keys):
        yield Record(None, line, others)


def _list(scanner: "_Scanner", section: str | None) -> Iterator[Record]:
    for _ in scanner.items("[", "]"):
        yield _record(scanner, section)


def _record(scanner: "_Scanner", section: str | None) -> Record:
    line, fields = scanner.line(), scanner.value()
    if not isinstance(fields, dict):
        cause = f"expected a JSON object for each detection, as in COCO's results, not {shown(json.dumps(fields))}"
        raise error_at(scanner.path, line, cause)
    return Record(section, line, fields)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        raise InputError(f"{shown(next(a for a, b in itertools.pairwise(keys) if a == b))} is given twice")
    return fields


class _Scanner:
    """A place in the text, of which only the part ahead is kept."""

    def __init__(self, path: PathLike, blocks: Iterator[str]) -> None:
        self.path, self._blocks = path, blocks
        self._decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)
        self._text, self._at, self._dropped = "", 0, 0
        self._line, self._counted = 1, 0

    @property
    def offset(self) -> int:
        return self._dropped + self._at

    def line(self) -> int:
        """That of the next character that is no space."""
        self.peek()
        return self._count_lines()

    def peek(self) -> str:
        """Move to the next character that is no space. There is none at the end."""
        while (at := self._after_spaces(self._at)) == len(self._text):
            self._at = at
            if not self._read_on():
                return ""
        self._at = at
        return self._text[at]

    def take(self, expected: str) -> str:
        found = self.peek()
        if not found or found not in expected:
            self.fail(f"expected {' or '.join(map(repr, expected))}" if found else "it is cut short")
        self._at += 1
        return found

    def items(self, opening: str, closing: str) -> Iterator[None]:
        """Stop at each item of a list or an object, for the caller to read it."""
        self.take(opening)
        if self.peek() == closing:
            self.take(closing)
            return
        yield
        while self.take("," + closing) == ",":
            yield

    def is_at_objects(self) -> bool:
        """Whether a list of objects comes next."""
        if self.peek() != "[":
            return False
        while (at := self._after_spaces(self._at + 1)) == len(self._text) and self._read_on():
            pass
        return self._text[at : at + 1] == "{"

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = self._decoder.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                is_cut = error.pos > len(self._text) - _LONGEST_TOKEN or error.msg.startswith("Unterminated")
                if is_cut and self._read_on():
                    continue
                if error.msg.startswith("Unterminated") or not self._text[error.pos :].strip():
                    self.fail("it is cut short")
                self._at = error.pos
                self.fail(error.msg.lower().removesuffix(" at"))
            except ValueError as error:
                cause = str(error) if isinstance(error, InputError) else "a number has too many digits"
                raise error_at(self.path, self.line(), cause) from None
            if end - self._at > MAX_RECORD_CHARACTERS:
                raise self.too_long()
            if isinstance(value, dict) or end < len(self._text) - _LONGEST_TOKEN or not self._read_on():
                self._at = end
                return value

    def fail(self, cause: str) -> Any:
        ahead = self._text[self._at : self._at + 2 * _LONGEST_TOKEN].strip()
        where = f", at {shown(ahead)}" if ahead else ""
        raise error_at(self.path, self._count_lines(), f"is not valid JSON: {cause}{where}")

    def too_long(self) -> InputError:
        cause = f"a JSON value is past the limit of {MAX_RECORD_CHARACTERS:,} characters"
        return error_at(self.path, self._count_lines(), cause)

    def _after_spaces(self, at: int) -> int:
        spaces = _SPACE.match(self._text, at)
        return spaces.end() if spaces else at

    def _count_lines(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def _read_on(self) -> bool:
        if len(self._text) - self._at > MAX_RECORD_CHARACTERS:
            raise self.too_long()
        block = next(self._blocks, None)
        if block is not None:
            self._count_lines()
            self._dropped += self._at
            self._text, self._at, self._counted = self._text[self._at :] + block, 0, 0
        return block is not None


def _shallow_blocks(path: PathLike, progress: Progress) -> Iterator[str]:
    """Brackets are counted before the decoder sees them, since it recurses."""
    depth, quotes, escape = 0, 0, b""
    for block in map(without_invisible, text_blocks(path, progress=progress)):
        text = _ESCAPE.sub(b"", escape + block.encode())
        escape = b"\\" if text.endswith(b"\\") else b""
        codes = np.frombuffer(text, np.uint8)
        marks = codes[np.isin(codes, list(b'"[]{}'))]
        is_quote = marks == ord('"')
        brackets = marks[~is_quote & ((quotes + np.cumsum(is_quote)) % 2 == 0)]
        steps = np.where(np.isin(brackets, list(b"[{")), 1, -1)
        if depth + np.cumsum(steps).max(initial=0) > MAX_NESTING:
            raise error_at(path, None, f"this JSON is nested past the limit of {MAX_NESTING} levels")
        depth, quotes = depth + int(steps.sum()), quotes + int(is_quote.sum())
        yield block

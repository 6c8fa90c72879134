"""Text files in any common encoding and line ending. Every reader of text goes through here."""

import codecs
import contextlib
import io
import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import MAX_FILE_BYTES, MAX_LINE_CHARACTERS, MAX_SETTINGS_FILE_BYTES
from lp_tracker._formats.binary_formats import refuse_binary_format

PathLike: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[float], None] | None

BLOCK_CHARACTERS = 2**17  # read at a time; small enough to stay in the processor's cache once split
SHOWN_CHARACTERS = 40
_SNIFFED_BYTES = 4096
_OPENING_BYTES = 2**15
_LEGACY_ENCODING = "cp1252"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = ("\ufeff", "\u200b", "\x1a")  # a mark left by joining files, a zero-width space, the DOS end of file


def error_at(path: PathLike, line: int | None, cause: str) -> InputError:
    return InputError(f"{path}{'' if line is None else f', line {line}'}: {one_line(cause)}")


def starts_with_path(message: str, path: PathLike) -> bool:
    """Whether the message already names `path`, or a file inside it."""
    return message.startswith((f"{path}:", f"{path},", f"{path}{os.sep}"))


def one_line(text: str) -> str:
    """Escape line breaks and terminal codes, which a file's name or content could hold."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def shown(text: str) -> str:
    """A user's text, quoted and cut to fit in a message."""
    return repr(text if len(text) <= SHOWN_CHARACTERS else text[:SHOWN_CHARACTERS] + "…")


@contextlib.contextmanager
def blamed_on(path: PathLike, line: int | None = None) -> Iterator[None]:
    """Name the file in any complaint from inside, the operating system's included."""
    try:
        yield
    except OSError as error:
        raise error_at(error.filename or path, None, (error.strerror or str(error)).lower()) from None
    except InputError as error:
        if starts_with_path(str(error), path):
            raise
        raise error_at(path, line, str(error)) from None


def checked_size(path: PathLike, limit: int) -> int:
    """The size in bytes of an ordinary file. A pipe or a device could block or never end."""
    with blamed_on(path):
        status = os.stat(path)
    if not stat.S_ISREG(status.st_mode):
        raise error_at(path, None, "is a folder" if stat.S_ISDIR(status.st_mode) else "is not an ordinary file")
    if status.st_size > limit:
        raise error_at(path, None, f"has {status.st_size:,} bytes; the limit is {limit:,}")
    return status.st_size


def read_text(path: PathLike) -> str:
    """A small file, whole, with its lines ended by line feeds."""
    return "".join(f"{line}\n" for _, lines in line_blocks(path, MAX_SETTINGS_FILE_BYTES) for line in lines)


def line_blocks(
    path: PathLike, limit: int = MAX_FILE_BYTES, progress: Progress = None, *, quiet: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """The file's lines, a block at a time, each block with the number of its first line."""
    number = 1
    for block in text_blocks(path, limit, progress, quiet=quiet):
        lines = _checked_lines(path, number, block)
        yield number, lines
        number += len(lines)


def text_blocks(
    path: PathLike, limit: int = MAX_FILE_BYTES, progress: Progress = None, *, quiet: bool = False
) -> Iterator[str]:
    """The file's text. A block ends with a line, unless that is past the limit on lines."""
    size = checked_size(path, limit)
    with blamed_on(path):
        with Path(path).open("rb") as raw:
            encoding = _encoding(raw)
        if encoding == _LEGACY_ENCODING and not quiet:
            log.warning("%s: is not UTF-8; reading it as Windows-1252, which may misspell its text", path)
        errors = "backslashreplace" if encoding == _LEGACY_ENCODING else "strict"
        with Path(path).open("rb") as raw, io.TextIOWrapper(raw, encoding, errors) as file:
            try:
                while block := file.read(BLOCK_CHARACTERS):
                    yield block if block.endswith("\n") else block + file.readline(MAX_LINE_CHARACTERS + 1)
                    if progress:
                        progress(min(raw.tell() / max(size, 1), 1.0))
            except UnicodeError:
                raise InputError(f"is not whole {encoding.upper()} text; it may be cut short") from None


def opening_text(path: PathLike) -> str:
    """Enough of a file to tell its format. The rest is not looked at, so rare characters may be misspelt."""
    checked_size(path, MAX_FILE_BYTES)
    with blamed_on(path), Path(path).open("rb") as raw:
        start = raw.read(_OPENING_BYTES)
        return without_invisible(io.TextIOWrapper(io.BytesIO(start), _encoding(io.BytesIO(start)), "replace").read())


def without_invisible(text: str) -> str:
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text


def _checked_lines(path: PathLike, number: int, block: str) -> list[str]:
    if "\0" in block:
        raise error_at(path, number + block.count("\n", 0, block.index("\0")), "holds binary data, not text")
    lines = without_invisible(block).removesuffix("\n").split("\n")
    longest = max(lines, key=len)
    if len(longest) > MAX_LINE_CHARACTERS:
        raise error_at(path, number + lines.index(longest), f"is past the limit of {MAX_LINE_CHARACTERS:,} characters")
    return lines


def _encoding(file: BinaryIO) -> str:
    start = file.read(_SNIFFED_BYTES)
    refuse_binary_format(start)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:  # mostly ASCII in UTF-16 with no mark: every other byte is zero
        return "utf-16-le" if odd > even else "utf-16-be"
    if even + odd:
        raise InputError("holds binary data, not text")
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        decoder.decode(start)
        while block := file.read(BLOCK_CHARACTERS):
            if 0 in block:
                return "utf-8"  # no need to go on: reading refuses it, and says at which line
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return _LEGACY_ENCODING
    return "utf-8"

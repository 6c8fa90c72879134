"""Outputs that are passed on as one file, such as pages and videos. Each holds its own record: a digest of the rest."""

import contextlib
import shutil
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from lp_tracker._base.errors import log
from lp_tracker._formats.output import backup_path, digest_of

_PNG_END = b"\0\0\0\0IEND\xaeB`\x82"
_REWRITTEN_BYTES = {".png": len(_PNG_END), ".pklz": 2}  # at the end; a ZIP's last two are its comment's length
_ANY_DIGEST = digest_of([])


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[None]:
    """The block writes `path`, whole or not at all. A user's own or edited file of that name is kept under another."""
    is_users = path.is_file() and path.stat().st_size > 0 and not _is_sealed(path)
    earlier, backup = digest_of([path]) if is_users else None, backup_path(path)
    try:
        if is_users:
            shutil.copy2(path, backup)
        yield
    finally:
        if is_users and path.is_file() and digest_of([path]) == earlier:  # the block failed, or wrote the same
            backup.unlink(missing_ok=True)
        elif is_users:
            log.warning("%s: may be your own or edited, so it is kept as %s", path, backup.name)
    length = path.stat().st_size - _REWRITTEN_BYTES.get(path.suffix.lower(), 0)
    seal = _seal(path, digest_of([path], length))
    with path.open("r+b") as file:
        file.seek(length)
        file.write(seal)


def _is_sealed(path: Path) -> bool:
    length = max(path.stat().st_size - len(_seal(path, _ANY_DIGEST)), 0)
    with path.open("rb") as file:
        file.seek(length)
        return file.read() == _seal(path, digest_of([path], length))


def _seal(path: Path, digest: str) -> bytes:
    """The file's end, in an element that its format tells readers to pass over."""
    text = f"lp-tracker {digest}".encode()
    match path.suffix.lower():
        case ".png":
            chunk = b"tEXtComment\0" + text
            return struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) + _PNG_END
        case ".mp4":
            return struct.pack(">I", 8 + len(text)) + b"free" + text
        case ".webm":
            return bytes([0xEC, 0x80 | len(text)]) + text  # EBML's Void
        case ".pklz":
            return struct.pack("<H", len(text)) + text
        case _:
            return b"<!-- %b -->\n" % text

"""Output files, which appear whole or not at all."""

import contextlib
import glob
import hashlib
import itertools
import os
import secrets
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from lp_tracker._formats.text import PathLike, blamed_on

_BLOCK_BYTES = 2**20


@contextlib.contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a hidden path with the same suffix to write to. It replaces `path` only if the block succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(_draft_prefix(path) + secrets.token_hex(4) + path.suffix)
    try:
        yield draft
        _flush(draft)
        draft.replace(path)
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename) == str(draft)):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        remove_drafts(path)


def remove_drafts(path: Path) -> None:
    """Those of killed runs too."""
    for leftover in path.parent.glob(glob.escape(_draft_prefix(path)) + "*"):
        with contextlib.suppress(OSError):
            leftover.unlink()


def _draft_prefix(path: Path) -> str:
    return f".partial-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}-"


def write_files(folder: PathLike, files: Mapping[str, bytes], make_room: Callable[[], None] = lambda: None) -> None:
    """Write several files, replacing none until all are on the disk and `make_room` is done. The first appears last."""
    with contextlib.ExitStack() as stack:
        for name, content in files.items():
            draft = stack.enter_context(whole_file(Path(folder, name)))
            draft.write_bytes(content)
            _flush(draft)
        make_room()


def backup_path(path: Path) -> Path:
    """A free name beside it, which no reader of a folder takes for an input."""
    names = (path.with_name(f"{path.name}.bak{number if number > 1 else ''}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))


def digest_of(files: Iterable[Path], length: int = sys.maxsize) -> str:
    """SHA-256 of the files' bytes, one file after another, and at most `length` of them."""
    digest = hashlib.sha256()
    for path in files:
        with blamed_on(path), path.open("rb") as file:
            while block := file.read(min(_BLOCK_BYTES, length)):
                digest.update(block)
                length -= len(block)
    return digest.hexdigest()


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())

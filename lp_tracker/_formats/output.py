"""Output files, which appear whole or not at all."""

import contextlib
import glob
import hashlib
import os
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path

from lp_tracker._formats.text import PathLike


@contextlib.contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a hidden path with the same suffix to write to. It replaces `path` only if the block succeeds."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".partial-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}-"
    draft = path.with_name(prefix + secrets.token_hex(4) + path.suffix)
    try:
        yield draft
        _flush(draft)
        draft.replace(path)
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename) == str(draft)):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        for leftover in path.parent.glob(glob.escape(prefix) + "*"):  # those of killed runs too
            with contextlib.suppress(OSError):
                leftover.unlink()


def write_files(folder: PathLike, files: Mapping[str, bytes]) -> None:
    """Write several files, replacing none until all are on the disk. The first appears last."""
    with contextlib.ExitStack() as stack:
        for name, content in files.items():
            draft = stack.enter_context(whole_file(Path(folder, name)))
            draft.write_bytes(content)
            _flush(draft)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())

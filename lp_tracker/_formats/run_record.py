"""The record of which files a run wrote, and from what. It tells our files from a user's own or edited ones."""

import contextlib
import errno
import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path

from lp_tracker._base.errors import log
from lp_tracker._formats.output import backup_path, digest_of, remove_drafts, write_files
from lp_tracker._formats.text import error_at

VERSION = 1


class RunRecord:
    """Some files of a folder, as the hidden file `name` in it lists them.

    Args:
        looks_ours: Asked of a file only where there is no record, as in a folder of the first release. Since such
            a file may have been edited, it is kept under another name when it is replaced.

    Attributes:
        origin: A digest of what the files were made from; empty if that is not known.
        digests: Of each file, by its path in the folder.
    """

    def __init__(self, folder: Path, name: str, looks_ours: Callable[[Path], bool] = lambda path: False) -> None:
        self.folder, self._name, self._looks_ours = folder, name, looks_ours
        record = _read(folder / self._name)
        self.exists = record is not None
        self.origin, self.digests = record or ("", {})

    def is_whole(self) -> bool:
        """Whether the run came to its end, and none of its files has been removed since."""
        return bool(self.origin) and all((self.folder / name).is_file() for name in self.digests)

    def is_users(self, name: str) -> bool:
        """Whether something lies there that we did not write, or that has been edited."""
        path = self.folder / name
        return os.path.lexists(path) and not self._is_unchanged(name) and not self._is_unrecorded(name)

    def check(self, names: Iterable[str]) -> None:
        """Refuse names that the user's files have."""
        for name in names:
            path = self.folder / name
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
            if self.is_users(name):
                cause = "has been edited" if name in self.digests else "is not from an earlier run of this name"
                raise error_at(path, None, f"{cause}, so it is not replaced; move or delete it, or choose another -o")

    def save(
        self,
        files: Mapping[str, bytes],
        origin: str,
        *,
        kept: Collection[str] = (),
        outdated: Collection[str] = (),
        inputs: Collection[str] = (),
    ) -> None:
        """Put `files` in the place of all the last run's. At no moment are there files of both.

        Args:
            files: The first goes first and comes last, so it vouches for the others.
            kept: Names that stay as they are, in the folder and in the record.
            outdated: Further names that a run with no record may have written.
            inputs: Real paths that are never removed.
        """
        self.check(files)
        new = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        earlier = [name for name in dict.fromkeys([*files, *self.digests, *outdated]) if name not in kept]
        removable = [name for name in earlier if name in files or self._may_go(name, inputs)]

        def make_room() -> None:
            for name in filter(self._is_unrecorded, removable):
                self._back_up(name, new.get(name))
            for name in removable:
                (self.folder / name).unlink(missing_ok=True)

        digests = {name: self.digests[name] for name in kept if name in self.digests} | new
        record = json.dumps({"version": VERSION, "origin": origin, "files": digests}, indent=1).encode() + b"\n"
        write_files(self.folder, {**files, self._name: record}, make_room)  # the record appears before its files
        for name in removable:
            remove_drafts(self.folder / name)
        for emptied in {(self.folder / name).parent for name in removable} - {self.folder}:
            with contextlib.suppress(OSError):
                emptied.rmdir()
        self.exists, self.origin, self.digests = True, origin, digests

    def _is_unchanged(self, name: str) -> bool:
        path = self.folder / name
        return name in self.digests and path.is_file() and digest_of([path]) == self.digests[name]

    def _is_unrecorded(self, name: str) -> bool:
        return not self.exists and (self.folder / name).is_file() and self._looks_ours(self.folder / name)

    def _may_go(self, name: str, inputs: Collection[str]) -> bool:
        """Of a file that this run does not write."""
        path = self.folder / name
        is_input = os.path.realpath(path) in inputs
        if not is_input and not self.is_users(name):
            return True
        if name in self.digests:
            reason = "is an input" if is_input else "has been edited"
            log.warning("%s: is from an earlier run, and stays only because it %s", path, reason)
        return False

    def _back_up(self, name: str, new_digest: str | None) -> None:
        path = self.folder / name
        if digest_of([path]) != new_digest:
            backup = path.rename(backup_path(path))
            log.warning("%s: no record says whether it was edited, so it is kept as %s", path, backup.name)


def _read(path: Path) -> tuple[str, dict[str, str]] | None:
    """A damaged record counts as none, which costs no file."""
    try:
        record = json.loads(path.read_bytes()) if path.is_file() else {}
        if record["version"] <= VERSION:
            inside = (name for name in record["files"] if not Path(name).anchor and ".." not in Path(name).parts)
            return str(record["origin"]), {name: str(record["files"][name]) for name in inside}
    except (ValueError, KeyError, TypeError):
        return None
    raise error_at(path, None, f"has version {record['version']}, and this release reads up to {VERSION}; upgrade")

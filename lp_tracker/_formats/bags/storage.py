"""Opening and creating rosbag2 recordings, and opening those of ROS 1 as if they were such."""

import contextlib
import errno
import os
import re
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, Final, NamedTuple

from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags.codec import typestore
from lp_tracker._formats.bags.ros1 import is_ros1, opened_ros1
from lp_tracker._formats.output import digest_of
from lp_tracker._formats.yaml_files import read_yaml

STORAGE_OF_SUFFIX = {".db3": "sqlite3", ".mcap": "mcap"}
METADATA = "metadata.yaml"
WRITTEN_VERSION: Final = 8  # Humble cannot read the metadata of version 9
_URI_SIGNS = re.compile(r"[?#%]")


class Record(NamedTuple):
    """A serialised message, and the nanoseconds at which it was recorded."""

    topic: str
    arrival: int
    data: bytes


def is_bag(path: str | Path) -> bool:
    path = Path(path)
    if not path.is_dir():
        return path.suffix in STORAGE_OF_SUFFIX or is_ros1(path)
    if (path / "det").is_dir() or any(path.glob("*/det")):
        return False
    return (path / METADATA).is_file() or bool(_storage_files(path))


def files_of_bag(folder: Path) -> list[Path]:
    """Its metadata and its storage files, compressed or not."""
    return [folder / METADATA, *(path for suffix in STORAGE_OF_SUFFIX for path in folder.glob(f"*{suffix}*"))]


class Bag:
    """A bag to read: a folder, whose metadata a killed recorder may have left out, or a bare storage file.

    A ROS 1 bag gives the types and the serialised messages of ROS 2.

    Attributes:
        kinds: The type of each topic that has messages.
        counts: How many it has.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.kinds: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self._parts = self._find_parts()
        for part in self._parts:
            with self._opened(part) as reader:
                for connection in reader.connections:
                    if connection.msgcount:
                        self.kinds[connection.topic] = connection.msgtype
                        self.counts[connection.topic] += connection.msgcount

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        """The messages of `topics`, as they were recorded."""
        found = 0
        for part in self._parts:
            with self._opened(part) as reader:
                if connections := [each for each in reader.connections if each.topic in topics]:
                    for connection, arrival, data in reader.messages(connections):
                        found += 1
                        yield Record(connection.topic, arrival, bytes(data))
        if found < (listed := sum(self.counts[topic] for topic in topics)):
            raise InputError(f"{self.path}: only {found} of the {listed} messages that the bag lists can be read")

    def _find_parts(self) -> list[Path]:
        """Storage files rather than their folder, from which rosbags reads nothing if a QoS profile differs."""
        if not self.path.exists():
            raise InputError(f"{self.path}: no such bag")
        if not self.path.is_dir():
            return [self.path]
        if not (self.path / METADATA).exists():
            return _storage_files(self.path)
        try:
            metadata = read_yaml(self.path / METADATA)["rosbag2_bagfile_information"]
            if str(metadata.get("compression_mode") or "none").lower() != "none":
                return [self.path]
            return [self.path / Path(name).name for name in metadata["relative_file_paths"]]
        except (KeyError, TypeError, AttributeError):
            raise InputError(f"{self.path / METADATA}: this is not the metadata of a ROS 2 bag") from None

    @contextlib.contextmanager
    def _opened(self, part: Path) -> Iterator[Any]:
        from rosbags.rosbag2 import Reader

        try:
            if is_ros1(part):
                with opened_ros1(part) as translating:
                    yield translating
            else:
                with _plainly_named(part) as plain, Reader(plain) as reader:
                    yield reader
        except InputError:
            raise
        except Exception as error:  # damaged files surface as errors of SQLite, struct, zstd and more
            cause = (str(error).splitlines() or [type(error).__name__])[0]
            raise InputError(f"{part}: the bag cannot be read, and may be cut short: {cause}") from None


class BagWriter:
    """Adds serialised messages to a bag that `new_bag` has opened."""

    def __init__(self, writer: Any, kinds: Mapping[str, str]) -> None:
        self._writer = writer
        self._connections = {
            topic: writer.add_connection(topic, kind, typestore=typestore()) for topic, kind in kinds.items()
        }
        self.folder: Path = writer.path

    def write(self, record: Record) -> None:
        self._writer.write(self._connections[record.topic], record.arrival, record.data)


def check_is_new(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already, and a bag is never overwritten")


@contextlib.contextmanager
def new_bag(path: Path, kinds: Mapping[str, str], storage: str = "sqlite3") -> Iterator[BagWriter]:
    """A bag that appears whole or not at all: a bare file if `path` ends in .mcap or .db3, or else a folder.

    If `path` is taken, that must be by the very same bag.
    """
    import sqlite3

    from rosbags.rosbag2 import StoragePlugin, Writer

    if not is_bag(path):
        check_is_new(path)
    bare = path.suffix in STORAGE_OF_SUFFIX
    plugin = StoragePlugin[STORAGE_OF_SUFFIX.get(path.suffix, storage).upper()]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with (
            tempfile.TemporaryDirectory(prefix=".partial-", dir=path.parent) as scratch,
            _plainly_named(Path(scratch)) as plain,
        ):
            folder = plain / _URI_SIGNS.sub("_", path.stem)
            with Writer(folder, version=WRITTEN_VERSION, storage_plugin=plugin) as writer:
                yield BagWriter(writer, kinds)
            written = _storage_files(folder)[0] if bare else folder
            if not _holds(path, written):
                check_is_new(path)
                written.rename(path)
    except sqlite3.Error as error:  # a full disk, above all
        raise OSError(errno.EIO, str(error), str(path)) from None


def _holds(path: Path, written: Path) -> bool:
    pairs = [(path / file.name, file) for file in written.iterdir()] if written.is_dir() else [(path, written)]
    return all(old.is_file() and digest_of([old]) == digest_of([new]) for old, new in pairs)


@contextlib.contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """rosbags hands SQLite an unescaped URI, so a path such as `run #2` goes by a link."""
    if not _URI_SIGNS.search(str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        link = Path(folder) / _URI_SIGNS.sub("_", path.name)
        link.symlink_to(path.resolve())
        yield link


def _storage_files(folder: Path) -> list[Path]:
    """In the recorder's order, where `_10` follows `_9`."""
    files = (path for suffix in STORAGE_OF_SUFFIX for path in folder.glob(f"*{suffix}") if path.is_file())
    return sorted(files, key=lambda path: (len(path.name), path.name))

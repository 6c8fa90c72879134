"""What detectors have found in videos, frame by frame, in an SQLite file that outlasts a kill."""

import contextlib
import errno
import json
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import FloatArray, Records
from lp_tracker._detect.boxes import FOUND
from lp_tracker._detect.model import Source
from lp_tracker._formats.text import error_at

STORE_FILE = "detections.sqlite"
VERSION = 1
_TABLES = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS runs (
    id INTEGER PRIMARY KEY, video TEXT, detector TEXT, weights TEXT, labels TEXT, times BLOB, used INTEGER DEFAULT 0
);
CREATE TABLE IF NOT EXISTS frames (run INTEGER, number INTEGER, boxes BLOB, PRIMARY KEY (run, number));
PRAGMA user_version = {VERSION};
COMMIT;
"""
_TIME = np.dtype("<f8")


@dataclass(frozen=True)
class Run:
    """One detector on one video."""

    id: int
    labels: dict[int, str]
    times: FloatArray | None = None  # of every frame, once the video has been read to its end


class Store:
    """Videos are known by a digest of their bytes, and detectors by that of their folder, or else by their name."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._execute = connection.execute

    def last_detector(self, video: str) -> str | None:
        row = self._execute("SELECT detector FROM runs WHERE video = ? ORDER BY used DESC", [video]).fetchone()
        return row and json.loads(row[0])

    def last_video(self) -> str | None:
        """Of the runs that came to their end."""
        row = self._execute("SELECT video FROM runs WHERE times IS NOT NULL ORDER BY used DESC").fetchone()
        return row and row[0]

    def runs(self, video: str) -> list[Run]:
        rows = self._execute("SELECT id, labels, times FROM runs WHERE video = ?", [video]).fetchall()
        return [_run(*row) for row in rows]

    def find(self, video: str, source: Source) -> Run | None:
        """A folder that is gone is still known by its name."""
        names = (source.name, os.path.abspath(source.name))
        query = "SELECT id, labels, times, detector, weights FROM runs WHERE video = ? ORDER BY used DESC"
        for number, labels, times, name, weights in self._execute(query, [video]).fetchall():
            if weights == source.weights if source.weights else json.loads(name) in names:
                return _run(number, labels, times)
        return None

    def begin(self, video: str, source: Source, labels: dict[int, str]) -> Run:
        values = [video, json.dumps(source.name), source.weights, json.dumps(labels)]  # a path may not be UTF-8
        cursor = self._execute("INSERT INTO runs (video, detector, weights, labels) VALUES (?, ?, ?, ?)", values)
        return Run(cursor.lastrowid or 0, labels)

    def mark_used(self, run: Run) -> None:
        self._execute("UPDATE runs SET used = 1 + (SELECT max(used) FROM runs) WHERE id = ?", [run.id])

    def add(self, run: Run, number: int, found: Records) -> None:
        self._execute("INSERT OR REPLACE INTO frames VALUES (?, ?, ?)", [run.id, number, found.tobytes()])

    def finish(self, run: Run, times: FloatArray) -> None:
        self._execute("UPDATE runs SET times = ? WHERE id = ?", [times.astype(_TIME).tobytes(), run.id])

    def numbers(self, run: Run) -> set[int]:
        return {number for (number,) in self._execute("SELECT number FROM frames WHERE run = ?", [run.id])}

    def frames(self, run: Run, every: int) -> Iterator[tuple[int, Records]]:
        query = "SELECT number, boxes FROM frames WHERE run = ? AND (number - 1) % ? = 0 ORDER BY number"
        return ((number, np.frombuffer(boxes, FOUND)) for number, boxes in self._execute(query, [run.id, every]))


def _run(number: int, labels: str, times: bytes | None) -> Run:
    names = {int(label): text for label, text in json.loads(labels).items()}
    return Run(number, names, None if times is None else np.frombuffer(times, _TIME))


@contextlib.contextmanager
def opened_store(folder: Path, *, create: bool) -> Iterator[Store]:
    """Each change is saved at once. Without `create`, a folder that has no store gives an empty one and gets none."""
    path = folder / STORE_FILE
    if create:
        folder.mkdir(parents=True, exist_ok=True)
    try:
        location = path.absolute() if create or path.exists() else ":memory:"
        with contextlib.closing(sqlite3.connect(location, isolation_level=None)) as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > VERSION:
                raise error_at(path, None, f"has version {version}, and this release reads up to {VERSION}; upgrade")
            if not version:
                connection.executescript(_TABLES)
            yield Store(connection)
    except sqlite3.OperationalError as error:  # a full disk, a lock, no right to write
        raise OSError(errno.EIO, str(error), str(path)) from None
    except sqlite3.DatabaseError as error:
        raise error_at(path, None, f"is damaged ({error}); remove it to run the detector again") from None

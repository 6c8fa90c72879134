"""Track files: MOTChallenge rows for boxes, and a CSV in metres for the ground."""

import io
import itertools
from pathlib import Path

import numpy as np

from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.detections import usable_rows
from lp_tracker._data.results import Tracks
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import PathLike, error_at

BOXES_SUFFIX, GROUND_SUFFIX = ".txt", ".csv"
_BOX_ROW = b"%d,%d,%.7g,%.7g,%.7g,%.7g,%.6g,-1,-1,-1\n"  # significant digits, since boxes come in any unit
_GROUND_HEADER, _GROUND_ROW = b"frame,id,x,y\n", b"%d,%d,%.4f,%.4f\n"
_TINY_GROUND_ROW = b"%d,%d,%.7g,%.7g\n"  # four decimals would lose points in a large unit
_ROWS_AT_A_TIME = 4096


def suffix_of(tracks: Tracks) -> str:
    return GROUND_SUFFIX if tracks.boxes is None else BOXES_SUFFIX


def format_tracks(tracks: Tracks) -> bytes:
    """The content of the tracks' file."""
    content = io.BytesIO()
    if tracks.boxes is None:
        content.write(_GROUND_HEADER)
    order = np.lexsort((tracks.ids, tracks.frames))
    is_tiny = tracks.points is not None and 0 < np.abs(tracks.points).max(initial=0) < 1
    ground_row = _TINY_GROUND_ROW if is_tiny else _GROUND_ROW
    for start in range(0, len(order), _ROWS_AT_A_TIME):
        part = tracks[order[start : start + _ROWS_AT_A_TIME]]
        if part.boxes is None:
            assert part.points is not None
            row, columns = ground_row, list(part.points.T)
        else:
            row, columns = _BOX_ROW, [*part.boxes[:, :2].T, *(part.boxes[:, 2:] - part.boxes[:, :2]).T, part.scores]
        rows = zip(*(column.tolist() for column in (part.frames, part.ids, *columns)), strict=True)
        content.write(row * len(part) % tuple(itertools.chain.from_iterable(rows)))
    return content.getvalue()


def read_tracks(path: PathLike, frame_rate: float = ASSUMED_FRAME_RATE, topic: str | None = None) -> Tracks:
    """Tracks from a file or a bag. A file holds no times, so they come from `frame_rate`."""
    from lp_tracker._formats.inputs import is_bag

    if is_bag(Path(path)):
        from lp_tracker._formats.bags import read_bag_tracks

        return read_bag_tracks(Path(path), topic)
    return tracks_of(read_table(path, ("id", "score")), frame_rate)


def tracks_of(table: Table, frame_rate: float = ASSUMED_FRAME_RATE) -> Tracks:
    """The table's rows, sorted; `rows` gives each one's place in the table."""
    ids = table.ids()
    order = np.lexsort((ids, table.frames))
    frames, ids, coordinates = table.frames[order], ids[order], table.coordinates[order]
    repeats = np.flatnonzero((np.diff(frames) == 0) & (np.diff(ids) == 0)) + 1
    if len(repeats):
        row = repeats[0]
        hint = "; these look like detections, not tracks" if ids[row] == -1 else ""
        raise error_at(table.path, table.lines[order[row]], f"id {ids[row]} appears twice in frame {frames[row]}{hint}")
    broken = np.flatnonzero(~usable_rows(coordinates.reshape(-1, 2), np.zeros(coordinates.size // 2)))
    if len(broken):
        line = table.lines[order[broken[0] * 2 // coordinates.shape[1]]]
        raise error_at(table.path, line, "a position is empty, NaN or infinite")
    scores = table.extras["score"][order] if "score" in table.extras else np.ones(len(order))
    unknown = np.zeros((len(order), 2))
    boxes, points = (None, coordinates) if table.has_points else (coordinates, None)
    return Tracks(frames / frame_rate, frames, ids, scores, order, unknown, unknown, boxes, points)

"""Track files: MOTChallenge rows for boxes, and a CSV in metres for the ground and for 3D boxes."""

import io
import itertools
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import TextArray
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_COORDINATE
from lp_tracker._data.results import Tracks
from lp_tracker._data.shapes import as_fields
from lp_tracker._formats.spreadsheets import as_one_line_cell
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import PathLike, error_at

BOXES_SUFFIX, GROUND_SUFFIX = ".txt", ".csv"
_BOX_ROW = b"%d,%d,%.7g,%.7g,%.7g,%.7g,%.6g,-1,-1,-1\n"  # significant digits, since boxes come in any unit
_GROUND_HEADER, _MORE_OF_3D = b"frame,id,x,y", b",z,length,width,height,yaw,vx,vy,class"
_GROUND_NUMBER, _TINY_GROUND_NUMBER = b",%.4f", b",%.7g"  # four decimals would lose points in a large unit
_VELOCITY = ("vx", "vy")
_ROWS_AT_A_TIME = 4096


def suffix_of(tracks: Tracks) -> str:
    return GROUND_SUFFIX if tracks.boxes is None else BOXES_SUFFIX


def format_tracks(tracks: Tracks, classes: TextArray | None = None) -> bytes:
    """The content of the tracks' file. That of 3D boxes has each row's class."""
    content = io.BytesIO()
    if tracks.boxes is None:
        content.write(_GROUND_HEADER + (b"" if tracks.boxes_3d is None else _MORE_OF_3D) + b"\n")
    order = np.lexsort((tracks.ids, tracks.frames))
    is_tiny = tracks.points is not None and 0 < np.abs(tracks.points).max(initial=0) < 1
    number = _TINY_GROUND_NUMBER if is_tiny else _GROUND_NUMBER
    for start in range(0, len(order), _ROWS_AT_A_TIME):
        chosen = order[start : start + _ROWS_AT_A_TIME]
        part = tracks[chosen]
        if part.boxes is not None:
            row, columns = _BOX_ROW, [*part.boxes[:, :2].T, *(part.boxes[:, 2:] - part.boxes[:, :2]).T, part.scores]
        elif part.boxes_3d is not None:
            columns = [*part.boxes_3d.T, *part.velocities.T]
            row = b"%d,%d" + number * len(columns) + b",%b\n"
            columns.append(
                np.array([b""] * len(part) if classes is None else [*map(as_one_line_cell, classes[chosen])], object)
            )
        else:
            assert part.points is not None
            row, columns = b"%d,%d" + number * 2 + b"\n", list(part.points.T)
        rows = zip(*(column.tolist() for column in (part.frames, part.ids, *columns)), strict=True)
        content.write(row * len(part) % tuple(itertools.chain.from_iterable(rows)))
    return content.getvalue()


def read_tracks(
    path: PathLike, frame_rate: float = ASSUMED_FRAME_RATE, topic: str | None = None, class_name: str | None = None
) -> Tracks:
    """Tracks from a file or a bag. A file holds no times, so they come from `frame_rate`."""
    from lp_tracker._formats.inputs import is_bag

    if is_bag(Path(path)):
        from lp_tracker._formats.bags import read_bag_tracks

        if class_name is not None:
            raise error_at(path, None, "a class can be picked from a file of tracks, but not from a bag")
        return read_bag_tracks(Path(path), topic)
    table = read_table(path, ("id", "score", *_VELOCITY, *(() if class_name is None else ["class"])))
    return tracks_of(table.of_class(class_name), frame_rate)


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
    broken = np.flatnonzero(~(np.abs(coordinates) < MAX_COORDINATE).all(axis=1))
    if len(broken):
        raise error_at(table.path, table.lines[order[broken[0]]], "a position is empty, NaN or infinite")
    scores = table.extras["score"][order] if "score" in table.extras else np.ones(len(order))
    unknown = np.zeros((len(order), 2))
    velocities = np.column_stack([table.extras.get(name, unknown[:, 0])[order] for name in _VELOCITY])
    return Tracks(frames / frame_rate, frames, ids, scores, order, velocities, unknown, **as_fields(coordinates))

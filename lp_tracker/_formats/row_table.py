"""The table of every input row with its id, for pandas or a spreadsheet."""

import codecs
import itertools

import numpy as np

from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.results import Identity, Result
from lp_tracker._data.shapes import BOXES, BOXES_3D, POINTS, shape_of
from lp_tracker._formats.spreadsheets import as_cell

TABLE_SUFFIX = ".table.csv"
_COORDINATES = {
    BOXES: ("x1", "y1", "x2", "y2"),
    POINTS: ("x", "y"),
    BOXES_3D: ("x", "y", "z", "length", "width", "height", "yaw"),
}
_FORMATS = {"i": b"%d", "f": b"%.10g", "O": b"%b"}  # by the kind of a column's values
_OWN_FORMATS = {"time": b"%.6f", "confidence": b"%.4f"}
_ROWS_AT_A_TIME = 4096


def format_row_table(detections: Detections, result: Result) -> bytes:
    """In the input's order. Excel needs a byte-order mark to read letters outside ASCII, so those bring one."""
    columns = _columns(detections, result)
    row = b",".join(_OWN_FORMATS.get(name) or _FORMATS[column.dtype.kind] for name, column in columns.items()) + b"\n"
    parts = [",".join(columns).encode() + b"\n"]
    for start in range(0, len(detections), _ROWS_AT_A_TIME):
        blocks = [column[start : start + _ROWS_AT_A_TIME] for column in columns.values()]
        values = [map(as_cell, block) if block.dtype == object else block.tolist() for block in blocks]
        parts.append(row * len(blocks[0]) % tuple(itertools.chain.from_iterable(zip(*values, strict=True))))
    return b"".join(parts if all(map(bytes.isascii, parts)) else [codecs.BOM_UTF8, *parts])


def _columns(detections: Detections, result: Result) -> dict[str, np.ndarray]:
    coordinates = coordinates_of(detections)
    ids, places = np.unique(result.ids, return_inverse=True)
    identities = [result.identities.get(each, Identity()) for each in ids.tolist()]
    columns = {
        "row": np.arange(len(detections)),
        "camera": detections.cameras,
        "frame": detections.frames,
        "time": detections.times,
        **dict(zip(_COORDINATES[shape_of(coordinates)], coordinates.T, strict=True)),
        "score": detections.scores,
        "class": np.full(len(detections), None) if detections.classes is None else detections.classes,
        "id": result.ids,
        "confidence": result.confidences,
        "name": np.array([identity.name for identity in identities], object)[places],
        "track_class": np.array([identity.class_name for identity in identities], object)[places],
    }
    return {name: column for name, column in columns.items() if column is not None}

"""Whether a table with no header is MOTChallenge's. Any six numbers would pass for a row, so we look at many."""

from collections.abc import Sequence

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray
from lp_tracker._base.errors import log
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._formats.layout import MOT_COLUMNS, MOT_FORM, Layout
from lp_tracker._formats.numbers import number_or_nan
from lp_tracker._formats.text import PathLike, error_at

_NOT_MOT = f"has no header, and its rows are not MOTChallenge's {MOT_FORM}"
_NAME_THE_COLUMNS = "add a first line that names its columns, such as"
_GIVE_THE_FOLDER = "give the folder of labels, with a file for each frame, whose names hold the frame numbers"
_AB3DMOT_HEADER = "frame,class,x1,y1,x2,y2,score,h3d,w3d,l3d,x3d,y3d,z3d,ry,alpha"
_AB3DMOT_WIDTH = _AB3DMOT_HEADER.count(",") + 1
_OUR_ENDING_AT = MOT_COLUMNS.index("score") + 1
_MOST = 0.75  # of the rows; the others may be broken
_MANY_PIXELS = 10
_FEWEST_BOXES = 6  # that can show how one column goes with another
_ROWS_LOOKED_AT = 10_000
_LARGEST_FRACTION = 1.5  # of the image; a box may stick out of it


def check_first_rows(path: PathLike, sample: Sequence[list[str]], *, reads_ids: bool) -> None:
    """Refuse the rows of other formats, by name where we know it. A reader of ids refuses a bad one itself."""
    if not sample:
        return
    rows = _numbers(sample)
    has_names = np.isnan(rows[:, 0]) & _is_whole(rows[:, 1])  # of their files, as grep and awk join them
    yolo = np.where(has_names[:, None], rows[:, 2:6], rows[:, 1:5])
    if _most(_is_fraction(yolo).all(axis=1) & ~_is_whole(yolo[:, 0])):
        raise error_at(path, None, f"holds YOLO labels, which do not say their frame; {_GIVE_THE_FOLDER}")
    if all(len(row) == _AB3DMOT_WIDTH for row in sample) and _most(_is_ab3dmot(rows)):
        raise error_at(
            path, None, f"holds AB3DMOT's detections; to track their image boxes, add the first line {_AB3DMOT_HEADER}"
        )
    if not reads_ids and not _most(_is_whole(rows[:, 1]) | ~np.isfinite(rows[:, 1])) and _most(_is_whole(rows[:, 0])):
        cause = "the second column holds no ids"
        raise error_at(path, None, f"{_NOT_MOT}: {cause}; {_NAME_THE_COLUMNS} frame,x1,y1,x2,y2,score")
    if _most(_is_box_score_and_class(rows)):
        cause = "they look like x1,y1,x2,y2,score,class"
        raise error_at(path, None, f"{_NOT_MOT}: {cause}; add a column of frames, and a first line that names them all")


def check_boxes(path: PathLike, sample: Sequence[list[str]], boxes: FloatArray) -> None:
    """`boxes` are the columns that MOTChallenge calls left, top, width and height."""
    if not sample or not len(boxes := _sound(boxes)):
        return
    is_score = [bool(((column > 0) & (column <= 1)).all()) for column in boxes.T]
    if len(boxes) < _FEWEST_BOXES or np.ptp(boxes[:, 2:], axis=0).min() <= _MANY_PIXELS:  # one target may hug an edge
        is_score[:2] = False, False
    may_refuse = not all(map(_could_be_our_track, sample))  # a stored file of tracks always opens
    if may_refuse and any(is_score) and (np.median(boxes, axis=0) > _MANY_PIXELS).sum() == 3 and _has_ids(sample):
        cause = f"its {MOT_COLUMNS[2 + is_score.index(True)]} looks like a score"
        raise error_at(path, None, f"{_NOT_MOT}: {cause}; {_NAME_THE_COLUMNS} frame,x1,y1,x2,y2,score")
    if could_be_corners(boxes):
        remedy = f"{_NAME_THE_COLUMNS} frame,id,x1,y1,x2,y2,score"
        travel, sides = np.ptp(boxes[:, :2], axis=0), np.median(boxes[:, 2:] - boxes[:, :2], axis=0)
        if may_refuse and (travel > 2 * sides).any():
            raise error_at(path, None, f"{_NOT_MOT}: its widths and heights are right and bottom edges; {remedy}")
        log.warning("%s: reading it as MOTChallenge's %s; if its boxes are corners, %s", path, MOT_FORM, remedy)


def could_be_corners(boxes: FloatArray) -> bool:
    """Whether the supposed sizes always exceed the left and top edges, and move with them."""
    boxes = _sound(boxes)
    near, far = boxes[:, :2], boxes[:, 2:]
    if len(boxes) < _FEWEST_BOXES or (far > near).all(axis=1).mean() < 0.98:
        return False
    return bool(((far - near).std(axis=0) < far.std(axis=0) / 2 - 1e-9 * np.abs(far).max()).any())


def are_fractions(corners: FloatArray) -> bool:
    """Whether the boxes all lie within 0 to 1, or nearly."""
    corners = _sound(corners)
    return bool(len(corners)) and bool(np.abs(corners).max() <= _LARGEST_FRACTION)


def check_fractions(path: PathLike, layout: Layout, is_in_doubt: bool) -> None:
    """Boxes within 0 to 1 may be YOLO's lines behind their frames, with a class for the id and a centre for the corner.

    `is_in_doubt` says that something else speaks against MOTChallenge's rows in that unit.
    """
    if not layout.sample or layout.width > len(MOT_COLUMNS) or not _has_ids(layout.sample):
        return
    pairs = _numbers(layout.sample)[:, :2]
    if layout.separator and 0 not in pairs[:, 1] and len(np.unique(pairs, axis=0)) == len(pairs):
        return
    cause = "its boxes lie within 0 to 1, as in YOLO labels that were joined behind their frame numbers"
    remedy = f"{_NAME_THE_COLUMNS} frame,class,cx,cy,w,h,score"
    if is_in_doubt:
        raise error_at(path, None, f"has no header, and {cause}; {_GIVE_THE_FOLDER}, or {remedy}")
    log.warning("%s: reading it as MOTChallenge's %s, but %s; if they are, %s", path, MOT_FORM, cause, remedy)


def _could_be_our_track(row: list[str]) -> bool:
    return len(row) > 1 and number_or_nan(row[1]) >= 1 and list(map(number_or_nan, row[_OUR_ENDING_AT:])) == [-1] * 3


def _has_ids(sample: Sequence[list[str]]) -> bool:
    """Other formats have no cause to put -1 in the second column."""
    return not _most(_numbers(sample)[:, 1] < 0)


def _numbers(sample: Sequence[list[str]]) -> FloatArray:
    return np.array([list(map(number_or_nan, (row + [""] * _AB3DMOT_WIDTH)[:_AB3DMOT_WIDTH])) for row in sample])


def _sound(boxes: FloatArray) -> FloatArray:
    """Some finite rows, from all through the file."""
    boxes = boxes[:: len(boxes) // _ROWS_LOOKED_AT + 1]
    return boxes[(np.abs(boxes) < MAX_COORDINATE).all(axis=1)]


def _is_ab3dmot(rows: FloatArray) -> BoolArray:
    """Its classes count from 1. Where it has sides in metres, MOTChallenge's rows have -1."""
    has_corners = (rows[:, 4:6] >= rows[:, 2:4]).all(axis=1)
    return (rows[:, 1] >= 0) & has_corners & (rows[:, 7:10] > 0).all(axis=1) & (np.abs(rows[:, 13]) <= 2 * np.pi)


def _is_box_score_and_class(rows: FloatArray) -> BoolArray:
    has_corners = (rows[:, 2:4] > rows[:, :2]).all(axis=1) & (rows[:, :2] > _MANY_PIXELS).all(axis=1)
    return has_corners & _is_fraction(rows[:, 4]) & _is_whole(rows[:, 5]) & np.isnan(rows[:, 6])


def _is_whole(numbers: FloatArray) -> BoolArray:
    return numbers == np.floor(numbers)


def _is_fraction(numbers: FloatArray) -> BoolArray:
    return (numbers >= 1 - _LARGEST_FRACTION) & (numbers <= _LARGEST_FRACTION)


def _most(rows: BoolArray) -> bool:
    return bool(rows.mean() >= _MOST)

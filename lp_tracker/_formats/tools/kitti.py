"""The image boxes of KITTI's labels and results: a file for a sequence, or a folder with one for each frame."""

import itertools
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.shapes import BOXES
from lp_tracker._formats.layout import BOX_FORMS, Layout
from lp_tracker._formats.numbers import is_number, number_or_nan
from lp_tracker._formats.tables import Table
from lp_tracker._formats.text import Progress, error_at, shown
from lp_tracker._formats.tools.label_folders import Label, labels_in
from lp_tracker._formats.tools.rows import Rows, as_frame, as_number

# An object is its type, truncation, occlusion and alpha, its image box, 7 numbers in 3D and, in results, a score.
_BOX, _SCORE = dict(zip(BOX_FORMS[0], range(4, 8), strict=True)), 15
_BEFORE_AN_OBJECT = 2  # in tracking: the frame and the id
_IGNORED_REGION = "dontcare"


def is_kitti_object(values: Sequence[str]) -> bool:
    return len(values) in (_SCORE, _SCORE + 1) and not is_number(values[0]) and _has_numbers(values)


def is_kitti_tracking(values: Sequence[str]) -> bool:
    return is_kitti_object(values[_BEFORE_AN_OBJECT:]) and is_number(values[0])


def _has_numbers(values: Sequence[str]) -> bool:
    """It is not a YOLO line with a name for its class, whose numbers are fractions."""
    numbers = [abs(number_or_nan(value)) for value in values if is_number(value)]
    return values[0][:1].isalpha() and len(numbers) > _SCORE / 2 and any(number > 1 for number in numbers[:-1])


def read_kitti_tracking(path: Path, extras: Collection[str], progress: Progress, layout: Layout) -> Table:
    """`layout` knows where the rows start."""
    labels = itertools.dropwhile(lambda label: label.line < layout.first_line, labels_in(path, 0, progress))
    return read_kitti(path, labels, layout.columns["frame"] + _BEFORE_AN_OBJECT)


def read_kitti(source: Path, labels: Iterable[Label], start: int = 0) -> Table:
    """Each line's object begins at `start`. If nothing comes before it, the frame is that of its file."""
    rows = Rows(source)
    for path, line, frame, values in labels:
        found = values[start:]
        if found and found[0].lower() == _IGNORED_REGION:
            continue
        try:
            if len(found) not in (_SCORE, _SCORE + 1):
                expected = f"{start + _SCORE}, or {start + _SCORE + 1} with a score"
                raise InputError(f"has {len(values)} values, not KITTI's {expected}: {shown(' '.join(values))}")
            box = [as_number(found[at], name) for name, at in _BOX.items()]
            score = as_number(found[_SCORE] if found[_SCORE:] else None, "score")
            frame = as_frame(values[start - _BEFORE_AN_OBJECT], "frame") if start else frame
            rows.add(line, frame, box, score, found[0])
        except InputError as error:
            raise error_at(path, line, str(error)) from None
    table = rows.table()
    if len(table.frames) and not np.any(BOXES.has_size(table.coordinates)):
        remedy = "save its 3D boxes under the header frame,x,y,z,length,width,height,yaw, with z up"
        raise error_at(source, None, f"these KITTI rows have no image boxes; {remedy}")
    return table

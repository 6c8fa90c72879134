"""YOLO's labels, as Ultralytics, YOLOv5 and labelling tools save them.

A line is a class, then a shape in fractions of the image, then perhaps a score, and then perhaps a track's id. The
shape is a box by its centre and size, such a box with keypoints, or the corners of a mask or an oriented box. No line
says which, so the first lines of the folder decide.
"""

import itertools
import math
from array import array
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.numbers import is_number, to_number
from lp_tracker._formats.tables import Table, as_class
from lp_tracker._formats.text import blamed_on, error_at, read_text, shown
from lp_tracker._formats.tools.label_folders import Label, class_file
from lp_tracker._formats.tools.rows import Rows, as_number, bounds

_BOX = 4  # numbers
_SAMPLED_LINES = 200
_FARTHEST = 2.0  # image sizes; an oriented box may stick out
_SPECK = 0.02  # image sizes
_PERSON_POSE = _BOX + 17 * 3  # numbers
_FORM = "class, x and y of the centre, width and height"


class _Line(NamedTuple):
    path: Path
    number: int
    frame: int
    name: str | float
    numbers: Sequence[float]


class _Style(NamedTuple):
    has_ids: bool
    is_of_masks: bool = False  # so that a short line is a mask with few corners
    keypoint_numbers: int = 0  # 2 or 3 for each; 0 if long lines are outlines
    length: int = 0  # of a line with keypoints


def read_yolo(folder: Path, labels: Iterable[Label], size: tuple[float, float]) -> Table:
    """A side of 0 in `size` is unknown."""
    lines = _parsed(labels)
    sample = list(itertools.islice(lines, _SAMPLED_LINES))
    with blamed_on(folder), np.errstate(all="ignore"):
        style = _style([line.numbers for line in sample])
    rows = Rows(folder)
    for line in itertools.chain(sample, lines):
        try:
            rows.add(line.number, line.frame, *_box_and_score(line.numbers, style), line.name)
        except InputError as error:
            raise error_at(line.path, line.number, str(error)) from None
    table = rows.table(names=_class_names(folder))
    scores = table.extras.pop("score", np.empty(0))
    given = scores[np.isfinite(scores)]
    is_whole = given == np.floor(given)
    are_ids = is_whole.all() or np.mean(is_whole & (given > 1)) >= 0.25
    if not are_ids:
        table.extras["score"] = np.where(scores == math.inf, 1.0, scores)
    _to_pixels(table, size)
    return table


def _parsed(labels: Iterable[Label]) -> Iterator[_Line]:
    for path, number, frame, values in labels:
        try:
            name, numbers = _class_and_numbers(values)
        except InputError as error:
            raise error_at(path, number, str(error)) from None
        if any(_FARTHEST < abs(value) < math.inf for value in numbers[:_BOX]):
            cause = f"is no YOLO label, whose box is in fractions of the image: {shown(' '.join(values))}"
            raise error_at(path, number, f"{cause}; if each file is a whole sequence, give {path.parent / '*.txt'}")
        yield _Line(path, number, frame, name, numbers)


def _class_and_numbers(values: list[str]) -> tuple[str | float, Sequence[float]]:
    name = to_number(values[0]) if values and is_number(values[0]) else "".join(values[:1])
    if not (name.is_integer() if isinstance(name, float) else len(values) > _BOX):
        raise InputError(f"expected a YOLO label ({_FORM}), not {shown(' '.join(values))}")
    try:
        return name, array("d", map(float, values[1:]))
    except ValueError:
        return name, array("d", (as_number(value, "each value after the class") for value in values[1:]))


def _style(sample: list[Sequence[float]]) -> _Style:
    ends = [numbers[-1] for numbers in sample if len(numbers) > _BOX]
    ids = [end for end in ends if _could_be_id(end)]
    has_ids = len(ids) > len(ends) / 2 or max(ids, default=0) > 1
    long = [numbers for numbers in sample if not _is_box(numbers, _Style(has_ids))]
    lengths = [len(numbers) for numbers in long]
    of_outlines = _Style(has_ids, is_of_masks=len(long) > len(sample) / 2)
    if not long or max(lengths) - min(lengths) > 1:
        return of_outlines
    outlines = fmean(_is_outline(_split_end(numbers, 2, has_ids)[0]) for numbers in long)
    poses = {each: fmean(_is_pose(numbers, each) for numbers in long) for each in (3, 2)}
    if 0 <= min(lengths) - _PERSON_POSE <= 2 and outlines < 1 and poses[3] >= min(poses[2], 0.5):
        return _Style(has_ids, keypoint_numbers=3, length=min(lengths))
    each = max(poses, key=poses.__getitem__)
    if max(outlines, poses[each]) < 0.5:
        raise InputError(f"its YOLO labels are neither boxes, outlines nor poses; save them as {_FORM}, then a score")
    if poses[each] > outlines or (poses[each] == outlines and fmean(_is_box_tighter(n, has_ids) for n in long) > 0.5):
        return _Style(has_ids, keypoint_numbers=each, length=min(lengths))
    return of_outlines


def _could_be_id(number: float) -> bool:
    return number >= 1 and number.is_integer()


def _is_box(numbers: Sequence[float], style: _Style) -> bool:
    """Six numbers could be a triangle, and among masks four could be a speck. Some put the id before the score."""
    if len(numbers) == _BOX + 2:
        has_id = (style.has_ids and numbers[-1].is_integer()) or numbers[-1] < 0 or _could_be_id(numbers[-2])
        return has_id and not style.is_of_masks
    if style.is_of_masks and len(numbers) < _BOX + 2:
        return len(numbers) >= _BOX and math.dist(numbers[:2], numbers[2:_BOX]) > _SPECK
    return len(numbers) < _BOX + 2


def _is_outline(numbers: Sequence[float]) -> bool:
    """Read as corners, a box's centre would lie amid the others, its size far off, and visibilities would zigzag."""
    corners = np.reshape(numbers, (-1, 2))
    if not (np.abs(corners) <= _FARTHEST).all():
        return False
    steps = np.hypot(*(corners - np.roll(corners, -1, axis=0)).T)
    low, high = corners[2:].min(axis=0), corners[2:].max(axis=0)
    starts_inside = (np.abs(corners[0] - (low + high) / 2) < (high - low) / 4).all()
    is_smooth = steps[:2].max() <= 3 * steps[2:].max() and steps.sum() <= 3 * np.ptp(corners, axis=0).sum()
    return bool(is_smooth and not starts_inside)


def _is_pose(numbers: Sequence[float], each: int) -> bool:
    """Whether most keypoints lie in or near the box. Those that were not seen are at 0, 0."""
    points = np.array(list(zip(numbers[_BOX::each], numbers[_BOX + 1 :: each], strict=False)))
    points = points[points.any(axis=1) & (np.abs(points) <= 1).all(axis=1) & (points[:, 1] != 1)]
    is_near = np.abs(points - numbers[:2]) <= 0.75 * np.array(numbers[2:_BOX])
    return bool(is_near.all(axis=1).sum() >= 0.7 * len(points))


def _is_box_tighter(numbers: Sequence[float], has_ids: bool) -> bool:
    """Whether the first four numbers make a much smaller box than all do as corners. The wrong reading scatters."""
    corners = np.reshape(_split_end(numbers, 2, has_ids)[0], (-1, 2))
    return bool(1.5 * numbers[2] * numbers[3] < np.ptp(corners, axis=0).prod())


def _split_end(numbers: Sequence[float], each: int, has_ids: bool) -> tuple[Sequence[float], float]:
    """The shape, whose points have `each` numbers, and the score or id that follows it. Infinity stands for neither."""
    surplus = (len(numbers) - _BOX) % each
    if each == 2 and not surplus and has_ids and numbers and _could_be_id(numbers[-1]):
        surplus = 2
    return (numbers[:-surplus], numbers[-surplus]) if surplus else (numbers, math.inf)


def _box_and_score(numbers: Sequence[float], style: _Style) -> tuple[Sequence[float], float]:
    if _is_box(numbers, style):
        if len(numbers) < _BOX:
            raise InputError(f"has {len(numbers) + 1} of the 5 values that a YOLO label needs ({_FORM})")
        ends = numbers[_BOX:] or [math.inf]
        score = ends[-1] if _could_be_id(ends[0]) and not ends[-1].is_integer() else ends[0]
    elif style.keypoint_numbers:
        if abs(len(numbers) - style.length) > 1:
            raise InputError(f"has {len(numbers) + 1} values, and the earlier poses {style.length + 1}")
        _, score = _split_end(numbers, style.keypoint_numbers, style.has_ids)
    else:
        corners, score = _split_end(numbers, 2, style.has_ids)
        return bounds(corners[::2], corners[1::2]), score
    x, y, width, height = numbers[:_BOX]
    return (x - width / 2, y - height / 2, x + width / 2, y + height / 2), score


def _class_names(folder: Path) -> dict[str | None, str]:
    path = class_file(folder)
    if path is None:
        return {}
    with blamed_on(path):
        names = map(as_class, read_text(path).strip().split("\n"))
        return {str(number): name for number, name in enumerate(names) if name}


def _to_pixels(table: Table, size: tuple[float, float]) -> None:
    remedy = "give --video, or set image_width and image_height"
    boxes = table.coordinates
    if len(boxes) and (np.abs(boxes - 0.5) > 0.55).any(axis=1).mean() > 0.5:
        log.warning("%s: most boxes stick out of the image; a YOLO label must begin with %s", table.path, _FORM)
    if all(size):
        with np.errstate(over="ignore"):
            boxes *= np.tile(size, 2)
    elif any(size):
        raise error_at(table.path, None, f"YOLO labels need both sides of the image; {remedy}")
    elif len(boxes):
        log.warning(
            "%s: these YOLO boxes stay in fractions of the image, whose size is not known; for pixels, %s",
            table.path,
            remedy,
        )

"""A table that is built a row at a time, within the limits."""

import math
from array import array
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_DETECTIONS_PER_FRAME, MAX_FRAME_NUMBER
from lp_tracker._formats.numbers import MISSING_MARKS, to_number
from lp_tracker._formats.tables import Table, as_class
from lp_tracker._formats.text import PathLike, shown


class Rows:
    """Only numbers are kept for each row. A row's image is its frame number, or a key whose frame is known later."""

    def __init__(self, path: PathLike, columns: int = 4) -> None:
        self._path, self._columns = path, columns
        self._coordinates, self._scores, self._lines = array("d"), array("d"), array("I")
        self._image_codes, self._class_codes = array("I"), array("I")
        self._counts: Counter[Hashable] = Counter()
        self._classes: dict[str | None, int] = {}
        self.images: dict[Any, int] = {}

    def add(
        self, line: int, image: Hashable, coordinates: Sequence[float], score: float = math.nan, name: object = None
    ) -> None:
        self._counts[image] += 1
        if self._counts[image] > MAX_DETECTIONS_PER_FRAME:
            raise InputError(f"frame {image!s:.40} has more than the limit of {MAX_DETECTIONS_PER_FRAME:,} rows")
        self._class_codes.append(self._classes.setdefault(as_class(name), len(self._classes)))
        self._image_codes.append(self.images.setdefault(image, len(self.images)))
        self._coordinates.extend(coordinates)
        self._scores.append(score)
        self._lines.append(line)

    def table(self, frames: Mapping[Any, int] | None = None, names: Mapping[str | None, str] | None = None) -> Table:
        """`frames` numbers the images, and `names` renames classes."""
        numbers = np.array([image if frames is None else frames[image] for image in self.images], np.int64)
        extras = {}
        if not np.isnan(scores := np.array(self._scores)).all():
            extras["score"] = scores
        if any(self._classes):
            classes = np.array([(names or {}).get(name, name) for name in self._classes], object)
            extras["class"] = classes[np.array(self._class_codes)]
        coordinates = np.array(self._coordinates).reshape(-1, self._columns)
        return Table(self._path, numbers[np.array(self._image_codes)], coordinates, extras, np.array(self._lines))


def as_number(value: Any, name: str) -> float:
    """Of a number or its text. Nothing, or a mark for nothing, is NaN."""
    if isinstance(value, float):
        return value
    try:
        if isinstance(value, str):
            return math.nan if value.strip() in MISSING_MARKS else to_number(value)
        if not isinstance(value, bool):
            return math.nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a number, not {shown(str(value).strip())}")


def as_frame(value: Any, name: str) -> int:
    number = as_number(value, name)
    if not (0 <= number <= MAX_FRAME_NUMBER and number.is_integer()):
        found = "empty or NaN" if math.isnan(number) else f"{number:.15g}"
        raise InputError(f"{name} must be a whole number from 0 to {MAX_FRAME_NUMBER:g}, not {found}")
    return int(number)


def bounds(xs: Sequence[float], ys: Sequence[float]) -> tuple[float, float, float, float]:
    """The box around some points; a broken one if there are none, or one is NaN."""
    if not xs or not ys or math.isnan(sum(xs) + sum(ys)):
        return (math.nan,) * 4
    return min(xs), min(ys), max(xs), max(ys)

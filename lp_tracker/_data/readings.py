"""Cues as users give them, turned into the two forms that the tracker reads."""

import functools
import numbers
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from lp_tracker._base.arrays import ArrayLike, BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_CUE_WIDTH, MAX_CUES, MAX_READING_CHARACTERS
from lp_tracker._data.spelling import plain_text
from lp_tracker._data.tensors import all_untensored, is_tensor, untensored

COLOR_CUE = "color"
CLASS_CUE = "\0class"  # classes are handled as a cue, under a name that no other has
PIN_CUE = "\0pin"  # and so are pins
_WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)\.0+")
# What NumPy and pandas make of a missing value in an array of text. "Nan" and "None" may be somebody's reading.
_MISSING_AS_TEXT = frozenset({"nan", "<NA>", "NaT"})


class Readings:
    """A categorical cue: a category or None for each detection, with confidences from 0 to 1."""

    def __init__(self, values: ArrayLike, confidences: ArrayLike = None) -> None:
        self.values: TextArray = as_categories(values, "readings")
        self.confidences: FloatArray = np.ones(len(self.values))
        if confidences is not None:
            given = as_numbers(confidences, "confidences")
            if given.shape != self.values.shape:
                raise InputError(f"{len(self.values)} readings came with confidences of shape {given.shape}")
            if ((given < 0) | (given > 1))[np.not_equal(self.values, np.array(None))].any():
                raise InputError("a reading's confidence must lie between 0 and 1; pass logits through a sigmoid")
            self.confidences = np.nan_to_num(given, nan=1.0).clip(0, 1)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: IntArray | slice) -> "Readings":
        chosen = object.__new__(Readings)
        chosen.values, chosen.confidences = self.values[rows], self.confidences[rows]
        return chosen


Cue: TypeAlias = Readings | FloatArray  # the array is N × D, float32, with rows of NaN for no reading


def has_reading(cue: Cue) -> BoolArray:
    return np.not_equal(cue.values, np.array(None)) if isinstance(cue, Readings) else np.isfinite(cue[:, :1]).ravel()


def with_classes(cues: Mapping[str, Cue], classes: TextArray | None) -> Mapping[str, Cue]:
    return _with_texts(cues, CLASS_CUE, classes)


def with_pins(cues: Mapping[str, Cue], pins: TextArray | None) -> Mapping[str, Cue]:
    return _with_texts(cues, PIN_CUE, pins)


def _with_texts(cues: Mapping[str, Cue], name: str, texts: TextArray | None) -> Mapping[str, Cue]:
    if texts is None:
        return cues
    readings = object.__new__(Readings)
    readings.values, readings.confidences = texts, np.ones(len(texts))
    return {**cues, name: readings}


def rows_of(cues: Mapping[str, Cue], rows: IntArray) -> dict[str, Cue]:
    """Copies of some rows of each cue."""
    return {name: cue[rows] for name, cue in cues.items()}


def as_numbers(values: ArrayLike, name: str, dtype: type = np.float64) -> FloatArray:
    if type(values) is np.ndarray and values.dtype == dtype:  # as in most updates
        return values
    try:
        try:
            return np.asarray(untensored(values), dtype=dtype)
        except (TypeError, ValueError, RuntimeError):  # only now, since searching a long list for tensors is slow
            return np.asarray(all_untensored(values), dtype=dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers: {str(error).splitlines()[0]}") from None


def as_category(value: Any) -> str | None:
    """One spelling for each reading: 7, 7.0 and " 7 " agree, "0" and "00" differ, and "-" and "nan" are none."""
    if value is None:
        return None
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return _spelling(value)
    if isinstance(value, numbers.Real | np.bool_):
        return None if value != value else _spelling(str(value))
    if is_tensor(value) and not value.ndim:
        return as_category(untensored(value).item())
    if _is_missing(value):
        return None
    raise InputError(f"a category must be text, a number or None, not {type(value).__name__}")


def _is_missing(value: Any) -> bool:
    """None, NaN, or pandas' NA or NaT, which are known by their text since pandas may not be installed."""
    return value is None or (not np.iterable(value) and str(value) in _MISSING_AS_TEXT)


@functools.lru_cache(maxsize=4096)
def _spelling(text: str) -> str | None:
    text = plain_text(text)
    if len(text) > MAX_READING_CHARACTERS:
        raise InputError(f"a category has {len(text)} characters; the limit is {MAX_READING_CHARACTERS}")
    whole = _WHOLE_WITH_DECIMALS.fullmatch(text)
    return whole[1] if whole else None if text in ("", "-") or text in _MISSING_AS_TEXT else str(text)


def as_categories(values: ArrayLike, name: str) -> TextArray:
    try:
        return np.array([as_category(value) for value in _as_list(values)], dtype=object)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def as_cues(cues: Mapping[str, Any] | None, count: int) -> dict[str, Cue]:
    """Check that every cue has `count` rows, and convert it."""
    if cues is None:
        return {}
    if not isinstance(cues, Mapping) or not all(isinstance(name, str) for name in cues):
        raise InputError("cues must map each cue's name to its readings")
    if len(cues) > MAX_CUES:
        raise InputError(f"there are {len(cues)} cues; the limit is {MAX_CUES}")
    converted = {}
    for name in sorted(cues):
        try:
            converted[name] = _as_cue(cues[name])
        except InputError as error:
            raise InputError(f"cue {name!r}: {error}") from None
        if len(converted[name]) != count:
            raise InputError(f"cue {name!r} has {len(converted[name])} rows for {count} detections")
    return converted


def _as_list(values: ArrayLike) -> list[Any]:
    values = untensored(values)
    if isinstance(values, str | bytes | Mapping) or not np.iterable(values):
        raise InputError(f"expected one entry for each detection, not a {type(values).__name__}")
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def _as_cue(cue: Any) -> Cue:
    if isinstance(cue, Readings):
        return cue
    if getattr(cue, "ndim", 1) < 2:
        rows = _as_list(cue)
        first_vector = next((row for row in rows if np.iterable(row) and not isinstance(row, str | bytes)), None)
        if first_vector is None:
            return Readings(rows)
        cue = [np.full(len(list(first_vector)), np.nan) if _is_missing(row) else row for row in rows]
    with np.errstate(over="ignore"):
        vectors = as_numbers(cue, "a vector cue", np.float32)
    if vectors.ndim != 2 or vectors.shape[1] > MAX_CUE_WIDTH or (len(vectors) and not vectors.shape[1]):
        raise InputError(f"a vector cue must be N × D with D from 1 to {MAX_CUE_WIDTH}, not {vectors.shape}")
    finite = np.isfinite(vectors)
    partly_read = finite.any(axis=1) & ~finite.all(axis=1)
    if partly_read.any() or np.isinf(vectors[:, :1]).any():
        vectors = np.where(finite.all(axis=1, keepdims=True), vectors, np.float32("nan"))
    return vectors

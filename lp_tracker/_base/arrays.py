"""Names for the kinds of array that signatures mention, and ways to move their rows."""

from typing import Any, TypeAlias

import numpy as np

FloatArray: TypeAlias = np.ndarray
IntArray: TypeAlias = np.ndarray
BoolArray: TypeAlias = np.ndarray
TextArray: TypeAlias = np.ndarray  # objects: str, or None
Records: TypeAlias = Any  # a structured array; kernels read the fields of its rows as attributes
Record: TypeAlias = Any  # one row of it
ArrayLike: TypeAlias = Any  # an array, or nested lists

_REVERSED_AT_ONCE = 2048  # rows


class _Row(np.record):  # type: ignore[misc]
    @property
    def mean(self) -> Any:  # type: ignore[override]
        """As in kernels, the field goes before NumPy's method of that name."""
        return self["mean"]


def record_type(**fields: Any) -> np.dtype:
    """A structured dtype that kernels can read: aligned, with `(type, length)` for a short array."""
    return np.dtype((_Row, np.dtype(list(fields.items()), align=True)))


def grown(array: np.ndarray, *shape: int) -> np.ndarray:
    """An array of `shape` that begins with `array` and goes on with zeros."""
    if shape == array.shape:
        return array
    larger = np.zeros(shape, array.dtype)
    if array.size:
        _bytes_of(larger)[: len(array), : array.nbytes // len(array)] = _bytes_of(array)
    return larger


def drop_first(array: np.ndarray, count: int, used: int) -> None:
    """Move the rows from `count` to `used` to the front."""
    rows = _bytes_of(array)
    rows[: used - count] = rows[count:used]


def reverse_rows(array: np.ndarray) -> None:
    """In place, a block at a time, so that the copies stay small."""
    rows = _bytes_of(array)
    mirrored, half = rows[::-1], len(rows) // 2
    for start in range(0, half, _REVERSED_AT_ONCE):
        block = slice(start, min(start + _REVERSED_AT_ONCE, half))
        rows[block], mirrored[block] = mirrored[block].copy(), rows[block].copy()


def _bytes_of(array: np.ndarray) -> np.ndarray:
    """A view with a row of bytes for each row; NumPy moves these much faster than records."""
    return array.view(np.uint8).reshape(len(array), -1) if array.size else array

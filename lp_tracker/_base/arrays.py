"""Names for the kinds of array that signatures mention."""

from typing import Any, TypeAlias

import numpy as np

FloatArray: TypeAlias = np.ndarray
IntArray: TypeAlias = np.ndarray
BoolArray: TypeAlias = np.ndarray
TextArray: TypeAlias = np.ndarray  # objects: str, or None
Records: TypeAlias = Any  # a structured array; kernels read the fields of its rows as attributes
Record: TypeAlias = Any  # one row of it
ArrayLike: TypeAlias = Any  # an array, or nested lists


def record_type(**fields: Any) -> np.dtype:
    """A structured dtype that kernels can read: aligned, with `(type, length)` for a short array."""
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


def bytes_of(array: np.ndarray) -> np.ndarray:
    """A view with a row of bytes for each row; NumPy moves these much faster than records."""
    return array.view(np.uint8).reshape(len(array), -1) if array.size else array

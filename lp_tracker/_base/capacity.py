"""Room in the arrays that kernels write to. Kernels check no index, so all arrays that share one grow at once."""

import weakref
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lp_tracker._base.arrays import Record, Records, grown
from lp_tracker._base.jit import inlined

if TYPE_CHECKING:
    from lp_tracker._base.struct import Struct


class Capacity:
    """The length of an axis, such as the nodes, in every array that is `sized` by it. Nothing else resizes those."""

    def __init__(self, size: int = 0) -> None:
        self.size = size
        self.holders: weakref.WeakSet[Struct] = weakref.WeakSet()

    def reserve(self, needed: int, spare: int = 0) -> None:
        """If it has to grow, it grows by `spare` more."""
        if needed > self.size:
            for holder in self.holders:
                holder.grow(self, needed + spare)
            self.size = needed + spare  # last, so that it stays true if memory runs out

    def __reduce__(self) -> tuple[type["Capacity"], tuple[int]]:
        return Capacity, (self.size,)  # the copies of its holders join it again


@dataclass(frozen=True)
class Layout:
    dtype: Any
    axes: tuple[Capacity | int, ...]
    fill: int  # of new rows

    def new_array(self) -> np.ndarray:
        shape = [axis.size if isinstance(axis, Capacity) else axis for axis in self.axes]
        return np.full(shape, self.fill, self.dtype) if self.fill else np.zeros(shape, self.dtype)

    def grown(self, array: np.ndarray, capacity: Capacity, size: int) -> np.ndarray:
        lengths = zip(self.axes, array.shape, strict=True)
        larger = grown(array, *(max(length, size) if axis is capacity else length for axis, length in lengths))
        if self.fill:
            larger[len(array) :] = self.fill
        return larger


def sized(dtype: Any, *axes: Capacity | int, fill: int = 0) -> Any:
    """Assign this to a Struct's field, which then is an array that follows the capacities among its axes."""
    return Layout(dtype, axes, fill)


@inlined
def next_row(rows: Records, count: int) -> Record:
    """The row after `count` others, for a kernel that appends one."""
    if count >= len(rows):
        raise IndexError("a kernel has more rows to write than were reserved")
    return rows[count]

"""Groups of like targets: one class, and sizes within a factor of two. What a group has shown holds for its next."""

import math
from collections.abc import Mapping

import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._data.readings import CLASS_CUE, Cue, Readings

CLASSES, SIZES = 128, 16  # further classes share the last place, and sizes wrap around
GROUPS = CLASSES * SIZES
NO_CLASSES = np.empty(0, np.int64)


class Groups(Struct):
    first_size: float  # the log of the first node's unit. Sizes count from it, so that the input's unit does not matter
    counts: IntArray  # scratch: one frame's nodes by half octave of size

    def __init__(self) -> None:
        self.first_size, self.counts = math.nan, np.zeros(2 * SIZES, np.int64)
        self._classes: dict[str | None, int] = {None: 0}

    def classes_of(self, cues: Mapping[str, Cue]) -> IntArray:
        """A number for each row's class, or no numbers if there are no classes."""
        classes = cues.get(CLASS_CUE)
        if not isinstance(classes, Readings):
            return NO_CLASSES
        known, names = self._classes, classes.values.tolist()
        for name in sorted(set(names) - known.keys())[: CLASSES - 1 - len(known)]:
            known[name] = len(known)
        return np.array([known.get(name, CLASSES - 1) for name in names], np.int64)

    def name_of(self, group: int) -> str:
        names, (number, octave) = list(self._classes), divmod(group, SIZES)
        name = names[number] if number < len(names) else "other classes"
        size = math.exp(self.first_size) * 2.0 ** ((octave + SIZES // 2) % SIZES - SIZES // 2)
        return f"size {size:.3g}" if name is None else f"{name}, size {size:.3g}"


@inner
def octaves_of(groups: Groups, log_unit: float) -> float:
    if math.isnan(groups.first_size):
        groups.first_size = log_unit
    return (log_unit - groups.first_size) / math.log(2)


@inner
def group_of(class_number: int, octaves: float) -> int:
    return class_number * SIZES + math.floor(octaves + 0.5) % SIZES

"""Joining whole tracks across any gap, best first, never two that are present at one time."""

import bisect
import heapq
from collections.abc import Callable, Iterable

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray

_ROUNDING = 1e-6  # nats


class Groups:
    """Tracks, each present from a start to an end, in groups that are named after their lowest track."""

    def __init__(self, starts: FloatArray, ends: FloatArray) -> None:
        """A track that ends before it starts is never present."""
        self._parents = list(range(len(starts)))
        self.spans = [
            [(start, end)] * (start <= end) for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
        ]

    def find(self, track: int) -> int:
        while self._parents[track] != track:
            self._parents[track] = self._parents[self._parents[track]]
            track = self._parents[track]
        return track

    def all(self) -> IntArray:
        """The group of each track."""
        return np.array([self.find(track) for track in range(len(self._parents))], np.int64)

    def exclude_each_other(self, first: int, second: int) -> bool:
        few, many = sorted((self.spans[first], self.spans[second]), key=len)
        for start, end in few:
            later = bisect.bisect(many, (end, np.inf))
            if later and many[later - 1][1] >= start:
                return True
        return False

    def merge(self, kept: int, absorbed: int) -> None:
        self._parents[absorbed] = kept
        self.spans[kept], self.spans[absorbed] = sorted(self.spans[kept] + self.spans[absorbed]), []


def join(
    groups: Groups,
    candidates: Iterable[tuple[float, int, int]],
    gain_of: Callable[[int, int], float],
    merged: Callable[[int, int], None],
) -> int:
    """Merge the candidates (gain, track, track) whose groups still gain, tell `merged` of each, and count them."""
    queue, count = [(-gain, first, second) for gain, first, second in candidates], 0
    heapq.heapify(queue)
    while queue:
        promised, first, second = heapq.heappop(queue)
        kept, absorbed = sorted((groups.find(first), groups.find(second)))
        if kept == absorbed or groups.exclude_each_other(kept, absorbed):
            continue
        gain = gain_of(kept, absorbed)
        if gain <= 0:
            continue
        if gain < -promised - _ROUNDING:
            heapq.heappush(queue, (-gain, kept, absorbed))
            continue
        groups.merge(kept, absorbed)
        merged(kept, absorbed)
        count += 1
    return count

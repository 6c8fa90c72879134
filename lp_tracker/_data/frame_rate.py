"""The interval between frames: of a whole recording, of the last few frames, and followed inside a kernel."""

import math
import statistics
from collections import deque

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._settings.tuned.timing import INTERVAL_GAIN, INTERVAL_RATIOS


def usual_interval(intervals: FloatArray) -> float:
    """The lower median, which dropped frames do not move, and which is an interval that occurred. 0 if none did."""
    return float(np.sort(intervals)[(len(intervals) - 1) // 2]) if len(intervals) else 0.0


def usual_rate(intervals: FloatArray, otherwise: float = ASSUMED_FRAME_RATE) -> float:
    return 1 / usual_interval(intervals) if len(intervals) else otherwise


class RecentIntervals:
    """The `usual_interval` of the last `count`."""

    def __init__(self, count: int) -> None:
        self._intervals: deque[float] = deque(maxlen=count)

    def add(self, interval: float) -> float:
        self._intervals.append(interval)
        return statistics.median_low(self._intervals)


@inner
def followed_interval(estimate: float, elapsed: float) -> float:
    """estimate · (elapsed / estimate)^gain, with the ratio clipped. An estimate of 0 is none yet."""
    if estimate > 0:
        return estimate * max(min(elapsed / estimate, INTERVAL_RATIOS[1]), INTERVAL_RATIOS[0]) ** INTERVAL_GAIN
    return elapsed if math.isfinite(elapsed) else 0.0

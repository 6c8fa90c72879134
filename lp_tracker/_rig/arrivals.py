"""Frames arrive camera by camera, in any order. They wait here until their instant is complete."""

import statistics
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lp_tracker._auto.stream import SAME_FRAME
from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.readings import Cue
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._rig.instants import span_at

PERIOD_SAMPLES = 5
DELAY_SAMPLES = 50
SILENT_AFTER = 2.5  # of a camera's periods, beyond its usual delay


@dataclass(eq=False)
class Shot:
    """One camera's frame."""

    camera: int
    time: float
    number: int
    boxes: FloatArray
    scores: FloatArray
    cues: list[Mapping[str, Cue]]  # those that came with it, then the late ones
    sightings: Records
    broken: int
    rows: IntArray = field(default_factory=lambda: np.empty(0, np.int64))  # those that were grouped...
    groups: IntArray = field(default_factory=lambda: np.empty(0, np.int64))  # ...and their groups in the instant


@dataclass(eq=False)
class Instant:
    time: float
    shots: list[Shot]


def shot_at(instant: Instant, camera: int, time: float) -> Shot | None:
    return next((shot for shot in instant.shots if shot.camera == camera and abs(shot.time - time) < SAME_FRAME), None)


class Clock:
    """What is known of one camera's timing, in seconds."""

    def __init__(self) -> None:
        self.last, self.period, self.count = -np.inf, 0.0, 0
        self._periods: deque[float] = deque(maxlen=PERIOD_SAMPLES)
        self.delays: deque[float] = deque([0.0], maxlen=DELAY_SAMPLES)  # behind the newest frame of any camera

    def tick(self, time: float, delay: float) -> None:
        if self.count:
            self._periods.append(time - self.last)
            self.period = statistics.median_low(self._periods)
        self.last, self.count = time, self.count + 1
        self.delays.append(delay)


class Arrivals:
    """An instant waits for a camera only if that is due, and only as long as it has lately been late."""

    def __init__(self, camera_count: int, frame_rate: float | None, patience: float) -> None:
        self.clocks = [Clock() for _ in range(camera_count)]
        self.waiting: list[Instant] = []
        self.newest = self.released = -np.inf
        self._frame_rate, self._patience = frame_rate, patience

    def frame_rate(self) -> float:
        periods = (1 / clock.period for clock in self.clocks if clock.period)
        return self._frame_rate or max(periods, default=ASSUMED_FRAME_RATE)

    def note(self, camera: int, time: float) -> None:
        self.newest = max(self.newest, time)
        delay = self.newest - time
        self.clocks[camera].tick(time, delay if delay <= self._patience + TIME_SLACK else 0.0)

    def add(self, shot: Shot) -> bool:
        """False if its instant has been released already."""
        span = span_at(self.frame_rate())
        for instant in self.waiting:
            if abs(shot.time - instant.time) < span and all(other.camera != shot.camera for other in instant.shots):
                instant.shots.append(shot)
                return True
        taken = any(abs(shot.time - instant.time) < 2 * TIME_SLACK for instant in self.waiting)
        if taken or shot.time < self.released + 2 * TIME_SLACK:
            return False
        self.waiting = sorted([*self.waiting, Instant(shot.time, [shot])], key=lambda instant: instant.time)
        return True

    def release(self, everything: bool = False) -> list[Instant]:
        """The instants that are complete, in order."""
        complete = []
        while self.waiting and (everything or not self._awaits_a_camera(self.waiting[0])):
            complete.append(self.waiting.pop(0))
            self.released = complete[-1].time
        return complete

    def _awaits_a_camera(self, instant: Instant) -> bool:
        rate, present = self.frame_rate(), {shot.camera for shot in instant.shots}
        end = instant.time + span_at(rate)
        for camera, clock in enumerate(self.clocks):
            if camera in present or clock.last >= instant.time:
                continue
            period, delay = clock.period or 1 / rate, max(clock.delays)
            due = clock.last + period < end
            alive = self.newest - clock.last < delay + SILENT_AFTER * period or self.released == -np.inf
            if due and alive and self.newest < end + delay:
                return True
        return False

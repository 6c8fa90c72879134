"""The frames of several 3D sensors, grouped into time steps.

The slowest sensor sets the pace, so that every time step holds a frame of each. Were it otherwise, a target that only
the slow one sees would be missed in most steps, and taken for clutter.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray
from lp_tracker._base.errors import TimeJumpError
from lp_tracker._rig.arrivals import CameraClock
from lp_tracker._settings.tuned.rig import SILENT_AFTER
from lp_tracker._settings.tuned.sensors import FIRST_PERIOD, SLOWEST_PACE, STEP_REACH
from lp_tracker._settings.tuned.timing import TIME_SLACK

MAX_SENSORS = 64  # beyond these, the one that has been silent longest is forgotten


@dataclass(eq=False)
class SensorFrame:
    """`boxes` are N × 7, in the frame that all sensors share. Rows that are not `located` are left out."""

    sensor: Hashable
    time: float
    boxes: FloatArray
    scores: FloatArray
    labels: list[str]
    located: BoolArray


Given = TypeVar("Given", bound=SensorFrame)


@dataclass(eq=False)
class SensorStep(Generic[Given]):
    """`nearest` has each sensor's frame that is nearest to the `pacing` one; a faster sensor's others are `spare`."""

    pacing: Given
    nearest: list[Given] = field(default_factory=list)
    spare: list[Given] = field(default_factory=list)

    @property
    def frames(self) -> list[Given]:
        """All of them, with the one that is trusted most last."""
        return [*self.spare, *reversed(self.nearest)]


class SensorSteps(Generic[Given]):
    """A time step waits for a sensor only as long as that has lately been late, and never for more than `patience`
    seconds and a few of its periods."""

    def __init__(self, patience: float) -> None:
        self._patience = patience + TIME_SLACK
        self._clocks: dict[Hashable, CameraClock] = {}
        self._waiting: list[Given] = []
        self._newest = self.released = -np.inf
        self._joined: set[Hashable] = set()

    def add(self, frame: Given) -> bool:
        """False if it repeats a time, or its time step has been released."""
        clock = self._clock_of(frame.sensor)
        if frame.time < clock.last - self._patience:
            raise TimeJumpError(f"time jumped back by {clock.last - frame.time:.3g} s")
        if frame.time < clock.last + 2 * TIME_SLACK:
            return False
        self._newest = max(self._newest, frame.time)
        delay = self._newest - frame.time
        clock.tick(frame.time, delay if delay <= self._patience else 0.0)
        if frame.time < self.released + 2 * TIME_SLACK:
            return False
        self._joined.add(frame.sensor)
        self._waiting.append(frame)
        return True

    def is_joining(self, frame: Given) -> bool:
        """Whether a frame was late only because no time step knew of its sensor."""
        return frame.sensor not in self._joined and self._newest - frame.time <= self._patience

    def release(self, everything: bool = False) -> list[SensorStep[Given]]:
        """The time steps that are complete, in order."""
        steps = []
        while self._waiting:
            pacing = self._pacing_frame()
            if not everything and any(self._awaits(sensor, pacing.time) for sensor in self._clocks):
                break
            steps.append(self._step_at(pacing))
            self.released = pacing.time
        return steps

    def _clock_of(self, sensor: Hashable) -> CameraClock:
        if sensor not in self._clocks:
            idle = self._clocks.keys() - {frame.sensor for frame in self._waiting}
            if len(self._clocks) >= MAX_SENSORS and idle:
                gone = min(idle, key=lambda each: self._clocks[each].last)
                del self._clocks[gone]
                self._joined.discard(gone)
            self._clocks[sensor] = CameraClock()
        return self._clocks[sensor]

    def _period(self, sensor: Hashable) -> float:
        return self._clocks[sensor].period or FIRST_PERIOD

    def _pacing_frame(self) -> Given:
        """The frame by whose time every sensor has sent one, unless it has paused or not yet begun."""
        firsts = {frame.sensor: frame for frame in reversed(self._waiting)}.values()
        start = min(frame.time for frame in firsts)
        waits = {frame: min((1 + STEP_REACH) * self._period(frame.sensor), SLOWEST_PACE) for frame in firsts}
        return max((frame for frame in firsts if frame.time <= start + waits[frame]), key=lambda frame: frame.time)

    def _awaits(self, sensor: Hashable, time: float) -> bool:
        clock, period = self._clocks[sensor], self._period(sensor)
        if self._newest - clock.last >= max(clock.delays) + SILENT_AFTER * min(period, SLOWEST_PACE):
            return False
        is_due = clock.last + period < time + STEP_REACH * period
        return period <= SLOWEST_PACE and (is_due or all(frame.sensor != sensor for frame in self._waiting))

    def _step_at(self, pacing: Given) -> SensorStep[Given]:
        step, later = SensorStep(pacing), []
        for sensor in self._clocks:  # always in one order, so that the same sensor gives a target's size and class
            end = pacing.time + STEP_REACH * min(self._period(sensor), SLOWEST_PACE)
            own = [frame for frame in self._waiting if frame.sensor == sensor]
            taken = [frame for frame in own if frame.time <= end]
            later += own[len(taken) :]
            taken.sort(key=lambda frame: abs(frame.time - pacing.time))
            step.nearest += taken[:1]
            step.spare += taken[1:]
        self._waiting = later
        return step

"""Frames arrive camera by camera, in any order. They wait here until their time step is complete."""

from collections import deque

import numpy as np

from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.frame_rate import RecentIntervals
from lp_tracker._rig.frames import RigFrame, TimeStep
from lp_tracker._rig.sync import span_at
from lp_tracker._settings.tuned.rig import DELAY_SAMPLES, PERIOD_SAMPLES, SILENT_AFTER
from lp_tracker._settings.tuned.timing import TIME_SLACK


class CameraClock:
    """What is known of one camera's timing, in seconds."""

    def __init__(self) -> None:
        self.last, self.period, self.count = -np.inf, 0.0, 0
        self._periods = RecentIntervals(PERIOD_SAMPLES)
        self.delays: deque[float] = deque([0.0], maxlen=DELAY_SAMPLES)  # behind the newest frame of any camera

    def tick(self, time: float, delay: float) -> None:
        if self.count:
            self.period = self._periods.add(time - self.last)
        self.last, self.count = time, self.count + 1
        self.delays.append(delay)


class Arrivals:
    """A time step waits for a camera only if that is due, and only as long as it has lately been late."""

    def __init__(self, camera_count: int, frame_rate: float | None, patience: float) -> None:
        self.clocks = [CameraClock() for _ in range(camera_count)]
        self.waiting: list[TimeStep] = []
        self.newest = self.released = -np.inf
        self._frame_rate, self._patience = frame_rate, patience

    def frame_rate(self) -> float:
        periods = (1 / clock.period for clock in self.clocks if clock.period)
        return self._frame_rate or max(periods, default=ASSUMED_FRAME_RATE)

    def note(self, camera: int, time: float) -> None:
        self.newest = max(self.newest, time)
        delay = self.newest - time
        self.clocks[camera].tick(time, delay if delay <= self._patience + TIME_SLACK else 0.0)

    def add(self, frame: RigFrame) -> bool:
        """False if its time step has been released already."""
        span = span_at(self.frame_rate())
        for time_step in self.waiting:
            if abs(frame.time - time_step.time) < span and all(
                other.camera != frame.camera for other in time_step.frames
            ):
                time_step.frames.append(frame)
                return True
        taken = any(abs(frame.time - time_step.time) < 2 * TIME_SLACK for time_step in self.waiting)
        if taken or frame.time < self.released + 2 * TIME_SLACK:
            return False
        self.waiting = sorted([*self.waiting, TimeStep(frame.time, [frame])], key=lambda time_step: time_step.time)
        return True

    def release(self, everything: bool = False) -> list[TimeStep]:
        """The time steps that are complete, in order."""
        complete = []
        while self.waiting and (everything or not self._awaits_a_camera(self.waiting[0])):
            time_step = self.waiting.pop(0)
            time_step.frame_rate = self.frame_rate()
            time_step.slowest_period = max(clock.period for clock in self.clocks)
            self.released = time_step.time
            complete.append(time_step)
        return complete

    def _awaits_a_camera(self, time_step: TimeStep) -> bool:
        rate, present = self.frame_rate(), {frame.camera for frame in time_step.frames}
        end = time_step.time + span_at(rate)
        for camera, clock in enumerate(self.clocks):
            if camera in present or clock.last >= time_step.time:
                continue
            period, delay = clock.period or 1 / rate, max(clock.delays)
            due = clock.last + period < end
            alive = self.newest - clock.last < delay + SILENT_AFTER * period or self.released == -np.inf
            if due and alive and self.newest < end + delay:
                return True
        return False

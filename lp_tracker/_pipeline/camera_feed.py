"""One camera's frames as users send them: with or without times, sometimes late, and of a Geometry not yet known."""

from collections.abc import Callable, Mapping

import numpy as np

from lp_tracker._base.arrays import BoolArray
from lp_tracker._base.errors import InputError, TimeJumpError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.pins import is_named
from lp_tracker._data.readings import PIN_CUE, Cue
from lp_tracker._data.results import Frame, Step
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.box import Box
from lp_tracker._pipeline.camera import CameraFrame
from lp_tracker._pipeline.feed import CAMERA_ARGUMENT, RIG_ARGUMENTS, Sent
from lp_tracker._pipeline.stream import Stream
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.timing import SAME_FRAME, TIME_SLACK


class CameraFeed:
    def __init__(self, config: Config, new_stream: Callable[[type[Geometry]], Stream[CameraFrame]]) -> None:
        self._config, self._new_stream = config, new_stream
        self._geometry: type[Geometry] = Box
        self._is_fixed = False  # the Geometry, by the first detection
        self.stream = new_stream(self._geometry)
        self._time: float | None = None
        self._frame_count = self._broken_count = 0

    def update(self, sent: Sent) -> Step:
        camera, time, geometry, coordinates, scores, cues = sent
        if camera is not None:
            raise InputError(RIG_ARGUMENTS)
        if geometry is not self._geometry and self._is_fixed:
            if len(scores):
                both = f"{self._geometry.field} or {geometry.field}"
                raise InputError(f"a tracker follows {both}, not both; call reset to change")
            geometry, coordinates = self._geometry, np.empty((0, self._geometry.columns))
        if cues:
            self.stream.graph.cues.table.check(cues)
        time = self._next_time() if time is None else time
        if self._time is not None and time < self._time + 2 * TIME_SLACK:
            return self._dropped(time, self._time - time, len(scores))
        if geometry is not self._geometry:
            self._geometry, self.stream = geometry, self._new_stream(geometry)
        self._time, self._frame_count, self._is_fixed = time, self._frame_count + 1, self._is_fixed or len(scores) > 0
        step = self.stream.step(time, CameraFrame(time, self._frame_count, coordinates, scores, cues))
        if step.broken:
            self._warn_of_broken(step.broken)
        return step

    def attach(self, camera: str | None, time: float, cues_for: Callable[[int], Mapping[str, Cue]]) -> bool:
        if camera is not None:
            raise InputError(CAMERA_ARGUMENT)
        for index, frame in self.stream.open_frames():
            if abs(frame.time - time) < SAME_FRAME:
                cues = cues_for(len(frame.scores))
                self.stream.graph.cues.table.check(cues)
                if PIN_CUE in cues:
                    self._check_tracked(index, is_named(cues[PIN_CUE]))
                self.stream.read_late(index, cues)
                return True
        return False

    def flush(self) -> list[Frame]:
        return self.stream.flush()

    def _check_tracked(self, frame: int, is_pinned: BoolArray) -> None:
        chains = self.stream.graph.chains
        for row in np.setdiff1d(np.flatnonzero(is_pinned), chains.nodes["row"][chains.nodes_of(frame)]).tolist():
            raise InputError(f"row {row} was broken or too weak to be tracked; a weak row needs its pin in `update`")

    def _next_time(self) -> float:
        if self._time is None and not self._config.frame_rate:
            log.warning("no time and no frame_rate given: assuming %g frames a second", ASSUMED_FRAME_RATE)
        return 0.0 if self._time is None else self._time + 1 / (self._config.frame_rate or ASSUMED_FRAME_RATE)

    def _dropped(self, time: float, lateness: float, count: int) -> Step:
        if lateness > self._config.late_tolerance + TIME_SLACK:
            raise TimeJumpError(f"time jumped back by {lateness:.3g} s; call reset to start a new recording")
        return Step(time, np.full(count, -1), self._geometry.no_tracks(), dropped=True)

    def _warn_of_broken(self, count: int) -> None:
        """Warn at the first, and again whenever the total has grown tenfold."""
        earlier, self._broken_count = self._broken_count, self._broken_count + count
        if not earlier or len(str(self._broken_count)) > len(str(earlier)):
            log.warning("%d detections so far had no area, or a number that is not finite", self._broken_count)

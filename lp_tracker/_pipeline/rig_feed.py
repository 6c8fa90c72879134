"""A rig's frames, camera by camera. Each is answered at once, and tracked when its time step is complete."""

import dataclasses
from collections import deque
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from lp_tracker._base.errors import InputError, TimeJumpError
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Revision, Step, Tracks
from lp_tracker._geometry.box import Box
from lp_tracker._pipeline.feed import CAMERA_ARGUMENT, RIG_ARGUMENTS, Sent
from lp_tracker._pipeline.stream import Stream
from lp_tracker._rig.arrivals import Arrivals
from lp_tracker._rig.frames import TimeStep
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.grouping import check_count
from lp_tracker._rig.source import RigSource, group_summaries
from lp_tracker._rig.views import camera_view, view_of_rows
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rig import CARRIED_STEPS
from lp_tracker._settings.tuned.timing import TIME_SLACK


class RigFeed:
    def __init__(self, config: Config, source: RigSource, stream: Stream[TimeStep]) -> None:
        self._config, self._source, self._rig, self.stream = config, source, source.rig, stream
        self._arrivals = Arrivals(
            len(self._rig.names), config.frame_rate or self._rig.frame_rate, config.late_tolerance
        )
        self._unsettled: deque[TimeStep] = deque()
        self._latest = Ground.no_tracks()
        self._revisions: list[Revision] = []
        self._rig.report_residuals()

    def update(self, sent: Sent) -> Step:
        camera, time, geometry, boxes, scores, cues = sent
        if camera is None or time is None or geometry is not Box:
            raise InputError(RIG_ARGUMENTS)
        rig, arrivals, tolerance = self._rig, self._arrivals, self._config.late_tolerance + TIME_SLACK
        index = rig.index_of(camera)
        name, clock = rig.names[index], arrivals.clocks[index]
        self.stream.graph.cues.table.check(cues)
        check_count(len(boxes))
        if time < clock.last - tolerance:
            raise TimeJumpError(
                f"camera {name!r}: time jumped back by {clock.last - time:.3g} s; call reset to start anew"
            )
        if time < clock.last + 2 * TIME_SLACK:
            return _dropped(name, time, len(boxes), 0)
        arrivals.note(index, time)
        frame = rig.frame_of(index, time, clock.count, boxes, scores, cues)
        if frame.broken:
            rig.warn_once(index, "has sent boxes with no area, or with a number that is not finite")
        if arrivals.newest - time > tolerance and time <= arrivals.released:
            rig.warn_once(index, "is more than late_tolerance behind the others, and is left out; check its clock")
            return _dropped(name, time, len(boxes), frame.broken)
        self.stream.graph.cues.admit(cues)
        in_time, view = arrivals.add(frame), None
        settled: list[Frame] = []
        for time_step in arrivals.release():
            tracks = self._track(time_step, settled)
            if frame in time_step.frames:
                view = camera_view(rig, frame, tracks)
        if view is None:
            guessed = self._source.guess(frame, self.stream.graph, self.stream.ids)
            view = view_of_rows(rig, frame, *guessed, self._carried_to(time))
        revisions, self._revisions = self._revisions, []
        return Step(time, view.ids, view.tracks, name, view.ground, settled, revisions, frame.broken, not in_time)

    def attach(self, camera: str | None, time: float, cues_for: Callable[[int], Mapping[str, Cue]]) -> bool:
        if camera is None:
            raise InputError(CAMERA_ARGUMENT)
        own, graph = self._rig.index_of(camera), self.stream.graph
        for index, time_step in (*self.stream.open_frames(), *((None, each) for each in self._arrivals.waiting)):
            if frame := time_step.frame_at(own, time):
                cues = cues_for(len(frame.boxes))
                graph.cues.table.check(cues)
                graph.cues.admit(cues)
                frame.keep(cues)
                if index is not None:
                    self.stream.read_late(index, {}, group_summaries(time_step, graph))
                return True
        return False

    def flush(self) -> list[Frame]:
        settled: list[Frame] = []
        for time_step in self._arrivals.release(everything=True):
            self._track(time_step, settled)
        return settled + self._by_camera(self.stream.flush())

    def _track(self, time_step: TimeStep, settled: list[Frame]) -> Tracks:
        step = self.stream.step(time_step.time, time_step)
        if self._config.lag:
            self._unsettled.append(time_step)
        self._latest = step.tracks
        self._revisions += step.revisions
        settled += self._by_camera(step.settled)
        return step.tracks

    def _by_camera(self, settled: Sequence[Frame]) -> list[Frame]:
        return [
            camera_view(self._rig, frame, each.tracks) for each in settled for frame in self._unsettled.popleft().frames
        ]

    def _carried_to(self, time: float) -> Tracks:
        """The newest ground tracks, moved on to the time of a frame whose time step is not complete."""
        latest, elapsed = self._latest, time - self._arrivals.released
        if not len(latest) or elapsed > self._config.late_tolerance + CARRIED_STEPS / self._arrivals.frame_rate():
            return Ground.no_tracks()
        times, points = np.full(len(latest), time), latest.points + elapsed * latest.velocities
        return dataclasses.replace(latest, times=times, frames=latest.frames + (elapsed > 0), points=points)


def _dropped(camera: str, time: float, count: int, broken: int) -> Step:
    return Step(time, np.full(count, -1), Box.no_tracks(), camera, Ground.no_tracks(), broken=broken, dropped=True)

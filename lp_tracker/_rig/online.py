"""A rig online, camera by camera. Every frame is answered at once, and tracked when its instant is complete."""

import dataclasses
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lp_tracker._auto.columns import with_classes
from lp_tracker._base.arrays import FloatArray, IntArray, TextArray
from lp_tracker._base.errors import TimeJumpError
from lp_tracker._data.cameras import Camera, Rig
from lp_tracker._data.readings import Cue, as_cues
from lp_tracker._data.results import Frame, Identity, Revision, Step, Tracks, no_tracks
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._ordering import usable_in_order
from lp_tracker._rig.arrivals import Arrivals, Instant, Shot, shot_at
from lp_tracker._rig.diagnosis import report_residuals
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.grouping import check_count
from lp_tracker._rig.stream import GroundStream
from lp_tracker._settings.config import Config


class RigStream:
    def __init__(self, rig: Rig, config: Config) -> None:
        self._config, self._ground = config, Ground(rig, config)
        self._stream = GroundStream(self._ground, config)
        self._arrivals = Arrivals(len(rig.cameras), config.frame_rate or rig.frame_rate, config.late_tolerance)
        self._unsettled: deque[Instant] = deque()
        self._latest = no_tracks(False)
        self._revisions: list[Revision] = []
        report_residuals(rig, self._ground.unit)

    def update(
        self,
        camera: str,
        time: float,
        boxes: FloatArray,
        scores: FloatArray,
        classes: TextArray | None,
        cues: Mapping[str, Cue],
    ) -> Step:
        index, arrivals, cues = self._ground.index_of(camera), self._arrivals, with_classes(cues, classes)
        name, clock = self._ground.names[index], arrivals.clocks[index]
        self._stream.forward.columns.check(cues)
        check_count(len(boxes))
        if time < clock.last - self._config.late_tolerance - TIME_SLACK:
            raise TimeJumpError(
                f"camera {name!r}: time jumped back by {clock.last - time:.3g} s; call reset to start anew"
            )
        if time < clock.last + 2 * TIME_SLACK:
            return Step(time, np.full(len(boxes), -1), no_tracks(True), name, no_tracks(False), dropped=True)
        arrivals.note(index, time)
        shot = shot_of(self._ground, index, time, clock.count, boxes, scores, cues)
        if shot.broken:
            self._ground.warn_once(index, "has sent boxes with no area, or with a number that is not finite")
        if arrivals.newest - time > self._config.late_tolerance + TIME_SLACK and time <= arrivals.released:
            self._ground.warn_once(
                index, "is more than late_tolerance behind the others, and is left out; check its clock"
            )
            return Step(
                time, np.full(len(boxes), -1), no_tracks(True), name, no_tracks(False), broken=shot.broken, dropped=True
            )
        self._stream.forward.admit(cues)
        in_time = arrivals.add(shot)
        frame = None
        settled: list[Frame] = []
        for instant in arrivals.release():
            step = self._take(instant, settled)
            if shot in instant.shots:
                frame = camera_frame(self._ground, shot, step.tracks)
        frame = frame or _frame(self._ground, shot, *self._stream.guess(shot), self._carried_to(shot))
        revisions, self._revisions = self._revisions, []
        return Step(time, frame.ids, frame.tracks, name, frame.ground, settled, revisions, shot.broken, not in_time)

    def attach(self, camera: str, time: float, cues: Mapping[str, Any]) -> bool:
        index = self._ground.index_of(camera)
        waiting = (shot for instant in self._arrivals.waiting if (shot := shot_at(instant, index, time)))
        position, shot = self._stream.open_shot(index, time) or (None, next(waiting, None))
        if shot is None:
            return False
        readings = as_cues(cues, len(shot.boxes)) if self._config.use_cues else {}
        self._stream.forward.columns.check(readings)
        self._stream.forward.admit(readings)
        shot.cues.append(_copied(readings))
        if position is not None:
            self._stream.reread(position)
        return True

    def flush(self) -> list[Frame]:
        settled: list[Frame] = []
        for instant in self._arrivals.release(everything=True):
            self._take(instant, settled)
        return settled + self._by_camera(self._stream.flush())

    def identities(self) -> Mapping[int, Identity]:
        return self._stream.identities()

    def fitted(self) -> dict[str, float]:
        return self._ground.fitted(self._stream.forward)

    def _take(self, instant: Instant, settled: list[Frame]) -> Step:
        slowest = max(clock.period for clock in self._arrivals.clocks)
        step = self._stream.take(instant, self._arrivals.frame_rate(), slowest)
        if self._config.lag:
            self._unsettled.append(instant)
        self._latest = step.tracks
        self._revisions += step.revisions
        settled += self._by_camera(step.settled)
        return step

    def _by_camera(self, frames: Sequence[Frame]) -> list[Frame]:
        shots = [(shot, frame) for frame in frames for shot in self._unsettled.popleft().shots]
        return [camera_frame(self._ground, shot, frame.tracks) for shot, frame in shots]

    def _carried_to(self, shot: Shot) -> Tracks:
        """The newest ground tracks, moved on to the time of a frame whose instant is not complete."""
        latest, elapsed = self._latest, shot.time - self._arrivals.released
        if not len(latest) or elapsed > self._config.late_tolerance + 2 / self._arrivals.frame_rate():
            return no_tracks(False)
        times, points = np.full(len(latest), shot.time), latest.points + elapsed * latest.velocities
        return dataclasses.replace(latest, times=times, frames=latest.frames + (elapsed > 0), points=points)


def shot_of(
    ground: Ground,
    camera: int,
    time: float,
    number: int,
    boxes: FloatArray,
    scores: FloatArray,
    cues: Mapping[str, Cue],
) -> Shot:
    """It keeps copies, since callers reuse their arrays."""
    boxes, scores = np.array(boxes, order="C"), np.array(scores)
    rows = usable_in_order(boxes, scores)
    sightings = ground.sight(camera, boxes, scores, rows, np.zeros(len(rows), np.int64))
    return Shot(camera, time, number, boxes, scores, [_copied(cues)] if cues else [], sightings, len(boxes) - len(rows))


def camera_frame(ground: Ground, shot: Shot, tracks: Tracks) -> Frame:
    """One camera's share of its instant's tracks, whose rows are groups."""
    row_of_group = np.full(max(tracks.rows.max(initial=0), shot.groups.max(initial=0)) + 2, -1)
    row_of_group[shot.groups] = shot.rows
    rows = row_of_group[tracks.rows]
    seen = tracks[rows >= 0]
    seen.times[:], seen.frames[:] = shot.time, shot.number
    return _frame(ground, shot, rows[rows >= 0], seen, tracks)


def _frame(ground: Ground, shot: Shot, rows: IntArray, seen: Tracks, everyone: Tracks) -> Frame:
    """`seen` holds the ground track of each of the camera's `rows`, in order of id."""
    ids, own_rows = np.full(len(shot.boxes), -1), np.full(len(everyone), -1)
    ids[rows] = seen.ids
    _, among_everyone, among_seen = np.intersect1d(everyone.ids, seen.ids, assume_unique=True, return_indices=True)
    own_rows[among_everyone] = rows[among_seen]
    tracks = ground.in_image(shot.camera, seen, rows, shot.boxes, shot.scores)
    return Frame(shot.time, ids, tracks, ground.names[shot.camera], dataclasses.replace(everyone, rows=own_rows))


def _copied(cues: Mapping[str, Cue]) -> dict[str, Cue]:
    return {name: cue[np.arange(len(cue))] for name, cue in cues.items()}


def warm_up_rig(rig: Rig, config: Config) -> None:
    """Track one target in a made-up rig, since kernels do not depend on the calibration."""
    for camera in Ground(rig, config).rig.cameras.values():
        camera.to_ground([[0, 0]])  # loads OpenCV, if a lens needs it
    camera = Camera((100, 100), homography=[[1, 0, -50], [0, 0, 500], [0, 0.1, 1]])
    stream = RigStream(Rig({"a": camera, "b": camera}), config.replace(target_height=1.7))
    for time in (0.0, 0.1, 0.2, 0.3):
        for name in ("a", "b"):
            cues = {"category": ["a"], "vector": [[1.0]]}
            stream.update(name, time, np.array([[45.0, 40, 55, 60]]), np.ones(1), None, as_cues(cues, 1))
            stream.attach(name, time, cues)
    stream.identities()

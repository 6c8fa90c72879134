"""Messages in, calls of the online tracker, messages out."""

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any

from lp_tracker import Config, OnlineTracker
from lp_tracker._base.errors import InputError, TimeJumpError
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Step, Tracks
from lp_tracker._data.shapes import as_fields
from lp_tracker._data.transforms import frame_name
from lp_tracker._formats.bags.bodies import pose_of
from lp_tracker._formats.bags.codec import DETECTIONS_2D, DETECTIONS_3D, Message, decode
from lp_tracker._formats.bags.cues import merged_cue
from lp_tracker._formats.bags.messages import sighting_of
from lp_tracker._formats.bags.placing import NOT_3D
from lp_tracker._formats.bags.stamps import StampClock
from lp_tracker._geometry.box_3d import Box3D
from lp_tracker._settings.effects import effects_unchecked
from lp_tracker_ros._calibration import Calibration
from lp_tracker_ros._cue_matching import Heard, Seen
from lp_tracker_ros._cues import Cues
from lp_tracker_ros._health import serving
from lp_tracker_ros._inbox import Input
from lp_tracker_ros._outputs import Outputs
from lp_tracker_ros._scans import Scans
from lp_tracker_ros._transforms import TransformListener


class Session:
    """One tracker, for one configuration and rig. `now` gives the node's time in nanoseconds."""

    has_tracks: bool
    _kind: str | None  # of the detections that are tracked

    def __init__(
        self,
        config: Config,
        calibration: Calibration,
        outputs: Outputs,
        listener: TransformListener,
        now: Callable[[], int],
    ) -> None:
        self.config, self._calibration, self._outputs, self._now = config, calibration, outputs, now
        with effects_unchecked():  # the node warns, once for all its sessions
            self.tracker = OnlineTracker(calibration.sized(config), rig=calibration.rig)
        self.scans = Scans(config, listener)
        self._clock = StampClock()
        self._forget()

    def reset(self) -> None:
        self.flush()
        self.tracker.reset()
        self._outputs.forget()
        self._forget()

    def flush(self) -> None:
        """Publish the frames that are still within the lag."""
        self._track_scans(everything=True)
        if self._unsettled:
            for frame in self.tracker.flush():
                self._settle(frame)
            self._unsettled.clear()

    def on_detections(self, source: Input, stamp: int, data: bytes) -> None:
        message = decode(data, source.kind)
        try:
            if self._kind not in (None, source.kind):
                raise InputError("one node tracks boxes or 3D positions, not both; reset it to change over")
            if self._calibration.lacks(source.camera):
                raise InputError(f"camera {source.camera!r} is waiting for its camera_info")
            sighting = sighting_of(message)
            # Simulated time stands at zero until a clock is heard.
            seconds = self._clock.seconds(stamp, self._now() or time.monotonic_ns())
            if not stamp and self._kind is not None:  # a simulation's first frame is rightly stamped zero
                source.health.problem("zero_stamps", "the header has no stamp, so the time of arrival is used")
            take = self._on_boxes if source.kind == DETECTIONS_2D else self._on_scan
            take(source, stamp, message, Heard(seconds, sighting))
        except InputError:
            self._outputs.publish_nothing(source.camera, source.kind, message.header)
            raise
        self._kind = source.kind

    def on_cue(self, source: Input, stamp: int, data: bytes) -> None:
        self._cues.on_cue(source, stamp, data)

    def on_image(self, source: Input, stamp: int, data: bytes) -> None:
        self._cues.on_image(source, stamp, data, self.has_tracks)

    def serve_scans(self) -> None:
        """Answer the 3D detections whose transform has come, or whose wait is over."""
        for passage in self.scans.placed():
            serving.set(passage.source.health.topic)
            if not passage.scan.failure:
                try:
                    self.scans.group(passage)
                except TimeJumpError:
                    self._start_again(passage.source)
                    self.scans.group(passage)
                self._track_scans()
            self._outputs.publish_3d(self._tracks_at(passage.scan.time), self.scans.header_of(passage))
        serving.set("")

    def _camera(self, source: Input) -> str | None:
        return None if self._calibration.rig is None else source.camera

    def _forget(self) -> None:
        self.has_tracks = False
        self._kind = None
        self._unsettled: dict[tuple[str | None, float], Seen] = {}
        self._cues = Cues(self.config, self._attach)
        self._latest = Frame(-math.inf, Box3D.no_tracks().ids, Box3D.no_tracks())  # of 3D detections
        self.scans.start_again()

    def _start_again(self, source: Input) -> None:
        source.health.problem("time_jumps", "stamps jumped back, as when a bag loops; the tracker is reset")
        self.reset()
        self._kind = source.kind

    def _on_boxes(self, source: Input, stamp: int, message: Message, heard: Heard) -> None:
        fixed_frame, sighting = frame_name(self.config.fixed_frame), heard.sighting
        if fixed_frame and (self._calibration.rig is None or fixed_frame != self._outputs.world_frame):
            source.health.problem("no_transform", NOT_3D)
        poses = list(map(pose_of, message.detections))
        seen = Seen(source.camera, source.kind, heard.time, message.header, sighting.labels, poses)
        rows = {"boxes": sighting.boxes, "scores": sighting.scores}
        cues = self._cues.early(source, stamp, sighting)
        try:
            step = self._update(source, seen, rows, cues)
        except TimeJumpError:
            self._start_again(source)
            step = self._update(source, seen, rows, cues)
        if not step.dropped:
            self._cues.expect_late(source, stamp, heard)
        self._outputs.publish(step, seen, self.tracker)
        self._conclude(source, step, seen)

    def _on_scan(self, source: Input, stamp: int, message: Message, heard: Heard) -> None:
        passage = self.scans.add(source, message, heard.sighting, stamp, heard.time)
        passage.cues = self._cues.early(source, stamp, heard.sighting)
        self._cues.expect_late(source, stamp, heard._replace(passage=passage))
        self.serve_scans()

    def _track_scans(self, everything: bool = False) -> None:
        for pacing, fused, cues, variances in self.scans.complete_steps(everything):
            source, header = pacing.source, self.scans.header_of(pacing)
            seen = Seen(None, DETECTIONS_3D, pacing.scan.time, header, fused.labels, list(variances))
            try:
                step = self._update(source, seen, {"boxes_3d": fused.boxes, "scores": fused.scores}, cues)
            except InputError as error:
                source.health.problem("rejected", str(error))
                continue
            self._latest = self._latest if step.dropped else step
            self._conclude(source, step, seen)
            self._outputs.learn(step, seen, self.tracker)  # after the settled frames, which are older

    def _tracks_at(self, seconds: float) -> Tracks:
        """A message that completes no time step is answered with the last one's tracks, moved to its own time."""
        latest, elapsed = self._latest, seconds - self._latest.time
        if not elapsed or not len(latest.tracks):
            return latest.tracks
        if elapsed > 0:
            return self.tracker.predict(seconds)
        if -elapsed > self.config.late_tolerance or latest.tracks.boxes_3d is None:
            return Box3D.no_tracks()
        boxes = latest.tracks.boxes_3d.copy()
        boxes[:, :2] += elapsed * latest.tracks.velocities
        return dataclasses.replace(latest.tracks, **as_fields(boxes))

    def _update(self, source: Input, seen: Seen, rows: dict[str, Any], cues: dict[Input, Cue]) -> Step:
        named: dict[str, Cue] = {}
        for reader, cue in cues.items():
            named[reader.cue] = merged_cue(named.get(reader.cue), cue)
        classes = seen.labels if any(seen.labels) else None
        try:
            return self.tracker.update(
                **rows, time=seen.time, classes=classes, cues=named or None, camera=self._camera(source)
            )
        except InputError as error:
            if not cues or isinstance(error, TimeJumpError):
                raise
        # A bad cue must not cost the frame. Handed over one by one, it is also named.
        step = self._update(source, seen, rows, {})
        for reader, cue in cues.items():
            try:
                self._attach_at(reader, seen.time, cue)
            except InputError as error:
                reader.health.problem("rejected", str(error))
        return step

    def _conclude(self, source: Input, step: Step, seen: Seen) -> None:
        self.has_tracks = self.has_tracks or len(step.tracks) > 0
        if step.broken:  # the tracker warns of these itself
            source.health.count("broken_boxes", "a box has no area, or a number is not finite", step.broken)
        if step.dropped:
            source.health.problem("late", "a frame repeats a stamp or comes late, and is not used")
        elif self.config.lag:
            self._unsettled[step.camera, step.time] = seen
        else:
            self._outputs.publish(step, seen, self.tracker, settled=True)
        for frame in step.settled:
            self._settle(frame)

    def _attach(self, reader: Input, frame: Heard, cue: Cue) -> None:
        if (passage := frame.passage) is None:
            self._attach_at(reader, frame.time, cue)
        elif passage.tracked is None:
            passage.cues[reader] = merged_cue(passage.cues.get(reader), cue)
        else:
            seconds, fused = passage.tracked
            self._attach_at(reader, seconds, fused.cue_from(passage.scan, cue))

    def _attach_at(self, reader: Input, seconds: float, cue: Cue) -> None:
        if not self.tracker.attach(seconds, {reader.cue: cue}, camera=self._camera(reader)):
            reader.health.problem("late", "a cue came after its frame had left the window")

    def _settle(self, frame: Frame) -> None:
        if seen := self._unsettled.pop((frame.camera, frame.time), None):
            self._outputs.publish(frame, seen, self.tracker, settled=True)

"""Messages in, calls of the online tracker, messages out."""

import time
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from lp_tracker import Config, OnlineTracker
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError, TimeJumpError
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Step
from lp_tracker._formats.bags.codec import DETECTIONS_3D, Message, decode
from lp_tracker._formats.bags.cues import color_of, cue_of, merged_cue
from lp_tracker._formats.bags.messages import Sighting, position_of, sighting_of
from lp_tracker._formats.bags.stamps import StampClock
from lp_tracker_ros._calibration import Calibration
from lp_tracker_ros._cue_matching import MAX_EARLY_CUES, MAX_EARLY_IMAGES, CueMatcher, Seen
from lp_tracker_ros._inbox import Input
from lp_tracker_ros._outputs import Outputs

UNMATCHED_IMAGES = 300  # in a row, before that is reported


class Session:
    """One tracker, for one configuration and rig. `now` gives the node's time in nanoseconds."""

    has_tracks: bool

    def __init__(self, config: Config, calibration: Calibration, outputs: Outputs, now: Callable[[], int]) -> None:
        self.config, self._calibration, self._outputs, self._now = config, calibration, outputs, now
        self.tracker = OnlineTracker(calibration.sized(config), rig=calibration.rig)
        self._clock = StampClock()
        self._forget()

    def reset(self) -> None:
        self.flush()
        self.tracker.reset()
        self._outputs.forget()
        self._forget()

    def flush(self) -> None:
        """Publish the frames that are still within the lag."""
        if self._unsettled:
            self._settle(self.tracker.flush())
            self._unsettled.clear()

    def on_detections(self, source: Input, stamp: int, data: bytes) -> None:
        message = decode(data, source.kind)
        try:
            step, frame = self._track(source, stamp, message)
        except InputError:
            self._outputs.publish_nothing(source.camera, source.kind, message.header)
            raise
        self._outputs.publish(source.camera, step, frame, self.tracker)
        self.has_tracks = self.has_tracks or len(step.tracks) > 0
        if step.broken:  # the tracker warns of these itself
            source.health.count("broken_boxes", "a box has no area, or a number is not finite", step.broken)
        if step.dropped:
            source.health.problem("late", "a frame repeats a stamp or comes late, and is not used")
        elif self.config.lag:
            self._unsettled[step.camera, step.time] = source.camera, frame
        else:
            self._outputs.publish(source.camera, step, frame, self.tracker, settled=True)
        self._settle(step.settled)

    def on_cue(self, source: Input, stamp: int, data: bytes) -> None:
        matcher = self._matchers[source.camera]
        if (frame := matcher.frame_of(stamp)) is not None:
            self._attach(source, frame, self._cue(source, data, frame.boxes))
        elif matcher.has_passed(stamp):
            source.health.problem("late", "a cue has the stamp of no frame in the window")
        elif not matcher.hold(source, stamp, data, MAX_EARLY_CUES):
            source.health.problem("overflow", "cues wait in vain for detections of their stamp")

    def on_image(self, source: Input, stamp: int, data: bytes) -> None:
        """Images that the detector skips are no fault. One without a stamp belongs to the next detections."""
        matcher = self._matchers[source.camera]
        if stamp and matcher.frame_of(stamp) is not None:
            self.on_cue(source, stamp, data)
        elif not stamp or not matcher.has_passed(stamp):
            matcher.hold(source, stamp, data, MAX_EARLY_IMAGES if stamp else 1)
        self._unmatched_images[source] += 1
        if self._unmatched_images[source] >= UNMATCHED_IMAGES and self.has_tracks:
            self._unmatched_images[source] = 0
            source.health.problem("late", "no image has the stamp of any detections, so there is no colour")

    def _camera(self, source: Input) -> str | None:
        return None if self._calibration.rig is None else source.camera

    def _forget(self) -> None:
        self.has_tracks = False
        self._kind: str | None = None
        self._unsettled: dict[tuple[str | None, float], tuple[str | None, Seen]] = {}
        self._unmatched_images: dict[Input, int] = defaultdict(int)
        window = max(self.config.window, self.config.lag)
        self._matchers: dict[str | None, CueMatcher] = defaultdict(lambda: CueMatcher(window))

    def _track(self, source: Input, stamp: int, message: Message) -> tuple[Step, Seen]:
        if self._kind not in (None, source.kind):
            raise InputError("one node tracks boxes or 3D positions, not both; reset it to change over")
        if self._calibration.lacks(source.camera):
            raise InputError(f"camera {source.camera!r} is waiting for its camera_info")
        sighting = sighting_of(message)
        # Simulated time stands at zero until a clock is heard.
        seconds = self._clock.seconds(stamp, self._now() or time.monotonic_ns())
        if not stamp and self._kind is not None:  # a simulation's first frame is rightly stamped zero
            source.health.problem("zero_stamps", "the header has no stamp, so the time of arrival is used")
        bodies = _bodies_of(message) if source.kind == DETECTIONS_3D else None
        frame = Seen(seconds, message.header, sighting.boxes, sighting.labels, bodies)
        cues = self._early_cues(source.camera, stamp, sighting.boxes)
        try:
            step = self._update(source, frame, sighting, cues)
        except TimeJumpError:
            source.health.problem("time_jumps", "stamps jumped back, as when a bag loops; the tracker is reset")
            self.reset()
            step = self._update(source, frame, sighting, cues)
        self._kind = source.kind
        if not step.dropped:
            self._matchers[source.camera].remember(stamp, frame)
        return step, frame

    def _update(self, source: Input, frame: Seen, sighting: Sighting, cues: dict[Input, Cue]) -> Step:
        try:
            return self.tracker.update(
                sighting.boxes if sighting.points is None else None,
                sighting.scores,
                time=frame.time,
                classes=sighting.labels if any(sighting.labels) else None,
                cues={reader.cue: cue for reader, cue in cues.items()} or None,
                points=sighting.points,
                camera=self._camera(source),
            )
        except InputError as error:
            if not cues or isinstance(error, TimeJumpError):
                raise
        # A bad cue must not cost the frame. Handed over one by one, it is also named.
        step = self._update(source, frame, sighting, {})
        for reader, cue in cues.items():
            try:
                self._attach(reader, frame, cue)
            except InputError as error:
                reader.health.problem("rejected", str(error))
        return step

    def _early_cues(self, camera: str | None, stamp: int, boxes: FloatArray) -> dict[Input, Cue]:
        cues: dict[Input, Cue] = {}
        for reader, held, data in self._matchers[camera].release(stamp):
            try:
                if held == stamp and (cue := self._cue(reader, data, boxes)) is not None:
                    cues[reader] = merged_cue(cues.get(reader), cue)
                elif held != stamp and not reader.is_image:
                    reader.health.problem("late", "a cue has the stamp of no detections")
            except InputError as error:
                reader.health.problem("rejected", str(error))
        return cues

    def _cue(self, source: Input, data: bytes, boxes: FloatArray) -> Cue | None:
        message = decode(data, source.kind)
        if source.is_image:
            self._unmatched_images[source] = 0
            return color_of(message, boxes, self.config) if len(boxes) and self.config.color else None
        cue = cue_of(message, boxes)
        return cue if len(boxes) else None

    def _attach(self, source: Input, frame: Seen, cue: Cue | None) -> None:
        if cue is not None and not self.tracker.attach(frame.time, {source.cue: cue}, camera=self._camera(source)):
            source.health.problem("late", "a cue came after its frame had left the window")

    def _settle(self, frames: Sequence[Frame]) -> None:
        for settled in frames:
            if waiting := self._unsettled.pop((settled.camera, settled.time), None):
                self._outputs.publish(waiting[0], settled, waiting[1], self.tracker, settled=True)


def _bodies_of(message: Message) -> FloatArray:
    rows = [(position_of(d).z, d.bbox.size.x, d.bbox.size.y, d.bbox.size.z) for d in message.detections]
    return np.array(rows, np.float64).reshape(-1, 4)

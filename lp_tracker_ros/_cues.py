"""Cue and image messages as the cues of their detections."""

from collections import defaultdict
from collections.abc import Callable

from lp_tracker import Config
from lp_tracker._base.errors import InputError
from lp_tracker._data.readings import Cue
from lp_tracker._formats.bags.codec import decode, frame_id_of
from lp_tracker._formats.bags.cues import color_of, cue_of, merged_cue
from lp_tracker._formats.bags.messages import Sighting
from lp_tracker._rig.sensor_steps import MAX_SENSORS
from lp_tracker_ros._cue_matching import MAX_EARLY_CUES, MAX_EARLY_IMAGES, CueMatcher, Heard
from lp_tracker_ros._inbox import Input

UNMATCHED_IMAGES = 300  # in a row, before that is reported


class Cues:
    """`attach` is given each cue that comes after its detections."""

    def __init__(self, config: Config, attach: Callable[[Input, Heard, Cue], None]) -> None:
        self._config, self._attach = config, attach
        self._unmatched_images: dict[Input, int] = defaultdict(int)
        window = max(config.window, config.lag)
        self._matchers: dict[tuple[str | None, int], CueMatcher] = defaultdict(lambda: CueMatcher(window))
        self._frames: dict[str | None, list[str]] = defaultdict(list)  # of the 3D sensors that share a topic

    def on_cue(self, source: Input, stamp: int, data: bytes) -> None:
        matcher = self._matcher(source, frame_id_of(data))
        if (frame := matcher.frame_of(stamp)) is not None:
            if (cue := self._cue(source, data, frame.sighting)) is not None:
                self._attach(source, frame, cue)
        elif matcher.has_passed(stamp):
            source.health.problem("late", "a cue has the stamp of no frame in the window")
        elif not matcher.hold(source, stamp, data, MAX_EARLY_CUES):
            source.health.problem("overflow", "cues wait in vain for detections of their stamp")

    def on_image(self, source: Input, stamp: int, data: bytes, has_tracks: bool) -> None:
        """Images that the detector skips are no fault. One without a stamp belongs to the next detections."""
        matcher = self._matcher(source, frame_id_of(data))
        if stamp and matcher.frame_of(stamp) is not None:
            self.on_cue(source, stamp, data)
        elif not stamp or not matcher.has_passed(stamp):
            matcher.hold(source, stamp, data, MAX_EARLY_IMAGES if stamp else 1)
        self._unmatched_images[source] += 1
        if self._unmatched_images[source] >= UNMATCHED_IMAGES and has_tracks:
            self._unmatched_images[source] = 0
            source.health.problem("late", "no image has the stamp of any detections, so there is no colour")

    def early(self, source: Input, stamp: int, sighting: Sighting) -> dict[Input, Cue]:
        """Those that have waited for these detections."""
        frames = self._frames[source.camera]
        if sighting.bodies is not None and sighting.frame not in ("", *frames) and len(frames) < MAX_SENSORS:
            frames.append(sighting.frame)
        cues: dict[Input, Cue] = {}
        for reader, held, data in self._matcher(source, sighting.frame).release(stamp):
            try:
                if held == stamp and (cue := self._cue(reader, data, sighting)) is not None:
                    cues[reader] = merged_cue(cues.get(reader), cue)
                elif held != stamp and not reader.is_image:
                    reader.health.problem("late", "a cue has the stamp of no detections")
            except InputError as error:
                reader.health.problem("rejected", str(error))
        return cues

    def expect_late(self, source: Input, stamp: int, frame: Heard) -> None:
        """Of 3D frames that repeat a stamp, the first is the one that will be used."""
        matcher = self._matcher(source, frame.sighting.frame)
        if frame.passage is None or not stamp or matcher.frame_of(stamp) is None:
            matcher.remember(stamp, frame)

    def _matcher(self, source: Input, frame: str) -> CueMatcher:
        """A cue that names no sensor's frame is the first sensor's."""
        frames = self._frames[source.camera]
        return self._matchers[source.camera, frames.index(frame) if frame in frames else 0]

    def _cue(self, source: Input, data: bytes, sighting: Sighting) -> Cue | None:
        message, boxes = decode(data, source.kind), sighting.boxes
        if source.is_image:
            self._unmatched_images[source] = 0
            is_wanted = len(boxes) and self._config.color and sighting.is_in_an_image
            return color_of(message, boxes, self._config) if is_wanted else None
        cue = cue_of(message, boxes)
        return cue if len(boxes) else None

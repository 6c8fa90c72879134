"""Tracking frame by frame."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from lp_tracker._auto.columns import with_classes
from lp_tracker._auto.stream import Stream
from lp_tracker._base.arrays import ArrayLike
from lp_tracker._base.errors import InputError, TimeJumpError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_DETECTIONS_PER_FRAME, MAX_TIME
from lp_tracker._data.detections import as_names, as_places, as_scores
from lp_tracker._data.readings import as_cues
from lp_tracker._data.results import Frame, Identity, Step, no_tracks
from lp_tracker._graphs.priors import TIME_SLACK, Priors
from lp_tracker._ordering import usable_in_order
from lp_tracker._settings.config import Config

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Rig


def new_stream(
    config: Config, of_boxes: bool, image_size: tuple[float, ...] | None = None, priors: Priors | None = None
) -> Stream:
    if config.preset == "paper":
        from lp_tracker._paper.stream import PaperStream

        return PaperStream(config, of_boxes, image_size)
    return Stream(config, of_boxes, priors)


class OnlineTracker:
    """Answers each frame at once, with bounded memory. A call that raises leaves the tracker as it was.

    Args:
        config: Settings; with `lag`, steps also hand back the frames that have settled.
        rig: The calibration, if several cameras watch one floor.
    """

    def __init__(self, config: Config | None = None, *, rig: "Rig | None" = None) -> None:
        if config is not None and not isinstance(config, Config):
            raise InputError(f"config must be a Config, not a {type(config).__name__}")
        self._config, self._rig = (config or Config()).replace(mode="online"), rig
        self.reset()

    def reset(self) -> None:
        """Forget every track and all that was fitted; ids start from 1 again."""
        self._stream = new_stream(self._config, of_boxes=True)
        self._of_boxes: bool | None = None  # until the first detection
        self._time: float | None = None
        self._frame_count = self._broken_count = 0
        self._rig_stream: Any = None
        if self._rig is not None:
            from lp_tracker._rig.online import RigStream

            self._rig_stream = RigStream(self._rig, self._config)

    def update(
        self,
        boxes: ArrayLike = None,
        scores: ArrayLike = None,
        *,
        time: float | None = None,
        classes: ArrayLike = None,
        cues: Mapping[str, Any] | None = None,
        points: ArrayLike = None,
        camera: str | None = None,
    ) -> Step:
        """Track one frame; the arguments are those of `Detections`, and an empty frame needs only its time.

        Without `time`, the frame follows the last one at the `frame_rate` setting. A frame that repeats a time, or
        is a little late, is dropped; one that is later than `late_tolerance` raises `TimeJumpError`.
        """
        places = as_places(boxes, points)
        count = len(places)
        if count > MAX_DETECTIONS_PER_FRAME:
            raise InputError(f"a frame has {count} detections; the limit is {MAX_DETECTIONS_PER_FRAME}")
        scores, classes = as_scores(scores, count), as_names(classes, "classes", count)
        readings = as_cues(cues, count) if self._config.use_cues else {}
        if self._rig_stream is not None or camera is not None:
            if self._rig_stream is None or camera is None or time is None or points is not None:
                raise InputError(
                    "a rig needs `rig` when the tracker is made, and boxes, `time` and `camera` in updates"
                )
            return self._rig_stream.update(camera, _as_time(time), places, scores, classes, readings)
        of_boxes = self._of_boxes if self._of_boxes is not None and not count else points is None
        if self._of_boxes is not None and of_boxes != self._of_boxes:
            raise InputError("a tracker follows boxes or points, not both; call reset to change")
        all_readings = with_classes(readings, classes)
        if all_readings:
            self._stream.forward.columns.check(all_readings)
        time = self._next_time() if time is None else _as_time(time)
        if self._time is not None and time < self._time + 2 * TIME_SLACK:
            return self._dropped(time, self._time - time, count)
        if of_boxes != self._stream.of_boxes:
            self._stream = new_stream(self._config, of_boxes)
        self._time, self._frame_count, self._of_boxes = (
            time,
            self._frame_count + 1,
            of_boxes if count else self._of_boxes,
        )
        places, scores = np.array(places, order="C"), np.array(scores)
        order = usable_in_order(places, scores)
        if len(order) < count:
            self._warn_of_broken(count - len(order))
        return self._stream.step(time, self._frame_count, places, scores, all_readings, order)

    def attach(self, time: float, cues: Mapping[str, Any], *, camera: str | None = None) -> bool:
        """Add late readings, one for each row of the frame at `time`. False if no such frame is in the window."""
        time = _as_time(time)
        if (self._rig_stream is None) != (camera is None):
            raise InputError("`camera` is needed with a rig, and only then")
        if self._rig_stream is not None:
            return bool(self._rig_stream.attach(camera, time, cues))
        count = self._stream.row_count_at(time)
        if count is None:
            return False
        readings = as_cues(cues, count) if self._config.use_cues else {}
        self._stream.forward.columns.check(readings)
        self._stream.attach(time, readings)
        return True

    def flush(self) -> list[Frame]:
        """The frames that the lag still holds back. Tracking may go on afterwards."""
        return (self._rig_stream or self._stream).flush()

    @property
    def identities(self) -> dict[int, Identity]:
        """Who each present or remembered id is."""
        return (self._rig_stream or self._stream).identities()

    @property
    def fitted(self) -> dict[str, float]:
        """What has been learned from the input so far, by name, to be read by people."""
        return (self._rig_stream or self._stream).fitted()

    def _next_time(self) -> float:
        if self._time is None and not self._config.frame_rate:
            log.warning("no time and no frame_rate given: assuming %g frames a second", ASSUMED_FRAME_RATE)
        return 0.0 if self._time is None else self._time + 1 / (self._config.frame_rate or ASSUMED_FRAME_RATE)

    def _dropped(self, time: float, lateness: float, count: int) -> Step:
        if lateness > self._config.late_tolerance + TIME_SLACK:
            raise TimeJumpError(f"time jumped back by {lateness:.3g} s; call reset to start a new recording")
        return Step(time, np.full(count, -1), no_tracks(self._stream.of_boxes), dropped=True)

    def _warn_of_broken(self, count: int) -> None:
        """Warn at the first, and again whenever the total has grown tenfold."""
        earlier, self._broken_count = self._broken_count, self._broken_count + count
        if not earlier or len(str(self._broken_count)) > len(str(earlier)):
            log.warning("%d detections so far had no area, or a number that is not finite", self._broken_count)


def warm_up(config: Config | None = None, *, rig: "Rig | None" = None) -> None:
    """Compile or load all that an `OnlineTracker` with these arguments runs, so that its first frame is not slow."""
    config = (config or Config()).replace(roster=(), use_cues=True, frame_rate=10, image_width=9, image_height=9)
    if rig is not None:
        from lp_tracker._rig.online import warm_up_rig

        warm_up_rig(rig, config)
    tracker = OnlineTracker(config)
    for time in (0.0, 0.1, 0.2):
        tracker.update([[0, 0, 1, 2]], time=time, cues={"category": ["a"], "vector": [[1.0]]})
        tracker.attach(time, {"category": ["a"]})
    _ = tracker.identities


def _as_time(time: Any) -> float:
    try:
        seconds = float(time)
    except (TypeError, ValueError, OverflowError):
        seconds = math.nan
    if not abs(seconds) < MAX_TIME:
        raise InputError(f"time must be finite seconds below {MAX_TIME:g}, not {time!r}")
    return seconds

"""Tracking frame by frame."""

import dataclasses
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from lp_tracker._base.arrays import ArrayLike
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_TIME
from lp_tracker._data.detections import as_names, as_scores
from lp_tracker._data.pins import as_pins, check_pinned_rows
from lp_tracker._data.poses import as_pose, in_fixed_frame
from lp_tracker._data.readings import Cue, as_cues, with_classes, with_pins
from lp_tracker._data.results import Frame, Identity, Step, Tracks
from lp_tracker._data.shapes import as_coordinates
from lp_tracker._data.tensors import is_tensor
from lp_tracker._data.timeline import check_frame_size
from lp_tracker._geometry.kinds import geometry_of
from lp_tracker._pipeline.assembly import new_feed
from lp_tracker._pipeline.feed import Sent
from lp_tracker._pipeline.online_pins import OnlinePins
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import EffectWarnings, live_use
from lp_tracker._settings.tuned.timing import TIME_SLACK

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Rig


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
        self._warnings = EffectWarnings(self._config)
        self._use = live_use(self._config, 0 if rig is None else len(rig.cameras), has_frames=False)
        self._cue_names: set[str] | None = set() if self._config.roster or self._config.cue_weights else None
        self._warnings.warn(self._use)

    def reset(self) -> None:
        """Forget every track and all that was fitted; ids start from 1 again."""
        self._feed, self._pins = new_feed(self._config, self._rig), OnlinePins(self._config)
        self._time = -math.inf  # of the last update that was used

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
        pins: ArrayLike = None,
        boxes_3d: ArrayLike = None,
        pose: ArrayLike = None,
    ) -> Step:
        """Track one frame; the arguments are those of `Detections`, and an empty frame needs only its time.

        Without `time`, the frame follows the last one at the `frame_rate` setting. A frame that repeats a time, or
        is a little late, is dropped; one that is later than `late_tolerance` raises `TimeJumpError`.
        With the sensor's `pose` at that time, points and 3D boxes are tracked in the pose's fixed frame.
        """
        coordinates = as_coordinates(boxes, points, boxes_3d)
        coordinates = (coordinates if pose is None else in_fixed_frame(coordinates, as_pose(pose))).copy()
        count = len(coordinates)
        check_frame_size(count)
        scores, readings = as_scores(scores, count).copy(), {} if cues is None else self._readings(cues, count)
        if classes is not None:
            readings = with_classes(readings, as_names(classes, "classes", count))
        if pins is not None and (pins := as_pins(pins, count)) is not None:
            check_pinned_rows(pins, coordinates, scores)
            self._pins.check(pins)
            readings = with_pins(readings, pins)
        seconds = None if time is None else _as_time(time)
        step = self._feed.update(Sent(camera, seconds, geometry_of(coordinates), coordinates, scores, readings))
        if not step.dropped:
            self._time = step.time
            if pins is not None:
                self._pins.note(pins, camera, step.time)
        return step

    def predict(self, time: float) -> Tracks:
        """Where the current targets are expected at a time from the last update on. It changes nothing.

        For a rig they are on the ground. More than `max_gap` ahead, motion says too little, and there are none.
        """
        seconds = _as_time(time)
        if seconds < self._time - TIME_SLACK:
            raise InputError(f"predict needs a time from the last update's on, {self._time!r}, not {seconds!r}")
        return self._feed.stream.predict(seconds)

    def attach(
        self, time: float, cues: Mapping[str, Any] | None = None, *, camera: str | None = None, pins: ArrayLike = None
    ) -> bool:
        """Add late readings or pins, one for each row of the frame at `time`. False if it is not in the window."""
        seconds, names = _as_time(time), None

        def checked(count: int) -> Mapping[str, Cue]:
            nonlocal names
            if (names := as_pins(pins, count)) is not None:
                self._pins.check(names, camera, seconds)
            return with_pins(self._readings(cues, count), names)

        is_taken = self._feed.attach(camera, seconds, checked)
        if names is not None:
            self._pins.note(names, camera, seconds)
        return is_taken

    def flush(self) -> list[Frame]:
        """The frames that the lag still holds back. Tracking may go on afterwards."""
        if self._time > -math.inf:  # only now is it known what never came
            graph = self._feed.stream.graph
            in_image, has_pins = graph.geometry.in_image, graph.cues.table.pin_column >= 0
            use = dataclasses.replace(self._use, in_image=in_image, cues=self._cue_names, has_pins=has_pins)
            self._warnings.warn(use)
        return self._feed.flush()

    @property
    def identities(self) -> dict[int, Identity]:
        """Who each present or remembered id is."""
        return self._feed.stream.identities()

    @property
    def fitted(self) -> dict[str, float]:
        """What has been learned from the input so far, by name, to be read by people."""
        return self._feed.stream.fitted()

    def _readings(self, cues: Mapping[str, Any] | None, count: int) -> Mapping[str, Cue]:
        readings = as_cues(cues, count) if self._config.use_cues else {}
        if self._cue_names is not None:
            self._cue_names.update(readings)
        return readings


def _as_time(time: Any) -> float:
    try:
        seconds = float(time.detach() if is_tensor(time) else time)
    except (TypeError, ValueError, OverflowError, RuntimeError):
        seconds = math.nan
    if not abs(seconds) < MAX_TIME:
        raise InputError(f"time must be finite seconds below {MAX_TIME:g}, not {time!r}")
    return seconds

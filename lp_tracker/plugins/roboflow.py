"""The tracker inside Roboflow's `trackers` and `supervision`."""

import copy
import itertools
import logging
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

import lp_tracker as lp
from lp_tracker._base.arrays import ArrayLike, FloatArray, IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._cues.color import color_cue
from lp_tracker._data.readings import COLOR_CUE, as_numbers, has_reading
from lp_tracker._data.results import Identity
from lp_tracker._settings.effects import EffectWarnings, effects_unchecked, live_use
from lp_tracker.plugins._shared import (
    CONFIDENCE_SUFFIX,
    ConfigLike,
    ReadingsScale,
    as_config,
    assume_frame_rate,
    importing_host,
    track_for_host,
)

with importing_host("roboflow", "trackers", "supervision"):
    import supervision as sv
    from trackers.core.base import BaseTracker

from lp_tracker.plugins._roboflow_arguments import with_host_arguments
from lp_tracker.plugins._roboflow_tracks import tracks_by_frame

__all__ = ["LabelPropagationTracker", "track_clip"]

_RATE_REMEDY = "give frame_rate or timestamps"


class _Tracklet(NamedTuple):
    """A current track, as `BaseTracker.tracks` lists them."""

    tracker_id: int
    box: FloatArray

    def get_state_bbox(self) -> FloatArray:
        return self.box


class LabelPropagationTracker(BaseTracker):
    """Online tracking, with rows and `data` returned in their order.

    The host's trackers' keyword arguments are taken too. Each is applied if a setting means the same, or warned of.

    Args:
        frame_rate: Frames a second, for updates that have no timestamp.
        cue_keys: The keys of `detections.data` that hold cues, as a list or joined by commas.
        color: Compute the colour cue from the frame that comes with each update.
        config: Further settings of lp_tracker, as the path of a YAML file or, in Python, a Config.
    """

    # The host's command line gives a parameter the default of the first tracker, by name, that has it. `frame_rate`
    # is our only shared parameter, and this name sorts after "bytetrack".
    tracker_id = "lp"

    last_step: lp.Step | None
    _origin: float  # the last timestamp
    _count: int  # updates without a timestamp since then

    def __init__(
        self,
        frame_rate: float | None = None,
        cue_keys: str | Sequence[str] = "",
        color: bool = False,
        config: ConfigLike = None,
        **_host_arguments: Any,
    ) -> None:
        self._config = _configured(config, color, _host_arguments)
        self._rate = _frame_rate(self._config, frame_rate)
        self._cue_keys = _as_keys(cue_keys)
        self._unseen_keys = set(self._cue_keys)
        self._scale = ReadingsScale(logging.WARNING)
        with effects_unchecked():
            self._tracker = lp.OnlineTracker(self._config)
        cues = [*self._cue_keys, *[COLOR_CUE] * self._config.color]
        EffectWarnings(self._config.replace(mode="online")).warn(live_use(self._config, 0, in_image=True, cues=cues))
        self.reset()

    def update(
        self, detections: sv.Detections, frame: np.ndarray | None = None, timestamp: float | None = None
    ) -> sv.Detections:
        """A copy of `detections` with `tracker_id` set; −1 means none.

        A timestamp that is not finite, is repeated or comes slightly late gives a warning and no ids. One that jumps
        back by more than the `late_tolerance` setting raises `TimeJumpError`.
        """
        detections = _as_detections(detections)
        origin, count = self._origin, self._count + 1
        if timestamp is None:
            self._rate = self._rate or assume_frame_rate(_RATE_REMEDY)
            time = origin + count / self._rate
        else:
            time = origin = _as_time(timestamp)
            count = 0
        if np.isfinite(time):
            cues = _cues_of(detections.data, self._cue_keys, self._scale) | _color_of(detections, frame, self._config)
            step = self._tracker.update(
                detections.xyxy, detections.confidence, time=time, classes=detections.class_id, cues=cues
            )
            if len(detections) and self._unseen_keys:
                _warn_of_absent(self._unseen_keys, detections.data)
                self._unseen_keys = set()
            if not step.dropped:
                self._origin, self._count, self.last_step = origin, count, step
                return _with_ids(detections, step.ids)
        warnings.warn(f"timestamp {time} does not follow the last one; the frame was skipped", stacklevel=2)
        return _with_ids(detections, np.full(len(detections), -1))

    def reset(self) -> None:
        """Forget every track, as between two videos."""
        self._tracker.reset()
        self._origin, self._count, self.last_step = 0.0, 0, None

    @property
    def tracks(self) -> list[_Tracklet]:  # type: ignore[override]
        """The current tracks, filtered and briefly coasted. `tracked_objects` gives them as `sv.Detections`."""
        if self.last_step is None or self.last_step.tracks.boxes is None:
            return []
        return list(map(_Tracklet, self.last_step.tracks.ids.tolist(), self.last_step.tracks.boxes))

    @property
    def identities(self) -> Mapping[int, Identity]:
        """Who each id is: its majority class, and its combined reading of each categorical cue."""
        return self._tracker.identities


# The host's command line would make a flag of it.
del BaseTracker._registry[LabelPropagationTracker.tracker_id].parameters["_host_arguments"]


def track_clip(
    clip: Iterable[sv.Detections],
    frame_rate: float | None = None,
    cue_keys: str | Sequence[str] = "",
    color: bool = False,
    config: ConfigLike = None,
    *,
    timestamps: ArrayLike = None,
    frames: Iterable[np.ndarray] | None = None,
    as_tracks: bool = False,
    **_host_arguments: Any,
) -> list[sv.Detections]:
    """Track a whole clip offline, and return a copy of each frame's detections with `tracker_id` set.

    The settings are those of `LabelPropagationTracker`. `timestamps` holds each frame's seconds, and `frames` yields
    each frame's image, which `color` needs; only one is held at a time. With `as_tracks`, each frame holds what the
    command line writes instead: smoothed boxes and filled gaps, with the input's row, or −1, as `data["row"]`.
    A box in a gap has an empty mask, and repeats the `data` of the detection before the gap.
    """
    settings, keys = _configured(config, color, _host_arguments), _as_keys(cue_keys)
    parts = [_as_detections(detections) for detections in clip]
    counts = [len(part) for part in parts]
    rate = _frame_rate(settings, frame_rate)
    if timestamps is None:
        rate = rate or assume_frame_rate(_RATE_REMEDY)
        times = np.arange(1, len(parts) + 1) / rate
    else:
        times, rate = as_numbers(timestamps, "timestamps"), 0.0
        if times.shape != (len(parts),):
            raise InputError(f"there are {times.size} timestamps for {len(parts)} frames")
    data = {key: _joined([part.data.get(key) for part in parts], counts) for key in _with_confidences(keys)}
    data = {key: rows for key, rows in data.items() if rows is not None}
    if any(counts):
        _warn_of_absent(set(keys), {key for part in parts for key in part.data})
    cues = _cues_of(data, keys, ReadingsScale(logging.WARNING))
    if settings.color and any(counts):
        images = itertools.chain(() if frames is None else frames, itertools.repeat(None))
        colors = [_color_of(part, image, settings) for part, image in zip(parts, images, strict=False)]
        cues[COLOR_CUE] = np.vstack([found[COLOR_CUE] for found in colors if found])
    scores = _joined([part.confidence for part in parts], counts, missing=1.0)
    boxes = np.vstack([np.empty((0, 4)), *(part.xyxy for part in parts)])
    classes = _joined([part.class_id for part in parts], counts)
    numbers = np.unique(times, return_inverse=True)[1] + 1
    detections = lp.Detections(
        np.repeat(times, counts),
        boxes,
        scores,
        classes,
        cues,
        frames=np.repeat(numbers, counts),
        frame_rate=rate or None,
    )
    for key in keys:
        if key in detections.cues and not has_reading(detections.cues[key]).any():
            log.warning("detections.data[%r] has no reading in the whole clip", key)
    result = track_for_host(detections, settings, EffectWarnings(settings), gives_boxes=as_tracks, gives_gaps=as_tracks)
    if as_tracks:
        return tracks_by_frame(result, parts, numbers)
    return list(map(_with_ids, parts, np.split(result.ids, np.cumsum(counts, dtype=int))))


def _configured(config: ConfigLike, color: bool, host_arguments: Mapping[str, Any]) -> lp.Config:
    settings = with_host_arguments(as_config(config), host_arguments)
    return settings.replace(color=color or settings.color)


def _frame_rate(config: lp.Config, given: float | None) -> float:
    """The setting comes first, since the host's command line always gives a rate. 0 means unknown."""
    return config.frame_rate or config.replace(frame_rate=given or 0).frame_rate


def _as_keys(keys: str | Sequence[str]) -> list[str]:
    if keys and not np.iterable(keys):
        raise InputError(f"cue_keys must be names, not {keys!r}; give the arguments of another tracker by keyword")
    return [key.strip() for key in keys.split(",") if key.strip()] if isinstance(keys, str) else list(keys or ())


def _as_time(timestamp: Any) -> float:
    time = as_numbers(timestamp, "timestamp")
    if time.size != 1:
        raise InputError(f"timestamp must be one number of seconds, not {time.size}")
    return time.item()


def _as_detections(detections: Any) -> sv.Detections:
    if isinstance(detections, sv.Detections):
        return detections
    if detections is None or (isinstance(detections, list | tuple | np.ndarray) and not any(map(np.size, detections))):
        return sv.Detections.empty()
    raise InputError(f"expected sv.Detections, not a {type(detections).__name__}; lp.OnlineTracker takes arrays")


def _with_confidences(keys: list[str]) -> list[str]:
    return [*keys, *(key + CONFIDENCE_SUFFIX for key in keys)]


def _cues_of(data: Mapping[str, Any], keys: list[str], scale: ReadingsScale) -> dict[str, Any]:
    return {
        key: scale.readings(key, data[key], data[key + CONFIDENCE_SUFFIX])
        if key + CONFIDENCE_SUFFIX in data
        else data[key]
        for key in keys
        if len(data.get(key, ()))
    }


def _color_of(detections: sv.Detections, frame: np.ndarray | None, config: lp.Config) -> dict[str, Any]:
    if not config.color or not len(detections):
        return {}
    if frame is None:
        raise InputError("the colour cue needs the image of every frame that has detections")
    return {COLOR_CUE: color_cue(frame, np.asarray(detections.xyxy, dtype=float), config)}


def _warn_of_absent(keys: set[str], present: Iterable[str]) -> None:
    for key in sorted(keys.difference(present)):
        log.warning("detections.data has no %r so far; its keys are %s", key, sorted(present))


def _joined(columns: list[Any], counts: list[int], missing: float | None = None) -> list[Any] | None:
    """One column from those of the frames, or None if no frame has one."""
    if all(column is None or not len(column) for column in columns):
        return None
    filled = ([missing] * count if column is None else column for column, count in zip(columns, counts, strict=True))
    return list(itertools.chain.from_iterable(filled))


def _with_ids(detections: sv.Detections, ids: IntArray) -> sv.Detections:
    tracked = copy.copy(detections)
    tracked.tracker_id, tracked.data = np.array(ids, dtype=int), dict(detections.data)
    return tracked

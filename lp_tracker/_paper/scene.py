"""What the incremental method knows of the scene: its frame rate, and where new targets come from."""

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, TextArray
from lp_tracker._base.errors import log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.frame_rate import RecentIntervals
from lp_tracker._data.readings import as_category
from lp_tracker._paper.recipe import in_frames
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.paper import RATE_INTERVALS


class Clock:
    """Turns rising times into frames since the start. Without a `frame_rate` it measures one."""

    def __init__(self, frame_rate: float) -> None:
        self.rate = frame_rate or ASSUMED_FRAME_RATE
        self.time = self.previous_time = -np.inf
        self.frame = self.previous_frame = 0.0
        self.fitted: dict[str, float] = {}
        self._intervals = None if frame_rate else RecentIntervals(RATE_INTERVALS)

    def advance(self, time: float) -> None:
        self.previous_time, self.previous_frame, self.time = self.time, self.frame, time
        interval = time - self.previous_time
        if not np.isfinite(interval):
            return
        if self._intervals is not None:
            if not self.fitted:
                log.warning("preset=paper counts in frames and no frame_rate is set; measuring it from the times")
            self.fitted["frame rate"] = self.rate = 1 / self._intervals.add(interval)
        self.frame += float(in_frames(np.array(interval), self.rate))


class Entrances:
    """New targets are likely at the start, at the image's border, and when a roster's entry is first read."""

    def __init__(self, config: Config, image_size: tuple[float, ...] | None) -> None:
        self._start_fading = config.motion_sigma  # pixels a frame: the start counts for a frame or two
        stated = np.array([config.image_width, config.image_height], float)
        self._size = np.where(stated > 0, stated, image_size or (0, 0))
        self._inferred = self._size == 0
        self.fitted: dict[str, float] = {}
        entries = [entry.split("/") if len(config.roster_cues) > 1 else [entry] for entry in config.roster]
        self._awaited = {
            (name, as_category(value))
            for entry in entries
            for name, value in zip(config.roster_cues, entry, strict=True)
        }

    def distances(self, coordinates: FloatArray, frame: float) -> FloatArray:
        """Pixels from each detection to the nearest entrance in space or time. Points have no border."""
        from_start = np.full(len(coordinates), self._start_fading * frame)
        if coordinates.shape[1] != 4:
            return from_start
        if self._inferred.any():
            if not self.fitted:
                log.warning("preset=paper needs image_width and image_height; taking the extent of the boxes so far")
            self._size = np.where(self._inferred, np.maximum(self._size, coordinates[:, 2:].max(axis=0)), self._size)
            self.fitted = dict(zip(("image width", "image height"), self._size.tolist(), strict=True))
        from_border = np.minimum(coordinates[:, :2], self._size - coordinates[:, 2:]).min(axis=1).clip(0)
        return np.minimum(from_start, from_border)

    def awaited(self, cue: str, values: TextArray) -> BoolArray:
        """Which readings are on the roster and have not been read before."""
        awaited = np.array([(cue, value) in self._awaited for value in values], bool)
        self._awaited -= {(cue, value) for value in values}
        return awaited

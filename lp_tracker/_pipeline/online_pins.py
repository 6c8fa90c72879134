"""Checking an online tracker's pins against those that it has taken before."""

from collections import deque

from lp_tracker._base.arrays import TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.pins import check_frame_pins, check_pinned_names, pinned_rows
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.timing import SAME_FRAME


class OnlinePins:
    def __init__(self, config: Config) -> None:
        self._config, self._names = config, set[str]()
        self._frames: deque[tuple[str | None, float, TextArray]] = deque()  # those with pins that can still get more

    def check(self, pins: TextArray, camera: str | None = None, time: float | None = None) -> None:
        """With a `time`, the pins come late for that frame."""
        check_pinned_names(pins, self._config, self._names)
        merged = pins.copy()
        for own_camera, own_time, earlier in self._frames:
            if time is not None and own_camera == camera and abs(own_time - time) < SAME_FRAME:
                for row in pinned_rows(earlier).tolist():
                    if merged[row] not in (None, earlier[row]):
                        raise InputError(f"row {row} was pinned as {earlier[row]!r}, and now as {merged[row]!r}")
                    merged[row] = earlier[row]
        check_frame_pins(merged)

    def note(self, pins: TextArray, camera: str | None, time: float) -> None:
        """Once the tracker has taken them."""
        self._names.update(pins[pinned_rows(pins)].tolist())
        self._frames.append((camera, time, pins))
        while self._frames[0][1] < time - self._config.window - self._config.late_tolerance - SAME_FRAME:
            self._frames.popleft()

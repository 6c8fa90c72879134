"""A camera's frame, and the time step that it belongs to."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._data.readings import Cue, rows_of
from lp_tracker._settings.tuned.timing import SAME_FRAME


@dataclass(eq=False)
class RigFrame:
    camera: int
    time: float
    number: int
    boxes: FloatArray
    scores: FloatArray
    sightings: Records
    broken: int
    cues: list[Mapping[str, Cue]] = field(default_factory=list)  # those that came with it, then the late ones
    rows: IntArray = field(default_factory=lambda: np.empty(0, np.int64))  # those that were grouped...
    groups: IntArray = field(default_factory=lambda: np.empty(0, np.int64))  # ...and their groups in the time step

    def keep(self, cues: Mapping[str, Cue]) -> None:
        """As copies, since callers reuse their arrays."""
        if cues:
            self.cues.append(rows_of(cues, np.arange(len(self.boxes))))


@dataclass(eq=False)
class TimeStep:
    time: float
    frames: list[RigFrame]
    frame_rate: float = 0.0  # the fastest camera's, when the step is complete
    slowest_period: float = 0.0

    def frame_at(self, camera: int, time: float) -> RigFrame | None:
        return next(
            (each for each in self.frames if each.camera == camera and abs(each.time - time) < SAME_FRAME), None
        )

    def groups(self) -> IntArray:
        """Of the grouped rows of all its frames."""
        return np.concatenate([np.empty(0, np.int64), *(frame.groups for frame in self.frames)])

"""What stands between `OnlineTracker` and a stream: it orders, drops or holds frames, as its sensors need."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from lp_tracker._base.arrays import FloatArray
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Step
from lp_tracker._geometry.base import Geometry
from lp_tracker._pipeline.stream import Stream

RIG_ARGUMENTS = "a rig needs `rig` when the tracker is made, and boxes, `time` and `camera` in updates"
CAMERA_ARGUMENT = "`camera` is needed with a rig, and only then"


class Sent(NamedTuple):
    """The arguments of one update, each checked by itself. The coordinates and scores are contiguous copies."""

    camera: str | None
    time: float | None
    geometry: type[Geometry]
    coordinates: FloatArray
    scores: FloatArray
    cues: Mapping[str, Cue]


class Feed(Protocol):
    """A call that raises changes nothing."""

    @property
    def stream(self) -> Stream[Any]: ...

    def update(self, sent: Sent) -> Step: ...

    def attach(self, camera: str | None, time: float, cues_for: Callable[[int], Mapping[str, Cue]]) -> bool:
        """`cues_for` checks the late readings against the frame's count of rows, and returns them."""

    def flush(self) -> list[Frame]: ...

"""Pairing cues and images with the detections of their stamp, whichever comes first."""

from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lp_tracker._formats.bags.codec import Message
from lp_tracker._formats.bags.messages import Sighting
from lp_tracker_ros._inbox import Input
from lp_tracker_ros._scans import Passage

MAX_RECENT_FRAMES = 4096
MAX_EARLY_CUES = 256  # of one topic
MAX_EARLY_IMAGES = 32  # a second of video, for the detector to finish


class Seen(NamedTuple):
    """A frame that the tracker has been given.

    Attributes:
        extras: For each row, what its track's message repeats: a 2D detection's pose, or a 3D one's variances.
    """

    camera: str | None
    kind: str
    time: float
    header: Message
    labels: list[str]
    extras: Sequence[Any]


class Heard(NamedTuple):
    """A detection message, for cues to be lined up with. One in 3D may not have reached the tracker yet."""

    time: float
    sighting: Sighting
    passage: Passage | None = None


class CueMatcher:
    """One camera's or sensor's recent frames, and the cues that have come before theirs."""

    def __init__(self, window: float) -> None:
        self._window = window
        self._recent: OrderedDict[int, Heard] = OrderedDict()
        self._early: dict[Input, deque[tuple[int, bytes]]] = defaultdict(deque)

    def remember(self, stamp: int, frame: Heard) -> None:
        self._recent.pop(stamp, None)
        self._recent[stamp] = frame
        while (
            len(self._recent) > MAX_RECENT_FRAMES or next(iter(self._recent.values())).time < frame.time - self._window
        ):
            self._recent.popitem(last=False)

    def frame_of(self, stamp: int) -> Heard | None:
        return self._recent.get(stamp)

    def has_passed(self, stamp: int) -> bool:
        return bool(self._recent) and stamp < next(reversed(self._recent))

    def hold(self, source: Input, stamp: int, data: bytes, limit: int) -> bool:
        """False if the oldest message of that topic had to go."""
        early = self._early[source]
        early.append((stamp, data))
        if len(early) <= limit:
            return True
        early.popleft()
        return False

    def release(self, stamp: int) -> Iterator[tuple[Input, int, bytes]]:
        """What was held with a stamp up to `stamp`."""
        for source, early in self._early.items():
            if early:
                self._early[source] = deque(each for each in early if each[0] > stamp)
                yield from ((source, held, data) for held, data in early if held <= stamp)

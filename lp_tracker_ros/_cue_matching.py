"""Pairing cues and images with the detections of their stamp, whichever comes first."""

from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

from lp_tracker._base.arrays import FloatArray
from lp_tracker._formats.bags.codec import Message
from lp_tracker_ros._inbox import Input

MAX_RECENT_FRAMES = 4096
MAX_EARLY_CUES = 256  # of one topic
MAX_EARLY_IMAGES = 32  # a second of video, for the detector to finish


class Seen(NamedTuple):
    """A frame that the tracker has been given. `bodies` holds the height and size of 3D detections."""

    time: float
    header: Message
    boxes: FloatArray
    labels: list[str]
    bodies: FloatArray | None


class CueMatcher:
    """One camera's recent frames, and the cues that have come before theirs."""

    def __init__(self, window: float) -> None:
        self._window = window
        self._recent: OrderedDict[int, Seen] = OrderedDict()
        self._early: dict[Input, deque[tuple[int, bytes]]] = defaultdict(deque)

    def remember(self, stamp: int, frame: Seen) -> None:
        self._recent.pop(stamp, None)
        self._recent[stamp] = frame
        while (
            len(self._recent) > MAX_RECENT_FRAMES or next(iter(self._recent.values())).time < frame.time - self._window
        ):
            self._recent.popitem(last=False)

    def frame_of(self, stamp: int) -> Seen | None:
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

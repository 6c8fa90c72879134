"""Counts and warnings for each input, and the diagnostics that report them."""

import math
import time
from collections.abc import Callable, Hashable
from contextvars import ContextVar

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

WARNING_INTERVAL = 10.0  # seconds between two warnings of one kind about one topic
PROBLEMS = ("late", "rejected", "overflow", "broken_boxes", "zero_stamps", "time_jumps", "silences")
LASTING_PROBLEMS = ("no_transform", "no_depth", "wrong_type", "moving_frame")  # they and rejections outlast a period
LASTING = 5.0  # seconds, so that a slow input that is refused is not "ok" between its messages


serving: ContextVar[str] = ContextVar("serving", default="")  # the topic whose message is being handled


class Throttle:
    def __init__(self) -> None:
        self._last: dict[Hashable, float] = {}

    def allows(self, kind: Hashable) -> bool:
        if time.monotonic() - self._last.get(kind, -math.inf) < WARNING_INTERVAL:
            return False
        self._last[kind] = time.monotonic()
        return True


class Health:
    """What has happened on one input topic."""

    def __init__(self, topic: str, warn: Callable[[str], object]) -> None:
        self.topic = topic
        self.received = 0
        self.last_heard = time.monotonic()
        self.silent = False
        self._warn = warn
        self._counts = dict.fromkeys(PROBLEMS + LASTING_PROBLEMS, 0)
        self._lasting = "", -math.inf  # a trouble, and until when it is reported
        self._throttle = Throttle()
        self._start_period()

    def heard(self, count: int) -> None:
        self.received += count
        self.last_heard, self.silent = time.monotonic(), False

    def answered(self, latency: float, processing: float) -> None:
        """Seconds from the message's stamp, and from the start of work on it, until it was dealt with."""
        self._answers += 1
        self._latency += latency
        self._processing += processing

    def waited(self, seconds: float) -> None:
        """A message that had been dealt with has waited this much longer for its answer."""
        self._latency += seconds

    def note(self, text: str) -> None:
        self._trouble = text

    def count(self, kind: str, text: str, count: int) -> None:
        self._counts[kind] += count
        self.note(text)
        if kind in ("rejected", *LASTING_PROBLEMS):
            self._lasting = text, time.monotonic() + LASTING

    def problem(self, kind: str, text: str, count: int = 1, cause: str = "") -> None:
        """Count it, and warn. One `cause` does not silence the warning of another."""
        self.count(kind, text, count)
        if self._throttle.allows((kind, cause)):
            self._warn(f"{self.topic}: {text} ({kind}: {self._counts[kind]} so far)")

    def check_silence(self, timeout: float) -> None:
        if not self.silent and time.monotonic() - self.last_heard > timeout:
            self.silent = True
            self.problem("silences", f"silent for {timeout:g} s")

    def status(self, node_name: str) -> DiagnosticStatus:
        """Rate and times are over the period since the last call; counts are since the node started."""
        elapsed, answers = max(time.monotonic() - self._period_start, 1e-9), self._answers or math.nan
        values = {
            "rate_hz": f"{(self.received - self._received_before) / elapsed:.1f}",
            "latency_ms": f"{1000 * self._latency / answers:.2f}",
            "processing_ms": f"{1000 * self._processing / answers:.2f}",
            "received": self.received,
            **self._counts,
        }
        lasting = self._lasting[0] if time.monotonic() < self._lasting[1] else ""
        trouble = lasting or ("silent" if self.silent else self._trouble)
        self._start_period()
        return DiagnosticStatus(
            level=DiagnosticStatus.WARN if trouble else DiagnosticStatus.OK,
            name=f"{node_name}: {self.topic}",
            message=trouble or "ok",
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )

    def _start_period(self) -> None:
        self._period_start, self._received_before = time.monotonic(), self.received
        self._answers, self._latency, self._processing, self._trouble = 0, 0.0, 0.0, ""

"""What the commands say on standard error, and their exit statuses."""

import contextlib
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeAlias

from lp_tracker._base.errors import InputError, compile_log, log
from lp_tracker._formats.text import one_line

Receiver: TypeAlias = Callable[[str, str], None]  # takes a message's kind and text

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_BAR_DELAY = 1.0  # seconds of work before a terminal shows a bar
_LOG_INTERVAL = 10.0  # seconds between lines of progress where standard error is no terminal


def say(message: str) -> None:
    from tqdm import tqdm

    tqdm.write(one_line(message), file=sys.stderr, nolock=True)


def tell(kind: str, message: str) -> None:
    """Say a note, a warning or an error."""
    say(f"{kind}: {message}")


def describe(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror.lower()}" if error.filename else error.strerror.lower()
    return "out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"


class _Receivers(logging.Handler):
    """Hands a message to its own thread's latest receiver: a cluster's worker runs several inputs at once."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.local = threading.local()

    def emit(self, record: logging.LogRecord) -> None:
        if record.name == compile_log.name:  # of no use once the wait is over
            tell("note", record.getMessage())
            return
        receive = getattr(self.local, "receive", None) or tell
        receive("warning" if record.levelno >= logging.WARNING else "note", record.getMessage())


_RECEIVERS = _Receivers()


@contextlib.contextmanager
def messages_to(receive: Receiver) -> Iterator[None]:
    """Send what this thread logs to `receive`."""
    log.setLevel(logging.INFO)
    log.addHandler(_RECEIVERS)
    earlier = getattr(_RECEIVERS.local, "receive", None)
    _RECEIVERS.local.receive = receive
    try:
        yield
    finally:
        _RECEIVERS.local.receive = earlier


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with the fraction done. Short work shows nothing, and a log gets plain lines."""
    from tqdm import tqdm

    terminal = sys.stderr.isatty()
    due = time.monotonic() + (_BAR_DELAY if terminal else _LOG_INTERVAL)
    bar = None
    start: tuple[float, float] | None = None  # the time and fraction of the first report, after any setting up

    def advance(fraction: float) -> None:
        nonlocal bar, due, start
        start = start or (time.monotonic(), fraction)
        if time.monotonic() < due:
            return
        if not terminal:
            left = (time.monotonic() - start[0]) * (1 - fraction) / max(fraction - start[1], 1e-9)
            say(f"{label} {fraction:.0%}" + (f", {tqdm.format_interval(left)} left" if start[1] < fraction < 1 else ""))
            due = time.monotonic() + _LOG_INTERVAL
        elif bar is None:
            style = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"
            bar = tqdm(desc=one_line(label), total=1, initial=fraction, bar_format=style, miniters=0, leave=False)
        else:
            bar.update(min(fraction, 1) - bar.n)

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()

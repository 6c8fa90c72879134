"""A node's process: start-up, refusal and Ctrl-C."""

import contextlib
import logging
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from lp_tracker._base.errors import InputError, compile_log, log
from lp_tracker_ros._health import Throttle, serving

STOP_CHECK_PERIOD = 0.2  # seconds
FAILED, BAD_INPUT = 1, 2  # exit statuses


class Process:
    """Ctrl-C ends start-up at once. Later it ends the work between two callbacks, while ROS can still publish."""

    def __init__(self) -> None:
        self.stopping = False
        self._started = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._stop)

    @contextlib.contextmanager
    def spinning(self, node: Node) -> Iterator[Callable[..., None]]:
        """Gives a function that serves one callback, or waits for at most the seconds given."""
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        self._started = True
        try:
            yield lambda seconds=STOP_CHECK_PERIOD: executor.spin_once(min(seconds, STOP_CHECK_PERIOD))
        finally:
            executor.shutdown()
            node.destroy_node()

    def _stop(self, *_: Any) -> None:
        first, self.stopping = not self.stopping, True
        if first and not self._started:
            sys.exit(0)


class _ToRosLog(logging.Handler):
    """The library's own warnings, with the topic that caused them."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._logger, self._throttle = get_logger(name), Throttle()

    def emit(self, record: logging.LogRecord) -> None:
        topic = serving.get()
        if record.levelno < logging.WARNING or record.name == compile_log.name:
            self._logger.info(record.getMessage())
        elif not topic or self._throttle.allows((topic, record.msg)):
            self._logger.warning(f"{topic}: " * bool(topic) + record.getMessage())


def run(name: str, work: Callable[[Process], None], arguments: Sequence[str] | None) -> int:
    """Returns the exit status."""
    process = Process()
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    log.addHandler(_ToRosLog(name))
    log.setLevel(logging.INFO)
    try:
        work(process)
    except (InputError, OSError) as error:
        get_logger(name).fatal(str(error))
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # `ros2 launch` sends one more than the terminal's
        rclpy.shutdown()
    return 0

"""The node's subscriptions, served in the order of their stamps, with a bounded backlog."""

import functools
import heapq
import time
from collections.abc import Callable
from dataclasses import dataclass

from rclpy.node import Node
from rclpy.subscription import Subscription

from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags.codec import NANOSECONDS, stamp_of
from lp_tracker_ros._health import Health, serving
from lp_tracker_ros._wire import subscribe, take_waiting


@dataclass(eq=False)
class Input:
    """One subscribed topic, of a camera or a 3D sensor. `name` is not yet remapped.

    `handle` raises InputError to reject a message.
    """

    name: str
    camera: str | None
    kind: str
    health: Health
    handle: Callable[["Input", int, bytes], None]
    cue: str = ""
    is_image: bool = False


class Inbox:
    def __init__(self, node: Node, queue_size: int) -> None:
        self._node, self._queue_size = node, queue_size
        self._subscriptions: dict[Input, Subscription] = {}

    @property
    def inputs(self) -> list[Input]:
        return list(self._subscriptions)

    def add(
        self,
        topic: str,
        kind: str,
        camera: str | None,
        handle: Callable[[Input, int, bytes], None],
        cue: str = "",
        is_image: bool = False,
    ) -> Input:
        """Of messages with one stamp, those of the topic added first are served first."""
        health = Health(self._node.resolve_topic_name(topic), self._warn)
        source = Input(topic, camera, kind, health, handle, cue, is_image)
        self._subscriptions[source] = subscribe(
            self._node, topic, kind, functools.partial(self._serve, source), is_image
        )
        return source

    def _warn(self, text: str) -> None:
        self._node.get_logger().warning(text)

    def _serve(self, woken: Input, first: bytes) -> None:
        """Take all that waits on every topic, lest one camera's backlog make another's frames late."""
        backlogs = []
        for source, subscription in self._subscriptions.items():
            waiting = [first] * (source is woken) + take_waiting(subscription)
            if waiting:
                source.health.heard(len(waiting))
                if (excess := len(waiting) - self._queue_size) > 0:
                    source.health.problem("overflow", "messages come too fast; the oldest are dropped", excess)
                backlogs.append([(stamp_of(data), source, data) for data in waiting[-self._queue_size :]])
        clock = self._node.get_clock()
        for stamp, source, data in heapq.merge(*backlogs, key=lambda letter: letter[0]):
            start = time.perf_counter()
            serving.set(source.health.topic)
            try:
                source.handle(source, stamp, data)
            except InputError as error:
                source.health.problem("rejected", str(error))
            serving.set("")
            processing = time.perf_counter() - start
            source.health.answered((clock.now().nanoseconds - stamp) / NANOSECONDS if stamp else processing, processing)

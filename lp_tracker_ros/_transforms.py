"""The node's ear on `/tf` and `/tf_static`."""

import functools
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.subscription import Subscription

from lp_tracker._data.transforms import TransformBuffer
from lp_tracker._formats.bags.codec import TRANSFORMS
from lp_tracker._formats.bags.transforms import STATIC, TIMED, add_transforms, cause_of
from lp_tracker_ros._health import Health
from lp_tracker_ros._wire import subscribe, take_waiting


class _WhileWanted(ReentrantCallbackGroup):
    """Its subscriptions wake the executor only while `wanted` says so."""

    def __init__(self, wanted: Callable[[], bool]) -> None:
        super().__init__()
        self._wanted = wanted

    def can_execute(self, entity: Any) -> bool:
        return self._wanted()


class TransformListener:
    """A turn of the executor costs far more than a transform. So transforms gather in the middleware until `take`,
    and wake the node, through `on_heard`, only while detections wait for one."""

    def __init__(self, node: Node, is_awaited: Callable[[], bool], on_heard: Callable[[], None]) -> None:
        self.buffer = TransformBuffer()
        self._node, self._on_heard, self._group = node, on_heard, _WhileWanted(is_awaited)
        self._topics: dict[bool, tuple[Subscription, Health]] = {}  # by whether it is static

    @property
    def healths(self) -> list[Health]:
        return [health for _, health in self._topics.values()]

    def listen(self, wanted: bool) -> None:
        """Whoever publishes static transforms sends them again to a new subscription."""
        for is_static, topic in ((True, f"/{STATIC}"), (False, f"/{TIMED}")):
            if wanted and is_static not in self._topics:
                callback = functools.partial(self._on_message, is_static)
                subscription = subscribe(self._node, topic, TRANSFORMS, callback, latched=is_static, group=self._group)
                self._topics[is_static] = subscription, Health(self._node.resolve_topic_name(topic), self._warn)
            elif not wanted and is_static in self._topics:
                self._node.destroy_subscription(self._topics.pop(is_static)[0])
                self.buffer = TransformBuffer()

    def take(self) -> None:
        for is_static, (subscription, _) in self._topics.items():
            for data in take_waiting(subscription):
                self._add(is_static, data)

    def _warn(self, text: str) -> None:
        self._node.get_logger().warning(text)

    def _on_message(self, is_static: bool, data: bytes) -> None:
        if is_static in self._topics:
            self._add(is_static, data)
            self._on_heard()

    def _add(self, is_static: bool, data: bytes) -> None:
        health = self._topics[is_static][1]
        health.heard(1)
        for problem in add_transforms(self.buffer, data, is_static):
            health.problem("rejected", problem, cause=cause_of(problem.rpartition(": ")[2]))

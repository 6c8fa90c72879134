"""The node's subscriptions to `/tf` and `/tf_static`."""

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

POLL_PERIOD = 0.01  # seconds between looks for a transform that detections wait for


class WhileWanted(ReentrantCallbackGroup):
    """Its members wake the executor only while `wanted` says so."""

    def __init__(self, wanted: Callable[[], bool]) -> None:
        super().__init__()
        self._wanted = wanted

    def can_execute(self, entity: Any) -> bool:
        return self._wanted()


class TransformListener:
    """A turn of the executor costs far more than a transform, so transforms gather in the middleware until `take`."""

    def __init__(self, node: Node) -> None:
        self.buffer = TransformBuffer()
        self._node, self._asleep = node, WhileWanted(lambda: False)
        self._topics: dict[bool, tuple[Subscription, Health]] = {}  # by whether it is static

    @property
    def healths(self) -> list[Health]:
        return [health for _, health in self._topics.values()]

    def listen(self, wanted: bool) -> None:
        """Whoever publishes static transforms sends them again to a new subscription."""
        for is_static, topic in ((True, f"/{STATIC}"), (False, f"/{TIMED}")):
            if wanted and is_static not in self._topics:
                heard = subscribe(self._node, topic, TRANSFORMS, lambda _: None, latched=is_static, group=self._asleep)
                self._topics[is_static] = heard, Health(self._node.resolve_topic_name(topic), self._warn)
            elif not wanted and is_static in self._topics:
                self._node.destroy_subscription(self._topics.pop(is_static)[0])
                self.buffer = TransformBuffer()

    def take(self) -> None:
        for is_static, (subscription, health) in self._topics.items():
            for data in take_waiting(subscription):
                health.heard(1)
                for problem in add_transforms(self.buffer, data, is_static):
                    health.problem("rejected", problem, cause=cause_of(problem.rpartition(": ")[2]))

    def _warn(self, text: str) -> None:
        self._node.get_logger().warning(text)

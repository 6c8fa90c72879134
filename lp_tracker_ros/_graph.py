"""What the ROS graph shows to be amiss, though no message says so."""

from rclpy.node import Node

from lp_tracker._formats.bags.wrong_types import wrong_type
from lp_tracker_ros._inbox import Input


class Graph:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._warned: set[str] = set()

    def types_on(self, topic: str) -> set[str]:
        return {publisher.topic_type for publisher in self._node.get_publishers_info_by_topic(topic)}

    def is_mistyped(self, source: Input) -> bool:
        """Whether it has a publisher that it cannot hear, which is then reported."""
        others = self.types_on(source.name) - {source.kind}
        if others:
            source.health.problem("wrong_type", wrong_type(min(others), [source.kind]))
        return bool(others)

    def warn_once(self, topic: str, text: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            self._node.get_logger().warning(f"{self._node.resolve_topic_name(topic)}: {text}")

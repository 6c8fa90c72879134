"""A bag's `/tf` and `/tf_static`, played beside its detections."""

from collections.abc import Collection

from rclpy.node import Node

from lp_tracker._formats.bags.codec import TRANSFORMS
from lp_tracker._formats.bags.storage import Bag, Record
from lp_tracker._formats.bags.transforms import STATIC, TIMED, transform_topics
from lp_tracker_ros._wire import advertise


class TransformPlayer:
    """It keeps a place of its own in the bag, so that it can run ahead of a detection that waits for a late one."""

    def __init__(self, node: Node, bag: Bag, detections: Collection[str]) -> None:
        self._bag, self._topics = bag, transform_topics(bag, detections) if detections else {}
        self._publishers = {
            is_static: advertise(node, f"/{STATIC if is_static else TIMED}", TRANSFORMS, latched=is_static)
            for is_static in set(self._topics.values())
        }
        self.next: Record | None = None

    def rewind(self) -> None:
        """Static transforms are sent at once, the earliest last, and again at their time."""
        for record in reversed(list(self._bag.records([topic for topic, static in self._topics.items() if static]))):
            self._publishers[True].publish(record.data)
        self._records = self._bag.records(self._topics)
        self.next = next(self._records, None)

    def is_due(self, arrival: int) -> bool:
        return self.next is not None and self.next.arrival <= arrival

    def play_until(self, arrival: int) -> None:
        while self.next is not None and self.next.arrival <= arrival:
            self._publishers[self._topics[self.next.topic]].publish(self.next.data)
            self.next = next(self._records, None)

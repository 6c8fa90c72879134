"""Topics that carry serialised messages.

rclpy builds a dozen checked objects for each detection, which costs several times what tracking it does. So the nodes
take and publish bytes, and convert them with the code that reads and writes bags.
"""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.subscription import Subscription
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from vision_msgs.msg import Detection2DArray, Detection3DArray

from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags import codec
from lp_tracker._settings.node import MAX_QUEUE_SIZE

DEPTH = 2 * MAX_QUEUE_SIZE  # messages that the middleware keeps
IMAGE_DEPTH = 10
_TYPES = {
    codec.DETECTIONS_2D: Detection2DArray,
    codec.DETECTIONS_3D: Detection3DArray,
    codec.IMAGE: Image,
    codec.COMPRESSED_IMAGE: CompressedImage,
    codec.CAMERA_INFO: CameraInfo,
}
_OVERRIDABLE = QoSOverridingOptions(
    policy_kinds=(QoSPolicyKind.DEPTH, QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY)
)


def subscribe(
    node: Node, topic: str, kind: str, callback: Callable[[bytes], None], is_image: bool = False, reliable: bool = False
) -> Subscription:
    """Best effort hears both kinds of publisher."""
    qos = QoSProfile(
        depth=IMAGE_DEPTH if is_image else DEPTH,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
    )
    return _created(node.create_subscription, _TYPES[kind], topic, callback, qos, raw=True)


def advertise(node: Node, topic: str, kind: str, is_image: bool = False) -> Publisher:
    return _created(node.create_publisher, _TYPES[kind], topic, QoSProfile(depth=IMAGE_DEPTH if is_image else DEPTH))


def take_waiting(subscription: Subscription) -> list[bytes]:
    """Up to `DEPTH` messages, as the executor takes them. It takes one a turn, and would never show a backlog."""
    waiting: list[bytes] = []
    with subscription.handle:
        while len(waiting) < DEPTH and (taken := subscription.handle.take_message(subscription.msg_type, True)):
            waiting.append(taken[0])
    return waiting


def _created(create: Callable[..., Any], message_type: type, topic: str, *arguments: Any, **options: Any) -> Any:
    try:
        return create(message_type, topic, *arguments, qos_overriding_options=_OVERRIDABLE, **options)
    except (RuntimeError, TypeError, AttributeError, ValueError) as error:  # how rclpy refuses a QoS override
        raise InputError(f"{topic}: check its qos_overrides and remapping: {str(error).splitlines()[0]}") from None

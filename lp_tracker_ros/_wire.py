"""Topics that carry serialised messages.

rclpy builds a dozen checked objects for each detection, which costs several times what tracking it does. So the nodes
take and publish bytes, and convert them with the code that reads and writes bags.
"""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSPolicyKind, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions
from rclpy.subscription import Subscription
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, MultiDOFJointState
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
    codec.VELOCITIES: MultiDOFJointState,
}
_OVERRIDABLE = QoSOverridingOptions(
    policy_kinds=(QoSPolicyKind.DEPTH, QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY)
)


def subscribe(
    node: Node,
    topic: str,
    kind: str,
    callback: Callable[[bytes], None],
    is_image: bool = False,
    reliable: bool = False,
    latched: bool = False,
    group: CallbackGroup | None = None,
) -> Subscription:
    """Best effort hears both kinds of publisher. A `latched` topic also gives what was sent before."""
    qos = _qos(is_image, reliable or latched, latched)
    return _created(node.create_subscription, _type_of(kind), topic, callback, qos, raw=True, callback_group=group)


def advertise(node: Node, topic: str, kind: str, is_image: bool = False, latched: bool = False) -> Publisher:
    return _created(node.create_publisher, _type_of(kind), topic, _qos(is_image, True, latched))


def take_waiting(subscription: Subscription) -> list[bytes]:
    """Up to `DEPTH` messages, as the executor takes them. It takes one a turn, and would never show a backlog."""
    waiting: list[bytes] = []
    with subscription.handle:
        while len(waiting) < DEPTH and (taken := subscription.handle.take_message(subscription.msg_type, True)):
            waiting.append(taken[0])
    return waiting


def _qos(is_image: bool, reliable: bool, latched: bool) -> QoSProfile:
    return QoSProfile(
        depth=IMAGE_DEPTH if is_image else DEPTH,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def _type_of(kind: str) -> type:
    """Only those who use transforms need their package."""
    if kind != codec.TRANSFORMS:
        return _TYPES[kind]
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        raise InputError("transforms need the ROS package tf2_msgs; install it, or leave fixed_frame empty") from None
    return TFMessage


def _created(create: Callable[..., Any], message_type: type, topic: str, *arguments: Any, **options: Any) -> Any:
    try:
        return create(message_type, topic, *arguments, qos_overriding_options=_OVERRIDABLE, **options)
    except (RuntimeError, TypeError, AttributeError, ValueError) as error:  # how rclpy refuses a QoS override
        raise InputError(f"{topic}: check its qos_overrides and remapping: {str(error).splitlines()[0]}") from None

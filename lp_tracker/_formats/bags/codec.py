"""Messages to and from their serialised form, which is the same in a bag and on a topic."""

import functools
import struct
from typing import Any, TypeAlias

from lp_tracker._base.errors import InputError
from lp_tracker._data.transforms import frame_name
from lp_tracker._formats.bags.definitions import VISION_MSGS

Message: TypeAlias = Any  # a generated class with the fields of its definition

DETECTIONS_2D = "vision_msgs/msg/Detection2DArray"
DETECTIONS_3D = "vision_msgs/msg/Detection3DArray"
IMAGE = "sensor_msgs/msg/Image"
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
TRANSFORMS = "tf2_msgs/msg/TFMessage"
VELOCITIES = "sensor_msgs/msg/MultiDOFJointState"
NANOSECONDS = 10**9  # in a second


@functools.cache
def typestore() -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    for name, fields in VISION_MSGS.items():
        store.register(get_types_from_msg("\n".join(fields), f"vision_msgs/msg/{name}"))
    return store


@functools.cache
def classes(*names: str) -> tuple[Any, ...]:
    """The classes of types named as in `std_msgs/Header`. They take their fields in order."""
    return tuple(typestore().types[name.replace("/", "/msg/")] for name in names)


def decode(data: bytes, kind: str) -> Message:
    try:
        return typestore().deserialize_cdr(data, kind)
    except Exception:  # rosbags lets through whatever its generated code raises
        raise InputError(f"a message is damaged, or is not the {kind} of Humble and later") from None


def encode(message: Message) -> bytes:
    return bytes(typestore().serialize_cdr(message, message.__msgtype__))


def stamp_of(data: bytes) -> int:
    """The nanoseconds in the header with which a serialised message starts; 0 if it is too short for one."""
    if len(data) < 12:
        return 0
    seconds, nanoseconds = struct.unpack_from("<iI" if data[1] else ">iI", data, 4)
    return seconds * NANOSECONDS + nanoseconds


def frame_id_of(data: bytes) -> str:
    """The frame in that header; empty if there is none."""
    if len(data) < 16:
        return ""
    (length,) = struct.unpack_from("<I" if data[1] else ">I", data, 12)
    return frame_name(data[16 : 15 + length].decode(errors="replace"))


def new_header(stamp: int, frame_id: str) -> Message:
    header, time = classes("std_msgs/Header", "builtin_interfaces/Time")
    return header(time(*divmod(stamp, NANOSECONDS)), frame_id)

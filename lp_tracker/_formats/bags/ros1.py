"""ROS 1 bags, whose messages are handed on as their ROS 2 counterparts."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from lp_tracker._base.errors import InputError
from lp_tracker._formats.bags.codec import CAMERA_INFO, DETECTIONS_2D, DETECTIONS_3D, Message, classes, typestore

_SUFFIXES = (".bag", ".bag.active")  # the second while it is being recorded
_TRANSFORMS = "tf2_msgs/msg/TFMessage"
_RENAMED = {"tf/msg/tfMessage": _TRANSFORMS}


def is_ros1(path: Path) -> bool:
    return path.name.endswith(_SUFFIXES) and not path.is_dir()


class Ros1Reader:
    """Has the `connections` and `messages` of rosbags' ROS 2 reader."""

    def __init__(self, path: Path, reader: Any) -> None:
        self._path, self._reader = path, reader
        self._recorded_kinds = {each.id: each.msgtype for each in reader.connections}
        # The recorder keeps a topic's name as it was typed, with or without its slash.
        self.connections = [
            each._replace(topic="/" + each.topic.lstrip("/"), msgtype=_RENAMED.get(each.msgtype, each.msgtype))
            for each in reader.connections
        ]

    def messages(self, connections: list[Any]) -> Iterator[tuple[Any, int, bytes]]:
        by_id = {each.id: each for each in connections}
        for recorded, arrival, data in self._reader.messages(connections):
            connection = by_id[recorded.id]
            yield connection, arrival, self._translated(connection, data)

    def _translated(self, connection: Any, data: bytes) -> bytes:
        """The serialiser takes fields by name, so a message needs only to be given those that it lacks."""
        kind, recorded_kind = connection.msgtype, self._recorded_kinds[connection.id]
        try:
            message = _types_in(connection.msgdef.data, recorded_kind).deserialize_ros1(data, recorded_kind)
            if hasattr(message, "header"):
                _strip_slash(message.header)
            if kind in _UPDATES:
                _UPDATES[kind](message)
            return bytes(typestore().serialize_cdr(message, kind))
        except Exception:  # rosbags lets through whatever its generated code raises
            name = recorded_kind.replace("/msg/", "/")
            cause = f"a message is damaged, or is not the {name} of ROS 1"
            raise InputError(f"{self._path}: {connection.topic}: {cause}") from None


@contextlib.contextmanager
def opened_ros1(path: Path) -> Iterator[Ros1Reader]:
    from rosbags.rosbag1 import Reader, ReaderError

    with contextlib.ExitStack() as stack:
        try:
            reader = stack.enter_context(Reader(path))
        except ReaderError as error:
            if "index" not in str(error):
                raise InputError(f"{path}: this cannot be read as a ROS 1 bag: {error}") from None
            raise InputError(
                f"{path}: the bag has no usable index, as when it is cut short or still being recorded; "
                "stop the recorder, or mend the file with ROS 1's `rosbag reindex`"
            ) from None
        yield Ros1Reader(path, reader)


@functools.lru_cache
def _types_in(definition: str, kind: str) -> Any:
    """From the bag's own definition, since the layout of `vision_msgs` differs between its ROS 1 versions."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(definition, kind))
    return store


def _strip_slash(header: Message) -> None:
    """To tf, `/map` and `map` are one frame; ROS 2 allows only the second."""
    header.frame_id = header.frame_id.lstrip("/")


def _update_detections(message: Message) -> None:
    (hypothesis,) = classes("vision_msgs/ObjectHypothesis")
    for detection in message.detections:
        _strip_slash(detection.header)
        detection.id = getattr(detection, "tracking_id", "")
        for result in detection.results:
            result.hypothesis = hypothesis(str(result.id), result.score)


def _update_image_detections(message: Message) -> None:
    _update_detections(message)
    pose, point = classes("vision_msgs/Pose2D", "vision_msgs/Point2D")
    for box in (detection.bbox for detection in message.detections):
        box.center = pose(point(box.center.x, box.center.y), box.center.theta)


def _update_camera_info(info: Message) -> None:
    info.d, info.k, info.r, info.p = info.D, info.K, info.R, info.P


def _update_transforms(message: Message) -> None:
    for transform in message.transforms:
        _strip_slash(transform.header)
        transform.child_frame_id = transform.child_frame_id.lstrip("/")


_UPDATES: dict[str, Callable[[Message], None]] = {
    DETECTIONS_2D: _update_image_detections,
    DETECTIONS_3D: _update_detections,
    CAMERA_INFO: _update_camera_info,
    _TRANSFORMS: _update_transforms,
}

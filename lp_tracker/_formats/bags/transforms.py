"""`/tf` and `/tf_static`: their messages, and their topics in a bag."""

import math
from collections.abc import Collection

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.transforms import Transform, TransformBuffer, TransformError
from lp_tracker._formats.bags.codec import NANOSECONDS, TRANSFORMS, decode
from lp_tracker._formats.bags.storage import Bag

TIMED, STATIC = "tf", "tf_static"
WORLD_FRAMES = ("earth", "map", "odom", "world")  # by convention these stand still, but for corrections
MOVED, TURNED = 0.1, 0.05  # metres and radians, beyond which a sensor is said to move
CHECK_INTERVAL = NANOSECONDS // 5


def add_transforms(buffer: TransformBuffer, data: bytes, is_static: bool) -> list[str]:
    """Add those of a serialised message. Returns why any were left out."""
    try:
        transforms = decode(data, TRANSFORMS).transforms
    except InputError as error:
        return [str(error)]
    problems = []
    for each in transforms:
        header, shift, turn = each.header, each.transform.translation, each.transform.rotation
        stamp = None if is_static else header.stamp.sec * NANOSECONDS + header.stamp.nanosec
        pose = shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w
        try:
            buffer.add(header.frame_id, each.child_frame_id, pose, stamp)
        except InputError as error:
            problems.append(str(error))
    return problems


def cause_of(reason: str) -> str:
    """The words that a reason starts with, which name no frame and no number."""
    return " ".join(reason.split()[:2])


def transform_topics(bag: Bag, detections: Collection[str]) -> dict[str, bool]:
    """Whether each is static. Of several robots' topics, those in a namespace of the detections are taken."""
    chosen = {}
    for name in (TIMED, STATIC):
        found = [topic for topic, kind in bag.kinds.items() if kind == TRANSFORMS and f"/{topic}".endswith(f"/{name}")]
        near = [topic for topic in found if any(each.startswith(topic.removesuffix(name)) for each in detections)]
        chosen.update(dict.fromkeys(near or found, name == STATIC))
    return chosen


def static_buffer(bag: Bag, topics: dict[str, bool]) -> TransformBuffer:
    """With the first value of each static transform, which a recorder may have heard after the first detections."""
    buffer = TransformBuffer()
    for record in reversed(list(bag.records([topic for topic, is_static in topics.items() if is_static]))):
        add_transforms(buffer, record.data, True)
    return buffer


def may_move(frame: str) -> bool:
    return bool(frame) and not any(word in WORLD_FRAMES for word in frame.replace("/", "_").split("_"))


class MotionWatch:
    """Whether transforms show that the frame of the tracks moves, so that what stands still seems not to."""

    def __init__(self) -> None:
        self.complaint = ""
        self._firsts: dict[str, Transform] = {}  # by the root of the tree, which grows while transforms come in

    def look(self, buffer: TransformBuffer, frame: str) -> None:
        try:
            now = buffer.lookup(root := buffer.root_of(frame), frame)
        except TransformError:
            return
        first = self._firsts.setdefault(root, now)
        cosine = (np.trace(first.rotation.T @ now.rotation) - 1) / 2
        if np.linalg.norm(now.translation - first.translation) > MOVED or cosine < math.cos(TURNED):
            self.complaint = (
                f"/tf shows that the detections' frame {frame!r} moves in {root!r}, so targets that stand still seem "
                "to move; set fixed_frame to a frame that is fixed"
            )


def motion_in(bag: Bag, topics: dict[str, bool], frame: str) -> str:
    """The complaint of a `MotionWatch` over the bag's transforms, if it has one."""
    buffer, watch, checked = static_buffer(bag, topics), MotionWatch(), -math.inf
    for record in bag.records([topic for topic, is_static in topics.items() if not is_static]):
        add_transforms(buffer, record.data, False)
        if record.arrival - checked >= CHECK_INTERVAL:
            checked = record.arrival
            watch.look(buffer, frame)
        if watch.complaint:
            break
    return watch.complaint

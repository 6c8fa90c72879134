"""What to do about a topic whose messages are not of the type that it needs."""

from collections.abc import Collection

from lp_tracker._formats.bags.codec import DETECTIONS_2D, DETECTIONS_3D

_WAYS = {
    DETECTIONS_2D: "boxes in an image belong on `detections`, so remap that to this topic",
    DETECTIONS_3D: "3D detections belong on `detections_3d`, so remap that to this topic",
    "ultralytics_ros/msg/YoloResult": "republish its field `detections`, with the header of the whole message",
    "yolo_msgs/msg/DetectionArray": "republish each detection's bbox, class_name and score in that type",
    "yolov8_msgs/msg/DetectionArray": "republish each detection's bbox, class_name and score in that type",
    "depthai_ros_msgs/msg/SpatialDetectionArray": "use depthai_ros_driver's Detection3DArray, on `detections_3d`",
}
_DETECTOR_WORDS = ("detect", "yolo", "boundingbox", "object")


def wrong_type(kind: str, wanted: Collection[str]) -> str:
    way = _WAYS.get(kind) if {*wanted} <= {DETECTIONS_2D, DETECTIONS_3D} else None
    return f"its type is {kind}, not {' or '.join(wanted)}; {way or 'republish it in that type, or use another topic'}"


def looks_like_detections(topic: str, kind: str) -> bool:
    return any(word in f"{topic.rpartition('/')[2]} {kind}".lower() for word in _DETECTOR_WORDS)

"""ROS 1 bags, with messages laid out as in ROS 1."""

import functools

import numpy as np
from rosbags.rosbag1 import Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

START = 1_600_000_000  # seconds
ZEROS = {"string": "", "bool": False, "float32": 0.0, "float64": 0.0}


@functools.cache
def ros1_types(tracking=False):
    """Those of Kinetic, Melodic and Noetic. For a while, the source had `tracking` fields and text for classes."""
    more = ";bool is_tracking;string tracking_id" * tracking
    found = "Header header;ObjectHypothesisWithPose[] results"
    definitions = {
        "vision_msgs/msg/ObjectHypothesisWithPose": f"{'string' if tracking else 'int64'} id;float64 score;"
        "geometry_msgs/PoseWithCovariance pose",
        "vision_msgs/msg/BoundingBox2D": "geometry_msgs/Pose2D center;float64 size_x;float64 size_y",
        "vision_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center;geometry_msgs/Vector3 size",
        "vision_msgs/msg/Detection2D": f"{found};BoundingBox2D bbox;sensor_msgs/Image source_img{more}",
        "vision_msgs/msg/Detection3D": f"{found};BoundingBox3D bbox;sensor_msgs/PointCloud2 source_cloud{more}",
        "vision_msgs/msg/Detection2DArray": "Header header;Detection2D[] detections",
        "vision_msgs/msg/Detection3DArray": "Header header;Detection3D[] detections",
        "tf/msg/tfMessage": "geometry_msgs/TransformStamped[] transforms",
        "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
        "darknet_ros_msgs/msg/ObjectCount": "Header header;int8 count",
    }
    store = get_typestore(Stores.ROS1_NOETIC)
    for name, fields in definitions.items():
        store.register(get_types_from_msg(fields.replace(";", "\n"), name))
    return store


def filled(store, kind, given):
    """A message from nested dicts. As in ROS, what is not given is zero."""
    values = {}
    for name, (node, detail) in store.fielddefs[kind][1]:
        if node.name == "BASE":
            values[name] = given.get(name, ZEROS.get(detail[0], 0))
        elif node.name == "NAME":
            values[name] = filled(store, detail, given.get(name, {}))
        elif detail[0][0].name == "NAME":
            values[name] = [filled(store, detail[0][1], each) for each in given.get(name, [])]
        else:
            values[name] = np.array(given.get(name, [0] * detail[1]), detail[0][1][0]).ravel()
    assert set(given) <= set(values)
    return store.types[kind](**values)


def header(seconds, frame_id="/lens"):
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return {"seq": 77, "stamp": {"sec": START + sec, "nanosec": nanosec}, "frame_id": frame_id}


def boxes_2d(seconds, boxes, class_id=1, ids=None):
    detections = [
        {
            "header": header(seconds),
            "results": [{"id": class_id, "score": 0.9}],
            "bbox": {"center": {"x": (x1 + x2) / 2, "y": (y1 + y2) / 2}, "size_x": x2 - x1, "size_y": y2 - y1},
            "source_img": {"height": 1, "width": 3, "encoding": "mono8", "step": 3, "data": [1, 2, 3]},
            **({} if ids is None else {"is_tracking": True, "tracking_id": ids[row]}),
        }
        for row, (x1, y1, x2, y2) in enumerate(boxes)
    ]
    return "vision_msgs/msg/Detection2DArray", {"header": header(seconds), "detections": detections}


def record_ros1(path, messages, tracking=False, compression=None):
    """Write `(topic, seconds of arrival, type, fields)`; the fields may be bytes."""
    store, writer, connections = ros1_types(tracking), Writer(path), {}
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(Writer.CompressionFormat[compression])
    with writer:
        for topic, seconds, kind, fields in sorted(messages, key=lambda each: each[1]):
            if (topic, kind) not in connections:
                connections[topic, kind] = writer.add_connection(topic, kind, typestore=store)
            data = fields if isinstance(fields, bytes) else store.serialize_ros1(filled(store, kind, fields), kind)
            writer.write(connections[topic, kind], START * 10**9 + round(seconds * 1e9), data)
    return path


def record_walkers(path, camera_frames, more=(), topic="/detections", **options):
    messages = [(topic, each.time, *boxes_2d(each.time, each.boxes)) for each in camera_frames]
    return record_ros1(path, [*messages, *more], **options)

"""Detection arrays as arrays of numbers, and back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_DETECTIONS_PER_FRAME
from lp_tracker._data.shapes import CENTRE, SIZE, YAW
from lp_tracker._data.transforms import frame_name
from lp_tracker._formats.bags.bodies import LEVELLED, Bodies, bodies_of, frame_of, is_optical
from lp_tracker._formats.bags.codec import DETECTIONS_3D, Message, classes

UNKNOWN_VARIANCE = 1e6  # square metres or radians; 0 would read as certainty
_UNKNOWN_COVARIANCE = np.diag(np.full(6, UNKNOWN_VARIANCE)).ravel()
_DIAGONAL = slice(None, None, 7)
_OPTICAL_AXES = [0, 2, 1]  # the level axis that each optical one lies along


class Sighting(NamedTuple):
    """One message's detections.

    Attributes:
        boxes: N × 4 as x1, y1, x2, y2. Of 3D detections, their pixels, or else their extent along the frame's x and y.
        bodies: Of 3D detections; otherwise None.
        labels: The `class_id` of each best hypothesis, empty where there is none.
    """

    boxes: FloatArray
    bodies: Bodies | None
    scores: FloatArray
    labels: list[str]
    frame: str

    @property
    def is_in_an_image(self) -> bool:
        return self.bodies is None or bool(self.bodies.in_pixels.all())


def sighting_of(message: Message) -> Sighting:
    detections = message.detections
    if len(detections) > MAX_DETECTIONS_PER_FRAME:
        raise InputError(f"a message has {len(detections)} detections; the limit is {MAX_DETECTIONS_PER_FRAME}")
    scores, labels = [], []
    for detection in detections:
        label, score = "", 1.0
        if detection.results:
            best = max((result.hypothesis for result in detection.results), key=lambda each: each.score)
            label, score = best.class_id, best.score
        scores.append(score)
        labels.append(label)
    if message.__msgtype__ == DETECTIONS_3D:
        bodies, table = bodies_of(message)
    else:
        flat = (detection.bbox for detection in detections)
        rows = [(box.center.position.x, box.center.position.y, box.size_x, box.size_y) for box in flat]
        bodies, table = None, np.array(rows, np.float64).reshape(-1, 4)
    with np.errstate(invalid="ignore", over="ignore"):
        centres, halves = table[:, :2], table[:, 2:] / 2
        boxes = np.concatenate((centres - halves, centres + halves), axis=1)
    return Sighting(boxes, bodies, np.array(scores, np.float64), labels, frame_name(frame_of(message)))


def boxes_message(
    header: Message,
    boxes: FloatArray,
    scores: FloatArray,
    labels: Iterable[str],
    ids: Sequence[str] | None = None,
    poses: Sequence[Message | None] | None = None,
) -> Message:
    """`poses` are a detector's own `PoseWithCovariance`, where it gave one."""
    array, detection, box, pose, point = classes(
        "vision_msgs/Detection2DArray",
        "vision_msgs/Detection2D",
        "vision_msgs/BoundingBox2D",
        "vision_msgs/Pose2D",
        "vision_msgs/Point2D",
    )
    result, hypothesis, with_covariance = _result_classes()
    nowhere = with_covariance(_pose_of([0.0] * 6 + [1.0]), _UNKNOWN_COVARIANCE)
    given = [nowhere if each is None else _never_certain(each) for each in poses or [None] * len(boxes)]
    rows = zip(boxes.tolist(), scores.tolist(), labels, ids or [""] * len(boxes), given, strict=True)
    return array(
        header,
        [
            detection(
                header,
                [result(hypothesis(label, score), own_pose)],
                box(pose(point((x1 + x2) / 2, (y1 + y2) / 2), 0.0), x2 - x1, y2 - y1),
                identity,
            )
            for (x1, y1, x2, y2), score, label, identity, own_pose in rows
        ],
    )


def boxes_3d_message(
    header: Message,
    boxes: FloatArray,
    scores: FloatArray,
    labels: Iterable[str],
    ids: Sequence[str] | None = None,
    variances: FloatArray | None = None,
) -> Message:
    """`boxes` are upright, and are written in the axes of the header's frame. `variances` are N × 6, of x, y, z, roll,
    pitch and yaw, with 0 for unknown."""
    array, detection, box, vector = classes(
        "vision_msgs/Detection3DArray", "vision_msgs/Detection3D", "vision_msgs/BoundingBox3D", "geometry_msgs/Vector3"
    )
    result, hypothesis, with_covariance = _result_classes()
    axes = _OPTICAL_AXES if is_optical(header.frame_id) else [0, 1, 2]
    covariances = np.tile(_UNKNOWN_COVARIANCE, (len(boxes), 1))
    if variances is not None:
        known = np.where(variances > 0, variances, UNKNOWN_VARIANCE)
        covariances[:, _DIAGONAL] = known[:, axes + [3 + axis for axis in axes]]
    table = np.column_stack((poses_in(header.frame_id, boxes), boxes[:, SIZE][:, axes], scores)).tolist()
    detections = []
    for row, covariance, label, identity in zip(table, covariances, labels, ids or [""] * len(table), strict=True):
        pose = _pose_of(row)
        results = [result(hypothesis(label, row[10]), with_covariance(pose, covariance))]
        detections.append(detection(header, results, box(pose, vector(*row[7:10])), identity))
    return array(header, detections)


def velocities_message(header: Message, boxes: FloatArray, velocities: FloatArray, ids: list[str]) -> Message:
    """Each target as a free joint, named by its id. `velocities` are N × 2, along the floor."""
    state, transform, twist, vector, quaternion = classes(
        "sensor_msgs/MultiDOFJointState",
        "geometry_msgs/Transform",
        "geometry_msgs/Twist",
        "geometry_msgs/Vector3",
        "geometry_msgs/Quaternion",
    )
    poses, still = poses_in(header.frame_id, boxes).tolist(), vector(0.0, 0.0, 0.0)
    transforms = [transform(vector(*pose[:3]), quaternion(*pose[3:])) for pose in poses]
    linear = vectors_in(header.frame_id, np.column_stack((velocities, np.zeros(len(velocities))))).tolist()
    return state(header, ids, transforms, [twist(vector(*each), still) for each in linear], [])


def as_boxes_3d(points: FloatArray) -> FloatArray:
    """On the floor, with no size."""
    return np.column_stack((points, np.zeros((len(points), 5))))


def vectors_in(frame: str, level: FloatArray) -> FloatArray:
    """N × 3 vectors with z up, in a frame's own axes."""
    return level @ LEVELLED.rotation if is_optical(frame) else level


def poses_in(frame: str, boxes: FloatArray) -> FloatArray:
    """Of upright boxes, N × 7: the centre and the quaternion, in a frame's own axes."""
    half = boxes[:, YAW] / 2
    return np.column_stack(
        (vectors_in(frame, boxes[:, CENTRE]), vectors_in(frame, np.outer(np.sin(half), (0, 0, 1))), np.cos(half))
    )


def _result_classes() -> tuple[Message, ...]:
    return classes(
        "vision_msgs/ObjectHypothesisWithPose", "vision_msgs/ObjectHypothesis", "geometry_msgs/PoseWithCovariance"
    )


def _pose_of(numbers: Sequence[float]) -> Message:
    pose, point, quaternion = classes("geometry_msgs/Pose", "geometry_msgs/Point", "geometry_msgs/Quaternion")
    return pose(point(*numbers[:3]), quaternion(*numbers[3:7]))


def _never_certain(given: Message) -> Message:
    covariance = np.array(given.covariance, np.float64)
    covariance[_DIAGONAL][covariance[_DIAGONAL] == 0] = UNKNOWN_VARIANCE
    return type(given)(given.pose, covariance)

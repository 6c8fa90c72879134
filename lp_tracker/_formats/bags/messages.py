"""Detection arrays as arrays of numbers, and back."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_DETECTIONS_PER_FRAME
from lp_tracker._formats.bags.codec import DETECTIONS_3D, Message, classes

_NO_COVARIANCE = np.zeros(36)


class Sighting(NamedTuple):
    """One message's detections.

    Attributes:
        boxes: N × 4 as x1, y1, x2, y2. Of 3D detections, their footprints in metres.
        points: Of 3D detections, N × 2; otherwise None.
        labels: The `class_id` of each best hypothesis, empty where there is none.
    """

    boxes: FloatArray
    points: FloatArray | None
    scores: FloatArray
    labels: list[str]


def sighting_of(message: Message) -> Sighting:
    detections = message.detections
    if len(detections) > MAX_DETECTIONS_PER_FRAME:
        raise InputError(f"a message has {len(detections)} detections; the limit is {MAX_DETECTIONS_PER_FRAME}")
    spatial = message.__msgtype__ == DETECTIONS_3D
    rows, labels = [], []
    for detection in detections:
        box, label, score = detection.bbox, "", 1.0
        if detection.results:
            best = max((result.hypothesis for result in detection.results), key=lambda each: each.score)
            label, score = best.class_id, best.score
        if spatial:
            centre = position_of(detection)
            rows.append((centre.x, centre.y, box.size.x, box.size.y, score))
        else:
            rows.append((box.center.position.x, box.center.position.y, box.size_x, box.size_y, score))
        labels.append(label)
    table = np.array(rows, np.float64).reshape(-1, 5)
    centres, halves = table[:, :2], table[:, 2:4] / 2
    with np.errstate(invalid="ignore", over="ignore"):
        boxes = np.concatenate((centres - halves, centres + halves), axis=1)
    return Sighting(boxes, centres if spatial else None, table[:, 4], labels)


def position_of(detection: Message) -> Message:
    """Where a 3D detection is: its box's centre or, from drivers that leave that at zero, its hypothesis's pose."""
    centre = detection.bbox.center.position
    if centre.x or centre.y or centre.z or not detection.results:
        return centre
    return max(detection.results, key=lambda result: result.hypothesis.score).pose.pose.position


def boxes_message(
    header: Message, boxes: FloatArray, scores: FloatArray, labels: Iterable[str], ids: Sequence[str] | None = None
) -> Message:
    array, detection, box, pose, point = classes(
        "vision_msgs/Detection2DArray",
        "vision_msgs/Detection2D",
        "vision_msgs/BoundingBox2D",
        "vision_msgs/Pose2D",
        "vision_msgs/Point2D",
    )
    result, hypothesis, with_covariance = _result_classes()
    nowhere = with_covariance(_pose_at(0.0, 0.0, 0.0), _NO_COVARIANCE)
    rows = zip(boxes.tolist(), scores.tolist(), labels, ids or [""] * len(boxes), strict=True)
    return array(
        header,
        [
            detection(
                header,
                [result(hypothesis(label, score), nowhere)],
                box(pose(point((x1 + x2) / 2, (y1 + y2) / 2), 0.0), x2 - x1, y2 - y1),
                identity,
            )
            for (x1, y1, x2, y2), score, label, identity in rows
        ],
    )


def points_message(
    header: Message,
    points: FloatArray,
    scores: FloatArray,
    labels: Iterable[str],
    ids: Sequence[str] | None = None,
    variances: FloatArray | None = None,
    bodies: FloatArray | None = None,
) -> Message:
    """`bodies` is N × 4: the height of each centre, and the box's size along x, y and z."""
    array, detection, box, vector = classes(
        "vision_msgs/Detection3DArray", "vision_msgs/Detection3D", "vision_msgs/BoundingBox3D", "geometry_msgs/Vector3"
    )
    result, hypothesis, with_covariance = _result_classes()
    covariances = np.zeros((len(points), 36))
    if variances is not None:
        covariances[:, [0, 7]] = variances
    table = np.column_stack((points, np.zeros((len(points), 4)) if bodies is None else bodies, scores)).tolist()
    detections = []
    for row, covariance, label, identity in zip(table, covariances, labels, ids or [""] * len(table), strict=True):
        pose = _pose_at(*row[:3])
        results = [result(hypothesis(label, row[6]), with_covariance(pose, covariance))]
        detections.append(detection(header, results, box(pose, vector(*row[3:6])), identity))
    return array(header, detections)


def _result_classes() -> tuple[Message, ...]:
    return classes(
        "vision_msgs/ObjectHypothesisWithPose", "vision_msgs/ObjectHypothesis", "geometry_msgs/PoseWithCovariance"
    )


def _pose_at(x: float, y: float, z: float) -> Message:
    pose, point, quaternion = classes("geometry_msgs/Pose", "geometry_msgs/Point", "geometry_msgs/Quaternion")
    return pose(point(x, y, z), quaternion(0.0, 0.0, 0.0, 1.0))

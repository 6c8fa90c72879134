"""Robots and their sensors as messages. Each layout follows a driver's source, and none uses the package's writer."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from lp_tracker._formats.bags import codec

START = 1_700_000_000  # seconds
PERSON = (0.6, 0.5, 1.7)
OPTICAL = Rotation.from_euler("xz", [-90, -90], degrees=True)  # of an optical frame in its camera's link
FOCAL_LENGTH, MIDDLE = 500.0, (320, 240)
UNTURNED = (0.0, 0.0, 0.0, 1.0)


def new(name, *fields):
    return codec.classes(name)[0](*fields)


def header(time, frame):
    stamp = divmod(START * 10**9 + round(time * 1e6) * 1000, 10**9)
    return new("std_msgs/Header", new("builtin_interfaces/Time", *stamp), frame)


def pose(position=(0, 0, 0), orientation=UNTURNED):
    point, turn = map(float, position), map(float, orientation)
    return new("geometry_msgs/Pose", new("geometry_msgs/Point", *point), new("geometry_msgs/Quaternion", *turn))


def hypothesis(label, own_pose=None, variances=(0,) * 6):
    placed = new("geometry_msgs/PoseWithCovariance", own_pose or pose(), np.diag(np.array(variances, float)).ravel())
    return new("vision_msgs/ObjectHypothesisWithPose", new("vision_msgs/ObjectHypothesis", label, 0.9), placed)


def detection(centre, size, result):
    """Drivers seldom fill a detection's own header."""
    box = new("vision_msgs/BoundingBox3D", centre, new("geometry_msgs/Vector3", *map(float, size)))
    return new("vision_msgs/Detection3D", codec.new_header(0, ""), [result], box, "")


def array(time, frame, detections):
    return new("vision_msgs/Detection3DArray", header(time, frame), list(detections))


def lidar(position, orientation=UNTURNED, size=PERSON, label="person"):
    """All is in the box, and the hypothesis has no pose."""
    return detection(pose(position, orientation), size, hypothesis(label))


def pixels_of(position):
    """The centre and the size of a person's box, from a position in an optical frame."""
    x, y, z = position
    return np.add(MIDDLE, FOCAL_LENGTH * np.array([x, y]) / z), np.round(FOCAL_LENGTH * np.array([0.5, 1.7]) / z)


def depthai(position, has_depth=True, y_up=False, label="15"):
    """Whole pixels in the box, 0.01 deep; metres in the hypothesis, or zeros where the depth failed."""
    centre, size = pixels_of(position)
    metres = np.multiply(position, (1, -1 if y_up else 1, 1)) * has_depth
    return detection(pose((*centre.round(), 0)), (*size, 0.01), hypothesis(label, pose(metres)))


def transform(time, parent, child, shift=(0, 0, 0), turn=UNTURNED):
    parts = new("geometry_msgs/Vector3", *map(float, shift)), new("geometry_msgs/Quaternion", *map(float, turn))
    return new("geometry_msgs/TransformStamped", header(time, parent), child, new("geometry_msgs/Transform", *parts))


def tf(*transforms):
    return new("tf2_msgs/TFMessage", list(transforms))


def readings(time, frame, values):
    """A categorical cue, from each reading's point."""
    detections = []
    for value, (x, y) in values.items():
        centre = new("vision_msgs/Pose2D", new("vision_msgs/Point2D", float(x), float(y)), 0.0)
        box = new("vision_msgs/BoundingBox2D", centre, 0.0, 0.0)
        detections.append(new("vision_msgs/Detection2D", header(time, frame), [hypothesis(value)], box, ""))
    return new("vision_msgs/Detection2DArray", header(time, frame), detections)


def yaw(angle):
    return Rotation.from_euler("z", angle)


def in_order(messages):
    """`(topic, seconds of arrival, message)`, as `bag_scenes.record` takes them."""
    return sorted(((topic, START + arrival, each) for topic, arrival, each in messages), key=lambda each: each[1])


def crossing_in_depth(time):
    """In an optical frame: two people who pass each other in the picture again and again, 4 m apart."""
    sway = 1.2 * np.sin(time)
    return np.array([[sway, 0.3, 3], [-sway, 0.3, 7]])


def depth_camera(layout, seconds=12, frame="oak_rgb_camera_optical_frame"):
    random = np.random.default_rng(0)
    times = np.arange(1, 15 * seconds + 1) / 15
    seen = (crossing_in_depth(time) + random.normal(0, 0.02, (2, 3)) for time in times)
    arrays = (array(time, frame, map(layout, both)) for time, both in zip(times, seen, strict=True))
    return in_order(("/detections_3d", time, each) for time, each in zip(times, arrays, strict=True))


STANDING = np.array(
    [[(3 + k % 3) * np.cos(k * np.pi / 6), (3 + k % 3) * np.sin(k * np.pi / 6), 0.85] for k in range(12)]
)
MOUNT = np.array([0.3, 0.0, 0.5])


def turning_robot(seconds=8, lateness=0.25, namespace=""):
    """It turns at 1 rad/s among `STANDING`. Odometry comes late, at 50 Hz, and at other stamps than the lidar's."""
    random = np.random.default_rng(0)
    messages = [
        (f"{namespace}/tf_static", 0, tf(transform(0, "base_link", "mast", MOUNT / 2))),
        (f"{namespace}/tf_static", 0, tf(transform(0, "/mast", "lidar", MOUNT / 2, yaw(0.5).as_quat()))),
    ]
    for time in np.arange(0.003, seconds + 0.1, 0.02):
        moved = transform(time, "odom", "base_link", (0.1 * time, 0, 0), yaw(time).as_quat())
        messages.append((f"{namespace}/tf", time + lateness, tf(moved)))
    for time in np.arange(1, 10 * seconds + 1) / 10:
        in_base = yaw(-time).apply(STANDING + random.normal(0, 0.03, (12, 3)) - (0.1 * time, 0, 0))
        facing = yaw(1.0 - time - 0.5).as_quat()  # 1 rad in odom
        seen = (lidar(each, facing) for each in yaw(-0.5).apply(in_base - MOUNT))
        messages.append((f"{namespace}/detections_3d", time + 0.02, array(time, "/lidar", seen)))
    return in_order(messages)


class Sensor(NamedTuple):
    rate: float = 10
    phase: float = 0
    latency: float = 0.01
    topic: str = "/detections_3d"


def walkers(time):
    """Both sensors see the first three; only the lidar the next two, and only the camera the last two."""
    angles = 0.7 * time + np.arange(7)
    lanes = np.array([[6, -4], [6, 0], [6, 4], [-4, -2], [-4, 2], [10, -2], [10, 2]])
    return np.column_stack((lanes + 1.5 * np.column_stack((np.cos(angles), np.sin(angles))), np.full(7, 0.85)))


def two_sensors(first=None, second=None, seconds=8, offset=0.2, misses=0.05, seed=0):
    """A lidar and a depth camera on a robot at rest. The camera's mount is wrong by `offset`."""
    random, shifts = np.random.default_rng(seed), np.array([[0, 0, 1], [0.5, 0.2, 0.6]])
    mounts = (
        transform(0, "base_link", "lidar", shifts[0], yaw(2).as_quat()),
        transform(0, "base_link", "camera_optical", shifts[1] + (0, offset, 0), OPTICAL.as_quat()),
    )
    messages = [("/tf_static", 0, tf(mount)) for mount in mounts]
    views = (
        (first or Sensor(), "lidar", yaw(2), lidar, [0, 1, 2, 3, 4]),
        (second or Sensor(), "camera_optical", OPTICAL, depthai, [0, 1, 2, 5, 6]),
    )
    for (sensor, frame, turn, layout, rows), shift in zip(views, shifts, strict=True):
        for time in np.arange(1, sensor.rate * seconds + 1) / sensor.rate + sensor.phase:
            seen = turn.inv().apply(walkers(time)[rows] + random.normal(0, 0.04, (5, 3)) - shift)
            seen = random.permutation(seen[random.random(5) >= misses])
            messages.append((sensor.topic, time + sensor.latency, array(time, frame, map(layout, seen))))
    return in_order(messages)


def ids_by_target(truth, times, points, ids, reach=0.6):
    """For each target, the ids that were ever at its place. Every track must be at some target's."""
    found = [set() for _ in truth(0)]
    for time, point, identity in zip(times, points, ids, strict=True):
        distances = np.linalg.norm(truth(time - START)[:, :2] - point, axis=1)
        assert distances.min() < reach, (time - START, point)
        found[distances.argmin()].add(int(identity))
    return found


def assert_one_id_each(found):
    assert all(len(each) == 1 for each in found) and len(set.union(*found)) == len(found), found

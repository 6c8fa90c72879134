import numpy as np
import pytest
import yaml
from bag_scenes import CameraFrame
from scipy.spatial.transform import Rotation

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from sensor_msgs.msg import CameraInfo, MultiDOFJointState
from vision_msgs.msg import Detection3DArray
from visualization_msgs.msg import MarkerArray

INTRINSICS = np.array([[900.0, 0, 640], [0, 900, 360], [0, 0, 1]])
POSES = {
    "south": {"position": [0, -10, 4], "orientation": Rotation.from_euler("xz", [-110, 0], True).as_quat().tolist()},
    "east": {"position": [10, 0, 4], "orientation": Rotation.from_euler("xz", [-110, 90], True).as_quat().tolist()},
}


def positions(time):
    return np.array([[-2 + 0.5 * time, -1.5], [2, 2 - 0.3 * time]])


def view(camera, frame):
    time, pose, boxes = frame / 25, POSES[camera], []
    for x, y in positions(time):
        body = np.array([[x, y, 1.7], [x, y, 0]]) - pose["position"]
        head, feet = (
            point[:2] / point[2] for point in Rotation.from_quat(pose["orientation"]).inv().apply(body) @ INTRINSICS.T
        )
        middle, half = (head[0] + feet[0]) / 2, (feet[1] - head[1]) / 6
        boxes.append([middle - half, head[1], middle + half, feet[1]])
    return CameraFrame(time, boxes)


@pytest.fixture
def rig_file(tmp_path):
    def written(**lens):
        cameras = {name: {"pose": pose, **lens} for name, pose in POSES.items()}
        (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"frame_rate": 25, "cameras": cameras}))
        return str(tmp_path / "rig.yaml")

    return written


def play(probe, frames, cameras=POSES):
    """The last ids of the two people in each camera."""
    ids = {}
    for frame in frames:
        for camera in cameras:
            camera_frame = view(camera, frame)
            camera_frame.numbers = {0: "7", 1: "23"} if camera == "east" and frame % 5 == 0 else {}
            (answer,) = probe.play([camera_frame], f"{camera}/")
            ids[camera] = [answer.id_at(box) for box in camera_frame.boxes]
    return ids


def test_ids_agree_across_cameras_and_a_silent_one_stalls_nothing(start, rig_file):
    path = rig_file(image_size=[1280, 720], intrinsics=INTRINSICS.tolist())
    probe = start(rig_file=path, categorical_cues=["number"], silence_timeout=1, lag=0.2, world_frame="court")
    ground, markers = probe.listen("tracks_3d", Detection3DArray), probe.listen("markers", MarkerArray)
    settled, velocities = probe.listen("south/tracks_settled"), probe.listen("velocities", MultiDOFJointState)
    ids = play(probe, range(1, 31))
    assert ids["south"] == ids["east"] and sorted(ids["east"]) == [1, 2]
    probe.wait(lambda: len(ground) == len(velocities) == 60 and len(settled) > 20)
    found = {int(detection.id): detection.results[0].pose for detection in ground[-1].detections}
    for identity, position in zip(ids["east"], positions(30 / 25), strict=True):
        np.testing.assert_allclose(
            [found[identity].pose.position.x, found[identity].pose.position.y], position, atol=0.3
        )
        assert (found[identity].covariance[:8:7] < 1).all() and (found[identity].covariance[::7] > 0).all()
    assert ground[-1].header.frame_id == velocities[-1].header.frame_id == "court"
    moving = {
        int(name): twist.linear for name, twist in zip(velocities[-1].joint_names, velocities[-1].twist, strict=True)
    }
    np.testing.assert_allclose([(moving[i].x, moving[i].y) for i in ids["east"]], [(0.5, 0), (0, -0.3)], atol=0.15)

    silences = probe.diagnosed("east/detections", "received", 30)["silences"]
    for frame in range(31, 81):
        assert play(probe, [frame], ["south"])["south"] == ids["south"]
        probe.pause(0.04)
    assert probe.diagnosed("east/detections", "silences", max(silences, 1))
    assert f"{probe.namespace}/east/detections: silent" in probe.log
    assert f"{ids['east'][0]}\nnumber:7" in [marker.text for marker in markers[-1].markers]
    assert play(probe, range(81, 90)) == ids


def test_a_pose_takes_its_intrinsics_from_camera_info(start, rig_file):
    probe = start(rig_file=rig_file(), categorical_cues=["number"])
    info = CameraInfo(width=1280, height=720, k=INTRINSICS.ravel())
    assert play(probe, [1], ["south"]) == {"south": [-1, -1]}
    assert probe.diagnosed("south/detections", "rejected") and "waiting for its camera_info" in probe.log
    probe.send("south/camera_info", info)
    assert sorted(play(probe, range(2, 20), ["south"])["south"]) == [1, 2]
    probe.send("east/camera_info", CameraInfo(width=1280, height=720))
    assert probe.diagnosed("east/camera_info", "rejected")
    probe.send("east/camera_info", info)
    ids = play(probe, range(20, 40))
    assert ids["south"] == ids["east"] and min(ids["east"]) > 0

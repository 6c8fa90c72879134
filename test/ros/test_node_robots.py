"""3D detections as drivers send them. The node's `/tf` is remapped into its namespace, apart from other tests'."""

import subprocess

import numpy as np
import pytest
import robot_scenes as scenes
from bag_scenes import record, walking
from robot_scenes import START, Sensor, array, assert_one_id_each, ids_by_target, in_order, tf, transform
from scipy.spatial.transform import Rotation

from lp_tracker._formats.bags import codec, read_bag_tracks
from lp_tracker._formats.bags.storage import Bag

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros_probe import START_TIMEOUT, Probe, node_command
from sensor_msgs.msg import MultiDOFJointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection3DArray
from visualization_msgs.msg import Marker, MarkerArray

OWN_TF = "-r", "/tf:=tf", "-r", "/tf_static:=tf_static"
PATIENT = 60.0  # seconds for a transform, so that a slow machine loses none
IN_FLIGHT = 12  # messages; more than come while a transform is late


class Robot:
    """Plays scenes to a node. Each static transform has a latched publisher of its own."""

    def __init__(self, probe):
        self.probe, self._latched = probe, []
        self.tracks = probe.listen("tracks_3d", Detection3DArray)
        self.velocities, self.markers = (
            probe.listen("velocities", MultiDOFJointState),
            probe.listen("markers", MarkerArray),
        )

    def latch(self, message):
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._latched.append(self.probe.node.create_publisher(TFMessage, "tf_static", qos))
        self._latched[-1].publish(codec.encode(message))

    def begin(self, messages=(), **settings):
        """The static transforms are sent before the node subscribes. Returns the other messages."""
        assert self.probe.set(fixed_frame="").successful
        self.probe.reset()
        while self._latched:
            self.probe.node.destroy_publisher(self._latched.pop())
        timed = self.probe._publishers.pop("tf", None)
        if timed is not None:
            self.probe.node.destroy_publisher(timed)
        self.probe.wait(lambda: not self.probe.node.count_subscribers(f"{self.probe.namespace}/tf"))
        for topic, _, message in messages:
            if topic == "/tf_static":
                self.latch(message)
        assert self.probe.set(**{"transform_timeout": PATIENT, "lag": 0.0, **settings}).successful
        self.probe.warnings()
        self.probe.listen("/diagnostics", DiagnosticArray).clear()
        return [each for each in messages if each[0] != "/tf_static"]

    def play(self, messages):
        """One answer comes for each detection message."""
        first, sent = len(self.tracks), 0
        for topic, _, message in messages:
            self.probe.send(topic[1:], message)
            sent += topic.endswith("detections_3d")
            self.probe.wait(lambda sent=sent: len(self.tracks) >= first + sent - IN_FLIGHT)
        self.probe.wait(lambda: len(self.tracks) >= first + sent)
        return self.tracks[first:]

    def says(self, topic, *words):
        self.probe.wait(lambda: any(all(word in each for word in words) for each in self.probe.statuses(topic)))


@pytest.fixture(scope="module")
def robot(ros, tmp_path_factory):
    """Its simulated time never starts."""
    parameters = {"use_sim_time": True, "silence_timeout": 3600, "categorical_cues": ["tag"]}
    probe = Probe(tmp_path_factory.mktemp("robot"), *OWN_TF, **parameters)
    yield Robot(probe.ready())
    probe.close()


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def turn_of(quaternion):
    return Rotation.from_quat([*xyz(quaternion), quaternion.w])


def time_of(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def is_lidar(message):
    return message.header.frame_id == "lidar"


def found_in(answers, truth, axes=(0, 1)):
    rows = [(time_of(a), xyz(d.bbox.center.position)[list(axes)], d.id) for a in answers for d in a.detections]
    return ids_by_target(truth, *zip(*rows, strict=True))


def test_a_turning_robot_with_late_transforms_gives_twelve_upright_boxes_at_rest(robot):
    answers = robot.play(robot.begin(scenes.turning_robot(), fixed_frame="odom"))
    np.testing.assert_allclose([time_of(each) - START for each in answers], np.arange(1, 81) / 10, atol=1e-5)
    assert {each.header.frame_id for each in answers} == {"odom"} and len(answers[-1].detections) == 12
    assert_one_id_each(found_in(answers, lambda _: scenes.STANDING))
    for track in answers[-1].detections:
        np.testing.assert_allclose(turn_of(track.bbox.center.orientation).as_rotvec(), (0, 0, 1), atol=0.02)
        np.testing.assert_allclose([*xyz(track.bbox.size), track.bbox.center.position.z], [*scenes.PERSON, 0.85], 0.1)
        variances = track.results[0].pose.covariance[::7]
        assert (variances > 0).all() and variances[:2].max() < 0.1 and variances[2:].min() > 1000
    robot.probe.wait(lambda: robot.velocities and robot.velocities[-1].header == answers[-1].header)
    assert max(np.linalg.norm(xyz(twist.linear)) for twist in robot.velocities[-1].twist) < 0.3
    assert not robot.probe.warnings()


def test_an_optical_frame_is_tracked_in_depth_and_answered_in_its_own_axes(robot):
    def truth(time):
        return np.array([[0.5, 0.3, 3 + 0.8 * time], [-1 + 0.5 * time, 0.2, 7 + 0.8 * time]])

    turn, variances = Rotation.from_euler("y", 0.4), (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)
    messages = []
    for time in np.arange(1, 41) / 10:
        poses = (scenes.pose(each, turn.as_quat()) for each in truth(time))
        seen = (scenes.detection(each, (0.6, 1.7, 0.4), scenes.hypothesis("person", each, variances)) for each in poses)
        messages.append(("/detections_3d", time, array(time, "camera_optical_frame", seen)))
    last = robot.play(robot.begin(messages))[-1]
    robot.probe.wait(lambda: robot.markers and robot.markers[-1].markers[0].header == last.header)
    robot.probe.wait(lambda: robot.velocities[-1].header == last.header)
    assert last.header.frame_id == "camera_optical_frame" and not robot.probe.warnings()
    track = min(last.detections, key=lambda each: each.bbox.center.position.z)
    drawn = next(each for each in reversed(robot.markers) if len(each.markers) > 1).markers
    marker = {each.ns: each for each in drawn if each.id == int(track.id)}
    for pose, size in ((track.bbox.center, track.bbox.size), (marker["boxes"].pose, marker["boxes"].scale)):
        np.testing.assert_allclose([xyz(pose.position), xyz(size)], [truth(4)[0], (0.6, 1.7, 0.4)], atol=0.05)
        np.testing.assert_allclose(turn_of(pose.orientation).as_rotvec(), (0, 0.4, 0), atol=0.01)
    covariance = track.results[0].pose.covariance[::7]
    np.testing.assert_allclose(covariance[[1, 3, 4, 5]], (0.02, 0.04, 0.05, 0.06))
    assert 0 < covariance[0] < 0.1 and 0 < covariance[2] < 0.1
    state = robot.velocities[-1]
    joint, (tail, head) = state.joint_names.index(track.id), marker["velocities"].points
    np.testing.assert_allclose([xyz(state.twist[joint].linear), xyz(head) - xyz(tail)], [(0, 0, 0.8)] * 2, atol=0.05)
    np.testing.assert_allclose(xyz(state.transforms[joint].translation), xyz(track.bbox.center.position))
    assert marker["labels"].pose.position.y < -0.55 and all(each.lifetime.sec for each in drawn[1:])


def test_markers_are_cleared_after_a_reset_and_after_silence(robot):
    def cleared():
        return [[marker.action for marker in each.markers] == [Marker.DELETEALL] for each in robot.markers]

    def draw():
        count = len(robot.markers)
        robot.play(messages)
        robot.probe.wait(lambda: any(len(each.markers) > 1 for each in robot.markers[count:]))

    messages = robot.begin(scenes.depth_camera(scenes.depthai, 1))
    draw()
    robot.markers.clear()
    robot.probe.reset()
    draw()  # so that no silence follows the reset
    robot.probe.wait(lambda: sum(cleared()) >= 2 and cleared()[-1])


def test_pixels_in_the_box_are_never_published_as_metres(robot):
    answers = robot.play(robot.begin(scenes.depth_camera(scenes.depthai, 8)))
    assert_one_id_each(found_in(answers, lambda time: scenes.crossing_in_depth(time)[:, ::2], (0, 2)))
    assert [xyz(each.bbox.size).any() for each in answers[-1].detections] == [False, False]
    answers = robot.play(robot.begin(scenes.depth_camera(lambda position: scenes.depthai(position, False), 1)))
    assert not any(each.detections for each in answers)
    robot.says("detections_3d", "no position in metres", "Detection2DArray")
    assert robot.probe.diagnosed("detections_3d", "no_depth", 30)["broken_boxes"] == 0


@pytest.mark.parametrize("sensors", [(Sensor(), Sensor()), (Sensor(latency=0.2), Sensor(15, 0.02))])
def test_two_sensors_on_one_topic_give_one_id_to_what_both_see(robot, sensors):
    settled = robot.probe.listen("tracks_3d_settled", Detection3DArray)
    messages = robot.begin(scenes.two_sensors(*sensors, 6), fixed_frame="base_link", lag=0.3)
    settled.clear()
    answers = robot.play(messages)
    assert_one_id_each(found_in(answers, scenes.walkers))
    assert np.mean([len(each.detections) for each in answers[20:]]) > 6.8 and not robot.probe.warnings()
    robot.probe.wait(lambda: len(settled) > 50)
    assert_one_id_each(found_in(settled[5:], scenes.walkers))


def test_a_sensor_that_falls_silent_on_a_shared_topic_is_named_and_stalls_nothing(robot):
    messages = [each for each in scenes.two_sensors(seconds=4, misses=0) if each[1] < START + 2 or is_lidar(each[2])]
    assert len(robot.play(robot.begin(messages, fixed_frame="base_link"))[-1].detections) == 5
    assert any("the sensor 'camera_optical' sends nothing" in line for line in robot.probe.warnings())


def test_two_frames_with_no_fixed_frame_are_refused(robot):
    answers = robot.play(robot.begin(scenes.two_sensors(seconds=1)))
    assert {each.header.frame_id for each in answers if each.detections} == {"lidar"}
    robot.says("detections_3d", "'lidar' and 'camera_optical'", "set fixed_frame")
    assert not robot.probe.node.count_subscribers(f"{robot.probe.namespace}/tf")


def test_a_missing_transform_a_broken_quaternion_and_a_loop_are_named_and_outlived(robot):
    def play(*times):
        return robot.play([("/detections_3d", 0, array(time, "lidar", [scenes.lidar((2, 0, 0))])) for time in times])

    def warned(*words):
        robot.probe.wait(lambda: any(all(word in line for word in words) for line in robot.probe.log.splitlines()))

    robot.begin(fixed_frame="odom", transform_timeout=0.3)
    assert not play(1)[0].detections  # though nothing else arrives, and time stands
    warned("/detections_3d", "from 'lidar' to 'odom'", "no transform has been heard")
    robot.says("detections_3d", "from 'lidar' to 'odom'")
    robot.latch(tf(transform(0, "odom", "lidar", turn=(0, 0, 0, 0)), transform(0, "mast", "lidar", (1, 0, 0))))
    warned("/tf_static", "'lidar' in 'odom'", "quaternion")
    robot.latch(tf(transform(0, "lidar", "mast")))
    robot.probe.diagnosed("tf_static", "received", 2)
    play(2)
    warned("from 'lidar' to 'odom'", "loop", "lidar, mast, lidar")
    robot.latch(tf(transform(0, "odom", "mast", (0, 5, 0))))
    robot.probe.diagnosed("tf_static", "received", 3)
    (track,) = play(3, 3.1, 3.2, 3.3)[-1].detections
    np.testing.assert_allclose(xyz(track.bbox.center.position), (3, 5, 0), atol=1e-3)
    assert robot.probe.diagnosed("detections_3d", "no_transform", 2)["no_transform"] == 2
    robot.probe.wait(lambda: robot.probe.statuses("detections_3d")[-1] == "ok")


def test_a_first_wait_is_not_ok_and_a_loop_in_time_goes_on(robot):
    messages = robot.begin(scenes.turning_robot(3), fixed_frame="odom")
    first = len(robot.tracks)
    robot.probe.send("detections_3d", array(0.05, "lidar", []))
    robot.says("detections_3d", "waiting for the transform from 'lidar' to 'odom'")
    for message in (each for topic, _, each in messages[:10] if topic == "/tf"):
        robot.probe.send("tf", message)
    robot.probe.wait(lambda: len(robot.tracks) > first)
    for _ in range(2):
        assert_one_id_each(found_in(robot.play(messages), lambda _: scenes.STANDING))
    assert robot.probe.diagnosed("detections_3d", "time_jumps")


def test_a_2d_detectors_pose_is_carried_and_fixed_frame_is_no_use_to_it(robot):
    robot.begin(fixed_frame="odom")
    for camera_frame in walking(2, 5):
        message = camera_frame.detections()
        message.detections[0].results = [scenes.hypothesis("person", scenes.pose((1, 2, 3)), (0.1, 0.1, 0.3, 0, 0, 0))]
        reply = robot.probe.ask(message)
    given, unknown = (each.results[0].pose for each in sorted(reply.detections, key=lambda d: d.bbox.center.position.x))
    assert xyz(given.pose.position).tolist() == [1, 2, 3] and given.covariance[:15:7].tolist() == [0.1, 0.1, 0.3]
    assert min(*given.covariance[21::7], *unknown.covariance[::7]) > 1000
    robot.says("detections", "fixed_frame is ignored")


def test_sensors_on_topics_of_their_own_with_cues_before_and_after(start):
    robot = Robot(start(*OWN_TF, sensors=["lidar", "oak"], categorical_cues=["tag"], silence_timeout=3600, window=5))
    sensors = Sensor(topic="/lidar/detections_3d", latency=0.1), Sensor(15, 0.02, topic="/oak/detections_3d")
    messages, cues = scenes.two_sensors(*sensors, 6, misses=0), []
    for topic, arrival, message in messages[2:]:
        time, frame = time_of(message) - START, message.header.frame_id
        centres = np.array([xyz(each.bbox.center.position)[:2] for each in message.detections])
        if frame == "lidar":
            wanted, delay = scenes.yaw(-2).apply(scenes.walkers(time)[3])[:2], 0.5
        else:
            wanted, delay = (
                scenes.pixels_of(scenes.OPTICAL.inv().apply(scenes.walkers(time)[0] - (0.5, 0.2, 0.6)))[0],
                0,
            )
        reading = scenes.readings(time, frame, {frame: centres[np.linalg.norm(centres - wanted, axis=1).argmin()]})
        cues.append((topic.replace("detections_3d", "cues/tag"), arrival + delay - START, reading))
    both = sorted(messages + in_order(cues), key=lambda each: each[1])
    answers = robot.play(robot.begin(both, fixed_frame="base_link"))
    assert_one_id_each(found := found_in(answers, scenes.walkers))
    robot.probe.wait(lambda: any(each.markers[0].header == answers[-1].header for each in robot.markers))
    texts = {each.text for each in next(m for m in reversed(robot.markers) if len(m.markers) > 1).markers}
    assert {text for text in texts if "tag" in text} == {
        f"{min(found[3])}\ntag:lidar",
        f"{min(found[0])}\ntag:camera_optical",
    }


def test_wrong_types_are_named_with_a_way_forward(start):
    probe = start(vector_cues=["look"])
    probe.node.create_publisher(Detection3DArray, "detections", 1)
    probe.node.create_publisher(String, "cues/look", 1)
    probe.node.create_publisher(String, "image", 1)
    for text in (
        "/detections: its type is vision_msgs/msg/Detection3DArray, not vision_msgs/msg/Detection2DArray; 3D",
        "/cues/look: its type is std_msgs/msg/String, not sensor_msgs/msg/Image; republish",
        "/image: its type is std_msgs/msg/String",
    ):
        probe.wait(lambda text=text: text in probe.log)
    assert probe.diagnosed("detections", "wrong_type") and "`detections_3d`" in probe.statuses("detections")[-1]


def test_the_way_forward_works(start):
    probe = start("-r", "detections_3d:=detections", *OWN_TF)
    assert probe.ask(array(1, "lidar", [scenes.lidar((2, 0, 0))]), "detections", "tracks_3d", Detection3DArray)
    probe.wait(lambda: probe.statuses("detections"))
    assert "its type" not in probe.log


def test_with_no_fixed_frame_a_sensor_is_ok_only_until_it_moves(start):
    probe = start(*OWN_TF, silence_timeout=3600)
    assert probe.ask(array(1, "lidar", [scenes.lidar((2, 0, 0))]), "detections_3d", "tracks_3d", Detection3DArray)
    for time, turn in ((1, scenes.UNTURNED), (2, (0, 0, 1, 0))):
        probe.send("tf", tf(transform(time, "odom", "lidar"), transform(time, "lidar", "wheel", turn=turn)))
        probe.diagnosed("tf", "received", time)
    assert set(probe.statuses("detections_3d")) == {"ok"} and not probe.warnings()
    probe.send("tf", tf(transform(3, "odom", "lidar", (1, 0, 0))))
    probe.wait(lambda: "'lidar' moves in 'odom'" in probe.statuses("detections_3d")[-1])
    probe.wait(lambda: "set fixed_frame" in probe.log)


@pytest.mark.parametrize("sensors", [[], ["lidar", "oak_nn_out"]])
def test_a_replay_plays_the_transforms_too(start, tmp_path, sensors):
    if sensors:
        messages = scenes.two_sensors(Sensor(topic="/lidar/detections_3d"), Sensor(topic="/oak/nn/out"), 4)
        frame, truth = "base_link", scenes.walkers
    else:
        messages, frame, truth = scenes.turning_robot(4, namespace="/robot"), "odom", lambda _: scenes.STANDING
    probe = start(*OWN_TF, fixed_frame=frame, transform_timeout=PATIENT, sensors=sensors or [""])
    paths = {"bag": str(record(tmp_path / "bag", messages)), "output": str(tmp_path / "recorded")}
    replay = node_command("replay_node", tmp_path, probe.namespace, *OWN_TF, rate=0, fixed_frame=frame, **paths)
    subprocess.run(replay, check=True, timeout=START_TIMEOUT)
    tracks = read_bag_tracks(paths["output"])
    assert Bag(paths["output"]).counts["/tracks_3d"] == 40 * max(len(sensors), 1) and tracks.frames.max() == 40
    assert_one_id_each(ids_by_target(truth, tracks.times, tracks.points, tracks.ids))

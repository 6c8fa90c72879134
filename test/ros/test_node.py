import signal
from pathlib import Path

import cv2
import numpy as np
import pytest
from bag_scenes import CameraFrame, assert_steady, walker, walking

import lp_tracker as lp
from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.cues import vectors_message
from lp_tracker._formats.bags.messages import boxes_3d_message
from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.node import NODE_SETTINGS

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from rcl_interfaces.srv import DescribeParameters, GetParameters
from rclpy.qos import ReliabilityPolicy
from ros_probe import answer_of
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from vision_msgs.msg import Detection2D, Detection2DArray, Detection3DArray, ObjectHypothesisWithPose
from visualization_msgs.msg import MarkerArray

CONFIG = Path(__file__).parents[2] / "config"


def header_of(camera_frame):
    return codec.new_header(camera_frame.stamp, "lens")


def stamped(message, camera_frame):
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(camera_frame.stamp, 10**9)
    return message


def test_answers_carry_the_header_and_the_boxes_of_online_mode(start):
    probe, tracker = start(), lp.OnlineTracker()
    for camera_frame in walking(3, 20):
        message = stamped(Detection2DArray(), camera_frame)
        message.header.frame_id = "optical"
        for x1, y1, x2, y2 in camera_frame.boxes:
            detection = Detection2D(id="person", results=[ObjectHypothesisWithPose(), ObjectHypothesisWithPose()])
            detection.bbox.center.position.x, detection.bbox.center.position.y = (x1 + x2) / 2, (y1 + y2) / 2
            detection.bbox.size_x, detection.bbox.size_y = x2 - x1, y2 - y1
            for result, name, score in zip(detection.results, ("dog", "person"), (0.1, 0.8), strict=True):
                result.hypothesis.class_id, result.hypothesis.score = name, score
            message.detections.append(detection)
        reply = probe.ask(message)
        expected = tracker.update(camera_frame.boxes, [0.8] * 3, time=camera_frame.time, classes=["person"] * 3).tracks
        assert reply.header == message.header and answer_of(reply).ids == expected.ids.tolist()
        np.testing.assert_allclose(answer_of(reply).boxes.reshape(-1, 4), expected.boxes, atol=1e-6)
    assert answer_of(reply).classes == ["person"] * 3 and reply.detections[0].results[
        0
    ].hypothesis.score == pytest.approx(0.8)
    values = probe.diagnosed("detections", "received", 20)
    assert values["rejected"] == values["late"] == values["overflow"] == 0
    assert probe.diagnosed("detections", "rate_hz", 0.1)["processing_ms"] > 0


def test_the_wheels_vision_msgs_has_the_real_type_hash(start):
    probe = start()
    if not hasattr(probe.node, "count_services"):
        pytest.skip("Humble has no type hashes")
    for topic, kind in (("tracks", codec.DETECTIONS_2D), ("tracks_3d", codec.DETECTIONS_3D)):
        (publisher,) = probe.wait(lambda topic=topic: probe.node.get_publishers_info_by_topic(topic))
        assert str(publisher.topic_type_hash) == codec.typestore().hash_rihs01(kind)
        assert publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE


def test_settled_frames_follow_and_ctrl_c_publishes_the_rest(start):
    probe, camera_frames = start(lag=0.5), walking()
    settled = probe.listen("tracks_settled")
    for camera_frame in camera_frames[20:30]:
        del camera_frame.boxes[2]
    assert len(probe.play(camera_frames)[29].ids) == 2
    probe.wait(lambda: len(settled) >= 35)
    assert len(settled) < 40 and len(settled[29].detections) == 3  # the lag fills the gap
    probe.process.send_signal(signal.SIGINT)
    assert probe.interrupt() == 0
    probe.pause(0.5)
    assert [message.header for message in settled] == [message.header for message in probe.heard["tracks"]]


def test_ctrl_c_while_compiling_exits_cleanly(start, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    probe = start(wait=False)
    probe.wait(lambda: "compiling" in probe.log)
    assert probe.interrupt() == 0


def test_a_node_that_finds_its_kernels_cached_says_nothing_of_compiling(start):
    start()
    assert "compiling" not in start().log


def test_reset_forgets_and_markers_show_trails_and_readings(start):
    probe, camera_frames = start(categorical_cues=["number"]), walking(2, 40)
    markers = probe.listen("markers", MarkerArray)
    for camera_frame in camera_frames:
        camera_frame.numbers = {0: "7", 1: "23"}
        probe.play([camera_frame])
        probe.pause(0.02)
    assert {marker.text for marker in markers[-1].markers if marker.ns == "labels"} == {"1\nnumber:7", "2\nnumber:23"}
    trails = [marker for marker in markers[-1].markers if marker.ns == "trails"]
    assert len(trails) == 2 and len(trails[0].points) > 2 and trails[0].header.frame_id == "map"
    probe.reset()
    second_alone = [CameraFrame(camera_frame.time, camera_frame.boxes[1:]) for camera_frame in walking(2, 5, start=41)]
    assert probe.play(second_alone)[-1].ids == [1]


def swapped_while_hidden():
    """Two targets vanish for four seconds, and come back in each other's place. Row 0 is one target throughout."""
    return [
        CameraFrame(
            camera_frame.time,
            [walker(lane, camera_frame.time) for lane in ((0, 1, 2) if camera_frame.time < 4 else (1, 0, 2))],
        )
        for camera_frame in walking(0, 75) + walking(0, 75, start=176)
    ]


def looks(camera_frame, random):
    return vectors_message(header_of(camera_frame), np.eye(3, 16) + random.normal(0, 0.03, (3, 16)))


def picture(camera_frame, random):
    canvas = np.zeros((240, 640, 3), np.uint8)
    for (x1, y1, x2, y2), color in zip(np.array(camera_frame.boxes, int), np.eye(3) * 170, strict=True):
        canvas[y1:y2, x1:x2] = color + random.integers(0, 80, (y2 - y1, x2 - x1, 3))
    return canvas


def raw_image(camera_frame, random):
    data = picture(camera_frame, random).tobytes()
    return stamped(Image(height=240, width=640, encoding="rgb8", step=1920, data=data), camera_frame)


def jpeg(camera_frame, random):
    return stamped(
        CompressedImage(format="jpeg", data=cv2.imencode(".jpg", picture(camera_frame, random))[1].tobytes()),
        camera_frame,
    )


@pytest.mark.parametrize(
    ("topic", "make", "delay"),
    [("cues/look", looks, -2), ("cues/look", looks, 4), ("image", raw_image, -2), ("image", jpeg, 3)],
)
def test_early_and_late_vectors_and_images_restore_identities(start, topic, make, delay):
    probe, camera_frames, random = (
        start(vector_cues=["look"], window=5),
        swapped_while_hidden(),
        np.random.default_rng(0),
    )
    answers = []
    for index, camera_frame in enumerate(camera_frames):
        if 0 <= index - delay < len(camera_frames):
            probe.send(topic, make(camera_frames[index - delay], random))
        answers += probe.play([camera_frame])
    before, after = ([answers[index].id_at(box) for box in camera_frames[index].boxes] for index in (70, -1))
    assert before == after and min(before) > 0
    assert probe.diagnosed(topic, "received", 100)["rejected"] == 0


def test_bad_cues_and_images_are_named_counted_and_cost_no_frame(start):
    probe, camera_frames = start(vector_cues=["look"], categorical_cues=["number"], window=0.5), walking()
    answers = []
    for index, camera_frame in enumerate(camera_frames):
        shape = {10: (2, 8), 11: (3, 9), 12: (3, 0)}.get(index, (3, 8))
        probe.send("cues/look", vectors_message(header_of(camera_frame), np.ones(shape)))
        if index in (20, 21):
            probe.send(
                "image", stamped(Image(height=9, width=9, encoding="bgr8", step=27, data=b"short"), camera_frame)
            )
        camera_frame.boxes += [[0, 0, 0, 0]] * (index == 30)
        answers += probe.play([camera_frame])
    camera_frames[0].numbers = {0: "7"}
    probe.send("cues/number", camera_frames[0].digits())
    assert_steady(camera_frames, answers)
    assert probe.diagnosed("cues/look", "received", 50)["rejected"] == 4
    assert probe.diagnosed("image", "rejected", 2) and probe.diagnosed("cues/number", "late")
    assert probe.diagnosed("detections", "broken_boxes")["rejected"] == 0
    topics = [line.split(f"{probe.namespace}/")[1].split(":")[0] for line in probe.warnings() if "silent" not in line]
    assert sorted(topics) == ["cues/look", "cues/number", "detections", "image"]


def test_zero_stamps_follow_simulated_time_and_a_loop_is_counted(start):
    probe, camera_frames = start(use_sim_time=True), walking(start=1000)
    answers = []
    for camera_frame in camera_frames:
        clock = Clock()
        clock.clock.sec, clock.clock.nanosec = divmod(camera_frame.stamp, 10**9)
        probe.send("/clock", clock)
        probe.pause(0.03)
        answers += probe.play([CameraFrame(0, camera_frame.boxes)])
    assert_steady(camera_frames, answers)
    assert probe.heard["tracks"][-1].header.stamp.sec == 0
    assert probe.diagnosed("detections", "zero_stamps", 49)["time_jumps"] == 0
    assert len([line for line in probe.warnings() if "/detections: the header has no stamp" in line]) == 1
    probe.play(walking(frames=1, start=1000) + walking(frames=1))
    assert probe.diagnosed("detections", "time_jumps")["time_jumps"] == 1


def test_a_flood_is_dropped_counted_and_outlived(start):
    probe, camera_frames = start(queue_size=10), walking(3, 100)
    probe.play(camera_frames[:10])
    probe.process.send_signal(signal.SIGSTOP)
    try:
        for camera_frame in camera_frames[10:]:
            probe.send("detections", camera_frame.detections())
    finally:
        probe.process.send_signal(signal.SIGCONT)
    crowd = walking(150, 1)[0]
    message = crowd.detections()
    for frame in range(101, 400):
        message.header = codec.new_header(frame * 40_000_000, "")
        probe.send("detections", message)
    values = probe.diagnosed("detections", "overflow")
    assert values["received"] > values["overflow"] > 0
    assert len([line for line in probe.warnings() if "/detections: messages come too fast" in line]) == 1
    answers, count = probe.listen("tracks"), -1
    while count < len(answers):  # until the backlog is worked off
        count = len(answers)
        probe.pause(1)
    probe.reset()
    probe.pause(1)
    assert_steady(camera_frames[:20], probe.play(camera_frames[:20]))


def test_3d_detections_give_tracks_with_covariance_height_and_size(start):
    probe = start(lag=0.2)
    settled = probe.listen("tracks_3d_settled", Detection3DArray)
    for frame in range(1, 31):
        boxes = np.array([[x, y, 0.9, 0.5, 0.4, 1.8, 0] for x, y in ((frame / 25, 0), (5, 5))])
        header = codec.new_header(frame * 40_000_000, "odom")
        message = boxes_3d_message(header, boxes, np.ones(2), ["person"] * 2)
        reply = probe.ask(message, "detections_3d", "tracks_3d", Detection3DArray)
    first, second = reply.detections
    assert (first.id, second.id, reply.header.frame_id) == ("1", "2", "odom")
    centre = first.bbox.center.position
    np.testing.assert_allclose([centre.x, centre.y, centre.z, first.bbox.size.z], [1.2, 0, 0.9, 1.8], atol=0.05)
    assert first.results[0].pose.covariance[0] > 0 and first.results[0].pose.pose.position == centre
    assert len(settled) > 20
    assert not probe.play(walking(3, 1, start=31))[0].ids
    assert probe.diagnosed("detections", "rejected")


def test_every_setting_is_a_described_parameter_and_bad_values_are_refused(start):
    probe, declared = start(lag=1, roster=[7, 23], windwo=3.0), {**SETTINGS, **NODE_SETTINGS}
    assert "'windwo' is ignored; the nearest is 'window'" in probe.log
    for descriptor in probe.call(DescribeParameters, "describe_parameters", names=list(declared)).descriptors:
        setting = declared.pop(descriptor.name)
        assert descriptor.description == setting.help
        if type(setting.default) in (int, float):
            (span,) = [*descriptor.integer_range, *descriptor.floating_point_range]
            assert span.from_value == setting.low and span.to_value >= min(setting.high, 2**62)
    assert not declared
    for bad, reason in [
        ({"lag": -1.0}, "range"),
        ({"lag": "soon"}, "lag must be a number from 0 to 60"),
        ({"preset": "best"}, "one of auto, paper"),
        ({"mode": "offline"}, "one of online"),
        ({"solver": "joint"}, "solver=nodewise"),
        ({"queue_size": 5}, "read-only"),
    ]:
        result = probe.set(**bad)
        assert not result.successful and reason in result.reason
    lag, roster = probe.call(GetParameters, "get_parameters", names=["lag", "roster"]).values
    assert (lag.double_value, roster.string_array_value) == (1.0, ["7", "23"])


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"lag": -1.0}, "lag must be a number from 0 to 60"),
        ({"cameras": ["a", "b"]}, "need a rig_file"),
        ({"rig_file": "missing.yaml"}, "missing.yaml"),
        ({"rig_file": str(CONFIG / "example_rig_calibration.yaml"), "cameras": ["top"]}, "no camera 'top'"),
        ({"vector_cues": ["x"], "categorical_cues": ["x"]}, "share the topic name"),
    ],
)
def test_a_bad_start_exits_with_its_reason(start, parameters, reason):
    probe = start(wait=False, **parameters)
    assert probe.process.wait(60) == 2 and reason in probe.log


def test_max_gap_bounds_a_target_at_rest_once_it_is_given(start):
    def keeps_its_id(probe):
        times = [*np.arange(1, 9, 0.2), *np.arange(15, 17, 0.2)]
        answers = probe.play([CameraFrame(time, [walker(0, 0)]) for time in times])
        return answers[10].ids == answers[-1].ids

    probe = start()
    assert keeps_its_id(probe)
    assert probe.set(max_gap=3.0).successful and not keeps_its_id(probe)
    assert not keeps_its_id(start(max_gap=3.0))


def test_qos_is_overridable_and_topics_remap(start):
    probe = start("-r", "detections:=/yolo/out", **{"qos_overrides./yolo/out.subscription.reliability": "reliable"})
    (subscription,) = probe.wait(lambda: probe.node.get_subscriptions_info_by_topic("/yolo/out"))
    assert subscription.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    assert probe.ask(walking()[0].detections(), "/yolo/out").header.frame_id == "lens"


@pytest.mark.parametrize("name", ["default", "paper", "team_sports", "example_rig"])
def test_the_parameter_files_start_a_node(start, name):
    rig = ["-p", f"rig_file:={CONFIG}/example_rig_calibration.yaml"] * (name == "example_rig")
    probe = start("--params-file", CONFIG / f"{name}.yaml", *rig)
    assert "unknown parameter" not in probe.log
    if not rig:
        probe.send("camera_info", CameraInfo(width=1280, height=720))
        camera_frames = walking()
        assert len(set(probe.play(camera_frames)[-1].ids)) == 3
        assert not [line for line in probe.warnings() if "image size" in line or "image_width" in line]

import dataclasses
import gc
import tracemalloc

import numpy as np
import pytest
from bag_scenes import UserProblems, assert_steady, walking

from lp_tracker import InputError
from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.cues import vectors_message

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from rclpy.parameter import Parameter
from rclpy.qos import ReliabilityPolicy
from ros_probe import Probe
from vision_msgs.msg import Detection2DArray

from lp_tracker_ros.tracker_node import TrackerNode


@pytest.fixture(scope="module")
def probe(ros, tmp_path_factory):
    probe = Probe(tmp_path_factory.mktemp("node"), categorical_cues=["number"], silence_timeout=3600)
    yield probe.ready()
    probe.close()


@pytest.fixture
def entry(probe):
    def play(camera_frames, **settings):
        assert probe.set(**{"roster": [""], "max_identities": 0, **settings}).successful
        probe.reset()
        answers = probe.play(camera_frames)
        assert all(each > 0 for answer in answers for each in answer.ids)
        return answers

    return play


@pytest.fixture
def warnings(probe):
    probe.warnings()
    return probe.warnings


class TestNode(UserProblems):
    pass


def test_resetting_one_node_leaves_another_untouched_and_best_effort_is_heard(probe, start):
    other, camera_frames = start(), walking()
    other.advertise("detections", Detection2DArray, ReliabilityPolicy.BEST_EFFORT)
    answers = other.play(camera_frames[:25])
    probe.reset()
    assert_steady(camera_frames, answers + other.play(camera_frames[25:]))
    assert other.diagnosed("detections", "received", 50)["late"] == 0


def test_short_tracks_and_stray_cues_leave_memory_flat(ros):
    node = TrackerNode()
    assert node.set_parameters([Parameter("lag", value=0.2)])[0].successful
    detector, session = node._detectors[0], node._session
    reader = node._inbox.add("cues/number", codec.DETECTIONS_2D, None, session.on_cue, "number")

    def stream(visits):
        for visit in visits:
            for camera_frame in walking(6, 8, start=1 + 100 * visit):
                camera_frame.numbers = {0: str(visit % 50)}
                session.on_detections(detector, camera_frame.stamp, codec.encode(camera_frame.detections()))
                for stamp in (camera_frame.stamp, camera_frame.stamp + 10**15):
                    session.on_cue(reader, stamp, codec.encode(camera_frame.digits()))
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before, after = stream(range(200)), stream(range(200, 320))  # the first fills the bounded caches
    finally:
        tracemalloc.stop()
        node.destroy_node()
    assert after - before < 100_000  # bytes; one message kept from each frame would be ten times that


def test_damaged_messages_are_rejected_and_leave_the_node_usable(ros):
    node, random = TrackerNode(), np.random.default_rng(0)
    session, inputs = node._session, {source.health.topic: source for source in node._inbox.inputs}
    number = node._inbox.add("cues/number", codec.DETECTIONS_2D, None, session.on_cue, "number")
    look = node._inbox.add("cues/look", codec.IMAGE, None, session.on_cue, "look")
    image = node._inbox.add("image", codec.IMAGE, None, session.on_image, "color", is_image=True)
    rejected = 0
    for camera_frame in walking(3, 600):
        camera_frame.numbers, header = {0: "7"}, codec.new_header(camera_frame.stamp, "")
        picture = dataclasses.replace(vectors_message(header, np.ones((8, 6))), encoding="rgb8", width=8)
        for source, message in [
            (look, vectors_message(header, np.ones((3, 4)))),
            (inputs["/detections"], camera_frame.detections()),
            (number, camera_frame.digits()),
            (image, picture),
        ]:
            data = np.frombuffer(codec.encode(message), np.uint8).copy()
            if random.random() < 0.4:
                data[random.choice(np.flatnonzero(data), 2)] = random.choice([0, 1, 127, 240, 255], 2)
            try:
                source.handle(source, codec.stamp_of(data.tobytes()), data.tobytes())
            except InputError:
                rejected += 1
    session.reset()
    for camera_frame in walking(3, 10):
        session.on_detections(inputs["/detections"], camera_frame.stamp, codec.encode(camera_frame.detections()))
    node.destroy_node()
    assert rejected > 50 and sorted(session.tracker.identities) == [1, 2, 3]

import json
import subprocess

import numpy as np
import pytest
from file_scenes import run

import lp_tracker as lp
from lp_tracker._data.results import join_tracks
from lp_tracker._formats.bags.storage import Bag
from lp_tracker._formats.tracks import format_tracks
from lp_tracker_ros._launching import bag_parameters

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from ros_probe import START_TIMEOUT, node_command

CUE_DELAY = 0.1  # seconds
MOST_DIFFERENCE = 0.5  # HOTA


def hota(source, *tracks):
    return json.loads(run("eval", source, *tracks, "--json").output)["HOTA"]


@pytest.fixture
def replayed_hota(start, tmp_path):
    def replayed(source, topic, lag=0):
        bag, recorded = tmp_path / "bag", tmp_path / "recorded"
        assert run("bag", source, "-o", bag, "--cue-delay", CUE_DELAY).status == 0
        probe = start(lag=lag, **bag_parameters(str(bag)))
        replay = node_command("replay_node", tmp_path, probe.namespace, bag=str(bag), output=str(recorded), rate=0)
        subprocess.run(replay, check=True, timeout=START_TIMEOUT)
        counts = Bag(recorded).counts
        assert counts[f"/{topic}"] == sum(count for name, count in counts.items() if name.endswith("/detections"))
        return hota(source, recorded, "--topic", topic)

    return replayed


@pytest.mark.parametrize(
    ("name", "lag", "topic"),
    [("soccer/SNMOT-116", 0, "tracks"), ("reid/MOT17-09-SDP", 1, "tracks_settled"), ("cmc/CMC1", 0, "tracks_3d")],
)
def test_a_replay_with_late_cues_scores_as_online_mode_does(data, replayed_hota, tmp_path, name, lag, topic):
    source = data / name
    assert run("track", source, "-o", tmp_path, "--mode", "online", "--lag", lag).status == 0
    online = hota(source, tmp_path / f"{source.name}.{'csv' if topic == 'tracks_3d' else 'txt'}")
    replayed = replayed_hota(source, topic, lag)
    print(f"{name}: HOTA {replayed:.2f} through the node, {online:.2f} online")
    assert online > 30 and abs(replayed - online) <= MOST_DIFFERENCE


def test_a_rig_with_late_cues_scores_as_the_tracker_does_with_cues_as_late(data, replayed_hota, tmp_path):
    """Here the delay of the cues moves HOTA by points, node or no node, so the reference has the same delay."""
    source = data / "apidis/APIDIS"
    detections = lp.read(source)
    tracker, rate, ground, sent = lp.OnlineTracker(rig=detections.rig), detections.frame_rate, [], []
    for frame in range(1, detections.frames.max() + 1):
        time_step = detections[detections.frames == frame]
        for camera in detections.rig.cameras:
            view = time_step[time_step.cameras == camera]
            step = tracker.update(view.boxes, view.scores, time=frame / rate, camera=camera)
            sent.append((frame / rate, camera, view.cues))
        step.ground.frames = np.full(len(step.ground), frame)
        ground.append(step.ground)
        while sent[0][0] + CUE_DELAY < (frame + 1) / rate:
            time, camera, cues = sent.pop(0)
            tracker.attach(time, cues, camera=camera)
    (tmp_path / "late.csv").write_bytes(format_tracks(join_tracks(ground)))
    direct, replayed = hota(source, tmp_path / "late.csv"), replayed_hota(source, "tracks_3d")
    print(f"APIDIS: HOTA {replayed:.2f} through the node, {direct:.2f} from Python")
    assert direct > 30 and abs(replayed - direct) <= MOST_DIFFERENCE

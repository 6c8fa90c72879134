"""These need the real `ros2 launch`, so they run where ROS 2 is installed, and not in .ci/ros."""

import contextlib
import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import pytest
from bag_scenes import messages_of, record, walking

from lp_tracker._formats.bags import read_bag_tracks

pytest.importorskip("ros2launch", reason="needs ros2 launch, which comes with ROS 2 and not from pip")

import rclpy
from rclpy.executors import SingleThreadedExecutor
from ros_probe import START_TIMEOUT, TIMEOUT
from visualization_msgs.msg import MarkerArray

CONFIG = Path(__file__).parents[2] / "config"


@pytest.fixture
def launch(workspace, tmp_path):
    @contextlib.contextmanager
    def launched(name, **arguments):
        words = shlex.join(f"{key}:={value}" for key, value in {"rviz": "false", **arguments}.items())
        command = f"source {workspace}/install/setup.sh && exec ros2 launch lp_tracker {name}.launch.py {words}"
        log = tmp_path / "log"
        with log.open("w") as file:
            process = subprocess.Popen(
                ["bash", "-c", command],
                stdout=file,
                stderr=file,
                cwd=tmp_path,
                env={**os.environ, "PYTHONUNBUFFERED": "1"},
                start_new_session=True,
            )
        try:
            yield process, log
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGINT)  # as a terminal does
            process.wait(TIMEOUT)
        assert "Traceback" not in log.read_text() and "has died" not in log.read_text(), log.read_text()

    return launched


def wait(process, log, condition, step=lambda: time.sleep(0.1)):
    end = time.monotonic() + START_TIMEOUT
    while not condition():
        assert process.poll() is None and time.monotonic() < end, log.read_text()
        step()


@pytest.mark.parametrize(
    ("name", "arguments", "topics"),
    [
        ("camera", {"detections": "/yolo/out", "params": "team_sports", "use_sim_time": "true"}, "/yolo/out"),
        (
            "rig",
            {"rig": CONFIG / "example_rig_calibration.yaml", "namespace": "gym"},
            "/gym/left/detections, /gym/right",
        ),
    ],
)
def test_the_node_starts_on_the_right_topics(launch, name, arguments, topics):
    with launch(name, **arguments) as (process, log):
        wait(process, log, lambda: f"ready on {topics}" in log.read_text())
    assert "finished cleanly" in log.read_text()


def test_a_missing_parameter_file_stops_the_launch(launch):
    with launch("camera", params="tema_sports") as (process, log):
        assert process.wait(TIMEOUT) != 0 and "tema_sports is neither" in log.read_text()


def test_the_replay_records_tracks_and_stops(launch, tmp_path):
    record(tmp_path / "bag", messages_of(walking(), "/yolo"))
    with launch("replay", bag="bag", output="tracks", rate=0) as (process, _):
        assert process.wait(START_TIMEOUT) == 0
    tracks = read_bag_tracks(tmp_path / "tracks")
    assert tracks.ids[tracks.frames == 50].tolist() == [1, 2, 3]


def test_the_demo_shows_players_with_their_numbers(launch):
    node, executor, labels = rclpy.create_node("watcher"), SingleThreadedExecutor(), set()
    executor.add_node(node)
    node.create_subscription(MarkerArray, "markers", lambda array: labels.update(m.text for m in array.markers), 1)
    with launch("demo") as (process, log):
        wait(process, log, lambda: sum("number:" in text for text in labels) >= 3, lambda: executor.spin_once(0.1))
    node.destroy_node()

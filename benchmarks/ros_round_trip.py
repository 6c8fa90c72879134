"""The round trip from `detections` to `tracks`, beside a node that only echoes. It needs rclpy and vision_msgs.

Each node is a process of its own, on loopback DDS. They take turns, so that a slow spell of the machine falls on all
alike. The sender converts nothing while the clock runs. The exit status is 1 if the tracker is too slow.
"""

import argparse
import itertools
import os
import signal
import subprocess
import sys
import time

import numpy as np
import rclpy
from common import print_machine, print_table
from crowd import FRAME_RATE, crowd_frames
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from vision_msgs.msg import Detection2DArray

from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.messages import boxes_message

MOST_RATIO = 1.5
WARM_UP_FRAMES = 50
START_TIMEOUT, ANSWER_TIMEOUT = 600, 10  # seconds
NODES = {
    "relay": ("relay of undecoded bytes", [__file__, "--serve", "relay"]),
    "echo": ("echo, an ordinary rclpy node", [__file__, "--serve", "echo"]),
    "tracker": ("lp_tracker", ["-m", "lp_tracker_ros.tracker_node"]),
}


def serve(raw: bool) -> None:
    rclpy.init()
    node = rclpy.create_node("echo")
    publisher = node.create_publisher(Detection2DArray, "tracks", 10)
    node.create_subscription(Detection2DArray, "detections", publisher.publish, qos_profile_sensor_data, raw=raw)
    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        rclpy.try_shutdown()


class Sender:
    def __init__(self, namespace: str) -> None:
        self._node, self._executor = rclpy.create_node("sender", namespace=namespace), SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._publisher = self._node.create_publisher(Detection2DArray, "detections", 10)
        self._node.create_subscription(Detection2DArray, "tracks", self._hear, 10, raw=True)
        self.answer, self._heard_at = b"", 0.0
        self._wait(self._publisher.get_subscription_count, START_TIMEOUT)

    def round_trip(self, data: bytes) -> float:
        self.answer, start = b"", time.perf_counter()
        self._publisher.publish(data)
        self._wait(lambda: self.answer, ANSWER_TIMEOUT)
        return self._heard_at - start

    def _hear(self, data: bytes) -> None:
        self.answer, self._heard_at = data, time.perf_counter()

    def _wait(self, done, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not done():
            if time.monotonic() > end:
                sys.exit(f"the node in {self._node.get_namespace()} does not answer")
            self._executor.spin_once(0.1)


def measure(frames: int, targets: int) -> dict[str, list[float]]:
    rclpy.init()
    senders = {name: Sender(name) for name in NODES}
    time.sleep(1)  # for the nodes to match the senders too
    seconds: dict[str, list[float]] = {name: [] for name in NODES}
    for frame in itertools.islice(crowd_frames(targets), WARM_UP_FRAMES + frames):
        header = codec.new_header(round(frame.time * codec.NANOSECONDS), "camera")
        data = codec.encode(boxes_message(header, frame.boxes, frame.scores, ["person"] * len(frame.boxes)))
        for name, sender in senders.items():
            time.sleep(1 / FRAME_RATE / len(senders))
            seconds[name].append(sender.round_trip(data))
    tracks = codec.decode(senders["tracker"].answer, codec.DETECTIONS_2D).detections
    print(f"{frames} messages of {targets} targets; the last answer has {len(tracks)} tracks. ", end="")
    print(f"Load average {os.getloadavg()[0]:.1f}.\n")
    rclpy.shutdown()
    return {name: each[WARM_UP_FRAMES:] for name, each in seconds.items()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=1000)
    parser.add_argument("--targets", type=int, default=25)
    parser.add_argument("--serve", choices=("relay", "echo"), help=argparse.SUPPRESS)
    options = parser.parse_args(rclpy.utilities.remove_ros_args()[1:])
    os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_LOCALHOST_ONLY="1")
    if options.serve:
        serve(raw=options.serve == "relay")
        return 0
    print_machine()
    processes = [
        subprocess.Popen([sys.executable, *command, "--ros-args", "-r", f"__ns:=/{name}", "--log-level", "error"])
        for name, (_, command) in NODES.items()
    ]
    try:
        seconds = measure(options.frames, options.targets)
    finally:
        for process in processes:
            process.send_signal(signal.SIGINT)
            process.wait()
    ratios = {name: np.median(each) / np.median(seconds["echo"]) for name, each in seconds.items()}
    print_table(
        ["node", "median", "99th percentile", "median over the echo's"],
        (
            [
                NODES[name][0],
                *(f"{1e3 * value:.2f} ms" for value in np.percentile(each, [50, 99])),
                f"{ratios[name]:.2f}",
            ]
            for name, each in seconds.items()
        ),
    )
    return int(ratios["tracker"] > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# Set before rclpy starts, and inherited by every node: DDS stays on loopback, in a domain of its own.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_LOCALHOST_ONLY"] = "1"
os.environ["ROS_DOMAIN_ID"] = str(20 + os.getpid() % 80)
for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
    os.environ.pop(name, None)


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    rclpy = pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")
    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.mktemp("ros_log"))
    rclpy.init(args=[])
    yield
    rclpy.shutdown()


@pytest.fixture
def start(ros, tmp_path):
    """Starts a tracker's node with the given parameters, and gives a `Probe` of it."""
    from ros_probe import Probe

    probes = []

    def started(*arguments, wait=True, **parameters):
        probes.append(Probe(tmp_path, *arguments, **parameters))
        return probes[-1].ready() if wait else probes[-1]

    yield started
    for probe in probes:
        probe.close()


@pytest.fixture(scope="session")
def workspace(ros, tmp_path_factory):
    """A colcon workspace in which a copy of the package has been built."""
    pytest.importorskip("colcon_ros", reason="needs colcon")
    folder = tmp_path_factory.mktemp("workspace")
    leave_out = shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info", "docs", "test")
    shutil.copytree(Path(__file__).parents[2], folder / "src/lp_tracker", ignore=leave_out)
    subprocess.run([sys.executable, "-m", "colcon", "build"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return folder

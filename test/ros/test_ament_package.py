import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

ROOT = Path(__file__).parents[2]


def test_colcon_installs_everything_where_ros_looks(workspace):
    def in_workspace(command):
        return subprocess.run(
            ["bash", "-c", f"source install/setup.sh && {command}"], cwd=workspace, capture_output=True, text=True
        )

    lookup = (
        "import ament_index_python as a, lp_tracker_ros as r; print(a.get_package_prefix('lp_tracker'), r.__file__)"
    )
    prefix, module = map(Path, in_workspace(f'python3 -c "{lookup}"').stdout.split())
    assert prefix == workspace / "install/lp_tracker" and module.is_relative_to(prefix)
    for source in [*ROOT.glob("launch/*.py"), *ROOT.glob("config/*"), ROOT / "package.xml"]:
        assert (prefix / "share/lp_tracker" / source.relative_to(ROOT)).read_bytes() == source.read_bytes()
    assert os.access(prefix / "lib/lp_tracker/replay_node", os.X_OK)
    assert in_workspace("which lp-tracker").stdout.strip() == str(prefix / "bin/lp-tracker")

    # The refusal shows that the executable ran, and found the installed rig file by its package:// address.
    parameters = prefix / "share/lp_tracker/config/example_rig.yaml"
    node = in_workspace(f"{prefix}/lib/lp_tracker/tracker_node --ros-args --params-file {parameters} -p cameras:=[top]")
    assert node.returncode == 2 and "no camera 'top', only left, right" in node.stderr


def test_the_manifest_is_valid_and_covers_what_the_nodes_import(ros):
    from catkin_pkg.package import parse_package

    package = parse_package(str(ROOT))
    package.validate()
    assert package.get_build_type() == "ament_python"
    assert f'version="{package.version}"' in (ROOT / "setup.py").read_text()
    keys = {dependency.name for dependency in package.exec_depends}
    sources = "".join(path.read_text() for path in ROOT.glob("lp_tracker_ros/*.py"))
    imported = set(re.findall(r"^(?:from|import) (\w+)", sources, re.MULTILINE)) - set(sys.stdlib_module_names)
    assert {name for name in imported if not {name, f"python3-{name}"} & keys} == {"lp_tracker", "lp_tracker_ros"}

    code = "import sys, lp_tracker as lp, lp_tracker_ros.tracker_node; lp.warm_up(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert not {"av", "cv2", "cv_bridge", "message_filters", "motmetrics", "pandas", "trackeval"} & set(loaded)

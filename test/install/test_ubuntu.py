"""The install commands of docs/ros-setup.md, as they stand on the page. .ci/install runs these."""

import re

import pytest
from ubuntu import RELEASES, ROOT, Ubuntu

BLOCKS = re.findall(r"^```bash\n(.*?)^```", (ROOT / "docs/ros-setup.md").read_text(), re.DOTALL | re.MULTILINE)
WITH_COLCON, WITH_PIP, ON_ARM = BLOCKS[0].partition("ros2 launch")[0], BLOCKS[1], BLOCKS[2]
ROSDEP = next(line for line in WITH_COLCON.splitlines() if line.startswith("rosdep"))
SCORE = "echo 1,1,0,0,30,60,1 >gt.txt; lp-tracker eval gt.txt gt.txt --json"
SHOW = "for kind in mp4 png; do lp-tracker show gt.txt gt.txt -o gt.$kind --fps 5; test -s gt.$kind; done"


@pytest.fixture(scope="module", params=RELEASES)
def ubuntu(request, tmp_path_factory):
    return Ubuntu(request.param, tmp_path_factory.mktemp("ubuntu"))


def assert_kept(ubuntu, pins, python="python3"):
    assert set(pins.split()) <= set(ubuntu.run(f"{python} -m pip freeze").split())


def test_the_library_installs_with_pip_and_keeps_numpy(ubuntu):
    """In an environment that sees the system's packages, so that the next test finds them as they were."""
    ubuntu.run("python3 -m venv --system-site-packages --without-pip .venv && cp -r src/lp_tracker .clone")
    ubuntu.run(f"source .venv/bin/activate; cd .clone; {WITH_PIP}")
    assert_kept(ubuntu, ubuntu.release.kept, ".venv/bin/python")
    ubuntu.run(".venv/bin/python -c 'from lp_tracker import track; import av, cv2, motmetrics'")
    assert "opencv" not in ubuntu.run(".venv/bin/python -m pip freeze")  # which would hide the system's


def test_the_package_installs_with_rosdep_and_colcon_and_keeps_numpy(ubuntu):
    if ubuntu.release.ros != "humble":
        assert "PIP_BREAK_SYSTEM_PACKAGES" in ubuntu.run(ROSDEP, fails=True)
        assert "externally-managed-environment" in ubuntu.run("python3 -m pip install motmetrics", fails=True)
    assert '"IDF1": 100' in ubuntu.run(WITH_COLCON + SCORE)
    assert_kept(ubuntu, ubuntu.release.kept)
    ubuntu.run("python3 -c 'import numba, cv2, rosbags.highlevel'")
    ubuntu.run(f"source install/setup.bash; {SHOW}")
    if ubuntu.release.ros != "humble":  # .ci/oldest compiles the kernels with Humble's versions
        ubuntu.run("source install/setup.bash; lp-tracker demo -o demo; test -s demo/demo.png")


def test_the_step_for_humble_on_arm_brings_a_numba_that_does_not_abort_there(tmp_path):
    """It runs on this machine's processor. For Arm, it only shows that there are wheels."""
    ubuntu = Ubuntu("22.04", tmp_path)
    ubuntu.run(ON_ARM.replace("install", "download --only-binary :all: --platform manylinux2014_aarch64 -d wheels"))
    assert list(tmp_path.glob("wheels/numba-0.60*aarch64*"))
    assert '"IDF1": 100' in ubuntu.run(ON_ARM + WITH_COLCON + SCORE)
    assert_kept(ubuntu, "scipy==1.8.0 Pillow==9.0.1")
    ubuntu.run("python3 -W error -c 'import scipy.linalg'; python3 -c 'import numba, cv2'")
    assert "use_lmm" in ubuntu.run("python3 -m pydoc llvmlite.binding.create_mcjit_compiler")  # the mended allocator
    ubuntu.run("source install/setup.bash; lp-tracker track gt.txt -o tracks --fps 5; test -e tracks/gt.txt")

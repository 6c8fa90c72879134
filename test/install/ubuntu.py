"""A stand-in for the system's Python on Ubuntu: wheels of apt's versions, and pip's refusal to add to them."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).parents[2]
TOOLS = "PyYAML wheel rosdep colcon-ros colcon-bash"


class Release(NamedTuple):
    python: str
    codename: str
    ros: str
    kept: str  # what apt has built other packages against
    others: str


RELEASES = {
    "22.04": Release(
        "3.10",
        "jammy",
        "humble",
        "numpy==1.21.5 scipy==1.8.0 numba==0.55.1 Pillow==9.0.1 coverage==6.2",
        "pip==22.0.2 setuptools==59.6.0 opencv-python-headless==4.5.4.60 click==8.0.3 tqdm==4.57.0 pytest-cov==3.0.0",
    ),
    "24.04": Release(
        "3.12",
        "noble",
        "jazzy",
        "numpy==1.26.4 scipy==1.11.4 pillow==10.2.0 coverage==7.4.4 python-dateutil==2.8.2",
        "pip==24.0 setuptools==68.1.2 opencv-python-headless==4.6.0.66 click==8.1.6 tqdm==4.66.2 pytest-cov==4.1.0",
    ),
    "26.04": Release(
        "3.14",
        "resolute",
        "lyrical",
        "numpy==2.3.5 scipy==1.16.3 numba==0.64.0",
        "'setuptools<80' pillow opencv-python-headless==4.10.0.84 click tqdm pytest-cov",
    ),
}


class Ubuntu:
    """All that it installs stays in `folder`."""

    def __init__(self, version, folder):
        self.release, self.folder = RELEASES[version], folder
        library = _install_python(self.release.python, folder / "usr")
        leave_out = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "PIP_BREAK_SYSTEM_PACKAGES", "NUMBA_CACHE_DIR")
        self._variables = {name: value for name, value in os.environ.items() if name not in leave_out} | {
            "PATH": f"{folder}/usr/bin:{os.defpath}",
            "PYTHONUSERBASE": f"{folder}/user",
            "PIP_COMPILE": "0",
            "ROS_DISTRO": self.release.ros,
            "ROS_VERSION": "2",
            "ROS_PYTHON_VERSION": "3",
            "ROS_OS_OVERRIDE": f"ubuntu:{version}:{self.release.codename}",
            "ROS_HOME": f"{folder}/ros",
            "ROSDEP_SOURCE_PATH": f"{folder}/rosdep",
            "ROSDISTRO_INDEX_URL": (folder / "rosdep/index.yaml").as_uri(),
        }
        self.run("python3 -m ensurepip")
        self.run(f"python3 -m pip install {self.release.kept} {self.release.others} {TOOLS}")
        for record in library.glob("site-packages/opencv*.dist-info"):
            shutil.rmtree(record)  # pip does not know apt's cv2 by this name
        if version != "22.04":
            (library / "EXTERNALLY-MANAGED").write_text("[externally-managed]\n")
        self._set_up_rosdep()
        leave_out = shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info", "docs", "test")
        shutil.copytree(ROOT, folder / "src/lp_tracker", ignore=leave_out)

    def run(self, commands, fails=False):
        """Their output. They run in the workspace."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "cwd": self.folder}
        done = subprocess.run(["bash", "-ec", commands], env=self._variables, **options)
        assert bool(done.returncode) == fails, done.stdout
        return done.stdout

    def _set_up_rosdep(self):
        """The keys of apt and ROS need nothing more. A key `python3-NAME-pip` installs NAME, as rosdistro's do."""
        rules = {}
        for key in re.findall(r">([\w-]+)</\w+_depend>", (ROOT / "package.xml").read_text()):
            from_pip = re.fullmatch(r"python3-(.+)-pip", key)
            rules[key] = {"ubuntu": {"pip": {"packages": [from_pip[1]]}} if from_pip else []}
        (folder := self.folder / "rosdep").mkdir()
        (folder / "keys.yaml").write_text(yaml.safe_dump(rules))
        (folder / "keys.list").write_text(f"yaml {(folder / 'keys.yaml').as_uri()}\n")
        (folder / "index.yaml").write_text("{type: index, version: 4, distributions: {}}")
        sudo = self.folder / "usr/bin/sudo"  # the stand-in belongs to whoever runs the test
        sudo.write_text('#!/bin/bash\nwhile [[ $1 == -* ]]; do shift; done\nexec "$@"\n')
        sudo.chmod(0o755)
        self.run("env -u ROS_DISTRO rosdep update")


def _install_python(version, prefix):
    """It is no virtual environment, in which pip and rosdep would refuse nothing. Returns its library's folder."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    original = next(pyenv.glob(f"versions/{version}.*/bin/python{version}"), None)
    library = prefix / f"lib/python{version}"
    if original is None:
        subprocess.run(
            ["micromamba", "create", "-qy", "-p", prefix, "-c", "conda-forge", f"python={version}"], check=True
        )
        return library
    leave_out = shutil.ignore_patterns("site-packages", "test", "config-*", "*.opt-?.pyc")
    shutil.copytree(original.parents[1] / "lib" / library.name, library, ignore=leave_out)
    (prefix / "bin").mkdir()
    shutil.copy(original, prefix / "bin/python3")
    return library

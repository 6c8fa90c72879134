import sys
from glob import glob

from setuptools import find_packages, setup

REQUIREMENTS = [
    "numpy>=1.21",
    "scipy>=1.8",
    "numba>=0.55",
    "numba>=0.59; platform_machine == 'aarch64' or platform_machine == 'arm64'",  # earlier ones can abort there
    "av>=14.2",
    "Pillow>=9.0.1",
    "PyYAML>=5.4",
    "rosbags>=0.11.9",
    "motmetrics>=1.4",
    "click>=8.0",
    "tqdm>=4.57",
]
# Under colcon, package.xml names them. On Ubuntu 22.04, importing numba would check this list with a pkg_resources
# too old to find all that is installed, and stop the command.
IS_COLCONS_BUILD = bool({"--single-version-externally-managed", "--no-deps"} & set(sys.argv))

setup(
    name="lp_tracker",
    version="0.1.0",
    description="Multi-object tracking by label propagation, with cues that are only sometimes readable",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=["lp_tracker*"]),
    package_data={"": ["py.typed", "*.yaml", "modules/track/*.yaml", "web/*/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", glob("resource/*")),
        ("share/lp_tracker", glob("package.xml")),
        ("share/lp_tracker/launch", glob("launch/*.py")),
        ("share/lp_tracker/config", glob("config/*.*")),
        # ROS looks for executables here. The usual `install_scripts` option would move the commands out of bin/ too.
        ("lib/lp_tracker", glob("scripts/*_node")),
    ],
    install_requires=[] if IS_COLCONS_BUILD else REQUIREMENTS,
    extras_require={
        "detect": ["torch", "torchvision", "transformers>=4.52", "timm"],
        "eval": [],  # scoring needs nothing more, and the released name stays
        "cluster": ["dask[distributed]"],
        "roboflow": ["trackers>=2.6.1"],
        "tracklab": ["tracklab>=1.3.24"],
        # The tests also need some build of OpenCV. Naming one here would overwrite the other.
        "test": ["pytest", "hypothesis", "playwright>=1.64,<1.65"],  # later ones cannot drive Firefox ESR 153
    },
    entry_points={
        "console_scripts": [
            "lp-tracker = lp_tracker._cli.main:main",
            "lp-trackers = lp_tracker.plugins._trackers_command:main",
        ],
        "tracklab_plugin": ["lp_tracker = lp_tracker.plugins._tracklab_configs"],
    },
)

"""The calibration files of ROS's `camera_calibration`, and the camchain files of Kalibr."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lp_tracker._base.errors import InputError
from lp_tracker._data.calibration import as_shaped, numbers_in
from lp_tracker._formats.lenses import sized_lens
from lp_tracker._formats.text import blamed_on
from lp_tracker._formats.yaml_files import read_yaml

_ROS_KEYS = {"camera_matrix", "image_width", "image_height"}
_ROI_KEYS = ("x_offset", "y_offset", "width", "height")
_KALIBR_NAME = re.compile(r"cam\d+")
_KALIBR_KEYS = ("camera_model", "intrinsics", "distortion_model", "resolution")
_KALIBR_DISTORTIONS = ("radtan", "equidistant", "none")


def read_lens(path: Path, camera: str, kalibr_camera: Any = None) -> dict[str, Any]:
    """The lens in a file. Of a camchain's, that named `kalibr_camera`, or else the one that fits the name `camera`."""
    document = read_yaml(path)
    chain = {name: each for name, each in document.items() if _KALIBR_NAME.fullmatch(name) and isinstance(each, dict)}
    with blamed_on(path):
        if chain:
            name = _name_in_chain(chain, camera) if kalibr_camera is None else str(kalibr_camera)
            if name not in chain:
                raise InputError(f"it has no camera {name!r}, only {', '.join(chain)}")
            return _kalibr_lens(name, chain[name])
        if not set(document) >= _ROS_KEYS:
            raise InputError(
                "this is no ROS calibration file, with camera_matrix, image_width and image_height, "
                "and no Kalibr camchain, with cam0"
            )
        if kalibr_camera is not None:
            raise InputError("kalibr_camera is given, but this is no Kalibr camchain")
        return _ros_lens(document)


def _ros_lens(document: Mapping[str, Any]) -> dict[str, Any]:
    roi = document["roi"] if isinstance(document.get("roi"), Mapping) else {}
    lens = sized_lens(
        [document["image_width"], document["image_height"]],
        [document.get("binning_x") or 0, document.get("binning_y") or 0],
        [roi.get(key) or 0 for key in _ROI_KEYS],
    )
    lens["intrinsics"] = document["camera_matrix"]
    lens["distortion"] = document.get("distortion_coefficients")
    lens["distortion_model"] = document.get("distortion_model") or "plumb_bob"
    for key in ("projection_matrix", "rectification_matrix"):
        if numbers_in(document.get(key), key).any():
            lens[key] = document[key]
    return lens


def _name_in_chain(chain: Mapping[str, Mapping[str, Any]], camera: str) -> str:
    topics = {name: str(each.get("rostopic") or "no rostopic") for name, each in chain.items()}
    by_topic = [name for name, topic in topics.items() if camera in topic.split("/")]
    for names in (list(chain), [camera] * (camera in chain), by_topic):
        if len(names) == 1:
            return names[0]
    listed = ", ".join(f"{name} ({topic})" for name, topic in topics.items())
    raise InputError(f"it has several cameras, {listed}; name one with kalibr_camera")


def _kalibr_lens(name: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    if missing := [key for key in _KALIBR_KEYS if entry.get(key) is None]:
        raise InputError(f"{name} lacks {', '.join(missing)}")
    if entry["camera_model"] != "pinhole" or entry["distortion_model"] not in _KALIBR_DISTORTIONS:
        raise InputError(
            f"{name} has the model {entry['camera_model']}-{entry['distortion_model']}, which is not supported; "
            "calibrate it as pinhole-radtan or, for a fisheye, as pinhole-equi"
        )
    numbers = as_shaped(entry["intrinsics"], f"the intrinsics of {name}", 4).tolist()
    return {
        **sized_lens(entry["resolution"]),
        "intrinsics": dict(zip(("fx", "fy", "cx", "cy"), numbers, strict=True)),
        "distortion": entry.get("distortion_coeffs"),
        "distortion_model": entry["distortion_model"],
    }

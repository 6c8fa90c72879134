"""`rig.yaml`, and the ROS calibration files that it names."""

import contextlib
import difflib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lp_tracker._base.errors import InputError
from lp_tracker._data.calibration import as_shaped
from lp_tracker._data.cameras import Camera, Rig, checked_name, checked_rate
from lp_tracker._formats.text import blamed_on, error_at
from lp_tracker._formats.yaml_files import read_yaml

RIG_FILE = "rig.yaml"
_RIG_KEYS = ("frame_rate", "area", "cameras")
_CALIBRATION_KEYS = ("image_size", "homography", "points", "pose", "intrinsics", "distortion", "distortion_model")
_CLOCK_KEYS = ("frame_rate", "time_offset")


class Clock(NamedTuple):
    """A camera's frames a second, if it has its own, and the seconds by which its frame 1 follows the rig's."""

    frame_rate: float | None
    time_offset: float


class RigFile(NamedTuple):
    """A rig file's entries. `cameras` holds the keyword arguments of each `Camera`, which may be incomplete."""

    path: Path
    cameras: dict[str, dict[str, Any]]
    clocks: dict[str, Clock]
    lines: dict[str, int]
    area: Any
    frame_rate: Any

    def rig(self, supplied: Mapping[str, Mapping[str, Any]] | None = None) -> Rig:
        """Build the rig. `supplied` gives, by camera, the arguments to use where the file has none."""
        cameras = {}
        for name, entry in self.cameras.items():
            with _naming(self.path, name, self.lines[name]):
                arguments = {**(supplied or {}).get(name, {}), **entry}
                if "image_size" not in arguments:
                    raise InputError("image_size is missing")
                cameras[name] = Camera(**arguments)
        with blamed_on(self.path):
            return Rig(cameras, self.area, self.frame_rate)


def read_rig_file(path: str | Path) -> Rig:
    """The rig that a `rig.yaml`, or the folder holding one, describes."""
    return read_rig_entries(path).rig()


def read_rig_entries(path: str | Path) -> RigFile:
    path = Path(path) / RIG_FILE if Path(path).is_dir() else Path(path)
    document = read_yaml(path)
    with blamed_on(path):
        entries = _known_entries(document, _RIG_KEYS)
        if not isinstance(entries.get("cameras"), Mapping) or not entries["cameras"]:
            raise InputError("`cameras` must map each camera's name to its calibration")
        named = {checked_name(name): entry for name, entry in entries["cameras"].items()}
    cameras, clocks, lines = {}, {}, entries["cameras"].lines
    for name, entry in named.items():
        with _naming(path, name, lines[name]):
            camera = _known_entries(entry, _CALIBRATION_KEYS + _CLOCK_KEYS)
            rate = checked_rate(camera.pop("frame_rate")) if "frame_rate" in camera else None
            clocks[name] = Clock(rate, float(as_shaped(camera.pop("time_offset", 0), "time_offset", 1)[0]))
            if isinstance(camera.get("intrinsics"), str):
                camera = _with_ros_calibration(camera, path.parent / Path(camera["intrinsics"]).expanduser())
            cameras[name] = camera
    return RigFile(path, cameras, clocks, lines, entries.get("area"), entries.get("frame_rate"))


def _with_ros_calibration(camera: dict[str, Any], path: Path) -> dict[str, Any]:
    """Replace the name of a file of the `camera_calibration` package by what it holds."""
    document = read_yaml(path)
    if not isinstance(document, Mapping) or not {"camera_matrix", "image_width", "image_height"} <= set(document):
        raise InputError(f"{path} is no ROS calibration file: it needs camera_matrix, image_width and image_height")
    size = as_shaped([document["image_width"], document["image_height"]], f"the image size in {path}", 2)
    if (as_shaped(camera.get("image_size", size), "image_size", 2) != size).any():
        raise InputError(f"image_size differs from the {size[0]:g} × {size[1]:g} of {path}")
    lens = {
        "image_size": size,
        "distortion": document.get("distortion_coefficients"),
        "distortion_model": document.get("distortion_model") or "plumb_bob",
    }
    return {**lens, **camera, "intrinsics": document["camera_matrix"]}


def _known_entries(entries: Any, known: Collection[str]) -> dict[str, Any]:
    if not isinstance(entries, Mapping):
        raise InputError(f"expected keys such as {', '.join(list(known)[:3])}")
    for key in entries:
        if key not in known:
            (nearest,) = difflib.get_close_matches(str(key), known, n=1, cutoff=0)
            raise InputError(f"unknown key {key!r}; the nearest is {nearest!r}")
    return {key: value for key, value in entries.items() if value is not None}


@contextlib.contextmanager
def _naming(path: Path, camera: str, line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error_at(path, line, f"camera {camera!r}: {error}") from None

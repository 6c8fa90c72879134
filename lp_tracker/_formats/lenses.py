"""What a calibration file or a `CameraInfo` says of a lens, and how that completes a camera's entry in a rig file.

Such a lens holds arguments of `Camera`, and two more keys: `full_size`, the size before binning and cropping, and
perhaps `rectified_topic`, a topic whose name says that the boxes are from the rectified image.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.calibration import as_shaped
from lp_tracker._data.cameras import Camera
from lp_tracker._data.lenses import reduced_size, size_text

REDUCTIONS = ("binning", "roi")
MATERIAL_SHIFT = 0.01  # on the ground, as a share of the camera's height
_PROBES = np.mgrid[0.1:0.9:9j, 0.1:0.9:9j].reshape(2, -1).T  # pixels, as shares of the image


def sized_lens(full_size: ArrayLike, binning: Sequence[Any] = (), roi: Sequence[Any] = ()) -> dict[str, Any]:
    """The sizes, with `binning` and `roi` if they change the image. ROS's zeros stand for no change."""
    full = as_shaped(full_size, "the image size", 2)
    lens: dict[str, Any] = {"full_size": full.tolist()}
    if any(factor not in (0, 1) for factor in binning):
        lens["binning"] = list(binning)
    if any(roi):
        corner, size = as_shaped(roi, "roi", 2, 2)
        region = [*corner.tolist(), *np.where(size == 0, full - corner, size).tolist()]
        if region != [0, 0, *full]:
            lens["roi"] = region
    return {**lens, "image_size": reduced_size(full, lens.get("binning"), lens.get("roi"))}


def with_lens(entry: Mapping[str, Any], lens: Mapping[str, Any], origin: str) -> dict[str, Any]:
    """The entry's own keys win. Its `image_size` may be that before or after binning and cropping."""
    arguments = {**lens, **entry}
    full = arguments.pop("full_size")
    size = reduced_size(full, arguments.get("binning"), arguments.get("roi"))
    if _size_of(entry) not in (None, full, size):
        raise InputError(f"image_size differs from the {size_text(size)} of {origin}")
    return {**arguments, "image_size": size}


def with_camera_info(name: str, entry: Mapping[str, Any], lens: Mapping[str, Any]) -> dict[str, Any]:
    """Only a pose takes intrinsics, since they would change what the pixels of a homography mean."""
    own_size, size = _size_of(entry), lens["image_size"]
    if awaits_intrinsics(entry):
        arguments = with_lens({key: entry[key] for key in entry if key != "image_size"}, lens, "its camera_info")
        if own_size not in (None, lens["full_size"], arguments["image_size"]):
            log.warning(
                "camera %r has an image_size of %s, but its lens is of images of %s; its boxes must be in the latter",
                *(name, size_text(own_size), size_text(arguments["image_size"])),
            )
        return arguments
    arguments = {"image_size": size, **entry}
    if "rectified_topic" in lens and "projection_matrix" in entry and "rectified" not in entry:
        arguments["rectified_topic"] = lens["rectified_topic"]
    reductions = {key: lens[key] for key in REDUCTIONS if key in lens}
    if reductions and "pose" in entry and not any(key in entry for key in REDUCTIONS):
        if own_size == lens["full_size"]:  # a driver bins and crops without a new calibration
            return {**arguments, **reductions, "image_size": size}
        if own_size is None:
            log.warning(
                "camera %r is binned or cropped: set its image_size to %s if its intrinsics are those of the full "
                "image, or to %s, as is assumed",
                *(name, size_text(lens["full_size"]), size_text(size)),
            )
    if own_size not in (None, size):
        log.warning(
            "camera %r is calibrated for images of %s, but its camera_info says %s; its boxes must be in the former",
            *(name, size_text(own_size), size_text(size)),
        )
    return arguments


def awaits_intrinsics(entry: Mapping[str, Any]) -> bool:
    return "pose" in entry and "intrinsics" not in entry


def camera_of(name: str, arguments: Mapping[str, Any]) -> Camera:
    """No calibration says which image the boxes are from. Where that matters, warn of what is assumed."""
    arguments = dict(arguments)
    topic = arguments.pop("rectified_topic", None)
    if "rectified" in arguments or "projection_matrix" not in arguments:
        return Camera(**arguments)
    camera = Camera(**arguments, rectified=bool(topic))
    try:
        shift = _median_shift(camera, Camera(**arguments, rectified=not topic))
    except InputError:  # then there is no other way to read the calibration
        return camera
    if shift > MATERIAL_SHIFT * camera.position[2]:
        log.warning(
            "camera %r: its boxes are taken to be from the %s; if they are not, positions are off by about %.2g m. "
            "Say which with `rectified: true` or `rectified: false` in the rig file",
            *(name, f"rectified image, going by the name {topic}" if topic else "raw image, not the rectified", shift),
        )
    return camera


def _median_shift(camera: Camera, other: Camera) -> float:
    """The metres between the ground points that the two see in one pixel."""
    pixels = _PROBES * camera.image_size
    shifts = np.linalg.norm(camera.to_ground(pixels) - other.to_ground(pixels), axis=1)
    return float(np.nanmedian(shifts)) if np.isfinite(shifts).any() else 0.0


def _size_of(entry: Mapping[str, Any]) -> list[float] | None:
    return as_shaped(entry["image_size"], "image_size", 2).tolist() if "image_size" in entry else None

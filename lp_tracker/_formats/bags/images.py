"""Image messages as 8-bit pixels, without `cv_bridge`, and camera information as a lens."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.calibration import is_fisheye
from lp_tracker._formats.bags.codec import COMPRESSED_IMAGE, Message, classes
from lp_tracker._formats.lenses import sized_lens, with_camera_info

_PLAIN = re.compile(r"(mono|rgba?|bgra?|bayer_(?:rggb|bggr|gbrg|grbg))(8|16)")
_GENERIC = re.compile(r"(8|16)uc([134])")
_GENERIC_LAYOUTS = {"1": "mono", "3": "bgr", "4": "bgra"}
# OpenCV names a Bayer pattern by its second row, and ROS by its first.
_BAYER = {"bayer_rggb": "BayerBG", "bayer_bggr": "BayerRG", "bayer_gbrg": "BayerGR", "bayer_grbg": "BayerGB"}
_PACKED_YUV = {"yuv422": "UYVY", "uyvy": "UYVY", "yuv422_yuy2": "YUY2", "yuyv": "YUY2"}
_PLANAR_YUV = ("nv12", "nv21")
_RECTIFIED_TOPIC = re.compile(r"(^|[/_])rect(ified)?($|[/_])")


def bgr_of(message: Message) -> np.ndarray:
    """An `Image` or `CompressedImage` as grey, BGR or BGRA."""
    import cv2

    try:
        if message.__msgtype__ != COMPRESSED_IMAGE:
            return _raw_bgr(message, cv2)
        image = cv2.imdecode(message.data, cv2.IMREAD_COLOR)
    except cv2.error:
        image = None
    if image is None:
        raise InputError("an image cannot be decoded")
    return image


def pixels_of(message: Message, kind: str, channels: int, rows: int | None = None) -> np.ndarray:
    """Height × width × channels, without each row's padding. `kind` is a NumPy type such as `u2`."""
    number = np.dtype((">" if message.is_bigendian else "<") + kind)
    rows = message.height if rows is None else rows
    row_bytes = message.width * channels * number.itemsize
    step = message.step or row_bytes
    if step < row_bytes or len(message.data) < rows * step:
        size = f"{message.width} × {message.height}"
        raise InputError(f"an image of {size} in {message.encoding}, step {step}, has {len(message.data)} bytes")
    used = np.ascontiguousarray(message.data[: rows * step].reshape(rows, step)[:, :row_bytes])
    return used.reshape(-1).view(number).reshape(rows, message.width, channels)


def _raw_bgr(message: Message, cv2: Any) -> np.ndarray:
    encoding = message.encoding.lower()
    if encoding in _PACKED_YUV:
        return cv2.cvtColor(pixels_of(message, "u1", 2), getattr(cv2, f"COLOR_YUV2BGR_{_PACKED_YUV[encoding]}"))
    if encoding in _PLANAR_YUV:
        planes = pixels_of(message, "u1", 1, message.height * 3 // 2)
        return cv2.cvtColor(planes, getattr(cv2, f"COLOR_YUV2BGR_{encoding.upper()}"))
    if generic := _GENERIC.fullmatch(encoding):
        encoding = _GENERIC_LAYOUTS[generic[2]] + generic[1]
    if not (plain := _PLAIN.fullmatch(encoding)):
        raise InputError(f"an image in {message.encoding!r} gives no colour; send RGB, BGR, mono, Bayer or YUV")
    layout, bits = plain.groups()
    pixels = pixels_of(message, "u1" if bits == "8" else "u2", len(layout) if layout[:3] in ("rgb", "bgr") else 1)
    if bits == "16":
        pixels = (pixels >> 8).astype(np.uint8)
    if layout in _BAYER:
        return cv2.cvtColor(pixels, getattr(cv2, f"COLOR_{_BAYER[layout]}2BGR"))
    return pixels[..., 2::-1] if layout.startswith("rgb") else pixels


def lens_of(info: Message, topics: Iterable[str] = ()) -> dict[str, Any]:
    """What a `CameraInfo` says, as a lens of `_formats.lenses`. An uncalibrated one gives only its size.

    `topics` are in the boxes' pixels, so a name such as `image_rect` among them tells which image that is.
    """
    if not info.width or not info.height:
        raise InputError("camera_info has no width and height")
    # `roi.do_rectify` changes nothing: image_proc cuts the same window from the rectified image either way.
    roi = info.roi.x_offset, info.roi.y_offset, info.roi.width, info.roi.height
    lens = sized_lens([info.width, info.height], (info.binning_x, info.binning_y), roi)
    if info.k[0]:
        lens["intrinsics"] = info.k.reshape(3, 3).tolist()
        if info.d.any() or is_fisheye(info.distortion_model):
            lens.update(distortion=info.d.tolist(), distortion_model=info.distortion_model or "plumb_bob")
        if info.p[0]:
            lens.update(projection_matrix=info.p.tolist(), rectification_matrix=info.r.tolist())
    if topic := next(filter(_RECTIFIED_TOPIC.search, topics), None):
        lens["rectified_topic"] = topic
    return lens


def supplied_by(lenses: Mapping[Any, Mapping[str, Any]], entries: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """The arguments of each camera of a rig file that has a lens."""
    supplied = {}
    for name in (name for name in lenses if name in entries):
        try:
            supplied[name] = with_camera_info(name, entries[name], lenses[name])
        except InputError as error:
            raise InputError(f"camera {name!r}: {error}") from None
    return supplied


def size_message(header: Message, width: int, height: int) -> Message:
    """The `CameraInfo` of an uncalibrated camera."""
    info, region = classes("sensor_msgs/CameraInfo", "sensor_msgs/RegionOfInterest")
    no_matrices = np.zeros(0), np.zeros(9), np.zeros(9), np.zeros(12)
    return info(header, height, width, "", *no_matrices, 0, 0, region(0, 0, 0, 0, False))

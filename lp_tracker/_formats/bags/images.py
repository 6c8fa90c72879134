"""Image messages as 8-bit pixels, without `cv_bridge`, and camera information as a lens."""

import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.calibration import is_fisheye
from lp_tracker._formats.bags.codec import COMPRESSED_IMAGE, Message, classes
from lp_tracker._formats.lenses import sized_lens, with_camera_info
from lp_tracker._formats.raw_pixels import bgr_of_bayer, bgr_of_yuv
from lp_tracker._formats.still_images import decode_image

_PLAIN = re.compile(r"(mono|rgba?|bgra?|bayer_(?:rggb|bggr|gbrg|grbg))(8|16)")
_GENERIC = re.compile(r"(8|16)uc([134])")
_GENERIC_LAYOUTS = {"1": "mono", "3": "bgr", "4": "bgra"}
# Where luma, U and V lie among the four bytes of two pixels; and U and V among the two bytes of the second plane.
_PACKED_YUV = {"yuv422": (1, 0, 2), "uyvy": (1, 0, 2), "yuv422_yuy2": (0, 1, 3), "yuyv": (0, 1, 3)}
_PLANAR_YUV = {"nv12": (0, 1), "nv21": (1, 0)}
_RECTIFIED_TOPIC = re.compile(r"(^|[/_])rect(ified)?($|[/_])")


def bgr_of(message: Message) -> np.ndarray:
    """An `Image` or `CompressedImage` as grey, BGR or BGRA."""
    if message.__msgtype__ == COMPRESSED_IMAGE:
        return decode_image(io.BytesIO(message.data))
    encoding = message.encoding.lower()
    if encoding in _PACKED_YUV or encoding in _PLANAR_YUV:
        return bgr_of_yuv(*_yuv_planes(message, encoding))
    return _plain_bgr(message, encoding)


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


def _yuv_planes(message: Message, encoding: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    width, height = message.width, message.height
    if not width or not height or width % 2 or (encoding in _PLANAR_YUV and height % 2):
        raise InputError(f"an image cannot be decoded: {encoding} does not come in {width} × {height}")
    if encoding in _PACKED_YUV:
        rows, (luma, u, v) = pixels_of(message, "u1", 2).reshape(height, -1), _PACKED_YUV[encoding]
        return rows[:, luma::2], rows[:, u::4], rows[:, v::4]
    rows, (u, v) = pixels_of(message, "u1", 1, height * 3 // 2)[..., 0], _PLANAR_YUV[encoding]
    return rows[:height], rows[height:, u::2], rows[height:, v::2]


def _plain_bgr(message: Message, encoding: str) -> np.ndarray:
    if generic := _GENERIC.fullmatch(encoding):
        encoding = _GENERIC_LAYOUTS[generic[2]] + generic[1]
    if not (plain := _PLAIN.fullmatch(encoding)):
        raise InputError(f"an image in {message.encoding!r} gives no colour; send RGB, BGR, mono, Bayer or YUV")
    layout, bits = plain.groups()
    pixels = pixels_of(message, "u1" if bits == "8" else "u2", len(layout) if layout[:3] in ("rgb", "bgr") else 1)
    if bits == "16":
        pixels = (pixels >> 8).astype(np.uint8)
    if layout.startswith("bayer_"):
        if not pixels.size:
            raise InputError(f"an image cannot be decoded: this {encoding} has no pixels")
        return bgr_of_bayer(pixels[..., 0], layout.removeprefix("bayer_"))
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

"""Cue messages, lined up with the detections of the same stamp."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_CUE_WIDTH
from lp_tracker._cues.color import color_cue
from lp_tracker._data.readings import Cue, Readings, has_reading
from lp_tracker._formats.bags.codec import DETECTIONS_2D, Message, classes
from lp_tracker._formats.bags.images import bgr_of, pixels_of
from lp_tracker._formats.bags.messages import sighting_of
from lp_tracker._formats.joined_cues import width_of
from lp_tracker._settings.config import Config

OVERHANG = 0.1  # share of a detection's size by which a reading's box may stick out of it
VECTOR_ENCODING = "32FC1"
_BLOCK = 128  # readings compared with the detections at a time


def cue_of(message: Message, boxes: FloatArray) -> Cue:
    """A categorical or vector cue, with one row for each of `boxes`."""
    if message.__msgtype__ == DETECTIONS_2D:
        return _readings_of(message, boxes)
    if message.encoding != VECTOR_ENCODING:
        raise InputError(f"a vector cue must be an image in {VECTOR_ENCODING}, not {message.encoding!r}")
    if message.height != len(boxes):
        raise InputError(f"a vector cue has {message.height} rows for {len(boxes)} detections")
    if len(boxes) and not 0 < message.width <= MAX_CUE_WIDTH:
        raise InputError(f"a vector cue must be from 1 to {MAX_CUE_WIDTH} wide, not {message.width}")
    return pixels_of(message, "f4", 1)[..., 0].astype(np.float32)


def color_of(message: Message, boxes: FloatArray, config: Config) -> FloatArray:
    return color_cue(bgr_of(message), boxes, config)


def merged_cue(earlier: Cue | None, later: Cue) -> Cue:
    """A frame's readings may come in several messages, or from several sensors."""
    if earlier is None or width_of(earlier) != width_of(later):
        return later
    read = has_reading(later)
    if isinstance(earlier, Readings) and isinstance(later, Readings):
        return Readings(
            np.where(read, later.values, earlier.values), np.where(read, later.confidences, earlier.confidences)
        )
    return np.where(read[:, None], np.asarray(later), np.asarray(earlier))


def vectors_message(header: Message, vectors: FloatArray) -> Message:
    (image,) = classes("sensor_msgs/Image")
    data = np.ascontiguousarray(vectors, "<f4").reshape(-1).view(np.uint8)
    return image(header, *vectors.shape, VECTOR_ENCODING, 0, 4 * vectors.shape[1], data)


def _readings_of(message: Message, boxes: FloatArray) -> Readings:
    read = sighting_of(message)
    values: list[str | None] = [None] * len(boxes)
    confidences = np.ones(len(boxes))
    if len(boxes) and read.labels:
        blocks = range(0, len(read.boxes), _BLOCK)
        owners = np.concatenate([_owners(read.boxes[start : start + _BLOCK], boxes) for start in blocks])
        for index in np.argsort(read.scores, kind="stable"):  # the most confident reading of a box stays
            if owners[index] >= 0 and read.labels[index]:
                values[owners[index]], confidences[owners[index]] = read.labels[index], read.scores[index]
    return Readings(values, confidences)


def _owners(inner: FloatArray, outer: FloatArray) -> IntArray:
    """For each inner box, the outer one that contains it, or −1. Of several, that with the nearest edges."""
    with np.errstate(all="ignore"):
        sizes = np.tile(np.maximum(outer[:, 2:] - outer[:, :2], np.finfo(np.float32).tiny), 2)
        insets = (inner[:, None] - outer) * (1, 1, -1, -1) / sizes
        distances = np.where((insets >= -OVERHANG).all(axis=2), (insets**2).sum(axis=2), np.inf)
    return np.where(np.isfinite(distances.min(axis=1)), distances.argmin(axis=1), -1)

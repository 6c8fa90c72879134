"""Where a view's pictures come from: a video, a folder of images, or a bag's image topic."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.shapes import BOXES, BOXES_3D, shape_of
from lp_tracker._formats.frames import IMAGE_FOLDER, has_frames, images_in
from lp_tracker._formats.inputs import kind_of
from lp_tracker._pages.review.views import NO_ROW, View
from lp_tracker._pictures.footage import Footage
from lp_tracker._pictures.pen import Image

Loader: TypeAlias = Callable[[], Image]  # most frames are passed over, so they are converted only on request


class Film(NamedTuple):
    """`frames` gives frame numbers, rising, with their pictures. `seek_times` are by moment, in the video if any."""

    frames: Iterator[tuple[int, Loader]]
    video_name: str | None = None
    seek_times: FloatArray | None = None


class Origin(NamedTuple):
    """The input, with the options that say where its frames are."""

    path: Path
    video: Path | None = None
    topic: str | None = None


def filmed_rows(origin: Origin, detections: Detections) -> BoolArray:
    """In a rig of which only some cameras have frames, their rows; otherwise all."""
    filmed = [name for name in detections.rig.cameras if has_frames(origin.path / name)] if detections.rig else []
    return (
        np.isin(detections.cameras, filmed)
        if filmed and detections.cameras is not None
        else np.ones(len(detections), bool)
    )


def frames_advice(origin: Origin, detections: Detections) -> str:
    """How a page that has no pictures of this input could get them, if at all."""
    shape = shape_of(coordinates_of(detections))
    if shape is BOXES_3D:
        return ""
    if kind_of(origin.path) == "bag":
        return "To see the targets, record the camera's image topic in the bag too."
    if detections.rig is not None:
        return "To see the targets, put each camera's video into its folder, and make the page again."
    return (
        f"To see the targets, {'' if shape is BOXES else 'if the points are pixels, '}make the page with --video FILE."
    )


def film_of(view: View, origin: Origin, detections: Detections) -> Film | None:
    """A fault in the frames costs only the pictures."""
    shape = shape_of(view.coordinates)
    if origin.video and shape is BOXES_3D:
        log.warning("3D boxes are seen from above, so the video is not shown")
    if not len(view.rows) or view.rows[0] == NO_ROW or shape is BOXES_3D or not (shape is BOXES or origin.video):
        return None
    try:
        if kind_of(origin.path) == "bag":
            return _bag_film(view, origin, detections)
        source = origin.video or origin.path / (view.camera or "")
        return _footage_film(source, view, detections) if has_frames(source) else None
    except InputError as error:
        log.warning("%s; the page has no pictures from there", error)
        return None


def _footage_film(source: Path, view: View, detections: Detections) -> Film:
    assert detections.frames is not None
    used = np.unique(detections.frames[slice(None) if view.camera is None else detections.cameras == view.camera])
    if images_in(source / IMAGE_FOLDER):
        return Film(Footage(source, used, used).loaders())
    footage = Footage(source, used, used[:0])
    if footage.numbers[-1] < used[-1]:
        log.warning("%s: the video ends with frame %d, and the detections go on", footage.video, footage.numbers[-1])
    return Film(footage.loaders(), footage.video.resolve().name, _middles(footage, view.frames))


def _middles(footage: Footage, frames: IntArray) -> FloatArray:
    """Halfway through each frame's showing, so that a player's rounding cannot land on its neighbour."""
    lengths = np.diff(footage.times)
    middles = footage.times + np.append(lengths, lengths[-1:] if len(lengths) else 0) / 2
    return np.interp(frames, footage.numbers, middles, left=np.nan, right=np.nan).round(5)


def _bag_film(view: View, origin: Origin, detections: Detections) -> Film:
    from lp_tracker._formats.bags.pictures import bag_pictures

    stamps = np.empty(len(view.times))
    stamps[view.moments] = detections.times[view.rows]
    found = bag_pictures(origin.path, origin.topic, view.camera, stamps)
    return Film((int(view.frames[moment]), load) for moment, load in found)

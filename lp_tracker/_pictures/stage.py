"""What tracks are drawn on: a camera's frame, a blank canvas, or the ground from above."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._pictures import pen
from lp_tracker._pictures.pen import Image, View

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Rig

WIDTH, HEIGHT = 1280, 720  # pixels that a picture's paths fit in, and a video of no known size
LONGEST_CANVAS = 3840  # pixels
LEAST_ZOOM = 0.75  # text any smaller would not be legible
GROUND_MARGIN = 44  # pixels around the ground, for its scale and the cameras
GRID_LINES = 16  # along the longer side, at most
UPRIGHT = np.array([[1.0, 0.0], [0.0, -1.0]])  # x to the right and y up
TURNED = np.array([[0.0, 1.0], [1.0, 0.0]])  # x down and y to the right, which suits a ground that is long in y
LEAST_GROUND = 1.0  # metres of each side


class Stage(NamedTuple):
    """`zoom` is the size of tags and lines, as a multiple of theirs in a picture."""

    image: Image
    view: View
    zoom: float = 1.0


def frame_stage(frame: Image, video_size: ArrayLike = None) -> Stage:
    """The frame at a video's size, or else at a picture's."""
    size = np.array(frame.shape[1::-1])
    shown = _fitted(size) if video_size is None else video_size
    view = View(np.diag(shown / size), np.zeros(2))
    return Stage(pen.resized(frame, shown), view, 1 if video_size is None else _zoom_of(shown))


def canvas_stage(boxes: FloatArray, image_size: ArrayLike = None, own_size: bool = False) -> Stage:
    """A blank image that shows the camera's view, or all the boxes if its size is unknown or in another unit."""
    low, high = (boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)) if len(boxes) else (np.zeros(2), (WIDTH, HEIGHT))
    is_view = image_size is not None and max(high) > 2  # boxes from 0 to 1 are not in pixels
    if is_view:
        low, high = np.zeros(2), image_size
    size = np.where(np.greater(high, low), high - low, 1)
    shown, zoom = _fitted(size), 1.0
    if own_size and is_view and size.max() > 2:
        shown = np.round(size * min(LONGEST_CANVAS / size.max(), 1)).clip(1).astype(int)
        zoom = _zoom_of(shown)
    return Stage(pen.blank(shown[0], shown[1], pen.PANEL), View(np.diag(shown / size), -low * shown / size), zoom)


def ground_stage(points: FloatArray, rig: "Rig | None" = None) -> Stage:
    """The rig's area, or all the points, with a grid in metres and the cameras."""
    if rig is not None and rig.area is not None:
        low, high = np.reshape(rig.area, (2, 2))
    else:
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
        low, high = low - LEAST_GROUND / 2, high + LEAST_GROUND / 2
    turn = TURNED if (high - low).argmax() == 1 else UPRIGHT
    sides = np.abs((high - low) @ turn)
    scale = ((np.array([WIDTH, HEIGHT]) - 2 * GROUND_MARGIN) / sides).min()
    image = pen.blank(WIDTH, _even(scale * sides[1] + 2 * GROUND_MARGIN).item())
    view = View(scale * turn, np.array(image.shape[1::-1]) / 2 - scale * (low + high) @ turn / 2)
    _draw_grid(image, view, low, high)
    if rig is not None:
        _draw_cameras(image, view, rig)
    return Stage(image, view)


def _draw_grid(image: Image, view: View, low: FloatArray, high: FloatArray) -> None:
    corners = view([low, high])
    (left, top), (right, bottom) = corners.min(axis=0), corners.max(axis=0)
    pen.box(image, (left, top, right, bottom), pen.PANEL)
    for axis, name in enumerate("xy"):
        is_across = view.matrix[axis, 0] != 0
        for value in pen.ticks(low[axis], low[axis] + (high - low).max(), GRID_LINES):
            column, row = view((value, value))
            if value <= high[axis] and is_across:
                pen.box(image, (column, top, column, bottom), pen.GRID)
                pen.text(image, f"{value:.8g}", (column, top - pen.TEXT_HEIGHT), pen.FAINT, align=0.5)
            elif value <= high[axis]:
                pen.box(image, (left, row, right, row), pen.GRID)
                pen.text(image, f"{value:.8g}", (left - pen.TEXT_HEIGHT / 2, row), pen.FAINT, align=1)
        if is_across:
            caption = f"metres, {name} to the right"
            pen.text(image, caption, (left, top - 2.7 * pen.TEXT_HEIGHT), pen.FAINT)


def _draw_cameras(image: Image, view: View, rig: "Rig") -> None:
    """Each camera as a wedge that opens the way it looks. One beyond the image is drawn at its edge."""
    wedge = 20 * np.array([0, 1 + 0.45j, 1 - 0.45j, 0])  # pixels, as complex numbers, which turn by a product
    labels: list[tuple[FloatArray, list[str]]] = []
    for name, camera in rig.cameras.items():
        position = view(camera.position[:2])
        width, height = camera.image_size
        ahead = view(camera.to_ground([[width / 2, height / 2], [width / 2, height]])) - position
        direction = np.exp(1j * np.angle(next((complex(*way) for way in ahead if np.isfinite(way).all()), 1)))
        inset = np.array([pen.text_width(name) / 2 + pen.TEXT_HEIGHT, 2 * pen.TEXT_HEIGHT])
        position = np.clip(position, inset, image.shape[1::-1] - inset)
        corners = wedge * direction
        pen.line(image, position + np.column_stack([corners.real, corners.imag]), pen.INK)
        position[1] -= np.copysign(pen.TEXT_HEIGHT + 2, direction.imag)
        near = next((names for other, names in labels if (np.abs(other - position) < inset).all()), None)
        if near is None:
            labels.append((position, [name]))
        else:
            near.append(name)
    for position, names in labels:
        pen.text(image, ", ".join(names), position, pen.INK, align=0.5)


def _zoom_of(size: ArrayLike) -> float:
    return max(float(max(size)) / WIDTH, LEAST_ZOOM)


def _fitted(size: FloatArray) -> np.ndarray:
    return _even(size * (np.array([WIDTH, HEIGHT]) / size).min())


def _even(pixels: ArrayLike) -> np.ndarray:
    """Some players cannot show odd sides."""
    return 2 * np.maximum(np.round(np.asarray(pixels) / 2), 1).astype(int)

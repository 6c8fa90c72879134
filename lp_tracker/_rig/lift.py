"""Boxes lifted to the ground. In its lengths, a usual target is 1 tall."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.cameras import Camera
from lp_tracker._data.projection import mapped, projected
from lp_tracker._settings.tuned.rig import COVERED_SHARE, EDGE_MARGIN, STEEP_SLOPE

SIGHTING = record_type(
    row=np.int64,  # in the input
    camera=np.int64,
    step=np.int64,
    delay=np.float64,  # seconds after its time step
    score=np.float64,
    confidence=np.float64,  # the score against its camera's typical one
    box=(np.float64, 4),
    # What the camera's calibration says.
    foot=(np.float64, 2),
    stature=np.float64,
    reach=np.float64,  # how far the foot moves when the box's end moves by the box's length
    from_above=np.bool_,
    feet_cut=np.bool_,
    head_cut=np.bool_,
    side_cut=np.bool_,
    feet_covered=np.bool_,
    # What the fitted model makes of it.
    usable=np.bool_,
    kind=np.int64,
    lifted=(np.float64, 3),  # x, y and height, before the camera's bias is taken out
    along=(np.float64, 3),  # the direction in which a wrong bottom edge moves it
    position=(np.float64, 3),
    covariance=(np.float64, 6),
)

NUDGE = 1e-3  # of a box's length, for a numerical derivative
_EDGE_MIDDLES = np.array([[1, 0.5, 0, 0.5], [0, 0.5, 1, 0.5], [0.5, 1, 0.5, 0], [0.5, 0, 0.5, 1]])  # left, right, top…


def lift(camera: Camera, boxes: FloatArray, steps: IntArray, unit: float) -> Records:
    """Sightings for one camera's boxes, which are sorted by time step. `unit` is the targets' height in metres."""
    sightings = np.zeros(len(boxes), SIGHTING)
    sightings["box"], sightings["step"] = boxes, steps
    weighted = boxes[:, None, :] * _EDGE_MIDDLES
    edges = camera._undistort((weighted[..., :2] + weighted[..., 2:]).reshape(-1, 2)).reshape(-1, 4, 2)
    _lift(sightings, edges, camera._projection, camera._to_ground, camera.position, camera.image_size, float(unit))
    _mark_covered_feet(sightings)
    return sightings


def joined(parts: list[Records]) -> Records:
    """As `np.concatenate`, which would compare and copy field by field."""
    return np.concatenate([np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]).view(SIGHTING)


@kernel
def _lift(
    sightings: Records,
    edges: FloatArray,
    projection: FloatArray,
    to_ground: FloatArray,
    position: FloatArray,
    image_size: tuple[float, float],
    unit: float,
) -> None:
    """A box above the horizon ends as NaN, and is not usable."""
    for index in range(len(sightings)):
        sighting = sightings[index]
        u, v, down_u, down_v, toward_feet = _body_axis(projection, edges[index])
        x, y = mapped(to_ground, u + down_u, v + down_v)
        nudged_x, nudged_y = mapped(to_ground, u + down_u * (1 + 2 * NUDGE), v + down_v * (1 + 2 * NUDGE))
        sighting.reach = math.hypot(nudged_x - x, nudged_y - y) / (NUDGE * unit)
        sighting.stature = _stature(projection, x, y, (u - down_u, v - down_v)) / unit
        centre_x, centre_y = mapped(to_ground, u, v)
        outward_x, outward_y = centre_x - position[0], centre_y - position[1]
        sighting.from_above = math.hypot(outward_x, outward_y) * STEEP_SLOPE < position[2]
        if sighting.from_above:
            to_waist = max(0.0, 1 - unit / 2 / position[2])
            x, y = position[0] + outward_x * to_waist, position[1] + outward_y * to_waist
        sighting.foot[0], sighting.foot[1] = x / unit, y / unit
        box = sighting.box
        sighting.feet_cut = _is_cut(box, toward_feet, image_size)
        sighting.head_cut = _is_cut(box, toward_feet ^ 2, image_size)
        sighting.side_cut = _is_cut(box, toward_feet ^ 1, image_size) or _is_cut(box, toward_feet ^ 3, image_size)


@inner
def _body_axis(projection: FloatArray, edges: FloatArray) -> tuple[float, float, float, float, int]:
    """A body runs through its box's centre toward the vertical's vanishing point.

    Returns the centre, the step from there to the feet, and the index in the box of the edge at the feet.
    """
    u = (edges[0, 0] + edges[1, 0] + edges[2, 0] + edges[3, 0]) / 4
    v = (edges[0, 1] + edges[1, 1] + edges[2, 1] + edges[3, 1]) / 4
    right_u, right_v = (edges[1, 0] - edges[0, 0]) / 2, (edges[1, 1] - edges[0, 1]) / 2
    down_u, down_v = (edges[3, 0] - edges[2, 0]) / 2, (edges[3, 1] - edges[2, 1]) / 2
    falling_u, falling_v = u * projection[2, 2] - projection[0, 2], v * projection[2, 2] - projection[1, 2]
    area = right_u * down_v - right_v * down_u
    rightward = (falling_u * down_v - falling_v * down_u) / area
    downward = (falling_v * right_u - falling_u * right_v) / area
    toward_feet = 1 + 2 * (downward > 0) if abs(downward) >= abs(rightward) else 2 * (rightward > 0)
    steepest = max(abs(downward), abs(rightward))
    return u, v, falling_u / steepest, falling_v / steepest, toward_feet


@inner
def _stature(projection: FloatArray, x: float, y: float, head: tuple[float, float]) -> float:
    """The height above a foot that projects onto the head's pixel."""
    depth, products, squares = projected(projection, 2, x, y, 0.0), 0.0, 0.0
    for axis in range(2):
        per_metre = projection[axis, 2] - head[axis] * projection[2, 2]
        products += (head[axis] * depth - projected(projection, axis, x, y, 0.0)) * per_metre
        squares += per_metre**2
    return products / squares


@inner
def _is_cut(box: FloatArray, edge: int, image_size: tuple[float, float]) -> bool:
    """Some detectors draw the part outside the image too, so only an edge on the border counts as cut."""
    return abs(box[edge] / image_size[edge % 2] - edge // 2) < EDGE_MARGIN


@kernel
def _mark_covered_feet(sightings: Records) -> None:
    start = 0
    for index in range(len(sightings)):
        sighting = sightings[index]
        if sighting.step != sightings[start].step:
            start = index
        other = start
        while other < len(sightings) and sightings[other].step == sighting.step:
            if _covers_feet(sightings[other].box, sighting.box):
                sighting.feet_covered = True
            other += 1


@inner
def _covers_feet(nearer: FloatArray, box: FloatArray) -> bool:
    shared = min(box[2], nearer[2]) - max(box[0], nearer[0])
    return nearer[1] < box[3] < nearer[3] and shared > COVERED_SHARE * (box[2] - box[0])

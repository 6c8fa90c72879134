"""Boxes, measured as the centre's x, the bottom's y, log width and log height. The unit is the longer side."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._base.limits import MIN_SIDE
from lp_tracker._data.chains import Chains, X, Y
from lp_tracker._geometry import iou
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.association import BIRTH_CONFIDENCE
from lp_tracker._settings.tuned.geometry import (
    BORDER,
    BORDER_AGE,
    BORDER_COST,
    BORDER_MISS_COST,
    CUT_VARIANCE,
    HEIGHT_AXIS,
    HIDDEN_SHARE,
    IMAGE_Y_AXIS,
    LEAST_EXTENT,
    MAX_ROOM,
    ROOM_WEIGHT,
    USUAL_ROOM,
    WIDTH_AXIS,
    X_AXIS,
)
from lp_tracker._settings.tuned.motion import SPARSITY_SPAN

WIDTH, HEIGHT = 2, 3
LEFT, TOP, RIGHT, BOTTOM = range(4)

_ROUNDING = 1e-5  # heights; a box may have travelled as a centre and a size
_corner_iou = inner(iou.corner_iou)


class Box(Geometry):
    field, columns, in_image, height_axis = "boxes", 4, True, HEIGHT
    axes = (X_AXIS, IMAGE_Y_AXIS, WIDTH_AXIS, HEIGHT_AXIS)

    extent: FloatArray  # of all confident boxes so far, which stands in for the picture
    time: float  # of the last node
    extent_times: FloatArray  # when each of its sides last moved

    def __init__(self) -> None:
        self.extent, self.extent_times = np.array([np.inf, np.inf, -np.inf, -np.inf]), np.zeros(4)

    def is_usable(self, coordinates: FloatArray, row: int) -> bool:
        box = coordinates[row]
        return box[RIGHT] > box[LEFT] + MIN_SIDE and box[BOTTOM] > box[TOP] + MIN_SIDE

    def x_of(self, coordinates: FloatArray, row: int) -> float:
        return coordinates[row, LEFT] + coordinates[row, RIGHT]

    def measure(self, coordinates: FloatArray, node: Record, time: float) -> None:
        box, measurement, self.time = coordinates[node.row], node.measurement, time
        measurement[X], measurement[Y] = (box[LEFT] + box[RIGHT]) / 2, box[BOTTOM]
        measurement[WIDTH], measurement[HEIGHT] = math.log(box[RIGHT] - box[LEFT]), math.log(box[BOTTOM] - box[TOP])
        for side in range(4 if node.confidence > BIRTH_CONFIDENCE else 0):
            beyond = self.extent[side] - box[side] if side < RIGHT else box[side] - self.extent[side]
            if beyond > _ROUNDING * (box[BOTTOM] - box[TOP]):
                self.extent[side], self.extent_times[side] = box[side], time

    def survey(self, coordinates: FloatArray, chains: Chains, frame: Record) -> None:
        """Each node's largest IoU with a box that could start a track, or is more confident than itself."""
        nodes, widest = chains.nodes, 0.0
        for index in range(frame.first, frame.last):
            box = coordinates[nodes[index].row]
            widest = max(widest, box[RIGHT] - box[LEFT])
        for index in range(frame.first, frame.last):
            node = nodes[index]
            a = coordinates[node.row]
            for later in range(index + 1, frame.last):
                other = nodes[later]
                if other.measurement[X] > node.measurement[X] + widest:
                    break
                b = coordinates[other.row]
                if min(a[RIGHT] - b[LEFT], a[BOTTOM] - b[TOP], b[BOTTOM] - a[TOP]) <= 0:
                    continue
                overlap = _corner_iou((a[0], a[1], a[2], a[3]), (b[0], b[1], b[2], b[3]))
                if other.confidence > min(node.confidence, BIRTH_CONFIDENCE):
                    node.overlap = max(node.overlap, overlap)
                if node.confidence > min(other.confidence, BIRTH_CONFIDENCE):
                    other.overlap = max(other.overlap, overlap)

    def weigh(self, coordinates: FloatArray, node: Record) -> None:
        """A link gains w·log(room / usual room), with room = (diagonal / unit)², and loses at the picture's sides."""
        box, extent = coordinates[node.row], self.extent
        diagonal = max(extent[RIGHT] - extent[LEFT], 0.0) ** 2 + max(extent[BOTTOM] - extent[TOP], 0.0) ** 2
        room = diagonal / math.exp(2 * self.log_unit(node.measurement))
        node.link_prior += ROOM_WEIGHT * math.log(min(max(room / USUAL_ROOM, 1.0), MAX_ROOM))
        for side in range(4):
            is_flush = abs(box[side] - extent[side]) <= _ROUNDING * (box[BOTTOM] - box[TOP])
            if is_flush and self.extent_times[side] < self.time:  # as an earlier box was, so the picture cuts both
                node.noise_scale[side % 2] *= CUT_VARIANCE
                node.noise_scale[WIDTH + side % 2] *= CUT_VARIANCE
        side = LEFT if box[LEFT] - extent[LEFT] < extent[RIGHT] - box[RIGHT] else RIGHT
        if min(box[LEFT] - extent[LEFT], extent[RIGHT] - box[RIGHT]) < BORDER * (box[RIGHT] - box[LEFT]):
            standing = min((self.time - self.extent_times[side]) / BORDER_AGE, 1.0)
            node.link_prior -= BORDER_COST * standing
            is_wider = extent[RIGHT] - extent[LEFT] > LEAST_EXTENT * (box[RIGHT] - box[LEFT])
            is_side = standing == 1 and is_wider
            node.miss_cost = BORDER_MISS_COST + (node.sparsity_prior / SPARSITY_SPAN if is_side else 0.0)

    def log_unit(self, mean: FloatArray) -> float:
        return max(mean[HEIGHT], mean[WIDTH])

    def magnify(self, mean: FloatArray, log_zoom: float) -> None:
        mean[WIDTH] += log_zoom
        mean[HEIGHT] += log_zoom

    def fill_variance(self, state: Record, bridge_variance: float, process_variance: FloatArray, gap: float) -> float:
        """bridge·(unit / width)² + q·gap / 16, where q·gap / 4 is the log width's, half of which moves each side."""
        squared_aspect = (state.unit / math.exp(state.mean[WIDTH])) ** 2
        return bridge_variance * squared_aspect + process_variance[WIDTH] * gap / 16

    def has_left(self, predicted: Record, frame: Record, last_seen: float, patience: float) -> bool:
        """It lies beyond a side of the extent, and that side was not still growing when the target was last seen."""
        x, half = predicted.mean[X] + frame.shift[X], math.exp(predicted.mean[WIDTH]) / 2
        left = x - half < self.extent[LEFT] and abs(self.extent_times[LEFT] - last_seen) > patience
        return left or (x + half > self.extent[RIGHT] and abs(self.extent_times[RIGHT] - last_seen) > patience)

    def hides(self, node: Record, predicted: Record) -> bool:
        front, back = node.measurement, predicted.mean
        if abs(front[X] - back[X]) >= math.exp(front[WIDTH]) + predicted.unit:
            return False
        half, width, height = math.exp(front[WIDTH]) / 2, math.exp(back[WIDTH]), math.exp(back[HEIGHT])
        across = min(front[X] + half, back[X] + width / 2) - max(front[X] - half, back[X] - width / 2)
        up = min(front[Y], back[Y]) - max(front[Y] - math.exp(front[HEIGHT]), back[Y] - height)
        return across > 0 and across * up > HIDDEN_SHARE * width * height

    def emit(self, mean: FloatArray, coordinates: FloatArray) -> None:
        half, height = math.exp(mean[WIDTH]) / 2, math.exp(mean[HEIGHT])
        coordinates[LEFT], coordinates[RIGHT] = mean[X] - half, mean[X] + half
        coordinates[TOP], coordinates[BOTTOM] = mean[Y] - height, mean[Y]

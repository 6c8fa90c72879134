"""Points in any unit. They have no size, so their unit of length comes from their steps and their spacing."""

import math
from typing import ClassVar

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import POSITION_AXES, Chains, X, Y
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.geometry import (
    CLEAR_STEP,
    METRIC_RANGE,
    POINT_LINK_PRIOR,
    POINT_REST_REACH,
    POINT_REST_SPAN,
    POINT_UNIT,
    X_AXIS,
    Axis,
)

_PROBES = 32  # nodes of a frame whose step is measured


class Point(Geometry):
    field, columns = "points", 2
    rest_reach, rest_span = POINT_REST_REACH, POINT_REST_SPAN
    axes: ClassVar[tuple[Axis, ...]] = (X_AXIS, X_AXIS._replace(name="y"))

    log_length: float  # of the unit
    extent: FloatArray  # of all points so far: the least x and y, then the greatest
    steps: FloatArray  # scratch
    samples: int  # frames whose steps were clear
    log_step: float  # their mean log step
    log_fit: float  # their mean log of the unit at which a point would move as a person does

    def __init__(self) -> None:
        self.log_length, self.steps = math.log(POINT_UNIT), np.zeros(_PROBES)
        self.extent = np.array([np.inf, np.inf, -np.inf, -np.inf])

    def fitted(self) -> dict[str, float]:
        return {"unit of length (input units)": math.exp(self.log_length)}

    def measure(self, coordinates: FloatArray, node: Record, time: float) -> None:
        node.measurement[X], node.measurement[Y] = coordinates[node.row, 0], coordinates[node.row, 1]

    def survey(self, coordinates: FloatArray, chains: Chains, frame: Record) -> None:
        """The unit stays that of a person in metres, unless steps are far too long for that, or the scene too small."""
        extent, count = self.extent, frame.last - frame.first
        for index in range(frame.first, frame.last):
            for axis in range(POSITION_AXES):
                value = chains.nodes[index].measurement[axis]
                extent[axis], extent[axis + 2] = min(extent[axis], value), max(extent[axis + 2], value)
        if count == 0 or frame.first == 0:
            return
        previous = chains.frames[chains.nodes[frame.first - 1].frame]
        spacing = math.hypot(extent[2] - extent[0], extent[3] - extent[1]) / math.sqrt(count)
        step = _usual_step(chains, frame, previous, self.steps)
        if 0 < step < CLEAR_STEP * spacing:  # or else the nearest point is another one
            self.samples += 1
            self.log_step += (math.log(step) - self.log_step) / self.samples
            fit = step / math.hypot(X_AXIS.jitter, X_AXIS.speed * (frame.time - previous.time))
            self.log_fit += (math.log(fit) - self.log_fit) / self.samples
            fit = math.exp(self.log_fit)
            is_metric = fit < METRIC_RANGE * POINT_UNIT < METRIC_RANGE**2 * spacing
            self.log_length = math.log(POINT_UNIT) if is_metric else self.log_fit

    def weigh(self, coordinates: FloatArray, node: Record) -> None:
        node.link_prior += POINT_LINK_PRIOR

    def unit_of(self, state: Record) -> float:
        return math.exp(self.log_length)

    def log_unit(self, mean: FloatArray) -> float:
        return self.log_length


@inner
def _usual_step(chains: Chains, frame: Record, previous: Record, steps: FloatArray) -> float:
    """The median, over some of a frame's nodes, of the distance to the nearest node of the previous frame."""
    count = min(frame.last - frame.first, len(steps))
    for probe in range(count):
        own = chains.nodes[frame.first + probe * (frame.last - frame.first) // count].measurement
        nearest = math.inf
        for other in range(previous.first, previous.last):
            earlier = chains.nodes[other].measurement
            nearest = min(nearest, (own[X] - earlier[X]) ** 2 + (own[Y] - earlier[Y]) ** 2)
        position = probe
        while position > 0 and steps[position - 1] > nearest:
            steps[position], position = steps[position - 1], position - 1
        steps[position] = nearest
    return math.sqrt(steps[(count - 1) // 2])

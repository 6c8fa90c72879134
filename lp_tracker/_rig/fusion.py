"""Several cameras' sightings of one target, fused into one place."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._rig.symmetric import applied, inverted, quadratic, trace_of_product

TAIL = 4.0  # degrees of freedom of the Student-t errors
REWEIGHTINGS = 2


class Fused(NamedTuple):
    """By group: x, y and height, and their covariance. By sighting: the weight that it was given."""

    places: FloatArray
    covariances: FloatArray
    weights: FloatArray


@kernel
def fuse(sightings: Records, groups: IntArray, count: int, height_precision: float) -> Fused:
    """The robust mean of each of `count` groups. `height_precision` is that of a prior height of 1."""
    fused = Fused(np.empty((count, 3)), np.empty((count, 6)), np.ones(len(sightings)))
    for _ in range(REWEIGHTINGS):
        _weighted_means(sightings, groups, height_precision, fused)
        for index in range(len(sightings)):
            place, mean = sightings[index].place, fused.places[groups[index]]
            precision, _ = inverted(sightings[index].covariance)
            distance = quadratic(precision, (place[0] - mean[0], place[1] - mean[1], place[2] - mean[2]))
            distance += trace_of_product(precision, fused.covariances[groups[index]])
            fused.weights[index] = (TAIL + 3) / (TAIL + distance)
    _weighted_means(sightings, groups, height_precision, fused)
    return fused


@inner
def _weighted_means(sightings: Records, groups: IntArray, height_precision: float, fused: Fused) -> None:
    """Sum precisions and precision-weighted places in `fused`, then turn them into covariances and means."""
    places, covariances = fused.places, fused.covariances
    for group in range(len(places)):
        for entry in range(6):
            covariances[group, entry] = height_precision if entry == 2 else 0.0
        places[group, 0], places[group, 1], places[group, 2] = 0.0, 0.0, height_precision
    for index in range(len(sightings)):
        precision, _ = inverted(sightings[index].covariance)
        weighted = applied(precision, sightings[index].place)
        for entry in range(6):
            covariances[groups[index], entry] += fused.weights[index] * precision[entry]
        for axis in range(3):
            places[groups[index], axis] += fused.weights[index] * weighted[axis]
    for group in range(len(places)):
        covariance, _ = inverted(covariances[group])
        places[group, 0], places[group, 1], places[group, 2] = applied(covariance, places[group])
        for entry in range(6):
            covariances[group, entry] = covariance[entry]

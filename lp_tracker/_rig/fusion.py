"""Several cameras' sightings of one target, fused into one position."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._rig.symmetric import applied, inverted, quadratic, trace_of_product
from lp_tracker._settings.tuned.rig import ERROR_FREEDOM, REWEIGHTINGS


class Fused(NamedTuple):
    """By group: x, y and height, and their covariance. By sighting: the weight that it was given."""

    positions: FloatArray
    covariances: FloatArray
    weights: FloatArray


@allocating_kernel
def fuse(sightings: Records, groups: IntArray, count: int, height_precision: float) -> Fused:
    """The robust mean of each of `count` groups. `height_precision` is that of a prior height of 1."""
    fused = Fused(np.empty((count, 3)), np.empty((count, 6)), np.ones(len(sightings)))
    for _ in range(REWEIGHTINGS):
        _weighted_means(sightings, groups, height_precision, fused)
        for index in range(len(sightings)):
            position, mean = sightings[index].position, fused.positions[groups[index]]
            precision, _ = inverted(sightings[index].covariance)
            distance = quadratic(precision, (position[0] - mean[0], position[1] - mean[1], position[2] - mean[2]))
            distance += trace_of_product(precision, fused.covariances[groups[index]])
            fused.weights[index] = (ERROR_FREEDOM + 3) / (ERROR_FREEDOM + distance)
    _weighted_means(sightings, groups, height_precision, fused)
    return fused


@inner
def _weighted_means(sightings: Records, groups: IntArray, height_precision: float, fused: Fused) -> None:
    """Sum precisions and precision-weighted positions in `fused`, then turn them into covariances and means."""
    positions, covariances = fused.positions, fused.covariances
    for group in range(len(positions)):
        for entry in range(6):
            covariances[group, entry] = height_precision if entry == 2 else 0.0
        positions[group, 0], positions[group, 1], positions[group, 2] = 0.0, 0.0, height_precision
    for index in range(len(sightings)):
        precision, _ = inverted(sightings[index].covariance)
        weighted = applied(precision, sightings[index].position)
        for entry in range(6):
            covariances[groups[index], entry] += fused.weights[index] * precision[entry]
        for axis in range(3):
            positions[groups[index], axis] += fused.weights[index] * weighted[axis]
    for group in range(len(positions)):
        covariance, _ = inverted(covariances[group])
        positions[group, 0], positions[group, 1], positions[group, 2] = applied(covariance, positions[group])
        for entry in range(6):
            covariances[group, entry] = covariance[entry]

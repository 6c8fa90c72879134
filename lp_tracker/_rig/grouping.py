"""Which sightings of one time step show one target: a signed graph over them and the tracks' predictions."""

import math
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.errors import InputError
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._cues.model import Cues
from lp_tracker._cues.summaries import pin_of, summary_score
from lp_tracker._cues.table import CueTable
from lp_tracker._rig.clustering import EXCLUDED, cluster
from lp_tracker._rig.model import Model
from lp_tracker._rig.symmetric import Symmetric, Vector, added, inverted, quadratic
from lp_tracker._settings.tuned.identity import PIN_WEIGHT
from lp_tracker._settings.tuned.rig import (
    ERROR_FREEDOM,
    HOPELESS_AGREEMENT,
    LEAST_CROWDING,
    PAIR_SHARE,
    TWIN_COST,
    USUAL_SPEED,
)

MAX_SIGHTINGS = 4000  # of all cameras in one time step, whose graph is dense


class Appearance(NamedTuple):
    """A cue summary for each sighting, and those that predictions point to."""

    cues: Cues
    readings: FloatArray
    summaries: FloatArray


class Strangers(NamedTuple):
    """How other targets are spread: their density on the ground, and the deviation of their heights."""

    crowding: float
    stature_spread: float


class Grouping(NamedTuple):
    """By sighting: its group, numbered from 0. By group: the index of its prediction, or −1."""

    groups: IntArray
    predictions: IntArray


def check_count(count: int) -> None:
    if count > MAX_SIGHTINGS:
        raise InputError(f"the cameras have {count} detections at one time; a rig's limit is {MAX_SIGHTINGS}")


def group_sightings(sightings: Records, predictions: Records, appearance: Appearance, model: Model) -> Grouping:
    """A group takes at most one sighting of each camera. Of two predictions in one, the higher in rank keeps it."""
    # Without tracks to hold them together, a crowd's groups would fall apart, and each part would start a track.
    crowding = model.crowding[0] if len(predictions) else LEAST_CROWDING
    weights = _weights(sightings, predictions, *appearance, Strangers(float(crowding), float(model.stature_spread[0])))
    return Grouping(*_numbered(cluster(weights), predictions))


@allocating_kernel
def _weights(
    sightings: Records,
    predictions: Records,
    cues: Cues,
    readings: FloatArray,
    summaries: FloatArray,
    strangers: Strangers,
) -> FloatArray:
    count = len(sightings)
    weights = np.empty((count + len(predictions), count + len(predictions)))
    for i in range(len(weights)):
        weights[i, i] = 0.0
        for j in range(i):
            weight = EXCLUDED
            if i < count and sightings[i].camera != sightings[j].camera:
                weight = _pair_weight(sightings[i], sightings[j], strangers)
                if weight > HOPELESS_AGREEMENT:
                    weight += summary_score(cues, readings[i], readings[j])
                weight *= PAIR_SHARE
            elif j < count <= i:
                prediction = predictions[i - count]
                weight = _prediction_weight(prediction, sightings[j], strangers)
                if weight > HOPELESS_AGREEMENT:
                    weight += summary_score(cues, summaries[prediction.summary], readings[j])
            elif j >= count and not predictions[i - count].cameras & predictions[j - count].cameras:
                weight = -TWIN_COST
            if j < count and cues.table.pin_column >= 0:
                weight = _under_pins(cues.table, weight, readings[j], readings[min(i, count - 1)], i < count)
            weights[i, j] = weights[j, i] = weight
    return weights


@inner
def _under_pins(table: CueTable, weight: float, sighting: FloatArray, other: FloatArray, is_pair: bool) -> float:
    """Sightings of one name are one group, and those of two names never; nor is what is no target in any."""
    own, theirs = pin_of(table, sighting), pin_of(table, other) if is_pair else 0.0
    if table.no_target in (own, theirs) or (own and theirs and own != theirs):
        return EXCLUDED
    return PIN_WEIGHT**2 if own and theirs else weight


@inner
def _pair_weight(a: Record, b: Record, strangers: Strangers) -> float:
    blur = (USUAL_SPEED * (a.delay - b.delay)) ** 2
    spread = added(added(a.covariance, b.covariance), (blur, blur, 0.0, 0.0, 0.0, 0.0))
    offset = (a.position[0] - b.position[0], a.position[1] - b.position[1], a.position[2] - b.position[2])
    return _agreement(offset, spread, strangers)


@inner
def _prediction_weight(prediction: Record, sighting: Record, strangers: Strangers) -> float:
    x, y = (
        prediction.position[0] + prediction.velocity[0] * sighting.delay,
        prediction.position[1] + prediction.velocity[1] * sighting.delay,
    )
    offset = (x - sighting.position[0], y - sighting.position[1], prediction.position[2] - sighting.position[2])
    return _agreement(offset, added(prediction.covariance, sighting.covariance), strangers) + prediction.link_prior


@inner
def _agreement(offset: Vector, spread: Symmetric, strangers: Strangers) -> float:
    """The log of a Student-t density of `offset`, over that of two strangers, whose heights vary too."""
    precision, determinant = inverted(spread)
    apart = (2 * strangers.stature_spread**2 + spread[2]) / (2 * math.pi * strangers.crowding) ** 2
    return (
        math.log(apart / determinant) - (ERROR_FREEDOM + 3) * math.log(1 + quadratic(precision, offset) / ERROR_FREEDOM)
    ) / 2


@allocating_kernel
def _numbered(clusters: IntArray, predictions: Records) -> tuple[IntArray, IntArray]:
    """Number the clusters of the sightings, which precede the predictions, and find each one's prediction."""
    count, used = len(clusters) - len(predictions), 0
    numbers, groups, found = np.full(len(clusters), -1), np.full(count, -1), np.full(count, -1)
    for node in range(len(clusters)):
        if node < count:
            if numbers[clusters[node]] < 0:
                numbers[clusters[node]] = used
                used += 1
            groups[node] = numbers[clusters[node]]
        elif numbers[clusters[node]] >= 0:
            holder = found[numbers[clusters[node]]]
            if holder < 0 or predictions[holder].rank < predictions[node - count].rank:
                found[numbers[clusters[node]]] = node - count
    return groups, found[:used]

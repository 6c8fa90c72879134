"""Which sightings of one instant show one target: a signed graph over them and the labels' expected places."""

import math
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.errors import InputError
from lp_tracker._base.jit import inner, kernel
from lp_tracker._graphs.pools import pool_weight
from lp_tracker._rig.clustering import EXCLUDED, cluster
from lp_tracker._rig.fusion import TAIL
from lp_tracker._rig.symmetric import Symmetric, Vector, added, inverted, quadratic

MAX_SIGHTINGS = 4000  # of all cameras in one instant, whose graph is dense
CROWDING = 0.058  # targets per square height, against which two places are said to agree
PAIR_SHARE = 0.5  # pairs of sightings count this much, since a group has more pairs than evidence
USUAL_SPEED = 0.8  # heights a second; it blurs sightings that were not taken at the same moment
TWIN_COST = 2.0  # nats against two labels being one target, if no camera saw both
HOPELESS = -8.0  # nats; cues could not rescue places that agree less


class Appearance(NamedTuple):
    """The cues' model and columns, with a pool for each sighting, and the pools that anchors point to."""

    models: Records
    specs: Records
    readings: FloatArray
    pools: FloatArray


class Grouping(NamedTuple):
    """By sighting: its group, numbered from 0. By group: the index of its anchor, or −1."""

    groups: IntArray
    anchors: IntArray


def check_count(count: int) -> None:
    if count > MAX_SIGHTINGS:
        raise InputError(f"the cameras have {count} detections at one time; a rig's limit is {MAX_SIGHTINGS}")


def group_instant(sightings: Records, anchors: Records, appearance: Appearance, stature_spread: float) -> Grouping:
    """A group takes at most one sighting of each camera. Of twin anchors in one group, the higher in rank keeps it."""
    return Grouping(*_numbered(cluster(_weights(sightings, anchors, appearance, stature_spread)), anchors))


@kernel
def _weights(sightings: Records, anchors: Records, appearance: Appearance, stature_spread: float) -> FloatArray:
    count, model, readings = len(sightings), appearance.models[0], appearance.readings
    weights = np.empty((count + len(anchors), count + len(anchors)))
    for i in range(len(weights)):
        weights[i, i] = 0.0
        for j in range(i):
            weight = EXCLUDED
            if i < count and sightings[i].camera != sightings[j].camera:
                weight = _pair_weight(sightings[i], sightings[j], stature_spread)
                if weight > HOPELESS:
                    weight += pool_weight(model, appearance.specs, readings[i], readings[j], False)
                weight *= PAIR_SHARE
            elif j < count <= i:
                anchor = anchors[i - count]
                weight = _anchor_weight(anchor, sightings[j], stature_spread)
                if weight > HOPELESS:
                    weight += pool_weight(model, appearance.specs, appearance.pools[anchor.pool], readings[j], False)
            elif j >= count and not anchors[i - count].cameras & anchors[j - count].cameras:
                weight = -TWIN_COST
            weights[i, j] = weights[j, i] = weight
    return weights


@inner
def _pair_weight(a: Record, b: Record, stature_spread: float) -> float:
    blur = (USUAL_SPEED * (a.delay - b.delay)) ** 2
    spread = added(added(a.covariance, b.covariance), (blur, blur, 0.0, 0.0, 0.0, 0.0))
    offset = (a.place[0] - b.place[0], a.place[1] - b.place[1], a.place[2] - b.place[2])
    return _agreement(offset, spread, stature_spread)


@inner
def _anchor_weight(anchor: Record, sighting: Record, stature_spread: float) -> float:
    x, y = anchor.place[0] + anchor.velocity[0] * sighting.delay, anchor.place[1] + anchor.velocity[1] * sighting.delay
    offset = (x - sighting.place[0], y - sighting.place[1], anchor.place[2] - sighting.place[2])
    return _agreement(offset, added(anchor.covariance, sighting.covariance), stature_spread) + anchor.pull


@inner
def _agreement(offset: Vector, spread: Symmetric, stature_spread: float) -> float:
    """The log of a Student-t density of `offset`, over that of two strangers, whose heights vary too."""
    precision, determinant = inverted(spread)
    strangers = (2 * stature_spread**2 + spread[2]) / (2 * math.pi * CROWDING) ** 2
    return (math.log(strangers / determinant) - (TAIL + 3) * math.log(1 + quadratic(precision, offset) / TAIL)) / 2


@kernel
def _numbered(clusters: IntArray, anchors: Records) -> tuple[IntArray, IntArray]:
    """Number the clusters of the sightings, which precede the anchors, and find each one's anchor."""
    count, used = len(clusters) - len(anchors), 0
    numbers, groups, found = np.full(len(clusters), -1), np.full(count, -1), np.full(count, -1)
    for node in range(len(clusters)):
        if node < count:
            if numbers[clusters[node]] < 0:
                numbers[clusters[node]] = used
                used += 1
            groups[node] = numbers[clusters[node]]
        elif numbers[clusters[node]] >= 0:
            rival = found[numbers[clusters[node]]]
            if rival < 0 or anchors[rival].rank < anchors[node - count].rank:
                found[numbers[clusters[node]]] = node - count
    return groups, found[:used]

"""The way from where an identity left to where it may have come back.

How far from there, and how much later, targets return is learned as two histograms. On the ground, the way must also
be possible in the time.
"""

import math

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE, X, Y
from lp_tracker._identity.identities import SHARED, Identities
from lp_tracker._identity.labels import Labels
from lp_tracker._settings.tuned.identity import (
    DISTANCE_BINS,
    GAP_BINS,
    OTHER_DISTANCES,
    PRIOR_WAYS,
    RETURN_DISTANCES,
    TOP_SPEED,
    TOP_SPEED_DEVIATIONS,
    TRAVEL_COST,
    TRAVEL_SLACK,
    WAY_BINS,
)

_UNSEEN = -1  # as a bin


@kernel
def weigh_ways(labels: Labels) -> None:
    """For each candidate of a track's first tracklet, the way from its last decided one; and of a last, to its next."""
    tracklets, identities, graph = labels.tracklets, labels.identities, labels.tracklets.graph
    for identity in range(identities.count):
        labels.paths[identity].neighbour = NONE
    for index in range(tracklets.count):
        came = tracklets.records[index]
        for slot in range(labels.sizes[index]):
            share = labels.shares[index, slot]
            earlier, frozen = labels.paths[share.identity].neighbour, identities.frozen_visits[share.identity]
            end = frozen.end if earlier == NONE else tracklets.records[earlier].end
            position = frozen.position if earlier == NONE else tracklets.records[earlier].last_position
            has_left = frozen.has_left if earlier == NONE else tracklets.records[earlier].is_death
            share.way, share.distance_bin, share.gap_bin = 0.0, _UNSEEN, _UNSEEN
            if came.is_birth and has_left and -math.inf < end < came.start:
                distance = distance_between(position, came.first_position, came.unit)
                share.distance_bin, share.gap_bin = _bins_of(distance, came.start - end)
                share.way = way_score(identities, graph, distance, came.start - end)
        if came.identity >= SHARED:
            labels.paths[came.identity].neighbour = index
    for identity in range(identities.count):
        labels.paths[identity].neighbour = NONE
    for index in range(tracklets.count - 1, -1, -1):
        left = tracklets.records[index]
        for slot in range(labels.sizes[index] if left.is_death else 0):
            later = labels.paths[labels.shares[index, slot].identity].neighbour
            if later != NONE and tracklets.records[later].is_birth and tracklets.records[later].start > left.end:
                came = tracklets.records[later]
                distance = distance_between(left.last_position, came.first_position, came.unit)
                labels.shares[index, slot].way += way_score(identities, graph, distance, came.start - left.end)
        if left.identity >= SHARED:
            labels.paths[left.identity].neighbour = index


@inner
def count_ways(labels: Labels, index: int, counts: FloatArray) -> None:
    """For a tracklet whose cues tell who it is: that identity's way in the first row, and the others' in the second."""
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        if share.distance_bin != _UNSEEN:
            is_own = share.identity == labels.tracklets.records[index].identity
            worth = 1.0 if is_own else math.exp(labels.identities.records[share.identity].return_weight)
            counts[1 - is_own, share.distance_bin] += worth
            counts[1 - is_own, share.gap_bin] += worth


def learn_ways(identities: Identities) -> None:
    """The log ratio of each bin's share among the returns to that among the other absent identities."""
    even = np.full(WAY_BINS, 1 / WAY_BINS)
    counts = identities.ways.reshape(2, 2, -1) + PRIOR_WAYS * np.array(
        [[RETURN_DISTANCES, even], [OTHER_DISTANCES, even]]
    )
    shares = counts / counts.sum(axis=2, keepdims=True)
    identities.way_weights[:] = np.log(shares[0] / shares[1]).ravel()


@inner
def way_score(identities: Identities, graph: TrackGraph, distance: float, seconds: float) -> float:
    distance_bin, gap_bin = _bins_of(distance, seconds)
    return (
        identities.way_weights[distance_bin] + identities.way_weights[gap_bin] + travel_score(graph, distance, seconds)
    )


@inner
def travel_score(graph: TrackGraph, distance: float, seconds: float) -> float:
    """−cost·max(distance − speed·seconds − slack, 0). A picture can cut or pan, so only the ground tells."""
    if graph.geometry.in_image:
        return 0.0
    reach = max(TOP_SPEED, TOP_SPEED_DEVIATIONS * math.sqrt(graph.motion.birth_variance[X])) * seconds + TRAVEL_SLACK
    return -TRAVEL_COST * max(distance - reach, 0.0)


@inner
def way_between(one: Record, other: Record) -> tuple[float, float]:
    """The distance and the seconds from the earlier identity to the later. Zeros where they alternate."""
    earlier, later = (one, other) if one.first < other.first else (other, one)
    if not earlier.last < later.first < math.inf:
        return 0.0, 0.0
    return distance_between(earlier.last_position, later.first_position, later.unit), later.first - earlier.last


@inner
def distance_between(first: FloatArray, second: FloatArray, unit: float) -> float:
    return math.hypot(first[X] - second[X], first[Y] - second[Y]) / unit


@inner
def _bins_of(distance: float, seconds: float) -> tuple[int, int]:
    distance_bin, gap_bin = 0, WAY_BINS
    for edge in range(WAY_BINS - 1):
        distance_bin, gap_bin = distance_bin + (distance > DISTANCE_BINS[edge]), gap_bin + (seconds > GAP_BINS[edge])
    return distance_bin, gap_bin

"""The transition from where an identity left to where it may have come back.

How far from there, and how much later, targets return is learned as two histograms. On the ground, the distance must
also be possible in the time.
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
    PRIOR_TRANSITIONS,
    RETURN_DISTANCES,
    TOP_SPEED,
    TOP_SPEED_DEVIATIONS,
    TRANSITION_BINS,
    TRAVEL_COST,
    TRAVEL_SLACK,
)

_UNSEEN = -1  # as a bin


@kernel
def weigh_transitions(labels: Labels) -> None:
    """At a track's start, each candidate's transition from its last decided tracklet; at an end, to its next."""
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
            share.transition, share.distance_bin, share.gap_bin = 0.0, _UNSEEN, _UNSEEN
            if came.is_birth and has_left and -math.inf < end < came.start:
                distance = distance_between(position, came.first_position, came.unit)
                share.distance_bin, share.gap_bin = _bins_of(distance, came.start - end)
                share.transition = transition_score(identities, graph, distance, came.start - end)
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
                seconds = came.start - left.end
                labels.shares[index, slot].transition += transition_score(identities, graph, distance, seconds)
        if left.identity >= SHARED:
            labels.paths[left.identity].neighbour = index


@inner
def count_transitions(labels: Labels, index: int, counts: FloatArray) -> None:
    """Where cues tell a tracklet's identity: its transition in the first row, and the others' in the second."""
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        if share.distance_bin != _UNSEEN:
            is_own = share.identity == labels.tracklets.records[index].identity
            worth = 1.0 if is_own else math.exp(labels.identities.records[share.identity].return_weight)
            counts[1 - is_own, share.distance_bin] += worth
            counts[1 - is_own, share.gap_bin] += worth


def learn_transitions(identities: Identities) -> None:
    """The log ratio of each bin's share among the returns to that among the other absent identities."""
    even = np.full(TRANSITION_BINS, 1 / TRANSITION_BINS)
    counts = identities.transitions.reshape(2, 2, -1) + PRIOR_TRANSITIONS * np.array(
        [[RETURN_DISTANCES, even], [OTHER_DISTANCES, even]]
    )
    shares = counts / counts.sum(axis=2, keepdims=True)
    identities.transition_weights[:] = np.log(shares[0] / shares[1]).ravel()


@inner
def transition_score(identities: Identities, graph: TrackGraph, distance: float, seconds: float) -> float:
    (distance_bin, gap_bin), weights = _bins_of(distance, seconds), identities.transition_weights
    return weights[distance_bin] + weights[gap_bin] + travel_score(graph, distance, seconds)


@inner
def travel_score(graph: TrackGraph, distance: float, seconds: float) -> float:
    """−cost·max(distance − speed·seconds − slack, 0). A picture can cut or pan, so only the ground tells."""
    if graph.geometry.in_image:
        return 0.0
    reach = max(TOP_SPEED, TOP_SPEED_DEVIATIONS * math.sqrt(graph.motion.birth_variance[X])) * seconds + TRAVEL_SLACK
    return -TRAVEL_COST * max(distance - reach, 0.0)


@inner
def transition_between(one: Record, other: Record) -> tuple[float, float]:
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
    distance_bin, gap_bin = 0, TRANSITION_BINS
    for edge in range(TRANSITION_BINS - 1):
        distance_bin, gap_bin = distance_bin + (distance > DISTANCE_BINS[edge]), gap_bin + (seconds > GAP_BINS[edge])
    return distance_bin, gap_bin

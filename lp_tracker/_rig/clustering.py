"""Correlation clustering of a small, dense, signed graph: merge whole clusters, then move and swap single nodes.

Every step raises the sum of the weights inside clusters.
"""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import allocating_kernel, inner

EXCLUDED = -1e6  # the weight between two nodes that must not share a cluster
MIN_GAIN = 1e-4  # rounding must not make moves cycle


@allocating_kernel
def cluster(weights: FloatArray) -> IntArray:
    """A cluster below n for each node, from n × n symmetric weights with a diagonal of zeros."""
    count = len(weights)
    clusters, partners = np.arange(count), np.empty(count, np.int64)
    affinities = weights.copy()
    _merge_greedily(affinities, clusters, partners)
    for node in range(count):
        for number in range(count):
            affinities[node, number] = 0.0
        for other in range(count):
            affinities[node, clusters[other]] += weights[node, other]
    moved = True
    while moved:
        moved = False
        for node in range(count):
            moved |= _improve(node, weights, affinities, clusters)
    return clusters


@inner
def _merge_greedily(between: FloatArray, clusters: IntArray, partners: IntArray) -> None:
    """Merge the two clusters that attract most, until none do. A cluster lives while its first node carries it."""
    count = len(clusters)
    for number in range(count):
        partners[number] = _best_partner(number, between, clusters)
    while True:
        kept, gain = -1, 0.0
        for number in range(count):
            if clusters[number] == number and between[number, partners[number]] > gain:
                kept, gain = number, between[number, partners[number]]
        if kept < 0:
            return
        gone = partners[kept]
        for other in range(count):
            between[kept, other] += between[gone, other]
            between[other, kept] = between[kept, other]
            if clusters[other] == gone:
                clusters[other] = kept
        between[kept, kept] = 0.0
        for number in range(count):
            if clusters[number] == number and (number == kept or partners[number] == kept or partners[number] == gone):
                partners[number] = _best_partner(number, between, clusters)


@inner
def _best_partner(number: int, between: FloatArray, clusters: IntArray) -> int:
    best = number
    for other in range(len(clusters)):
        if between[number, other] > between[number, best] and clusters[other] == other:
            best = other
    return best


@inner
def _improve(node: int, weights: FloatArray, affinities: FloatArray, clusters: IntArray) -> bool:
    """Move `node` to the cluster with the most affinity, or swap it with a node that excludes it."""
    own = clusters[node]
    target, swapped, best = own, -1, MIN_GAIN
    for other in range(len(clusters)):
        gain = affinities[node, other] - affinities[node, own]
        if gain > best:
            target, swapped, best = other, -1, gain
        theirs = clusters[other]
        if weights[node, other] <= EXCLUDED and theirs != own:
            gain = affinities[node, theirs] - affinities[node, own] + affinities[other, own] - affinities[other, theirs]
            gain -= 2 * weights[node, other]
            if gain > best:
                target, swapped, best = theirs, other, gain
    if target == own:
        return False
    _move(node, target, weights, affinities, clusters)
    if swapped >= 0:
        _move(swapped, own, weights, affinities, clusters)
    return True


@inner
def _move(node: int, number: int, weights: FloatArray, affinities: FloatArray, clusters: IntArray) -> None:
    for other in range(len(clusters)):
        affinities[other, clusters[node]] -= weights[node, other]
        affinities[other, number] += weights[node, other]
    clusters[node] = number

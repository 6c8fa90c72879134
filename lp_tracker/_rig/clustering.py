"""Label the nodes of a small, dense, signed graph: merge whole labels, then move and swap single nodes.

Every step raises the sum of the weights inside labels, and so lowers the energy.
"""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import inner, kernel

EXCLUDED = -1e6  # the weight between two nodes that must not share a label
MIN_GAIN = 1e-4
MAX_SWEEPS = 10


@kernel
def cluster(weights: FloatArray) -> IntArray:
    """A label below n for each node, from n × n symmetric weights with a diagonal of zeros."""
    count = len(weights)
    labels, partners = np.arange(count), np.empty(count, np.int64)
    pulls = weights.copy()
    _merge_greedily(pulls, labels, partners)
    for node in range(count):
        for label in range(count):
            pulls[node, label] = 0.0
        for other in range(count):
            pulls[node, labels[other]] += weights[node, other]
    for _ in range(MAX_SWEEPS):
        moved = False
        for node in range(count):
            moved |= _improve(node, weights, pulls, labels)
        if not moved:
            break
    return labels


@inner
def _merge_greedily(between: FloatArray, labels: IntArray, partners: IntArray) -> None:
    """Merge the two labels that attract most, until none do. A label lives while its first node carries it."""
    count = len(labels)
    for label in range(count):
        partners[label] = _best_partner(label, between, labels)
    while True:
        kept, gain = -1, 0.0
        for label in range(count):
            if labels[label] == label and between[label, partners[label]] > gain:
                kept, gain = label, between[label, partners[label]]
        if kept < 0:
            return
        gone = partners[kept]
        for other in range(count):
            between[kept, other] += between[gone, other]
            between[other, kept] = between[kept, other]
            if labels[other] == gone:
                labels[other] = kept
        between[kept, kept] = 0.0
        for label in range(count):
            if labels[label] == label and (label == kept or partners[label] == kept or partners[label] == gone):
                partners[label] = _best_partner(label, between, labels)


@inner
def _best_partner(label: int, between: FloatArray, labels: IntArray) -> int:
    best = label
    for other in range(len(labels)):
        if between[label, other] > between[label, best] and labels[other] == other:
            best = other
    return best


@inner
def _improve(node: int, weights: FloatArray, pulls: FloatArray, labels: IntArray) -> bool:
    """Move `node` to the label that pulls hardest, or swap it with a node that excludes it, whichever gains more."""
    own = labels[node]
    target, rival, best = own, -1, MIN_GAIN
    for other in range(len(labels)):
        gain = pulls[node, other] - pulls[node, own]
        if gain > best:
            target, rival, best = other, -1, gain
        theirs = labels[other]
        if weights[node, other] <= EXCLUDED and theirs != own:
            gain = pulls[node, theirs] - pulls[node, own] + pulls[other, own] - pulls[other, theirs]
            gain -= 2 * weights[node, other]
            if gain > best:
                target, rival, best = theirs, other, gain
    if target == own:
        return False
    _move(node, target, weights, pulls, labels)
    if rival >= 0:
        _move(rival, own, weights, pulls, labels)
    return True


@inner
def _move(node: int, label: int, weights: FloatArray, pulls: FloatArray, labels: IntArray) -> None:
    for other in range(len(labels)):
        pulls[other, labels[node]] -= weights[node, other]
        pulls[other, label] += weights[node, other]
    labels[node] = label

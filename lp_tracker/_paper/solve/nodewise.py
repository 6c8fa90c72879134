"""The node-wise update for the squared loss, in closed form, on sparse labels.

With W̃ = W_eff + W_effᵀ, node p minimises ½·s·‖y‖² − b·y over the simplex, where the degree is s = Σⱼ W̃ₚⱼ and the
pull is b = Σⱼ W̃ₚⱼ·yⱼ. Only a label that some neighbour attracts it to, or an unused one, can win.
"""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._paper.graphs.exclusion import Exclusion, excludes
from lp_tracker._paper.solve.simplex import project_to_simplex
from lp_tracker._settings.tuned.paper import LABELS_PER_NODE

NO_LABEL = -1
REPULSION = 2.0  # an exclusion edge weighs 1 each way
MIN_GAIN = 1e-7  # of energy; a smaller one is no change
MIN_SHARE = 1e-9  # a smaller one is rounding
_BUCKETS = 1024


class Attraction(NamedTuple):
    """The positive part of W̃ in compressed rows, and each node's edge to the source, which offers it one label."""

    starts: IntArray
    neighbors: IntArray
    weights: FloatArray
    source_weights: FloatArray
    source_labels: IntArray


class Labels(NamedTuple):
    """Each node's labels by falling share, padded with NO_LABEL.

    A node with none is uniform over all labels. It pulls each alike, and so sways no choice.
    """

    names: IntArray
    shares: FloatArray


class _Candidates(NamedTuple):
    """The labels that one node could take. `buckets` rules out most others without a search."""

    names: IntArray
    pulls: FloatArray
    buckets: BoolArray


def uniform_labels(count: int) -> Labels:
    return Labels(np.full((count, LABELS_PER_NODE), NO_LABEL, np.int64), np.zeros((count, LABELS_PER_NODE)))


def vertex_labels(names: IntArray) -> Labels:
    labels = uniform_labels(len(names))
    labels.names[:, 0], labels.shares[:, 0] = names, 1.0
    return labels


@allocating_kernel
def sweep(attraction: Attraction, exclusion: Exclusion, labels: Labels, nodes: IntArray, first_unused: int) -> int:
    """Update `nodes` in turn, and count the changes. The unused label that node p may take is `first_unused` + p."""
    most_edges = 0
    for node in nodes:
        most_edges = max(most_edges, attraction.starts[node + 1] - attraction.starts[node])
    room = (most_edges + 2) * LABELS_PER_NODE
    candidates = _Candidates(np.empty(room, np.int64), np.empty(room), np.zeros(_BUCKETS, np.bool_))
    shares = np.empty(LABELS_PER_NODE)
    changes = 0
    for node in nodes:
        count, attracted = _attract(attraction, labels, node, first_unused + node, candidates)
        _repel(exclusion, labels, node, candidates, count)
        changes += _choose(labels, node, _degree(exclusion, node, attracted), candidates, count, shares)
    return changes


@inner
def _index_of(candidates: _Candidates, count: int, label: int) -> int:
    """Where `label` is among the first `count` candidates, or else `count`."""
    for index in range(count):
        if candidates.names[index] == label:
            return index
    return count


@inner
def _add_pull(candidates: _Candidates, count: int, label: int, pull: float) -> int:
    if label == NO_LABEL:
        return count
    index = _index_of(candidates, count, label)
    if index == count:
        candidates.names[index], candidates.pulls[index] = label, 0.0
        candidates.buckets[label % _BUCKETS] = True
    candidates.pulls[index] += pull
    return max(count, index + 1)


@inner
def _attract(
    attraction: Attraction, labels: Labels, node: int, unused: int, candidates: _Candidates
) -> tuple[int, float]:
    """List the candidates, the node's own labels first. Returns their count and the sum of its positive weights."""
    count = 0
    for slot in range(LABELS_PER_NODE):
        count = _add_pull(candidates, count, labels.names[node, slot], 0.0)
    attracted = attraction.source_weights[node]
    count = _add_pull(candidates, count, attraction.source_labels[node], attracted)
    count = _add_pull(candidates, count, unused, 0.0)
    for edge in range(attraction.starts[node], attraction.starts[node + 1]):
        other, weight = attraction.neighbors[edge], attraction.weights[edge]
        attracted += weight
        for slot in range(LABELS_PER_NODE):
            count = _add_pull(candidates, count, labels.names[other, slot], weight * labels.shares[other, slot])
    return count, attracted


@inner
def _repel(exclusion: Exclusion, labels: Labels, node: int, candidates: _Candidates, count: int) -> None:
    """Test the node against the members of its candidate labels only."""
    for other in range(exclusion.reach[node, 0], exclusion.reach[node, 1]):
        if labels.names[other, 0] == NO_LABEL:
            continue
        for slot in range(LABELS_PER_NODE):
            label = labels.names[other, slot]
            if label == NO_LABEL:
                break
            if candidates.buckets[label % _BUCKETS]:
                index = _index_of(candidates, count, label)
                if index < count and excludes(exclusion, node, other):
                    candidates.pulls[index] -= REPULSION * labels.shares[other, slot]
    for index in range(count):
        candidates.buckets[candidates.names[index] % _BUCKETS] = False


@inner
def _degree(exclusion: Exclusion, node: int, attracted: float) -> float:
    """s where it is positive, else 0: a concave problem has the same vertex whatever its degree."""
    degree = attracted
    for other in range(exclusion.reach[node, 0], exclusion.reach[node, 1]):
        degree -= REPULSION * excludes(exclusion, node, other)
        if degree <= 0:
            return 0.0
    return degree


@inner
def _choose(labels: Labels, node: int, degree: float, candidates: _Candidates, count: int, shares: FloatArray) -> bool:
    """Convex: project b/s onto the simplex. Concave: take the vertex of the largest b.

    A uniform node takes a vertex either way, or a target that excludes nothing would never get a label.
    """
    uniform, mixed = labels.names[node, 0] == NO_LABEL, labels.names[node, 1] != NO_LABEL
    cost_before = _cost(degree, labels.shares[node], candidates.pulls, min(count, LABELS_PER_NODE))
    convex = degree > MIN_GAIN and not uniform
    kept = min(count, LABELS_PER_NODE) if convex else 1
    _strongest_first(candidates, count, kept)
    for slot in range(kept):
        shares[slot] = candidates.pulls[slot] / degree if convex else 1.0
    project_to_simplex(shares[:kept])
    must_change = uniform or (mixed and not convex)
    if not must_change and _cost(degree, shares, candidates.pulls, kept) > cost_before - MIN_GAIN:
        return False
    for slot in range(LABELS_PER_NODE):
        held = slot < kept and shares[slot] > MIN_SHARE
        labels.names[node, slot] = candidates.names[slot] if held else NO_LABEL
        labels.shares[node, slot] = shares[slot] if held else 0.0
    return True


@inner
def _cost(degree: float, shares: FloatArray, pulls: FloatArray, count: int) -> float:
    cost = 0.0
    for slot in range(count):
        cost += shares[slot] * (0.5 * degree * shares[slot] - pulls[slot])
    return cost


@inner
def _strongest_first(candidates: _Candidates, count: int, wanted: int) -> None:
    names, pulls = candidates.names, candidates.pulls
    for slot in range(wanted):
        best = slot
        for index in range(slot + 1, count):
            if pulls[index] > pulls[best]:
                best = index
        names[slot], names[best] = names[best], names[slot]
        pulls[slot], pulls[best] = pulls[best], pulls[slot]

"""The incremental graphs: heat-kernel edges from new nodes to older ones, and to the source."""

from collections import deque

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._paper.graphs.edges import Edges, edges_from_rows, nearest
from lp_tracker._settings.tuned.paper import MIN_DISTANCES, NEGLIGIBLE_WEIGHT, REMEMBERED_DISTANCES


def heat_edges(
    nodes: IntArray, others: IntArray, exponents: FloatArray, source_exponents: FloatArray, neighbors: int
) -> tuple[Edges, FloatArray]:
    """Wᵢⱼ ∝ exp(−exponent), summing to one over a node's neighbours and the source. Also returns the source's share.

    An infinite exponent is no edge. A node with none at all, which would be 0/0, gets no weight.
    """
    targets, exponents = nearest(exponents, others, neighbors)
    exponents = np.column_stack([exponents, source_exponents])
    least = exponents.min(axis=1, keepdims=True)
    weights = np.exp(np.where(np.isfinite(least), least, 0) - exponents)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    weights[weights < NEGLIGIBLE_WEIGHT] = 0
    return edges_from_rows(nodes, targets, weights[:, :-1]), weights[:, -1]


class Distances:
    """Recent distances in one graph's feature, between likely the same target and between surely different ones."""

    def __init__(self) -> None:
        self.neighboring: deque[float] = deque(maxlen=REMEMBERED_DISTANCES)
        self.coexisting: deque[float] = deque(maxlen=REMEMBERED_DISTANCES)

    def add(self, neighboring: FloatArray, coexisting: FloatArray) -> None:
        self.neighboring.extend(neighboring[np.isfinite(neighboring)].tolist())
        self.coexisting.extend(coexisting[np.isfinite(coexisting)].tolist())

    def sigma(self, fallback: float) -> float:
        """Above the typical distance within a target, and below that between targets: their geometric mean."""
        if min(len(self.neighboring), len(self.coexisting)) < MIN_DISTANCES:
            return fallback
        return float(np.sqrt(np.median(self.neighboring) * np.median(self.coexisting))) or fallback

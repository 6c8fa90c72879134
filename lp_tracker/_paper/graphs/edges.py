"""A stored graph: a bounded number of weighted edges out of each node."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


BLOCK_NODES = 64


class Edges(NamedTuple):
    """W[origins[k], targets[k]] = weights[k]."""

    origins: IntArray
    targets: IntArray
    weights: FloatArray

    def where(self, kept: BoolArray) -> "Edges":
        return Edges(self.origins[kept], self.targets[kept], self.weights[kept])

    def times(self, factors: FloatArray | float) -> "Edges":
        return self._replace(weights=self.weights * factors)


NO_EDGES = Edges(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def join_edges(parts: Iterable[Edges]) -> Edges:
    return Edges(*map(np.concatenate, zip(NO_EDGES, *parts, strict=True)))


def edges_from_rows(origins: IntArray, targets: IntArray, weights: FloatArray) -> Edges:
    """The edges of positive weight, from one row of `targets` and `weights` for each origin."""
    rows, columns = np.nonzero(weights > 0)
    return Edges(origins[rows], targets[rows, columns], weights[rows, columns])


def nearest(distances: FloatArray, others: IntArray, count: int) -> tuple[IntArray, FloatArray]:
    """In each row, the `count` nearest of `others` and their distances; −1 stands for one at infinity."""
    columns = np.argsort(distances, axis=1, kind="stable")[:, :count]
    chosen = np.take_along_axis(distances, columns, axis=1)
    return np.where(np.isfinite(chosen), others[columns], -1), chosen


def squared_distances(rows: FloatArray, columns: FloatArray) -> FloatArray:
    origin = rows[:1].sum(axis=0, dtype=np.float64)  # measuring from nearby keeps far-off coordinates exact
    rows, columns = rows - origin, columns - origin
    return ((rows**2).sum(axis=1)[:, None] + (columns**2).sum(axis=1) - 2 * rows @ columns.T).clip(0)


def symmetrized(edges: Edges, node_count: int) -> "csr_matrix":
    """W + Wᵀ, without the loops, which a coincident loss ignores."""
    from scipy.sparse import csr_matrix

    origins, targets, weights = edges.where((edges.origins != edges.targets) & (edges.weights > 0))
    ends = np.concatenate([origins, targets]), np.concatenate([targets, origins])
    return csr_matrix((np.concatenate([weights, weights]), ends), shape=(node_count, node_count))


def in_blocks(nodes: IntArray) -> list[IntArray]:
    """A few nodes at a time, so that no table of distances is n × n."""
    return [nodes[start : start + BLOCK_NODES] for start in range(0, len(nodes), BLOCK_NODES)]

"""The exclusion graph: nodes that coexist, or lie too far apart for one target, differ.

It is dense, so it is kept as a rule, and asked about one pair at a time.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._settings.tuned.paper import MAX_GATED_FRAMES

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class Spans(NamedTuple):
    """When, in frames, and where each node starts and ends. Nodes are sorted by their start."""

    starts: FloatArray
    ends: FloatArray
    first_positions: FloatArray
    last_positions: FloatArray


class Exclusion(NamedTuple):
    """Node i can exclude only the nodes from `reach[i, 0]` up to `reach[i, 1]`."""

    spans: Spans
    speed: float
    slack: float
    reach: IntArray


def exclusion_graph(spans: Spans, speed: float, slack: float) -> Exclusion:
    spans = Spans(*(np.ascontiguousarray(column, np.float64) for column in spans))
    positions = np.concatenate([spans.first_positions, spans.last_positions])
    diameter = float(np.linalg.norm(np.ptp(positions, axis=0))) if len(positions) else 0.0
    return Exclusion(spans, float(speed), float(slack), nodes_within(spans, min(diameter / speed, MAX_GATED_FRAMES)))


def nodes_within(spans: Spans, frames: float) -> IntArray:
    """For each node, a range of indices that holds every node at most `frames` before or after it."""
    low = np.searchsorted(np.maximum.accumulate(spans.ends), spans.starts - frames, side="left")
    high = np.searchsorted(spans.starts, spans.ends + frames, side="right")
    return np.stack([low, high], axis=1)


def gaps_between(spans: Spans, nodes: IntArray, others: IntArray) -> FloatArray:
    """Frames between the facing ends of each node and each other one; 0 or less where they coexist."""
    return np.maximum(spans.starts[nodes, None] - spans.ends[others], spans.starts[others] - spans.ends[nodes, None])


@inner
def excludes(graph: Exclusion, one: int, other: int) -> bool:
    """They overlap in time, or ‖c_i − c_j‖ > speed·|t_i − t_j| + slack between their facing ends."""
    spans, earlier, later = graph.spans, min(one, other), max(one, other)
    gap = spans.starts[later] - spans.ends[earlier]
    if gap <= 0:
        return one != other
    squared_distance = 0.0
    for axis in range(spans.first_positions.shape[1]):
        squared_distance += (spans.first_positions[later, axis] - spans.last_positions[earlier, axis]) ** 2
    return gap <= MAX_GATED_FRAMES and squared_distance > (graph.speed * gap + graph.slack) ** 2


@allocating_kernel
def excluded_among(graph: Exclusion, nodes: IntArray, others: IntArray) -> BoolArray:
    """The block of the exclusion matrix with these rows and columns."""
    excluded = np.empty((len(nodes), len(others)), np.bool_)
    for row in range(len(nodes)):
        for column in range(len(others)):
            excluded[row, column] = excludes(graph, nodes[row], others[column])
    return excluded


def excluded_by(graph: Exclusion, node: int) -> IntArray:
    others = np.arange(*graph.reach[node])
    return others[excluded_among(graph, np.array([node]), others)[0]]


def exclusion_matrix(graph: Exclusion) -> "csr_matrix":
    """W⁻ written out, which only a small graph can afford."""
    from scipy.sparse import csr_matrix

    rows = [excluded_by(graph, node) for node in range(len(graph.reach))]
    starts = np.cumsum([0, *map(len, rows)])
    return csr_matrix((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), len(rows)))

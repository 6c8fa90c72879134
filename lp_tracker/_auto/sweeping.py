"""A whole recording's chains as a problem for the solver."""

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import refilter
from lp_tracker._base.arrays import IntArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE, cut_weight
from lp_tracker._graphs.layout import ChainGraph
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._graphs.pulls import gather_pulls, update_heads
from lp_tracker._solve.fuse import disagreements, take_if_better
from lp_tracker._solve.moves import make_moves, propose, propose_split
from lp_tracker._solve.splice import update_node

BLOCK = 4.0  # seconds whose moves compete with each other


class ChainProblem:
    """Sweeps retry only what lies near a change."""

    def __init__(self, forward: ForwardPass) -> None:
        self._forward = forward
        forward.graph.nodes["sweep"], forward.graph.links["rivals"] = forward.model.sweep, NONE

    def update_nodes(self) -> int:
        return _update_nodes(self._forward.graph)

    def move_labels(self) -> int:
        graph = self._forward.graph
        moves = _sweep(graph, self._forward.proposals)
        if moves and len(graph.cues.specs):
            refilter(graph, 0)
        return moves

    def fuse(self, other_heads: IntArray) -> None:
        """Take what is better in another labelling, given as the head of each node."""
        graph, others = self._forward.graph, other_heads.astype(np.int64)
        links = graph.links[: len(others)]
        _fuse(graph, others, *disagreements(links, others, self._forward.model.cluster_span))


@kernel
def _update_nodes(graph: ChainGraph) -> int:
    """Update the nodes that the last sweep looked at, among the rivals that it found."""
    model, changes = graph.model[0], 0
    for node in range(model.node_count):
        if graph.nodes[node].sweep >= model.sweep - 1:
            changes += update_node(graph, node, model.offline_margin)
    return changes


@kernel
def _sweep(graph: ChainGraph, proposals: Records) -> int:
    model = graph.model[0]
    fresh, model.head_count, moves, count, block_end = model.sweep, 0, 0, 0, graph.frames[0].time + BLOCK
    model.sweep += 1
    first = 0
    for index in range(model.frame_count):
        frame = graph.frames[index]
        if frame.last > frame.first:
            update_heads(graph, frame.time, first, frame.first)
            first = frame.first
            count = _propose_in_frame(graph, index, fresh, proposals, count)
        if frame.time > block_end - TIME_SLACK or 2 * count > len(proposals) or index == model.frame_count - 1:
            moves += make_moves(graph, model.offline_margin, proposals, count)
            count, block_end = 0, frame.time + BLOCK
    return moves


@inner
def _propose_in_frame(graph: ChainGraph, index: int, fresh: int, proposals: Records, count: int) -> int:
    model, frame, nodes, touched = graph.model[0], graph.frames[index], graph.nodes, False
    for node in range(frame.first, frame.last):
        touched |= nodes[node].sweep >= fresh
    for position in range(model.head_count):
        touched |= nodes[graph.heads[position]].sweep >= fresh
    if not touched:
        return count
    gather_pulls(graph, frame, 0.0, 0.0)
    for node in range(frame.first, frame.last):
        touched = nodes[node].sweep >= fresh
        for head in graph.links[node].rivals:
            touched |= head >= 0 and nodes[head].sweep >= fresh
        if touched:
            cut = cut_weight(graph, node)
            reach = model.offline_rival_margin - min(cut, 0.0)  # where the cues object, weaker rivals may do
            count = propose(graph, node, reach, model.offline_margin, proposals, count)
            count = propose_split(graph, node, cut, model.offline_margin, proposals, count)
    return count


@kernel
def _fuse(graph: ChainGraph, other_heads: IntArray, tails: IntArray, starts: IntArray) -> None:
    for cluster in range(len(starts) - 1):
        take_if_better(graph, other_heads, tails[starts[cluster] : starts[cluster + 1]])

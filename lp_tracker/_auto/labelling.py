"""Between chains of links and a label for each node."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._base.jit import kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import ChainGraph, Cues
from lp_tracker._graphs.pools import add_to_pool
from lp_tracker._graphs.tails import filter_node, pool_node


@kernel
def labels_of(links: Records, count: int) -> IntArray:
    """Number the chains in order of their first nodes."""
    labels, chains = np.empty(count, np.int64), 0
    for node in range(count):
        if links[node].before == NONE:
            labels[node] = chains
            chains += 1
        else:
            labels[node] = labels[links[node].before]
    return labels


def heads_of(labels: IntArray) -> IntArray:
    """The node before each in its label; a label of −1 links nothing."""
    order = np.argsort(labels, kind="stable")
    linked = np.flatnonzero((np.diff(labels[order]) == 0) & (labels[order[1:]] >= 0))
    heads = np.full(len(labels), NONE)
    heads[order[linked + 1]] = order[linked]
    return heads


def relink(graph: ChainGraph, heads: IntArray, first: int = 0) -> None:
    """Make `heads` the links of the first nodes, and refilter from node `first` on."""
    tails = np.flatnonzero(heads != NONE)
    graph.links["before"][: len(heads)] = heads
    graph.links["after"][: len(heads)] = NONE
    graph.links["after"][heads[tails]] = tails
    refilter(graph, first)


@kernel
def refilter(graph: ChainGraph, first: int) -> None:
    """Recompute states, weights and pools from node `first` on."""
    model, links, cues = graph.model[0], graph.links, graph.cues
    for node in range(first, model.node_count):
        filter_node(model, links, graph.nodes, graph.states, node)
        if len(cues.specs):
            pool_node(model, cues, cues.heads, node, links[node].before)
    if model.tails_pooled and len(cues.specs):
        for node in range(model.node_count - 1, -1, -1):
            pool_node(model, cues, cues.tails, node, links[node].after)


def pools_of(cues: Cues, labels: IntArray, count: int) -> FloatArray:
    """The readings of each of `count` labels, pooled."""
    pools = np.zeros((count, cues.readings.shape[1]), np.float32)
    if pools.size:
        _pool_by_label(cues, labels, pools)
    return pools


@kernel
def _pool_by_label(cues: Cues, labels: IntArray, pools: FloatArray) -> None:
    for node in range(len(labels)):
        if labels[node] >= 0:
            add_to_pool(cues.specs, pools[labels[node]], cues.readings[node], 1.0)

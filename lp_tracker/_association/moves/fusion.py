"""Fusion of two solutions: each cluster of links on which they differ is taken whole from the better one."""

import numpy as np

from lp_tracker._association.gains import cut_score, rescore
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE, attach
from lp_tracker._settings.tuned.association import CLUSTER_SPAN


def fuse_links(graph: TrackGraph, others: IntArray) -> None:
    """Take what is better in another solution, given as each node's predecessor. `others` is overwritten."""
    links = graph.chains.links
    tails = np.flatnonzero(links["previous"][: len(others)] != others)
    clusters = np.arange(len(tails))
    _find_clusters(links, others, tails, np.full(len(others), NONE, np.int32), clusters)
    order = np.argsort(clusters, kind="stable")
    _take_better_clusters(graph, others, tails[order], np.flatnonzero(np.diff(clusters[order], prepend=-1, append=-1)))


@kernel
def _find_clusters(links: Records, others: IntArray, tails: IntArray, claimants: IntArray, parents: IntArray) -> None:
    """Tails go together if they contest a predecessor, or if one soon leads to such a predecessor."""
    for index in range(len(tails)):
        for predecessor in (links[tails[index]].previous, others[tails[index]]):
            if predecessor != NONE:
                if claimants[predecessor] != NONE:
                    _unite(parents, index, claimants[predecessor])
                claimants[predecessor] = index
    for index in range(len(tails)):
        node = tails[index]
        while node != NONE and claimants[node] == NONE and links[node].time - links[tails[index]].time < CLUSTER_SPAN:
            node = links[node].next
        if node != NONE and claimants[node] != NONE:
            _unite(parents, index, claimants[node])
    for index in range(len(tails)):
        parents[index] = parents[parents[index]]


@inner
def _unite(parents: IntArray, first: int, second: int) -> None:
    while parents[first] != first:
        first = parents[first]
    while parents[second] != second:
        second = parents[second]
    parents[max(first, second)] = min(first, second)


@kernel
def _take_better_clusters(graph: TrackGraph, others: IntArray, tails: IntArray, starts: IntArray) -> None:
    for cluster in range(len(starts) - 1):
        for _ in range(2):  # the second undoes the first
            if _trade_links(graph, others, tails, starts[cluster], starts[cluster + 1]) > 0:
                break


@inner
def _trade_links(graph: TrackGraph, others: IntArray, tails: IntArray, first: int, last: int) -> float:
    """Trade the predecessors of `tails[first:last]` with those in `others`, and return the gain."""
    links, gain = graph.chains.links, 0.0
    for index in range(first, last):
        gain -= cut_score(graph, tails[index])
        attach(links, links[tails[index]].previous, NONE)
    for index in range(first, last):
        tail = tails[index]
        predecessor, others[tail] = others[tail], links[tail].previous
        attach(links, predecessor, tail)
    for index in range(first, last):
        gain += rescore(graph, tails[index])
    for index in range(first, last):
        left = others[tails[index]]
        if left != NONE and links[left].next == NONE:
            gain += rescore(graph, left)
    for index in range(first, last):
        gain += cut_score(graph, tails[index])
    return gain

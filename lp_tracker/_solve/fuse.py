"""Fusing two labellings: each cluster of links on which they differ is taken whole from the better one."""

from typing import Any

import numpy as np

from lp_tracker._base.arrays import IntArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE, cut_weight, reweigh


def disagreements(links: Records, other_before: IntArray, span: float) -> tuple[IntArray, IntArray]:
    """The nodes whose heads differ, grouped by cluster and then in order of time, and where each cluster starts."""
    tails = np.flatnonzero(links["before"] != other_before)
    clusters = _clusters(links, other_before, tails, span, np.full(len(links), NONE), np.arange(len(tails)))
    order = np.argsort(clusters, kind="stable")
    return tails[order], np.flatnonzero(np.diff(clusters[order], prepend=-1, append=-1))


@inner
def take_if_better(graph: Any, other_before: IntArray, tails: IntArray) -> bool:
    """Give one cluster's `tails` their heads in the other labelling, if that lowers the energy."""
    gain = 0.0
    for attempt in range(2):  # the second undoes the first
        for tail in tails:
            gain -= cut_weight(graph, tail)
            if graph.links[tail].before != NONE:
                graph.links[graph.links[tail].before].after = NONE
        for tail in tails:
            graph.links[tail].before, other_before[tail] = other_before[tail], graph.links[tail].before
            if graph.links[tail].before != NONE:
                graph.links[graph.links[tail].before].after = tail
        for tail in tails:
            gain += reweigh(graph, tail)
        for tail in tails:
            if other_before[tail] != NONE and graph.links[other_before[tail]].after == NONE:
                gain += reweigh(graph, other_before[tail])
        for tail in tails:
            gain += cut_weight(graph, tail)
        if attempt == 0 and gain > 0:
            return True
    return False


@kernel
def _clusters(
    links: Records, other_before: IntArray, tails: IntArray, span: float, claimant: IntArray, parents: IntArray
) -> IntArray:
    """Tails go together if they contest a head, or if one leads to such a head within `span` seconds."""
    for index in range(len(tails)):
        for head in (links[tails[index]].before, other_before[tails[index]]):
            if head != NONE:
                if claimant[head] != NONE:
                    _unite(parents, index, claimant[head])
                claimant[head] = index
    for index in range(len(tails)):
        node = tails[index]
        while node != NONE and claimant[node] == NONE and links[node].time - links[tails[index]].time < span:
            node = links[node].after
        if node != NONE and claimant[node] != NONE and span > 0:
            _unite(parents, index, claimant[node])
    for index in range(len(tails)):
        parents[index] = parents[parents[index]]
    return parents


@inner
def _unite(parents: IntArray, first: int, second: int) -> None:
    while parents[first] != first:
        first = parents[first]
    while parents[second] != second:
        second = parents[second]
    parents[max(first, second)] = min(first, second)

"""Cutting tracks into tracklets, and the motion graph over those."""

import math

from lp_tracker._association.alternatives import link_worth
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Record
from lp_tracker._base.capacity import next_row
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.summaries import pin_of
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, candidate
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._settings.tuned.association import CANDIDATES, HOPELESS_GAIN
from lp_tracker._settings.tuned.identity import (
    AMBIGUOUS_SWAP,
    CUT_SPACING,
    LINK_SHIFT,
    LINK_TEMPERATURE,
    LONGEST_TRACKLET,
    TRACKLET_GAP,
)
from lp_tracker._settings.tuned.timing import NEXT_FRAME, TIME_SLACK


def cut_tracklets(tracklets: Tracklets, tracks: IntArray, first: int) -> int:
    """Cut the nodes from `first` on anew, once their candidates are weighed. Returns the count of earlier tracklets."""
    new, kept = _mark_cuts(tracklets, tracks, first), tracklets.count
    tracklets.capacity.reserve(kept + new, spare=tracklets.capacity.size)
    tracklets.edge_capacity.reserve((1 + CANDIDATES) * tracklets.capacity.size)
    _join_nodes(tracklets, tracks, first)
    tracklets.by_end[: tracklets.count] = tracklets.all["end"].argsort(kind="stable")
    return kept


@kernel
def _mark_cuts(tracklets: Tracklets, tracks: IntArray, first: int) -> int:
    """Cut at births, gaps, pins and ambiguous swaps, and wherever a tracklet grows long. Returns the count of cuts."""
    graph, links, cuts = tracklets.graph, tracklets.graph.chains.links, tracklets.cuts
    _drop_from(tracklets, first)
    for node in range(first, graph.chains.node_count):
        previous = links[node].previous
        is_birth = previous == NONE or (tracklets.of_nodes if previous < first else tracks)[previous] == NONE
        cuts[node] = is_birth or _must_part(tracklets, previous, node, first)
        # For now, a number for the node's chain
        tracklets.of_nodes[node] = node if is_birth else previous if previous < first else tracklets.of_nodes[previous]
    for node in range(first, graph.chains.node_count):
        if tracklets.alternatives[node].swap > -AMBIGUOUS_SWAP and _is_peak(tracklets, node, first):
            displaced = links[_swap_predecessor(tracklets, node)].next
            cuts[node] = cuts[displaced if displaced >= first else node] = True
    count = 0
    for node in range(first, graph.chains.node_count):
        count += cuts[node] and tracks[node] != NONE
    return count


@kernel
def _join_nodes(tracklets: Tracklets, tracks: IntArray, first: int) -> None:
    """Make the tracklets of the marked cuts, and the edges into them."""
    graph, kept = tracklets.graph, tracklets.count
    for node in range(first, graph.chains.node_count):
        if tracks[node] == NONE:
            tracklets.of_nodes[node] = NONE
        elif tracklets.cuts[node]:
            _open(tracklets, node)
        else:
            tracklets.of_nodes[node] = tracklets.of_nodes[graph.chains.links[node].previous]
        if tracks[node] != NONE:
            tracklet = tracklets.records[tracklets.of_nodes[node]]
            tracklet.last, tracklet.is_fresh = node, True
    for index in range(tracklets.count):
        tracklet = tracklets.records[index]
        tracklet.first_out = NONE
        if tracklet.is_fresh and tracklet.last >= 0:
            _measure_end(graph, tracklet)
    for index in range(kept, tracklets.count):
        _add_edges(tracklets, index)
    for index in range(tracklets.edge_count):
        source = tracklets.records[tracklets.edges[index].source]
        tracklets.edges[index].next_out, source.first_out = source.first_out, index


@inner
def _drop_from(tracklets: Tracklets, first: int) -> None:
    for node in range(first, tracklets.graph.chains.node_count):
        tracklets.prices[node] = math.nan
    while tracklets.count and tracklets.records[tracklets.count - 1].first >= first:
        tracklets.count -= 1
        tracklets.prices[tracklets.records[tracklets.count].first] = tracklets.records[tracklets.count].price
    tracklets.edge_count = tracklets.records[tracklets.count - 1].last_in if tracklets.count else 0
    for index in range(tracklets.count):
        tracklet = tracklets.records[index]
        tracklet.is_closed, tracklet.is_fresh = False, tracklet.last >= first
        tracklet.last = tracklet.last_final
    for index in range(tracklets.edge_count):
        tracklets.records[tracklets.edges[index].source].is_closed = True


@inner
def _must_part(tracklets: Tracklets, previous: int, node: int, first: int) -> bool:
    graph, links = tracklets.graph, tracklets.graph.chains.links
    if previous < first and tracklets.records[tracklets.of_nodes[previous]].is_closed:
        return True
    if links[node].time - links[previous].time > max(TRACKLET_GAP, NEXT_FRAME * graph.motion.interval) + TIME_SLACK:
        return True
    if (links[node].time + TIME_SLACK) // LONGEST_TRACKLET > (links[previous].time + TIME_SLACK) // LONGEST_TRACKLET:
        return True
    return _pin_at(tracklets, node) != _pin_at(tracklets, previous)


@inner
def _pin_at(tracklets: Tracklets, node: int) -> float:
    return 0.0 if tracklets.ignores_pins else pin_of(tracklets.graph.cues.table, tracklets.graph.cues.readings[node])


@inner
def _swap_predecessor(tracklets: Tracklets, node: int) -> int:
    return candidate(tracklets.graph.chains.links[node], tracklets.alternatives[node].rank + 0)


@inner
def _swap_chain(tracklets: Tracklets, node: int, first: int) -> int:
    predecessor = _swap_predecessor(tracklets, node)
    return predecessor if predecessor < first else tracklets.of_nodes[predecessor]


@inner
def _is_peak(tracklets: Tracklets, node: int, first: int) -> bool:
    """Whether no swap with the same chain comes closer, a little before or after."""
    links, swap = tracklets.graph.chains.links, tracklets.alternatives[node].swap
    chain = _swap_chain(tracklets, node, first)
    for forward in (False, True):
        other = links[node].next if forward else links[node].previous
        while other >= first and abs(links[other].time - links[node].time) < CUT_SPACING + TIME_SLACK:
            if tracklets.alternatives[other].swap > swap and _swap_chain(tracklets, other, first) == chain:
                return False
            other = links[other].next if forward else links[other].previous
    return chain != NONE


@inner
def _open(tracklets: Tracklets, node: int) -> None:
    graph, link = tracklets.graph, tracklets.graph.chains.links[node]
    tracklet = next_row(tracklets.records, tracklets.count)
    tracklet.start, tracklet.first, tracklet.last_final = link.time, node, node
    tracklet.is_birth = link.previous == NONE or tracklets.of_nodes[link.previous] == NONE
    tracklet.follows_gap = tracklet.is_birth or link.time - graph.chains.links[link.previous].time > TRACKLET_GAP
    tracklet.pin = _pin_at(tracklets, node)
    tracklet.pinned, tracklet.identity, tracklet.price = NONE, NONE, tracklets.prices[node]
    tracklet.unit = math.exp(graph.geometry.log_unit(graph.chains.nodes[node].measurement))
    for axis in range(POSITION_AXES):
        tracklet.first_position[axis] = _position_of(graph.chains, node, axis)
    tracklets.of_nodes[node] = tracklets.count
    tracklets.count += 1


@inner
def _measure_end(graph: TrackGraph, tracklet: Record) -> None:
    link = graph.chains.links[tracklet.last]
    tracklet.end, tracklet.is_death = link.time, link.next == NONE
    for axis in range(POSITION_AXES):
        tracklet.last_position[axis] = _position_of(graph.chains, tracklet.last, axis)


@inner
def _position_of(chains: Chains, node: int, axis: int) -> float:
    """In the picture, since a target leaves and returns at its edge, wherever the camera has turned."""
    return chains.nodes[node].measurement[axis] + chains.frames[chains.nodes[node].frame].shift[axis]


@inner
def _add_edges(tracklets: Tracklets, target: int) -> None:
    """log w = score / temperature + shift, for the tracklet's own link and for each candidate that ends a tracklet."""
    tracklet, graph = tracklets.records[target], tracklets.graph
    link, alternatives = graph.chains.links[tracklet.first], tracklets.alternatives[tracklet.first]
    tracklet.first_in, own = tracklets.edge_count, link_worth(graph, tracklets.alternatives, tracklet.first)
    if not tracklet.is_birth:
        _add_edge(tracklets, tracklets.of_nodes[link.previous], target, max(own, 0.0))
    for rank in range(CANDIDATES):
        predecessor = candidate(link, rank)
        is_hopeless = predecessor == NONE or alternatives.gains[rank] <= HOPELESS_GAIN
        source = NONE if is_hopeless else tracklets.of_nodes[predecessor]
        if source != NONE and tracklets.records[source].last == predecessor:
            _add_edge(tracklets, source, target, own + alternatives.gains[rank])
    tracklet.last_in = tracklets.edge_count


@inner
def _add_edge(tracklets: Tracklets, source: int, target: int, score: float) -> None:
    edge = next_row(tracklets.edges, tracklets.edge_count)
    edge.source, edge.target, edge.weight = source, target, score / LINK_TEMPERATURE + LINK_SHIFT
    tracklets.edge_count += 1

"""Keeping identities on the chains as these grow and are revised."""

import math

from lp_tracker._association.confirmation import is_confirmed, is_plain
from lp_tracker._association.gains import longest_gap
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.jit import inner
from lp_tracker._cues.summaries import add_summary, clear_summary, count_readings
from lp_tracker._data.chains import NONE, X, Y, first_node_since, take_first_changed
from lp_tracker._identity.exchange import exchange, summarise_window
from lp_tracker._identity.gallery import best_in_gallery, prune_gallery, take_back
from lp_tracker._identity.registry import Registry, give_chain, is_capped, note_seen
from lp_tracker._settings.tuned.identity import CHECK_SHARE, LONGEST_WAIT
from lp_tracker._settings.tuned.timing import TIME_SLACK


@inner
def update_identities(registry: Registry, window: float, reidentifies: bool) -> None:
    """After a step, bring every node's id up to date. Links may have changed in the last `window` seconds."""
    graph, chains = registry.graph, registry.graph.chains
    frame = chains.frames[chains.frame_count - 1]
    first_open = first_node_since(chains, chains.frame_count - 1, frame.time - window)
    registry.horizon, registry.merge_count = window + longest_gap(graph) + 2 * TIME_SLACK, 0
    registry.first_changed = min(max(take_first_changed(chains), first_open), frame.first)
    for node in range(frame.first, frame.last):
        registry.tracks[node], registry.ids[node], registry.began = NONE, 0, min(registry.began, frame.time)
    _inherit(registry, graph)
    for node in range(frame.first, frame.last):
        if registry.tracks[node] == NONE and _is_track(registry, graph, node):
            _register(registry, graph, node)
    for node in range(registry.summed, first_open if graph.cues.width else 0):
        if registry.tracks[node] != NONE:
            add_summary(graph.cues.table, registry.summaries[registry.tracks[node]], graph.cues.readings[node], 1.0)
    registry.summed = max(registry.summed, first_open)
    for node in range(frame.first, frame.last if reidentifies else 0):
        _check_by_cues(registry, graph, node)
    for node in range(frame.first, frame.last):
        track = registry.tracks[node]
        if track != NONE and registry.entries[track].id == 0 and not is_capped(registry):
            registry.entries[track].id = registry.issued = registry.issued + 1
            give_chain(registry, chains.links, node, track)


@inner
def _inherit(registry: Registry, graph: TrackGraph) -> None:
    """A node takes its predecessor's entry. Without one it keeps its own only where that entry's chain began."""
    links, tracks, entries = graph.chains.links, registry.tracks, registry.entries
    for node in range(registry.first_changed, graph.chains.node_count):
        own, track = tracks[node], NONE if links[node].previous == NONE else tracks[links[node].previous]
        if track == NONE and own != NONE and links[node].time <= entries[own].since:
            track = own
            give_chain(registry, links, node, track)
        if track != own:
            if own != NONE:
                entries[own].last = min(entries[own].last, links[node].time - 2 * TIME_SLACK)
            tracks[node], registry.ids[node] = track, 0 if track == NONE else entries[track].id
        if track != NONE:
            note_seen(graph.chains, entries[track], node)
            if graph.cues.width:
                entries[track].unchecked |= count_readings(graph.cues.table, graph.cues.readings[node])[0] > 0


@inner
def _is_track(registry: Registry, graph: TrackGraph, node: int) -> bool:
    if graph.chains.links[node].time == registry.began and registry.issued == 0:  # with a roster, readings come first
        return is_plain(graph.chains.nodes[node])
    return is_confirmed(graph, node)


@inner
def _register(registry: Registry, graph: TrackGraph, node: int) -> None:
    """Open an entry for the chain up to `node`."""
    time, track = graph.chains.links[node].time, 0
    while prune_gallery(registry, graph.cues.table, time):
        pass
    while track < registry.entry_count and registry.entries[track].used:
        track += 1
    registry.entry_count = max(registry.entry_count, track + 1)
    entry = registry.entries[track]
    entry.used, entry.listed, entry.unchecked, entry.id = True, False, True, 0
    entry.first, entry.checked = time, -math.inf
    clear_summary(registry.summaries[track])
    give_chain(registry, graph.chains.links, node, track)
    note_seen(graph.chains, entry, node)
    entry.first_position[X], entry.first_position[Y] = entry.last_position[X], entry.last_position[Y]


@inner
def _check_by_cues(registry: Registry, graph: TrackGraph, node: int) -> None:
    """Now and then, for a track that has new readings or waits for an id: an exchange, or else the gallery."""
    track, time, recent = registry.tracks[node], graph.chains.links[node].time, registry.recent[0]
    if track == NONE or not (registry.entries[track].unchecked or registry.entries[track].id == 0):
        return
    entry = registry.entries[track]
    if time - entry.checked < min(CHECK_SHARE * (time - entry.since), LONGEST_WAIT) - TIME_SLACK:
        return
    entry.unchecked, entry.checked = False, time
    summarise_window(registry, graph, node, recent)
    if not exchange(registry, graph, node, recent) and not entry.listed:
        add_summary(graph.cues.table, recent, registry.summaries[track], 1.0)
        absent = best_in_gallery(registry, graph, node, recent)
        if absent != NONE:
            take_back(registry, graph, node, absent)

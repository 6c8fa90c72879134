"""Two tracks that touched may have swapped their targets. Their later readings tell, and they exchange identities."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner
from lp_tracker._cues.summaries import add_summary, clear_summary, summary_score
from lp_tracker._data.chains import NONE, Chains, X, Y
from lp_tracker._identity.registry import Registry, note_seen
from lp_tracker._settings.tuned.identity import EXCHANGE_MARGIN, TOUCH_DISTANCE


@inner
def summarise_window(registry: Registry, graph: TrackGraph, node: int, summary: FloatArray) -> None:
    """The readings of the chain up to `node` that are not in its entry's summary yet."""
    clear_summary(summary)
    while node >= registry.summed:
        add_summary(graph.cues.table, summary, graph.cues.readings[node], 1.0)
        node = graph.chains.links[node].previous


@inner
def exchange(registry: Registry, graph: TrackGraph, node: int, recent: FloatArray) -> bool:
    """If a track's `recent` readings contradict its summary, exchange with the track that explains them best."""
    cues, summaries, track, theirs = graph.cues, registry.summaries, registry.tracks[node], registry.recent[1]
    own = summary_score(cues, recent, summaries[track])
    if own >= 0 or registry.entries[track].id == 0:
        return False
    best, most, when, now = NONE, EXCHANGE_MARGIN, 0.0, graph.chains.links[node].time
    for other in range(registry.entry_count):
        partner = registry.entries[other]
        if other == track or not partner.used or partner.id == 0 or partner.last < now - graph.max_gap:
            continue
        gain = summary_score(cues, recent, summaries[other]) - own
        if gain <= 0 or partner.node < 0 or registry.tracks[partner.node] != other:
            continue
        touched = _touch_time(graph, node, partner.node, now - registry.horizon)
        if touched == -math.inf:
            continue
        summarise_window(registry, graph, partner.node, theirs)
        gain += summary_score(cues, theirs, summaries[track])
        gain -= summary_score(cues, theirs, summaries[other])
        if gain > most:
            best, most, when = other, gain, touched
    if best != NONE:
        _trade(registry, graph.chains, track, best, when)
    return best != NONE


@inner
def _touch_time(graph: TrackGraph, first: int, second: int, earliest: float) -> float:
    """When two chains were closest, if they touched since `earliest`; else −∞."""
    links, nodes, closest, when = graph.chains.links, graph.chains.nodes, TOUCH_DISTANCE, -math.inf
    while first != NONE and second != NONE and min(links[first].time, links[second].time) > earliest:
        a, b = nodes[first].measurement, nodes[second].measurement
        distance = math.hypot(a[X] - b[X], (a[Y] - b[Y]) / 2) / graph.motion.states[first].unit
        if distance < closest:
            closest, when = distance, min(links[first].time, links[second].time)
        if first > second:
            first = links[first].previous
        else:
            second = links[second].previous
    return when


@inner
def _trade(registry: Registry, chains: Chains, first: int, second: int, time: float) -> None:
    """The two chains trade entries; their nodes after `time` trade ids too."""
    a, b = registry.entries[first], registry.entries[second]
    a.since, b.since = b.since, a.since
    for node in range(chains.node_count):
        if registry.tracks[node] == first or registry.tracks[node] == second:
            registry.tracks[node] = first + second - registry.tracks[node]
            entry = registry.entries[registry.tracks[node]]
            note_seen(chains, entry, node)
            if chains.links[node].time > time:
                registry.ids[node], registry.first_changed = entry.id, min(registry.first_changed, node)

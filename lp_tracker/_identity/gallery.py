"""The gallery: the summaries of absent identities, among which a new track is re-identified."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner
from lp_tracker._cues.summaries import add_summary, count_readings, reidentification_score
from lp_tracker._cues.table import CueTable
from lp_tracker._data.chains import NONE, X, Y
from lp_tracker._identity.cap import least_score_under_cap
from lp_tracker._identity.registry import Registry, give_chain, is_capped, note_seen
from lp_tracker._identity.travel import travel_score
from lp_tracker._settings.tuned.identity import ENOUGH_READINGS, JOIN_MARGIN, ROSTER_BONUS, USEFUL_SECONDS


@inner
def prune_gallery(registry: Registry, table: CueTable, time: float) -> bool:
    """Drop the absent that no cue could find, and the least useful one beyond the limit. True if more must go."""
    absent, worst, least = 0, NONE, math.inf
    for track in range(registry.entry_count):
        entry = registry.entries[track]
        if not entry.used or entry.listed or entry.last > time - registry.horizon:
            continue
        if registry.max_identities and entry.id:
            continue  # under a cap, an id that is forgotten could never be given again
        _, readings, _ = count_readings(table, registry.summaries[track])
        entry.used = readings > 0 and entry.id > 0
        if entry.used:
            absent += 1
            worth = math.log(1 + min(readings, ENOUGH_READINGS)) - (time - entry.last) / USEFUL_SECONDS
            worst, least = (track, worth) if worth < least else (worst, least)
    if absent > registry.max_summaries:
        registry.entries[worst].used = False
    return absent > registry.max_summaries + 1


@inner
def best_in_gallery(registry: Registry, graph: TrackGraph, node: int, summary: FloatArray) -> int:
    """The entry that had left before this node's track began, and that the track's `summary` names; or NONE.

    Where the cap leaves no new id, one that the cues do not object to will do, the nearer the better.
    """
    entry = registry.entries[registry.tracks[node]]
    needy, best, most = entry.id == 0 and is_capped(registry), NONE, -math.inf
    for track in range(registry.entry_count):
        absent = registry.entries[track]
        if not absent.used or absent.id == 0 or absent.last >= entry.first:
            continue
        score = reidentification_score(graph.cues, summary, registry.summaries[track])
        if not (score > JOIN_MARGIN or needy):
            continue
        left, came = absent.last_position, entry.first_position
        distance = math.hypot(left[X] - came[X], left[Y] - came[Y]) / graph.motion.states[node].unit
        score += travel_score(graph, distance, entry.first - absent.last)
        if score > (least_score_under_cap(graph.cues.table, registry.summaries[track]) if needy else JOIN_MARGIN):
            score += ROSTER_BONUS * absent.listed - needy * math.log(1 + distance)
            best, most = (track, score) if score > most else (best, most)
    return best


@inner
def take_back(registry: Registry, graph: TrackGraph, node: int, absent: int) -> None:
    """The node's track gives up its own entry for an absent one."""
    track = registry.tracks[node]
    entry, old = registry.entries[track], registry.entries[absent]
    if entry.id:
        merge = registry.merges[registry.merge_count]
        merge.old_id, merge.new_id, merge.start, merge.end = entry.id, old.id, entry.first, entry.last
        registry.merge_count += 1
    for index in range(graph.chains.node_count):
        if registry.tracks[index] == absent:
            registry.tracks[index] = NONE
        if entry.id and registry.ids[index] == entry.id:
            registry.ids[index] = old.id
    give_chain(registry, graph.chains.links, node, absent)
    note_seen(graph.chains, old, node)
    add_summary(graph.cues.table, registry.summaries[absent], registry.summaries[track], 1.0)
    entry.used, old.since, old.checked = False, entry.since, entry.checked

"""From a recording's tracks to its identities."""

import math

import numpy as np

from lp_tracker._association.alternatives import weigh_alternatives
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray
from lp_tracker._cues.summaries import has_lasting_cue
from lp_tracker._data.chains import NONE, predecessors_in
from lp_tracker._identity.cap import apply_cap
from lp_tracker._identity.cutting import cut_tracklets
from lp_tracker._identity.decision import decide
from lp_tracker._identity.elimination import eliminations
from lp_tracker._identity.identities import SHARED, Identities
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.pins import apply_pins
from lp_tracker._identity.rounds import run_rounds, settle, start_from_decisions
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._identity.transitions import learn_transitions
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.identity import (
    ABSENT_RETURNS,
    FOUNDING_ROUNDS,
    PINNED_INERTIA,
    PINNED_ROUNDS,
    PRIOR_RETURN,
)


def identities_of(graph: TrackGraph, tracks: IntArray, config: Config) -> tuple[IntArray, IntArray, dict[str, float]]:
    """Given each node's track or −1: its identity or −1, its predecessor in that, and what was fitted.

    The roster's entries are the first identities.
    """
    tracks = _with_pinned_chains(graph, tracks)
    labels = labels_of(graph, tracks, config, ignores_pins=True)
    identities, tracklets = labels.identities, labels.tracklets
    identities.pooled_return = min(PRIOR_RETURN, ABSENT_RETURNS / max(tracklets.all["is_birth"].sum(), 1))
    decide(labels, 0.0, 0.0)  # with no labels yet, every track founds an identity
    if has_lasting_cue(graph.cues.table) or config.roster or config.max_identities:  # or else only pins have led here
        run_rounds(labels, FOUNDING_ROUNDS, merges=True)
    if graph.cues.table.pin_column >= 0:
        _correct(labels, tracks)
    if config.roster or config.max_identities:
        start_from_decisions(labels)
    for unread, entry in eliminations(labels) if config.roster else ():
        tracklets.all["identity"][tracklets.all["identity"] == unread] = entry
        start_from_decisions(labels)
    if config.max_identities:
        apply_cap(labels, config.max_identities)
    numbers = np.arange(identities.count) + len(config.roster)
    numbers[:SHARED], listed = NONE, np.flatnonzero(identities.all["listed"] & identities.all["used"])
    numbers[listed] = identities.all["id"][listed] - 1
    of_tracklets = np.append(numbers[tracklets.all["identity"]], NONE)
    return of_tracklets[tracklets.of_nodes[: len(tracks)]], _predecessors(tracklets), identities.fitted()


def labels_of(graph: TrackGraph, tracks: IntArray, config: Config, ignores_pins: bool = False) -> Labels:
    """A recording's tracklets, with their votes and empty labels."""
    tracklets = Tracklets(graph)
    weigh_alternatives(graph, tracks, tracklets.alternatives, 0, True)
    _cut(tracklets, tracks, ignores_pins)
    tracklets.votes.learn_rates(slice(None))
    labels = Labels(tracklets, Identities(graph.cues.table, config))
    labels.began = float(graph.chains.links["time"][0])
    learn_transitions(labels.identities)
    return labels


def _cut(tracklets: Tracklets, tracks: IntArray, ignores_pins: bool) -> None:
    tracklets.ignores_pins = ignores_pins
    tracklets.votes.clear(slice(None))
    cut_tracklets(tracklets, tracks, 0)
    tracklets.count_votes(tracklets.votes, 0, len(tracks))


def _correct(labels: Labels, tracks: IntArray) -> None:
    """Pins correct the result that the user has seen. Taken from the start, they would lead to other mistakes."""
    tracklets = labels.tracklets
    decided = tracklets.all["identity"][tracklets.of_nodes] if tracklets.count else tracklets.of_nodes
    _cut(tracklets, tracks, ignores_pins=False)
    tracklets.all["identity"], tracklets.all["price"] = decided[tracklets.all["first"]], math.nan
    labels.sharpness = 1.0
    start_from_decisions(labels)
    settle(labels)
    apply_pins(labels)
    labels.inertia = PINNED_INERTIA
    run_rounds(labels, PINNED_ROUNDS, merges=False)


def _with_pinned_chains(graph: TrackGraph, tracks: IntArray) -> IntArray:
    """A chain with a name on it is a track, however little else it has shown."""
    table = graph.cues.table
    if table.pin_column < 0:
        return tracks
    pins, chains = graph.cues.readings[: len(tracks), table.pin_column], graph.chains.numbered()
    return np.where((tracks != NONE) | np.isin(chains, chains[(pins != 0) & (pins != table.no_target)]), chains, NONE)


def _predecessors(tracklets: Tracklets) -> IntArray:
    """The links as the identities have them: from each tracklet to its identity's next, if an edge joins the two."""
    records, edges, predecessors = (
        tracklets.all,
        tracklets.edges[: tracklets.edge_count],
        tracklets.graph.chains.predecessors(),
    )
    earlier = predecessors_in(np.where(records["identity"] >= SHARED, records["identity"], NONE))
    taken = edges[earlier[edges["target"]] == edges["source"]]
    predecessors[records["first"]] = NONE
    predecessors[records["first"][taken["target"]]] = records["last"][taken["source"]]
    return predecessors

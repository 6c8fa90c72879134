"""From a recording's tracks to its identities."""

import math
from collections.abc import Iterator

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.rivals import find_rivals
from lp_tracker._base.arrays import IntArray
from lp_tracker._data.chains import NONE, predecessors_in
from lp_tracker._identity.candidates import choose_candidates, spread_candidates
from lp_tracker._identity.cap import apply_cap
from lp_tracker._identity.cutting import cut_tracklets
from lp_tracker._identity.decision import decide, note_spans
from lp_tracker._identity.duplicates import merge_duplicates
from lp_tracker._identity.elimination import eliminations
from lp_tracker._identity.identities import SHARED, STRANGER, Identities
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.learning import learn_rates, tally
from lp_tracker._identity.pins import apply_pins
from lp_tracker._identity.propagation import propagate
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._identity.ways import learn_ways, weigh_ways
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.identity import (
    ABSENT_RETURNS,
    ANNEALING,
    ANNEALING_ROUNDS,
    FEW_MERGES,
    FOUNDING_ROUNDS,
    LEARNING_ROUNDS,
    LEAST_CLAIM,
    MERGING_ROUNDS,
    PIN_ROUND,
    PRIOR_RETURN,
    REGULAR_PERIOD,
    SWEEPS,
    TWIN_ROUND,
)


def identities_of(graph: TrackGraph, tracks: IntArray, config: Config) -> tuple[IntArray, IntArray, dict[str, float]]:
    """Given each node's track or −1: its identity or −1, its predecessor in that, and what was fitted.

    The roster's entries are the first identities.
    """
    labels = labels_of(graph, _with_pinned_chains(graph, tracks), config)
    identities, tracklets = labels.identities, labels.tracklets
    identities.pooled_return = min(PRIOR_RETURN, ABSENT_RETURNS / max(tracklets.all["is_birth"].sum(), 1))
    decide(labels, 0.0, 0.0)  # with no labels yet, every track founds an identity
    for done in range(FOUNDING_ROUNDS):
        if done == PIN_ROUND:
            apply_pins(labels)
        _take_decisions(labels, merges=True, twins=done == TWIN_ROUND)
        settle(labels)
        decide(labels, LEAST_CLAIM, 0.0)
    _take_decisions(labels, merges=True)
    settle(labels)
    for _ in range(ANNEALING_ROUNDS):
        labels.sharpness *= ANNEALING
        tracklets.all["price"] *= ANNEALING
        propagate(labels, SWEEPS)
    decide(labels, LEAST_CLAIM, 0.0)
    if config.roster or config.max_identities:
        _take_decisions(labels, merges=False)
    for unread, entry in eliminations(labels) if config.roster else ():
        tracklets.all["identity"][tracklets.all["identity"] == unread] = entry
        _take_decisions(labels, merges=False)
    if config.max_identities:
        apply_cap(labels, config.max_identities)
    numbers = np.arange(identities.count) + len(config.roster)
    numbers[:SHARED], listed = NONE, np.flatnonzero(identities.all["listed"] & identities.all["used"])
    numbers[listed] = identities.all["id"][listed] - 1
    of_tracklets = np.append(numbers[tracklets.all["identity"]], NONE)
    return of_tracklets[tracklets.of_nodes[: len(tracks)]], _predecessors(tracklets), identities.fitted()


def labels_of(graph: TrackGraph, tracks: IntArray, config: Config) -> Labels:
    """A recording's tracklets, with their votes and empty labels."""
    tracklets, count = Tracklets(graph), graph.chains.node_count
    tracklets.reserve_nodes(count)
    find_rivals(graph, tracks, tracklets.rivals, 0, True)
    cut_tracklets(tracklets, tracks, 0)
    tracklets.count_votes(tracklets.votes, 0, count)
    tracklets.votes.learn_rates(slice(None))
    labels = Labels(tracklets, Identities(graph.cues.table, config))
    labels.began = float(graph.chains.links["time"][0])
    labels.reserve()
    learn_ways(labels.identities)
    return labels


def settle(labels: Labels) -> None:
    """Learn from the decisions, and propagate."""
    tracklets = labels.tracklets
    _learn_rates(labels)
    for _ in range(LEARNING_ROUNDS):
        tracklets.all["is_fresh"] = True
        for first, last, regulars in _periods(labels):
            choose_candidates(labels, regulars, first, last)
        spread_candidates(labels)
        weigh_ways(labels)
        propagate(labels, SWEEPS)
        tally(labels)
        learn_ways(labels.identities)


def _learn_rates(labels: Labels) -> None:
    learn_rates(labels.identities, labels.began, float(labels.tracklets.all["end"].max(initial=labels.began)))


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


def _take_decisions(labels: Labels, merges: bool, twins: bool = False) -> None:
    start_from_decisions(labels)
    for _ in range(MERGING_ROUNDS if merges else 0):
        merged = merge_duplicates(labels, twins)
        if merged:
            start_from_decisions(labels)
            _learn_rates(labels)
        if merged <= FEW_MERGES * len(labels.identities.used()):
            break


def start_from_decisions(labels: Labels) -> None:
    """Drop the identities that hold no tracklet, anchor the others at their longest, and make each label certain."""
    identities, tracklets = labels.identities, labels.tracklets.all
    records, decided = identities.all, tracklets["identity"]
    by_length = np.argsort((tracklets["end"] - tracklets["start"]).round(3), kind="stable")
    records["used"][SHARED:] &= records["named"][SHARED:] | (np.bincount(decided, minlength=len(records)) > 0)[SHARED:]
    records["anchor"], records["first"], records["last"] = NONE, math.inf, -math.inf
    records["anchor"][decided[by_length]] = tracklets["first"][by_length]
    named = np.flatnonzero(tracklets["pinned"] != NONE)
    tracklets["pinned"][named] = NONE
    note_spans(labels)
    labels.sizes[: len(tracklets)], shares = 2, labels.shares[: len(tracklets), :2]
    shares["identity"], shares["share"] = np.c_[np.full(len(decided), STRANGER), decided], (0, 1)
    shares["distance_bin"] = NONE
    shares["frozen_paths"] = shares["frozen_links"] = -math.inf
    tally(labels)
    if len(named):
        apply_pins(labels)


def _periods(labels: Labels) -> Iterator[tuple[int, int, IntArray]]:
    """Ranges of tracklets, each with the identities that are most present in and around it."""
    tracklets, identities = labels.tracklets.all, labels.identities
    starts, decided, lengths = tracklets["start"].copy(), tracklets["identity"], tracklets["end"] - tracklets["start"]
    first = 0
    while first < len(starts):
        before, last, after = starts.searchsorted(starts[first] + REGULAR_PERIOD * np.array([-1, 1, 2])).tolist()
        around, members = np.unique(decided[before:after], return_inverse=True)
        yield first, last, identities.regulars(around, np.bincount(members, lengths[before:after]))
        first = last

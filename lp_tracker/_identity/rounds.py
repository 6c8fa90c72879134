"""The offline rounds: from the last decisions to identities, to labels, and to new decisions."""

import math
from collections.abc import Iterator

import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._data.chains import NONE
from lp_tracker._identity.candidates import choose_candidates, spread_candidates
from lp_tracker._identity.decision import decide, note_spans
from lp_tracker._identity.duplicates import merge_duplicates
from lp_tracker._identity.identities import SHARED, STRANGER
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.learning import learn_rates, tally
from lp_tracker._identity.pins import apply_pins
from lp_tracker._identity.propagation import propagate
from lp_tracker._identity.transitions import learn_transitions, weigh_transitions
from lp_tracker._settings.tuned.identity import (
    ANNEALING_ROUNDS,
    DECIDING_SHARPNESS,
    FEW_MERGES,
    LEARNING_ROUNDS,
    LEAST_SHARE,
    MERGING_ROUNDS,
    REGULAR_PERIOD,
    SWEEPS,
)


def run_rounds(labels: Labels, rounds: int, merges: bool) -> None:
    """In the last, the labels are annealed, so that neighbours decide alike."""
    annealing = DECIDING_SHARPNESS ** (1 / ANNEALING_ROUNDS)
    for left in reversed(range(rounds)):
        start_from_decisions(labels)
        if merges:
            _merge(labels)
        settle(labels)
        for _ in range(0 if left else ANNEALING_ROUNDS):
            labels.sharpness *= annealing
            labels.tracklets.all["price"] *= annealing
            propagate(labels, SWEEPS)
        decide(labels, LEAST_SHARE, 0.0)


def start_from_decisions(labels: Labels) -> None:
    """Drop the identities that hold no tracklet, seed the others at their longest, and make each label certain."""
    identities, tracklets = labels.identities, labels.tracklets.all
    records, decided = identities.all, tracklets["identity"]
    by_length = np.argsort((tracklets["end"] - tracklets["start"]).round(3), kind="stable")
    records["used"][SHARED:] &= records["named"][SHARED:] | (np.bincount(decided, minlength=len(records)) > 0)[SHARED:]
    records["seed"], records["first"], records["last"] = NONE, math.inf, -math.inf
    records["seed"][decided[by_length]] = tracklets["first"][by_length]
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


def settle(labels: Labels) -> None:
    """Learn from the decisions, and propagate."""
    tracklets = labels.tracklets
    _learn_rates(labels)
    for _ in range(LEARNING_ROUNDS):
        tracklets.all["is_fresh"] = True
        for first, last, regulars in _periods(labels):
            choose_candidates(labels, regulars, first, last)
        spread_candidates(labels)
        weigh_transitions(labels)
        propagate(labels, SWEEPS)
        tally(labels)
        learn_transitions(labels.identities)


def _merge(labels: Labels) -> None:
    for _ in range(MERGING_ROUNDS):
        merged = merge_duplicates(labels)
        if merged:
            start_from_decisions(labels)
            _learn_rates(labels)
        if merged <= FEW_MERGES * len(labels.identities.used()):
            break


def _learn_rates(labels: Labels) -> None:
    learn_rates(labels.identities, labels.began, float(labels.tracklets.all["end"].max(initial=labels.began)))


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

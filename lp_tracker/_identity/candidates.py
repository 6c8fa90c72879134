"""Keeping labels sparse: which identities a tracklet may be, and what its cues say of each."""

import math

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.votes import add_row, copy_row, identity_score
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED, STRANGER
from lp_tracker._identity.labels import Labels, mark_slots
from lp_tracker._identity.tracklets import around, is_told
from lp_tracker._settings.tuned.identity import (
    LABEL_SLOTS,
    LEAST_KEPT,
    LEAST_SPREAD,
    NAMING_HOLD,
    NAMING_SCORE,
    PIN_WEIGHT,
    RULED_OUT,
    SPREAD_DECAY,
    STRANGER_COST,
    YOUNG,
)


@kernel
def choose_candidates(labels: Labels, regulars: IntArray, first: int, last: int) -> None:
    """For those of the tracklets `first` to `last` that are fresh: their own identity, and the regulars.

    A regular comes in after a gap, or where a track is read or pinned, and reaches the other tracklets by spreading.
    """
    for index in range(first, last):
        tracklet = labels.tracklets.records[index]
        _prune(labels, index, LEAST_KEPT)
        if not tracklet.is_fresh:
            continue
        for slot in range(labels.sizes[index]):
            share = labels.shares[index, slot]
            share.cues = _cue_weight(labels, index, share.identity + 0)
        mark_slots(labels, index, True)
        for identity in (STRANGER, tracklet.pinned, tracklet.identity):
            _offer(labels, index, identity, 1.0)
        if tracklet.follows_gap or tracklet.pin or is_told(labels.tracklets, index):
            for identity in regulars:
                _offer(labels, index, identity, math.exp(labels.identities.records[identity].return_weight))
        mark_slots(labels, index, False)


@kernel
def spread_candidates(labels: Labels) -> None:
    """Along the motion edges, forward and then backward, as far as an identity stays plausible."""
    tracklets = labels.tracklets
    for index in range(tracklets.count):
        mark_slots(labels, index, True)
        for edge in range(tracklets.records[index].first_in, tracklets.records[index].last_in):
            _offer_label(labels, index, tracklets.edges[edge].source)
        mark_slots(labels, index, False)
    for index in range(tracklets.count - 1, -1, -1):
        mark_slots(labels, index, True)
        edge = tracklets.records[index].first_out
        while edge != NONE:
            _offer_label(labels, index, tracklets.edges[edge].target)
            edge = tracklets.edges[edge].next_out
        mark_slots(labels, index, False)


@inner
def _offer_label(labels: Labels, tracklet: int, neighbour: int) -> None:
    for slot in range(labels.sizes[neighbour]):
        share = labels.shares[neighbour, slot]
        if share.share > LEAST_SPREAD:
            _offer(labels, tracklet, share.identity + 0, SPREAD_DECAY * share.share)


@inner
def _offer(labels: Labels, tracklet: int, identity: int, guess: float) -> None:
    """Give an identity a slot, unless the cues rule it out or likelier ones fill the label. Its share is a `guess`."""
    if identity == NONE or labels.slots[identity] != NONE or not labels.identities.records[identity].used:
        return
    record, state, slot = (
        labels.tracklets.records[tracklet],
        labels.identities.records[identity],
        labels.sizes[tracklet],
    )
    if slot == LABEL_SLOTS:
        slot = 1
        for other in range(2, LABEL_SLOTS):
            slot = other if labels.shares[tracklet, other].share < labels.shares[tracklet, slot].share else slot
        if labels.shares[tracklet, slot].share >= guess:
            return
    is_own = identity in (STRANGER, record.identity, record.pinned)
    if not is_own and state.frozen_until >= record.start:
        return
    cues = _cue_weight(labels, tracklet, identity)
    if not is_own and cues < -RULED_OUT:
        return
    share = labels.shares[tracklet, slot]
    if slot < labels.sizes[tracklet]:
        labels.slots[share.identity] = NONE
    labels.slots[identity], labels.sizes[tracklet] = slot, max(labels.sizes[tracklet], slot + 1)
    share.identity, share.share, share.cues = identity, guess, cues
    share.distance_bin = NONE
    share.frozen_paths, share.frozen_links = state.frozen_paths, -math.inf


@kernel
def drop_unused(labels: Labels) -> None:
    """Take the identities that were merged or forgotten out of every label."""
    for index in range(labels.tracklets.count):
        _prune(labels, index, 0.0)


@inner
def _prune(labels: Labels, index: int, least: float) -> None:
    size, tracklet = 0, labels.tracklets.records[index]
    for slot in range(labels.sizes[index]):
        identity = labels.shares[index, slot].identity + 0
        is_kept = labels.shares[index, slot].share >= least or identity in (STRANGER, tracklet.identity)
        if is_kept and labels.identities.records[identity].used:
            labels.shares[index, size] = labels.shares[index, slot]
            size += 1
    labels.sizes[index] = size


@inner
def _cue_weight(labels: Labels, index: int, identity: int) -> float:
    """log L: the tracklet's votes against the identity's, without those that it would lose by being here.

    That is the tracklet's own and, where they matter, those of the others at that time. Or else two alike would swap
    identities in every round. Online, later ones do not count either, so that the past holds and the present yields;
    and the tracklet that gave an identity its name holds it, as the later ones are weighed by that name.
    """
    tracklets, identities, tracklet = labels.tracklets, labels.identities, labels.tracklets.records[index]
    if tracklet.pinned != NONE:
        return 0.0 if identity == tracklet.pinned else -PIN_WEIGHT
    if identity < SHARED:
        return -STRANGER_COST * (identity == STRANGER)
    votes, row = identities.votes, identity
    first, last = index, index + 1
    if identities.visits[identity].seconds < YOUNG:
        first, last = around(tracklets, index)
        last = tracklets.count if labels.revisable > -math.inf else last
    for other in range(first, last):
        if (
            tracklets.records[other].identity == identity
            and tracklets.records[other].end >= tracklet.start
            and tracklets.records[other].given
        ):
            if row:
                copy_row(labels.scratch, 0, votes, row)
                votes, row = labels.scratch, 0
            add_row(votes, row, tracklets.votes, other, -tracklets.records[other].given)
    weight = identity_score(tracklets.votes, index, votes, row, True)
    is_past = labels.revisable > -math.inf and identity == tracklet.identity and tracklet.first_out != NONE
    if is_past and is_told(tracklets, index) and identity_score(votes, row, votes, row, False) < NAMING_SCORE:
        return weight + NAMING_HOLD
    weight += labels.inertia * (identity == tracklet.identity)
    seed = identities.records[identity].seed
    return weight + labels.seed_weight if seed >= 0 and tracklets.of_nodes[seed] == index else weight

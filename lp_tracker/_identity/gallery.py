"""The gallery: the identities that have left the window, and that the online tracker still remembers."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.capacity import next_row
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.summaries import count_readings
from lp_tracker._cues.votes import Votes, add_row, clear_row
from lp_tracker._data.chains import NONE
from lp_tracker._identity.cap import cap_score
from lp_tracker._identity.decision import shared_seconds
from lp_tracker._identity.duplicates import are_namesakes, merge_gain
from lp_tracker._identity.identities import SHARED, absorb
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.registry import Registry, is_capped
from lp_tracker._settings.tuned.identity import (
    ATTENDANCE,
    LEAST_SHARE,
    LOOKUP_DECAY,
    LOOKUP_GROWTH,
    SHARED_TIME,
    USEFUL_SECONDS,
    USUAL_PRESENCE,
)


def forgettable(registry: Registry, until: float, limit: int, propagates: bool) -> IntArray:
    """Of those last seen before `until`: all that nothing could find again, and the least useful beyond `limit`."""
    records, used = registry.identities.all, registry.identities.used()
    absent = used[(records["last"][used] < until) & ~records["named"][used]]
    if registry.max_identities:
        return absent[records["id"][absent] == 0]  # an id that is forgotten could never be given again
    if not registry.graph.cues.width:
        return absent
    votes = np.empty(len(absent))
    _count_votes(registry.votes, absent, votes)
    is_known = (votes > 0) | (propagates & (registry.identities.present[absent] > USUAL_PRESENCE))
    worth = np.log1p(votes) + (records["last"][absent] - until) / USEFUL_SECONDS
    worth[~is_known | (records["id"][absent] == 0)] = -np.inf
    ranked = np.argsort(-worth, kind="stable")
    return absent[ranked[min(limit, int(np.isfinite(worth).sum())) :]]


@kernel
def _count_votes(votes: Votes, rows: IntArray, counts: FloatArray) -> None:
    for index in range(len(rows)):
        counts[index] = count_readings(votes.table, votes.summaries[rows[index]])[1]


@kernel
def next_duplicate(labels: Labels, registry: Registry) -> tuple[int, int]:
    """A present identity and an absent one, which are one; or NONE twice.

    It is looked up whenever its votes have grown by a share, and all the time if the cap leaves it no id.
    """
    identities, chains = labels.identities, registry.graph.chains
    frame = chains.frames[chains.frame_count - 1]
    for node in range(frame.first, frame.last):
        present = registry.tracks[node]
        if present < SHARED:
            continue
        identity = identities.records[present]
        votes = count_readings(identities.votes.table, identities.votes.summaries[present])[1]
        is_needy = identity.id == 0 and is_capped(registry)
        identity.checked *= LOOKUP_DECAY
        if is_needy or votes > LOOKUP_GROWTH * identity.checked + LEAST_SHARE:
            identity.checked = votes
            absent = _best_absent(labels, present, is_needy)
            if absent != NONE:
                return present, absent
    return NONE, NONE


@inner
def _best_absent(labels: Labels, present: int, is_needy: bool) -> int:
    identities, best, most = labels.identities, NONE, -math.inf if is_needy else 0.0
    for absent in range(SHARED, identities.count):
        if absent == present or not (identities.records[absent].used and identities.records[absent].id):
            continue
        if is_needy:
            gain = cap_score(labels, present, absent)
        elif are_namesakes(identities, present, absent):
            gain = merge_gain(labels, present, absent)
        else:
            continue
        if gain > most and not _have_met(labels, present, absent):
            best, most = absent, gain
    return best


@inner
def _have_met(labels: Labels, first: int, second: int) -> bool:
    """Whether two identities were seen together in the window, or for more than a share of their time before it."""
    one, other, tracklets = labels.identities.records[first], labels.identities.records[second], labels.tracklets
    both = own = theirs = 0
    for burst in range(ATTENDANCE):
        own, theirs = own + one.attendance[burst], theirs + other.attendance[burst]
        both += one.attendance[burst] & other.attendance[burst]
    for index in range(tracklets.count):
        if (
            tracklets.records[index].identity == first
            and shared_seconds(tracklets, index, second, labels.revisable) > 0
        ):
            return True
    return both > SHARED_TIME * min(own, theirs)


@kernel
def merge(labels: Labels, registry: Registry, kept: int, dropped: int) -> None:
    """The labels' account of `kept` goes on, under the older id unless a pin or the roster says otherwise."""
    records, tracklets = labels.identities.records, labels.tracklets
    one, other = records[kept], records[dropped]
    own_id, first, last = one.id, one.first, one.last
    absorb(labels.identities, kept, dropped)
    add_row(registry.votes, kept, registry.votes, dropped, 1.0)
    clear_row(registry.votes, dropped)
    old_id, first, last = (other.id, other.first, other.last) if one.id == own_id else (own_id, first, last)
    if old_id:
        revision = next_row(registry.merges, registry.merge_count)
        revision.old_id, revision.new_id, revision.start, revision.end = old_id, one.id, first, last
        registry.merge_count += 1
    for node in range(registry.graph.chains.node_count):
        registry.tracks[node] = kept if registry.tracks[node] == dropped else registry.tracks[node]
        registry.inherited[node] = kept if registry.inherited[node] == dropped else registry.inherited[node]
        registry.ids[node] = one.id if old_id and registry.ids[node] == old_id else registry.ids[node]
    for index in range(tracklets.count):
        if tracklets.records[index].identity == dropped:
            tracklets.records[index].identity = kept

"""From labels to one identity for each tracklet: the surest first, and never one identity in two places."""

import math

import numpy as np

from lp_tracker._base.arrays import IntArray, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.votes import add_row, identity_score
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED, STRANGER, found, note_span
from lp_tracker._identity.labels import Labels, slot_of
from lp_tracker._identity.tracklets import Tracklets, around
from lp_tracker._settings.tuned.identity import (
    ELIMINATION_SHARE,
    LEAST_SHARE,
    LINK_SHIFT,
    OBJECTION,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK

CLAIM = record_type(tracklet="i8", identity="i8", cost="f8")


def decide(labels: Labels, sure: float, hysteresis: float) -> None:
    """Decide the tracklets that are revisable. Those that no identity takes found new ones.

    An identity needs the share `sure`, unless it is the tracklet's own or comes along an edge. Its own gets
    `hysteresis`, and is then left for a stranger only if the cues contradict it.
    """
    since = labels.revisable
    labels.identities.reserve(labels.tracklets.count)
    claims = np.empty(labels.sizes[: labels.tracklets.count].sum(), CLAIM)
    claims = claims[: _list_claims(labels, since, sure, hysteresis, claims)]
    _grant(labels, since, claims, claims["cost"].argsort(kind="stable"))


@kernel
def _list_claims(labels: Labels, since: float, sure: float, hysteresis: float, claims: Records) -> int:
    tracklets, count = labels.tracklets, 0
    for index in range(tracklets.count):
        tracklet = tracklets.records[index]
        for slot in range(labels.sizes[index] if tracklet.end >= since else 0):
            identity, share = labels.shares[index, slot].identity + 0, labels.shares[index, slot].share + 0.0
            is_own, is_pinned = identity == tracklet.identity and hysteresis > 0, identity == tracklet.pinned
            if identity == STRANGER and hysteresis > 0 and not _is_contradicted(labels, index):
                continue
            state = labels.identities.records[identity]
            needed = max(sure, ELIMINATION_SHARE) if state.listed and state.first > state.last else sure
            if (
                is_own
                or is_pinned
                or share > needed
                or (share > LEAST_SHARE and _comes_along(tracklets, index, identity))
            ):
                claims[count].tracklet, claims[count].identity = index, identity
                claims[count].cost = -np.inf if is_pinned else -round(share, 5) - hysteresis * is_own
                count += 1
    for index in range(tracklets.count):
        if tracklets.records[index].end >= since:
            tracklets.records[index].identity = NONE
    return count


@kernel
def _grant(labels: Labels, since: float, claims: Records, order: IntArray) -> None:
    tracklets, identities = labels.tracklets, labels.identities
    for position in order:
        index, identity = claims[position].tracklet, claims[position].identity
        if tracklets.records[index].identity == NONE and shared_seconds(tracklets, index, identity, since) == 0:
            tracklets.records[index].identity = identity
    newest = SHARED
    for index in range(tracklets.count):
        tracklet = tracklets.records[index]
        tracklet.is_founder = tracklet.identity <= STRANGER and tracklet.end >= since
        if tracklet.is_founder:
            tracklet.identity = _newcomer_before(labels, index, since)
            if tracklet.identity == NONE:
                tracklet.identity = newest = found(identities, tracklet.last, newest)
            add_row(identities.votes, tracklet.identity, tracklets.votes, index, 1.0)


@inner
def _is_contradicted(labels: Labels, index: int) -> bool:
    """Whether what a tracklet has shown speaks against the identity that it has."""
    own = labels.tracklets.records[index].identity
    slot = slot_of(labels, index, own)
    return own < SHARED or slot == NONE or labels.shares[index, slot].cues < -OBJECTION


@inner
def _comes_along(tracklets: Tracklets, index: int, identity: int) -> bool:
    for edge in range(tracklets.records[index].first_in, tracklets.records[index].last_in):
        if tracklets.records[tracklets.edges[edge].source].identity == identity:
            return True
    return False


@inner
def _newcomer_before(labels: Labels, index: int, since: float) -> int:
    """The identity that was just founded on the tracklet's best edge, if it is free and the cues do not object."""
    tracklets, best, most = labels.tracklets, NONE, LINK_SHIFT
    for position in range(tracklets.records[index].first_in, tracklets.records[index].last_in):
        edge = tracklets.edges[position]
        source, is_own = tracklets.records[edge.source], position == tracklets.records[index].first_in
        weight = (
            math.inf if is_own and not tracklets.records[index].is_birth else edge.weight if source.is_death else 0.0
        )
        if weight <= most or not source.is_founder or shared_seconds(tracklets, index, source.identity, since) > 0:
            continue
        if identity_score(tracklets.votes, index, labels.identities.votes, source.identity, True) > -OBJECTION:
            best, most = source.identity, weight
    return best


@inner
def shared_seconds(tracklets: Tracklets, index: int, identity: int, since: float) -> float:
    """For how long an identity is elsewhere during a tracklet, from `since` on; above 0 if for one frame."""
    own, total = tracklets.records[index], 0.0
    if identity < SHARED:
        return 0.0
    first, last = around(tracklets, index)
    for other in range(first, last):
        theirs = tracklets.records[other]
        if theirs.identity == identity and other != index and theirs.end >= max(own.start, since):
            total += min(own.end, theirs.end) - max(own.start, theirs.start, since) + TIME_SLACK
    return total


@kernel
def note_spans(labels: Labels) -> None:
    """Widen each identity's first and last sighting to its decided tracklets."""
    for index in range(labels.tracklets.count):
        tracklet = labels.tracklets.records[index]
        if tracklet.identity != NONE:
            identity = labels.identities.records[tracklet.identity]
            note_span(identity, tracklet.start, tracklet.end, tracklet.first_position, tracklet.last_position)
            identity.unit = tracklet.unit

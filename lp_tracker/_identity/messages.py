"""The messages of label propagation. An identity is one path through the tracklets, which follows motion edges, or
leaves and returns:

    f_b(k) = u_b·L_b(k)·[α + ρ_k·Σ_{a ended before b} f_a(k) + Σ_a w_ab·f_a(k)]
    g_b(k) = 1 + ρ_k·Σ_{c starts after b} u_c·L_c(k)·g_c(k) + Σ_c w_bc·u_c·L_c(k)·g_c(k)

Strangers do not return, so their ρ is 0. All is kept in logarithms.
"""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED
from lp_tracker._identity.labels import Labels, log_sum, mark_slots
from lp_tracker._settings.tuned.identity import SEED_WEIGHT


@inlined
def first_weight(labels: Labels, identity: Record) -> float:
    """log α, for an identity's first appearance. One that is listed is expected; any other, only at its seed."""
    return labels.sharpness * (0.0 if identity.listed else labels.identities.entry_weight - SEED_WEIGHT)


@inlined
def message(labels: Labels, tracklet: int, share: Record, forward: bool) -> float:
    """log f, or backward log u·L·g."""
    own = labels.sharpness * (share.cues + share.transition) + labels.tracklets.records[tracklet].price
    return own + (share.before if forward else share.after)


@inlined
def return_weight(labels: Labels, share: Record) -> float:
    return labels.sharpness * labels.identities.records[share.identity].return_weight


@inner
def gather_before(labels: Labels, index: int) -> None:
    """Set the bracket of f, once all tracklets that ended before this one have been passed."""
    tracklets = labels.tracklets
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        share.before = log_sum(share.outside, return_weight(labels, share) + labels.paths[share.identity].passed)
    mark_slots(labels, index, True)
    for edge in range(tracklets.records[index].first_in, tracklets.records[index].last_in):
        _follow(labels, index, tracklets.edges[edge].source, tracklets.edges[edge].weight, True)
    mark_slots(labels, index, False)


@inner
def pass_forward(labels: Labels, index: int) -> None:
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        if share.identity >= SHARED:
            paths = labels.paths[share.identity]
            paths.passed = log_sum(paths.passed, message(labels, index, share, True))


@inner
def sweep_backward(labels: Labels) -> None:
    """Set every g, and each identity's Z."""
    tracklets, identities, started = labels.tracklets, labels.identities, labels.tracklets.count - 1
    for identity in range(identities.count):
        paths = labels.paths[identity]
        paths.passed, paths.total = -math.inf, log_sum(0.0, identities.records[identity].frozen_paths)
    for rank in range(tracklets.count - 1, -2, -1):
        end = tracklets.records[tracklets.by_end[rank]].end if rank >= 0 else -math.inf
        while started >= 0 and tracklets.records[started].start > end:
            _pass_backward(labels, started)
            started -= 1
        if rank >= 0:
            _gather_after(labels, tracklets.by_end[rank])
    for identity in range(identities.count):
        labels.paths[identity].passed, labels.paths[identity].shrunk = -math.inf, 0.0


@inner
def _gather_after(labels: Labels, index: int) -> None:
    tracklets = labels.tracklets
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        share.after = log_sum(0.0, return_weight(labels, share) + labels.paths[share.identity].passed)
    mark_slots(labels, index, True)
    edge = tracklets.records[index].first_out
    while edge != NONE:
        _follow(labels, index, tracklets.edges[edge].target, tracklets.edges[edge].weight, False)
        edge = tracklets.edges[edge].next_out
    mark_slots(labels, index, False)


@inner
def _pass_backward(labels: Labels, index: int) -> None:
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        frozen = log_sum(share.frozen_links, return_weight(labels, share) + share.frozen_paths)
        share.outside = log_sum(first_weight(labels, labels.identities.records[share.identity]), frozen)
        if share.identity >= SHARED:
            paths, sent = labels.paths[share.identity], message(labels, index, share, False)
            share.later, share.later_total = paths.passed, paths.total
            paths.passed, paths.total = log_sum(paths.passed, sent), log_sum(paths.total, share.outside + sent)


@inner
def _follow(labels: Labels, tracklet: int, neighbour: int, weight: float, forward: bool) -> None:
    for slot in range(labels.sizes[neighbour]):
        theirs = labels.shares[neighbour, slot]
        if labels.slots[theirs.identity] != NONE:
            own = labels.shares[tracklet, labels.slots[theirs.identity]]
            sent = message(labels, neighbour, theirs, forward) + labels.sharpness * weight
            if forward:
                own.before = log_sum(own.before, sent)
            else:
                own.after = log_sum(own.after, sent)

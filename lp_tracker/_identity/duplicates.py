"""One target can found two identities, far apart. They are made one where that is the likelier account."""

import math
from collections.abc import Iterator

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.summaries import is_lasting
from lp_tracker._cues.votes import identity_score
from lp_tracker._data.chains import NONE
from lp_tracker._identity.decision import shared_seconds
from lp_tracker._identity.identities import Identities, absorb
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.transitions import transition_between, transition_score
from lp_tracker._settings.tuned.identity import (
    NAMESAKES,
    NAMING_SCORE,
    NEIGHBOURS_IN_TIME,
    REGULARS,
    SHARED_TIME,
    TWIN_SCORE,
)


def merge_duplicates(labels: Labels) -> int:
    """Offline, after a decision; the larger go first. Returns the count of pairs that were changed.

    Twins are all but sure to be one by their votes, and yet are present together. They have shared out one target's
    readings and another's silence, so the larger takes what tells of it, and the smaller goes on unread.
    """
    identities, tracklets = labels.identities, labels.tracklets
    pairs = _pairs_worth_trying(identities)
    gains = np.empty(len(pairs))
    _weigh_pairs(labels, pairs, gains)
    pairs, gains = pairs[gains > 0], gains[gains > 0]
    pairs = pairs[np.lexsort((-gains.round(3), -identities.present[pairs].min(axis=1).round(3)))]
    heirs, heads = np.arange(identities.count), np.full(identities.count, NONE)
    count = _merge_pairs(labels, pairs, heirs, heads, np.empty(tracklets.count, np.int64))
    identities.by_name = {name: int(_heir_of(heirs, identity)) for name, identity in identities.by_name.items()}
    return count


def _pairs_worth_trying(identities: Identities) -> IntArray:
    """The largest with each other, those that share a key, and those that a vector shows most alike."""
    records, used, table = identities.all, identities.used(), identities.votes.table
    used = used[
        np.argsort(-identities.present[used].round(3) - np.where(records["named"][used], np.inf, 0), kind="stable")
    ]
    parts = [used[np.transpose(np.triu_indices(min(len(used), 2 * REGULARS), 1))]]
    for rows, keys in table.keys_of(identities.votes.summaries[used]):
        order = np.argsort(keys, kind="stable")
        holders, largest = used[rows[order]], keys[order].searchsorted(keys[order])
        ranks = np.arange(len(order)) - largest
        parts += [np.c_[holders[ranks > rank], holders[largest[ranks > rank] + rank]] for rank in range(NAMESAKES)]
    by_time = used[np.argsort(records["first"][used], kind="stable")]
    for spec, rows, points in table.points_of(identities.votes.summaries[by_time]):
        parts += [by_time[rows[pairs]] for pairs in _nearest_pairs(points)] if is_lasting(spec) else []
    keys = np.sort(np.sort(np.concatenate(parts), axis=1) @ (identities.count, 1))
    pairs = np.column_stack(np.divmod(keys[np.diff(keys, prepend=NONE) > 0], identities.count))
    return pairs[pairs[:, 0] != pairs[:, 1]]


def _nearest_pairs(points: FloatArray) -> Iterator[IntArray]:
    """Each point with its nearest among those around it in order, block by block."""
    points = points - points.mean(axis=0) if len(points) else points  # an offset would cost digits
    lengths = np.einsum("ij,ij->i", points, points)
    for first in range(0, len(points), NEIGHBOURS_IN_TIME):
        around = slice(max(first - NEIGHBOURS_IN_TIME, 0), first + 2 * NEIGHBOURS_IN_TIME)
        distances = lengths[around] - 2 * points[first : first + NEIGHBOURS_IN_TIME] @ points[around].T
        count = min(NAMESAKES + 1, distances.shape[1])  # one is the point itself
        nearest = around.start + np.argpartition(distances, count - 1, axis=1)[:, :count]
        yield np.c_[first + np.arange(len(nearest)).repeat(count), nearest.ravel()]


@inner
def are_namesakes(identities: Identities, first: int, second: int) -> bool:
    """Whether what two have shown says more for one target than a shared team, say, does."""
    return identity_score(identities.votes, first, identities.votes, second, False) > NAMING_SCORE


@inner
def merge_gain(labels: Labels, first: int, second: int) -> float:
    """log(R·ρ / α): one identity that returns, against two. R is what their votes and the transition between them say.

    One with a name takes only a namesake, since a merge would stake the name on a guess.
    """
    identities = labels.identities
    one, other = identities.records[first], identities.records[second]
    score = identity_score(identities.votes, first, identities.votes, second, True)
    is_unseen = one.first > one.last or other.first > other.last
    is_named = one.named or other.named
    if (one.named and other.named) or (is_named and not are_namesakes(identities, first, second)):
        return -math.inf
    returning = 0.0 if is_unseen else max(one.return_weight, other.return_weight)
    distance, seconds = transition_between(one, other)
    transition = transition_score(identities, labels.tracklets.graph, distance, seconds) if seconds else 0.0
    return score + transition + returning - identities.entry_weight


@kernel
def _weigh_pairs(labels: Labels, pairs: IntArray, gains: FloatArray) -> None:
    for index in range(len(pairs)):
        gains[index] = merge_gain(labels, pairs[index, 0], pairs[index, 1])


@kernel
def _merge_pairs(labels: Labels, pairs: IntArray, heirs: IntArray, heads: IntArray, following: IntArray) -> int:
    """`heads` and `following` are scratch, for a list of each identity's tracklets."""
    tracklets, visits, votes, count = labels.tracklets, labels.identities.visits, labels.identities.votes, 0
    for index in range(tracklets.count):
        following[index], heads[tracklets.records[index].identity] = heads[tracklets.records[index].identity], index
    for index in range(len(pairs)):
        kept, dropped = _heir_of(heirs, pairs[index, 0]), _heir_of(heirs, pairs[index, 1])
        if visits[kept].seconds < visits[dropped].seconds:
            kept, dropped = dropped, kept
        if kept == dropped or merge_gain(labels, kept, dropped) <= 0:
            continue
        spare, tracklet = SHARED_TIME * visits[dropped].seconds, heads[dropped]
        while tracklet != NONE and spare >= 0:
            spare, tracklet = spare - shared_seconds(tracklets, tracklet, kept, -math.inf), following[tracklet]
        if spare >= 0:
            absorb(labels.identities, kept, dropped)
            heirs[dropped] = kept
        elif identity_score(votes, kept, votes, dropped, False) <= TWIN_SCORE:
            continue
        tracklet, heads[dropped], count = heads[dropped], NONE, count + 1
        while tracklet != NONE:
            moves = spare >= 0 or identity_score(tracklets.votes, tracklet, votes, kept, False) > NAMING_SCORE
            heir, after = kept if moves else dropped, following[tracklet]
            following[tracklet], heads[heir], tracklets.records[tracklet].identity = heads[heir], tracklet, heir
            tracklet = after
    return count


@inner
def _heir_of(heirs: IntArray, identity: int) -> int:
    while heirs[identity] != identity:
        identity = heirs[identity]
    return identity

"""When `max_identities` leaves no new id, an identity may have to take one that its cues do not name."""

import math

import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.summaries import count_readings
from lp_tracker._cues.votes import identity_score
from lp_tracker._data.chains import NONE
from lp_tracker._identity.decision import shared_seconds
from lp_tracker._identity.identities import NO_ONE, absorb
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.transitions import transition_between, travel_score
from lp_tracker._settings.tuned.identity import OBJECTION, TOLD_WORTH


@inner
def cap_score(labels: Labels, needy: int, holder: int) -> float:
    """The nearer and the more alike, the higher; −∞ if the holder of an id cannot be the one who needs it.

    An identity that has shown a name is taken only by one that shows it too; any other, unless cues object.
    """
    identities = labels.identities
    one, other = identities.records[needy], identities.records[holder]
    votes, (distance, seconds) = identities.votes, transition_between(one, other)
    score = identity_score(votes, needy, votes, holder, False) + travel_score(labels.tracklets.graph, distance, seconds)
    has_shown = count_readings(votes.table, votes.summaries[holder])[2] > 0
    shows = count_readings(votes.table, votes.summaries[needy])[2] > 0
    if (one.named and other.named) or score <= (0.0 if has_shown else -OBJECTION) or (has_shown and not shows):
        return -math.inf
    return score - math.log(1 + distance)


def apply_cap(labels: Labels, cap: int) -> None:
    """Offline, the largest get the ids. Each other joins the best that is absent throughout, or is left out."""
    records, used = labels.identities.all, labels.identities.used()
    worth = labels.identities.present[used] * np.where(labels.identities.visits["told"][used] > 0, TOLD_WORTH, 1)
    ranked = used[np.lexsort((-worth, ~records["named"][used]))].tolist()
    named = int(records["named"][used].sum())
    holders, waiting, tracklets = ranked[:named], ranked[named:], labels.tracklets.all
    order = np.argsort(tracklets["identity"], kind="stable")
    bounds = tracklets["identity"][order].searchsorted(np.arange(len(records) + 1))
    for position, needy in enumerate(waiting):
        own, room = order[bounds[needy] : bounds[needy + 1]], cap - len(holders)
        holder = (
            NONE if len(waiting) - position <= room else _join_best(labels, needy, own, np.array(holders, np.int64))
        )
        if holder != NONE or not room:
            tracklets["identity"][own] = NO_ONE if holder == NONE else holder
        else:
            holders.append(needy)


@kernel
def _join_best(labels: Labels, needy: int, tracklets: IntArray, holders: IntArray) -> int:
    best, most = NONE, -math.inf
    for holder in holders:
        score = cap_score(labels, needy, holder)
        for index in tracklets:
            if score > most and shared_seconds(labels.tracklets, index, holder, -math.inf) > 0:
                score = -math.inf
        best, most = (holder, score) if score > most else (best, most)
    if best != NONE:
        absorb(labels.identities, best, needy)
    return best

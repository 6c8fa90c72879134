"""Naming by elimination: the one roster's entry that is left goes to the one target who is never read."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import kernel
from lp_tracker._cues.votes import Votes, identity_score
from lp_tracker._identity.labels import Labels
from lp_tracker._settings.tuned.identity import ELIMINATION_SHARE, OBJECTION, UNREAD_VISITS, USUAL_PRESENCE


def eliminations(labels: Labels) -> list[tuple[int, int]]:
    """Pairs of an identity and an unseen entry. It fits no other, and has most of the time of all who fit that one."""
    identities, used = labels.identities, labels.identities.used()
    records, visits = identities.all[["listed", "named", "first"]][used], identities.visits[used]
    unseen = used[records["listed"] & np.isinf(records["first"])]
    unread = used[~records["named"] & (visits["told"] <= UNREAD_VISITS * visits["count"]) & (visits["count"] > 0)]
    if not len(unseen) or not len(unread):
        return []
    pairs = np.column_stack([np.repeat(unread, len(unseen)), np.tile(unseen, len(unread))])
    scores = np.empty(len(pairs))
    _score_pairs(identities.votes, pairs, scores)
    fits = scores.reshape(len(unread), -1) > -OBJECTION
    seconds = fits * identities.present[unread, None]
    is_clear = (seconds > ELIMINATION_SHARE * seconds.sum(axis=0)) & (seconds > USUAL_PRESENCE)
    return pairs[(is_clear & (fits.sum(axis=1, keepdims=True) == 1)).ravel()].tolist()


@kernel
def _score_pairs(votes: Votes, pairs: IntArray, scores: FloatArray) -> None:
    for index in range(len(pairs)):
        scores[index] = identity_score(votes, pairs[index, 0], votes, pairs[index, 1], False)

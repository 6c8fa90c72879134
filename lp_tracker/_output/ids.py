"""A recording's ids, and who they are."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._cues.model import Cues
from lp_tracker._cues.summaries import summaries_by_group
from lp_tracker._data.results import Identity


def ids_of(identities: IntArray, listed: int = 0) -> IntArray:
    """Ids from 1, in order of first appearance, and 0 for −1. The identities below `listed` come first."""
    firsts = np.full(max(identities.max(initial=-1) + 1, listed) + 1, -1)
    firsts[identities[::-1]] = np.arange(len(identities))[::-1]
    unlisted = listed + np.flatnonzero(firsts[listed:-1] >= 0)
    ranked = np.r_[np.arange(listed), unlisted[np.argsort(firsts[unlisted])]]
    ids = np.zeros(len(firsts), np.int64)
    ids[ranked] = 1 + np.arange(len(ranked))
    return ids[identities]


def describe_ids(cues: Cues, ids: IntArray, readings: FloatArray) -> dict[int, Identity]:
    """Who each id above 0 is, given a reading for each entry of `ids`."""
    counts = np.bincount(ids, minlength=1)
    used = np.flatnonzero(counts[1:]) + 1
    return cues.describe(used, summaries_by_group(cues.table, readings, ids, len(counts))[used])

"""A recording's ids, and who they are."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._cues.votes import Votes, add_nodes
from lp_tracker._data.chains import Chains
from lp_tracker._data.readings import Cue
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


def describe_ids(graph: TrackGraph, ids: IntArray) -> dict[int, Identity]:
    """Who each id above 0 is, given each node's."""
    counts = np.bincount(ids, minlength=1)
    used, votes = np.flatnonzero(counts[1:]) + 1, Votes(graph.cues.table, len(counts))
    if graph.cues.width:
        add_nodes(votes, graph.chains, graph.cues.readings, graph.motion.interval, ids, 0, len(ids))
        votes.learn_rates(used)
    return votes.describe(used, used)


def describe_rows(graph: TrackGraph, cues: Mapping[str, Cue], times: FloatArray, ids: IntArray) -> dict[int, Identity]:
    """The same from the input rows, which a stream has let go. Every row counts as being in plain view."""
    table, rows = graph.cues.table, np.flatnonzero(ids > 0)
    rows = rows[np.argsort(times[rows], kind="stable")]
    used, members = np.unique(ids[rows], return_inverse=True)
    votes, chains = Votes(table, len(used)), Chains(graph.geometry.node_type())
    if table.width:
        chains.reserve(len(rows), 0)
        chains.links["time"] = times[rows] - graph.chains.origin
        readings = table.encode(cues, rows, table.new_summaries(len(rows)))
        add_nodes(votes, chains, readings, graph.motion.interval, members, 0, len(rows))
        votes.learn_rates(slice(None))
    return votes.describe(used, np.arange(len(used)))

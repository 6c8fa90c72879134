"""From a recording's tracks to its identities: re-identification by cues across any gap, the roster, and the cap."""

import bisect
import itertools
import math
from collections.abc import Iterator

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import ArrayLike, FloatArray, IntArray
from lp_tracker._base.jit import kernel
from lp_tracker._cues.model import Cues
from lp_tracker._cues.summaries import add_by_group, reidentification_score, summaries_by_group
from lp_tracker._identity.cap import least_score_under_cap
from lp_tracker._identity.joins import Groups, join
from lp_tracker._identity.travel import way_between
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.identity import (
    FARTHEST_TRAVEL,
    JOIN_MARGIN,
    JOIN_ROUNDS,
    NEIGHBOURS_IN_TIME,
    NEIGHBOURS_IN_VALUE,
    QUEUED_JOINS,
)


def identities_of(graph: TrackGraph, tracks: IntArray, config: Config) -> IntArray:
    """Each node's identity, given its track, with −1 for none. Those below the roster's length are its entries."""
    identities = _Identities(graph, tracks, config)
    for _ in range(JOIN_ROUNDS if graph.cues.table.identifies else 0):
        if not identities.reidentify():
            break
    return identities.of_nodes(identities.apply_cap() if config.max_identities else [])


class _Identities:
    """The roster's entries are the first groups, and the tracks follow in order of their starts."""

    def __init__(self, graph: TrackGraph, tracks: IntArray, config: Config) -> None:
        self._graph, self._table, self._tracks = graph, graph.cues.table, tracks
        self._cap, self._listed = config.max_identities, len(config.roster)
        nodes, count = np.flatnonzero(tracks >= 0), int(tracks.max(initial=-1)) + 1
        firsts, lasts = np.empty(count, np.int64), np.empty(count, np.int64)
        firsts[tracks[nodes[::-1]]], lasts[tracks[nodes]] = nodes[::-1], nodes
        times, never = graph.chains.links["time"], np.full(self._listed, np.inf)
        self._groups = Groups(np.r_[never, times[firsts]], np.r_[-never, times[lasts]])
        self._visits: list[list[tuple[int, int]]] = [[] for _ in never]  # first and last nodes
        self._visits += [[visit] for visit in zip(firsts.tolist(), lasts.tolist(), strict=True)]
        self._sizes = np.r_[np.zeros(self._listed), np.bincount(tracks[nodes], minlength=count)]
        of_tracks = summaries_by_group(self._table, graph.cues.readings, tracks, count)
        self._summaries = np.concatenate([self._table.roster_summaries(), of_tracks])

    def reidentify(self) -> int:
        """One round of joins, and their count."""
        return join(self._groups, self._candidates(), self._gain, self._merged)

    def apply_cap(self) -> list[int]:
        """The largest groups get the ids. Each other joins the nearest that could be it, or is returned as left out."""
        groups = np.unique(self._groups.all())
        ranked = groups[np.lexsort((-self._sizes[groups], groups >= self._listed))].tolist()
        holders, waiting = ranked[: self._listed], ranked[self._listed :]
        left_out: list[int] = []
        for position, group in enumerate(waiting):
            room = self._cap - len(holders)
            options = [] if len(waiting) - position <= room else self._options(group, holders)
            if options:
                holder = min(options)[1]
                self._groups.merge(holder, group)
                self._merged(holder, group)
            else:
                (holders if room > 0 else left_out).append(group)
        return left_out

    def of_nodes(self, left_out: list[int]) -> IntArray:
        groups = self._groups.all()[self._listed :]
        return np.r_[np.where(np.isin(groups, left_out), -1, groups), -1][self._tracks]

    def _candidates(self) -> Iterator[tuple[float, int, int]]:
        specs, groups = self._table.specs, np.unique(self._groups.all())
        groups = groups[self._summaries[:, specs["start"][specs["reidentifies"]]][groups].any(axis=1)]
        orders = [(np.arange(len(groups)), NEIGHBOURS_IN_TIME)]
        for names in self._table.names_in(self._summaries[groups]) if len(groups) > NEIGHBOURS_IN_TIME else ():
            orders.append((np.argsort(names, kind="stable"), NEIGHBOURS_IN_VALUE))
        for order, reach in orders:
            ordered = groups[order]
            for position, group in enumerate(ordered.tolist()):
                listed = group < self._listed
                others = groups[groups >= self._listed] if listed else ordered[position + 1 : position + 1 + reach]
                gains = self._cue_scores(group, others) - JOIN_MARGIN
                best = np.argsort(-gains, kind="stable")[: (gains > 0).sum()].tolist()
                free = (k for k in best if not self._groups.exclude_each_other(group, others[k]))
                for index in itertools.islice(free, None if listed else QUEUED_JOINS):
                    yield float(gains[index]), group, int(others[index])

    def _cue_scores(self, group: int, others: ArrayLike) -> FloatArray:
        scores = np.empty(len(others))
        _score_against(self._graph.cues, self._summaries, group, np.asarray(others, np.int64), scores)
        return scores

    def _gain(self, first: int, second: int) -> float:
        if max(first, second) < self._listed:
            return 0.0
        return float(self._cue_scores(first, [second])[0] + self._travel(first, second)[0] - JOIN_MARGIN)

    def _travel(self, first: int, second: int) -> tuple[float, float]:
        """The travel score of the ways between two groups' visits, and the shortest of them in units."""
        few, many = sorted((self._visits[first], self._visits[second]), key=len)
        total, shortest = 0.0, math.inf
        for visit in few:
            later = bisect.bisect(many, visit)
            ways = [(each[1], visit[0]) for each in many[max(later - 1, 0) : later]]
            for left, came in ways + [(visit[1], each[0]) for each in many[later : later + 1]]:
                score, distance = way_between(self._graph, left, came)
                total, shortest = total + score, min(shortest, distance)
        return total, shortest

    def _merged(self, kept: int, absorbed: int) -> None:
        add_by_group(self._table, self._summaries, self._summaries[absorbed : absorbed + 1], np.array([kept]))
        self._visits[kept] = sorted(self._visits[kept] + self._visits[absorbed])
        self._sizes[kept] += self._sizes[absorbed]

    def _options(self, group: int, holders: list[int]) -> list[tuple[float, int]]:
        options = []
        for holder, score in zip(holders, self._cue_scores(group, holders).tolist(), strict=True):
            allowed = score > _least_score_under_cap(self._table, self._summaries[holder])
            if allowed and not self._groups.exclude_each_other(group, holder):
                options.append((np.log1p(min(self._travel(group, holder)[1], FARTHEST_TRAVEL)) - score, holder))
        return options


_least_score_under_cap = kernel(least_score_under_cap)


@kernel
def _score_against(cues: Cues, summaries: FloatArray, group: int, others: IntArray, scores: FloatArray) -> None:
    for index in range(len(others)):
        scores[index] = reidentification_score(cues, summaries[group], summaries[others[index]])

"""From a recording's tracks to its identities: joins on cues across any gap, the roster, and the cap."""

import bisect
from collections.abc import Iterator

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import pools_of
from lp_tracker._base.arrays import IntArray
from lp_tracker._graphs.afar import has_categories, merge_pools, pair_weights, travel_weight
from lp_tracker._graphs.layout import HEIGHT
from lp_tracker._graphs.pools import CATEGORY, CLASS, SLOTS
from lp_tracker._settings.config import Config
from lp_tracker._solve.joins import Groups, join

ROUNDS = 3
NEIGHBOURS_IN_TIME = 500  # later tracks that each is compared with; so the work grows linearly
NEIGHBOURS_IN_VALUE = 30  # and later ones with the same category, however far
STRONGEST = 8  # of a track's candidates, that wait for a merge


class Identities:
    """The roster's entries are the first groups, and the tracks follow in order of their starts."""

    def __init__(self, forward: ForwardPass, tracks: IntArray, config: Config) -> None:
        """`tracks` numbers each node's track from 0 in order of appearance, with −1 for none."""
        self._forward, self._config, self._reserved = forward, config, len(config.roster)
        graph, nodes = forward.graph, np.flatnonzero(tracks >= 0)
        count = int(tracks.max(initial=-1)) + 1
        firsts, lasts = np.empty(count, np.int64), np.empty(count, np.int64)
        firsts[tracks[nodes[::-1]]], lasts[tracks[nodes]] = nodes[::-1], nodes
        starts, ends = graph.links["time"][firsts], graph.links["time"][lasts]
        never = np.full(self._reserved, np.inf)
        self._groups = Groups(np.r_[never, starts], np.r_[-never, ends])
        self._visits: list[list[tuple[int, int]]] = [[] for _ in never]  # first and last nodes
        self._visits += [[visit] for visit in zip(firsts.tolist(), lasts.tolist(), strict=True)]
        self._sizes = np.r_[np.zeros(self._reserved), np.bincount(tracks[nodes], minlength=count)]
        self._pools = np.concatenate([forward.columns.roster_pools(), pools_of(graph.cues, tracks, count)])
        self._labels = np.where(tracks >= 0, tracks + self._reserved, -1)

    def labels(self) -> IntArray:
        """Each node's identity, or −1; those below the roster's length are its entries."""
        if (self._forward.columns.specs["kind"] != CLASS).any():
            for _ in range(ROUNDS):
                if not join(self._groups, self._candidates(), self._gain, self._merged):
                    break
        left_out = self._apply_cap() if self._config.max_identities else []
        groups = self._groups.all()
        return np.r_[np.where(np.isin(groups, left_out), -1, groups), -1][self._labels]

    def _candidates(self) -> Iterator[tuple[float, int, int]]:
        specs, groups = self._forward.columns.specs, np.unique(self._groups.all())
        joining = [self._pools[groups, spec.start] != 0 for spec in specs if spec.joins]
        groups = groups[np.any(joining, axis=0)] if joining else groups[:0]
        orders = [(np.arange(len(groups)), NEIGHBOURS_IN_TIME)]
        for spec in specs[specs["kind"] == CATEGORY] if len(groups) > NEIGHBOURS_IN_TIME else ():
            slots = self._pools[groups, spec.start + SLOTS : spec.start + 2 * SLOTS].argmax(axis=1)
            orders.append((np.argsort(self._pools[groups, spec.start + slots], kind="stable"), NEIGHBOURS_IN_VALUE))
        for order, reach in orders:
            ordered = groups[order]
            for position, group in enumerate(ordered.tolist()):
                listed = group < self._reserved
                others = groups[groups >= self._reserved] if listed else ordered[position + 1 : position + 1 + reach]
                gains = self._cue_weights(group, others) - self._forward.model.join_margin
                best = np.argsort(-gains, kind="stable")[: (gains > 0).sum()].tolist()
                free = (k for k in best if not self._groups.exclude_each_other(group, others[k]))
                for _, index in zip(range(len(best) if listed else STRONGEST), free, strict=False):
                    yield float(gains[index]), group, int(others[index])

    def _cue_weights(self, group: int, others: IntArray) -> np.ndarray:
        graph = self._forward.graph
        return pair_weights(graph.model, graph.cues.specs, self._pools, np.full(len(others), group), others)

    def _gain(self, first: int, second: int) -> float:
        if max(first, second) < self._reserved:
            return 0.0
        weight = self._cue_weights(first, np.array([second]))[0] + self._travel(first, second)[0]
        return float(weight - self._forward.model.join_margin)

    def _travel(self, first: int, second: int) -> tuple[float, float]:
        """What the ways between two groups' visits say against one identity, and the shortest of them in heights."""
        few, many = sorted((self._visits[first], self._visits[second]), key=len)
        graph, weight, shortest = self._forward.graph, 0.0, np.inf
        for visit in few:
            later = bisect.bisect(many, visit)
            ways = [(each[1], visit[0]) for each in many[max(later - 1, 0) : later]]
            for left, came in ways + [(visit[1], each[0]) for each in many[later : later + 1]]:
                a, b = graph.nodes["place"][left], graph.nodes["place"][came]
                distance = float(np.hypot(*(a - b)[:2]) / np.exp(a[HEIGHT]))
                seconds = graph.links["time"][came] - graph.links["time"][left]
                weight, shortest = (
                    weight + travel_weight(self._forward.model, distance, seconds),
                    min(shortest, distance),
                )
        return weight, shortest

    def _merged(self, kept: int, absorbed: int) -> None:
        merge_pools(self._forward.columns.specs, self._pools, kept, absorbed)
        self._visits[kept] = sorted(self._visits[kept] + self._visits[absorbed])
        self._sizes[kept] += self._sizes[absorbed]

    def _apply_cap(self) -> list[int]:
        """The largest groups get the ids. Each other joins the nearest that could be it, or is left out."""
        groups = np.unique(self._groups.all())
        ranked = groups[np.lexsort((-self._sizes[groups], groups >= self._reserved))].tolist()
        holders, waiting = ranked[: self._reserved], ranked[self._reserved :]
        left_out: list[int] = []
        for position, group in enumerate(waiting):
            room = self._config.max_identities - len(holders)
            options = [] if len(waiting) - position <= room else self._options(group, holders)
            if options:
                holder = min(options)[1]
                self._groups.merge(holder, group)
                self._merged(holder, group)
            else:
                (holders if room > 0 else left_out).append(group)
        return left_out

    def _options(self, group: int, holders: list[int]) -> list[tuple[float, int]]:
        """An identity that has shown a category is taken only by a track that shows it too."""
        specs, options = self._forward.columns.specs, []
        for holder, weight in zip(holders, self._cue_weights(group, np.array(holders, np.int64)).tolist(), strict=True):
            allowed = weight > 0 or (weight > -1 and not has_categories(specs, self._pools[holder]))
            if allowed and not self._groups.exclude_each_other(group, holder):
                options.append((np.log1p(min(self._travel(group, holder)[1], 1e3)) - weight, holder))
        return options

"""Votes: summaries in which a burst of readings counts as a burst, and the evidence that two show one identity."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._cues import switch
from lp_tracker._cues.summaries import clear_summary, is_lasting
from lp_tracker._cues.table import CueTable
from lp_tracker._data.chains import Chains
from lp_tracker._data.results import Identity
from lp_tracker._settings.tuned.cues import BURST, LONE_READING, PLAIN_VIEW
from lp_tracker._settings.tuned.timing import TIME_SLACK


class Votes(Struct):
    """A row for each tracklet or identity."""

    table: CueTable
    summaries: FloatArray
    seconds: FloatArray  # in plain view, when it could have been read
    counts: FloatArray  # scratch, by cue: the readings of the burst at hand

    def __init__(self, table: CueTable, rows: Capacity | int) -> None:
        self.table, self.summaries, self.seconds = table, sized(np.float32, rows, table.columns), sized(float, rows)
        self.counts = sized(np.float32, rows, table.cues)

    def clear(self, rows: IntArray | slice | int) -> None:
        self.summaries[rows] = self.seconds[rows] = 0

    def copy_from(self, other: "Votes", rows: int) -> None:
        self.summaries[:rows], self.seconds[:rows] = other.summaries[:rows], other.seconds[:rows]

    def keep(self, rows: IntArray) -> None:
        """Move these rows to the front."""
        self.summaries[: len(rows)], self.seconds[: len(rows)] = self.summaries[rows], self.seconds[rows]

    def describe(self, ids: IntArray, rows: IntArray) -> dict[int, Identity]:
        return self.table.describe(ids, self.summaries[rows], self.seconds[rows])

    def learn_rates(self, rows: IntArray | slice) -> None:
        """How many votes a second each cue gives."""
        self.table.specs["rate"] = _counts_of(self, np.arange(len(self.seconds))[rows]) / (self.seconds[rows].sum() + 1)


def _counts_of(votes: Votes, rows: IntArray) -> FloatArray:
    counts = np.zeros(len(votes.table.specs))
    _count_by_cue(votes, rows, counts)
    return counts


@kernel
def _count_by_cue(votes: Votes, rows: IntArray, counts: FloatArray) -> None:
    for row in rows:
        for cue in range(len(counts)):
            counts[cue] += switch.count(votes.table.specs[cue], votes.summaries[row])


def burst_start(time: float) -> float:
    return BURST * math.floor(time / BURST + TIME_SLACK)


@kernel
def add_nodes(
    votes: Votes, chains: Chains, readings: FloatArray, interval: float, rows: IntArray, first: int, last: int
) -> None:
    """Count each of the nodes `first` to `last` into its row, if that is not −1. The n readings of a burst, which is
    a second of the clock, give n / (n + c) votes.
    """
    while first < last:
        end, stop = BURST * (math.floor(chains.links[first].time / BURST + TIME_SLACK) + 1) - TIME_SLACK, first + 1
        while stop < last and chains.links[stop].time < end:
            stop += 1
        for node in range(first, stop):
            if rows[node] >= 0 and chains.nodes[node].overlap < PLAIN_VIEW:
                votes.seconds[rows[node]] += interval
        for cue in range(len(votes.table.specs)):
            _count_burst(votes, readings, rows, cue, first, stop)
        first = stop


@inner
def _count_burst(votes: Votes, readings: FloatArray, rows: IntArray, cue: int, first: int, last: int) -> None:
    spec = votes.table.specs[cue]
    for node in range(first, last):
        if rows[node] >= 0:
            votes.counts[rows[node], cue] = LONE_READING
    for node in range(first, last):
        if rows[node] >= 0:
            votes.counts[rows[node], cue] += switch.count(spec, readings[node])
    for node in range(first, last):
        if rows[node] >= 0 and switch.count(spec, readings[node]) > 0:
            switch.add(spec, votes.summaries[rows[node]], readings[node], 1.0, 1.0 / votes.counts[rows[node], cue])


@inner
def clear_row(votes: Votes, row: int) -> None:
    clear_summary(votes.summaries[row])
    votes.seconds[row] = 0.0


@inner
def copy_row(votes: Votes, row: int, source: Votes, source_row: int) -> None:
    for column in range(votes.summaries.shape[1]):
        votes.summaries[row, column] = source.summaries[source_row, column]
    votes.seconds[row] = source.seconds[source_row]


@inner
def add_row(votes: Votes, row: int, source: Votes, source_row: int, share: float) -> None:
    """Add a share of another row, or with a negative share take it out again."""
    for cue in range(len(votes.table.specs)):
        spec = votes.table.specs[cue]
        if switch.count(spec, source.summaries[source_row]) != 0:
            switch.add(spec, votes.summaries[row], source.summaries[source_row], 1.0, share)
    votes.seconds[row] = max(votes.seconds[row] + share * source.seconds[source_row], 0.0)


@inner
def identity_score(votes: Votes, row: int, others: Votes, other: int, by_silence: bool) -> float:
    """The log-likelihood ratio that two rows show one identity, over the cues that hold across any gap.

    `by_silence` also weighs how often each was read.
    """
    table, total = votes.table, 0.0
    for cue in range(len(table.specs)):
        spec = table.specs[cue]
        if is_lasting(spec):
            rates = (spec.rate * votes.seconds[row], spec.rate * others.seconds[other]) if by_silence else (0.0, 0.0)
            ratio = switch.identity_ratio(spec, table.vocabulary, votes.summaries[row], others.summaries[other], *rates)
            total += spec.weight * ratio
    return total

"""Adding summaries, and weighing one against another, over all cues."""

from typing import Any

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues import switch
from lp_tracker._cues.model import Cues
from lp_tracker._cues.table import CueTable

_NO_OVERLAP: Any = np.float32(0)  # of the type that nodes have, so that `match_score` is compiled once


def summaries_by_group(table: CueTable, summaries: FloatArray, groups: IntArray, count: int) -> FloatArray:
    """The sum of the summaries in each of `count` groups; −1 is no group."""
    sums = table.new_summaries(count)
    add_by_group(table, sums, summaries, groups)
    return sums


def add_by_group(table: CueTable, sums: FloatArray, summaries: FloatArray, groups: IntArray) -> None:
    if sums.size:
        _add_by_group(table, sums, summaries, np.ascontiguousarray(groups, np.int64))


@kernel
def _add_by_group(table: CueTable, sums: FloatArray, summaries: FloatArray, groups: IntArray) -> None:
    for row in range(len(groups)):
        if groups[row] >= 0:
            add_summary(table, sums[groups[row]], summaries[row], 1.0)


@inner
def clear_summary(summary: FloatArray) -> None:
    for column in range(len(summary)):
        summary[column] = 0.0


@inner
def add_summary(table: CueTable, summary: FloatArray, added: FloatArray, memory: float) -> None:
    """Add `added` to `summary`, in which the cues that `added` holds first fade by the factor `memory`."""
    for index in range(len(table.specs)):
        if switch.count(table.specs[index], added) != 0:
            switch.add(table.specs[index], summary, added, memory)


@inner
def count_readings(table: CueTable, summary: FloatArray) -> tuple[float, float, float]:
    """Of all cues, of those that re-identify, and of those that name."""
    every, reidentifying, naming = 0.0, 0.0, 0.0
    for index in range(len(table.specs)):
        spec = table.specs[index]
        count = switch.count(spec, summary)
        every += count
        reidentifying += count if spec.reidentifies else 0.0
        naming += count if spec.names else 0.0
    return every, reidentifying, naming


@inner
def cue_score(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
    """One cue's weighted log-likelihood ratio that two summaries come from one target."""
    if switch.count(spec, first) == 0 or switch.count(spec, second) == 0:
        return 0.0
    return spec.weight * switch.log_ratio(spec, first, second, sharpness)


@inner
def match_score(cues: Cues, first: FloatArray, second: FloatArray, overlap: float, sure: bool) -> float:
    """Σ gain·score over the cues, for a link into a node with that `overlap`; `sure` omits those with look-alikes."""
    total = 0.0
    for index in range(len(cues.table.specs)):
        spec = cues.table.specs[index]
        if not (sure and spec.has_look_alikes):
            total += (1 + spec.overlap_gain * overlap**2) * cue_score(spec, first, second, cues.tuning.sharpness)
    return total


@inner
def summary_score(cues: Cues, first: FloatArray, second: FloatArray) -> float:
    """The plain sum."""
    return match_score(cues, first, second, _NO_OVERLAP, False)


@inner
def reidentification_score(cues: Cues, first: FloatArray, second: FloatArray) -> float:
    """The same sum where no motion vouches for the link. Any cue may object, but not every one may speak for it."""
    total = 0.0
    for index in range(len(cues.table.specs)):
        spec = cues.table.specs[index]
        score = cue_score(spec, first, second, cues.tuning.sharpness)
        if score > 0:
            score = min(score, switch.most_across_gap(spec, first, second)) if spec.reidentifies else 0.0
        total += score
    return total

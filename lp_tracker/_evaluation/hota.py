"""HOTA (Luiten et al., 2021). It is computed here since TrackEval's distributions overwrite each other, and OpenCV.

At a threshold α of similarity, HOTA(α) = √(Σ A(c) / (TP + FN + FP)), summed over the matches c. A(c) is the Jaccard
index of the two tracks that c joins. HOTA is the mean over α.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._evaluation.comparison import Comparison

_THRESHOLDS = np.arange(1, 20) / 20
_ROUNDING = float(np.finfo(float).eps)


class HotaSums(NamedTuple):
    """One sequence's share, at each threshold."""

    matches: IntArray  # TP
    association: FloatArray  # Σ A(c)


def hota_sums(frames: Sequence[Comparison]) -> HotaSums:
    sums = HotaSums(np.zeros(len(_THRESHOLDS), np.int64), np.zeros(len(_THRESHOLDS)))
    shared = [frame for frame in frames if frame.similarity.size]
    if not shared:
        return sums
    true_lengths = np.bincount(np.concatenate([frame.true_ids for frame in frames]))
    found_lengths = np.bincount(np.concatenate([frame.found_ids for frame in frames]))
    true_ids, found_ids, similarity = _matches(shared, true_lengths, found_lengths)
    _, first, pairs = np.unique(true_ids * len(found_lengths) + found_ids, return_index=True, return_inverse=True)
    lengths = true_lengths[true_ids[first]] + found_lengths[found_ids[first]]
    for level, threshold in enumerate(_THRESHOLDS):
        together = np.bincount(pairs[similarity >= threshold - _ROUNDING], minlength=len(first))
        sums.matches[level] = together.sum()
        sums.association[level] = (together**2 / (lengths - together)).sum()
    return sums


def hota_of(sequences: Sequence[HotaSums], rows: int) -> float:
    """From 0 to 1. `rows` counts the rows of the truth and of the tracks, in all sequences."""
    matches, association = np.sum(sequences, axis=0)
    return float(np.sqrt(association / np.maximum(1, rows - matches)).mean())


def _matches(
    frames: Sequence[Comparison], true_lengths: IntArray, found_lengths: IntArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The ids and similarity of each frame's one-to-one matches, which favour tracks that agree in other frames."""
    from scipy.optimize import linear_sum_assignment

    overlap = np.zeros((len(true_lengths), len(found_lengths)))  # a soft count of the frames that two tracks share
    for true_ids, found_ids, similarity in frames:
        rivals = similarity.sum(axis=0) + similarity.sum(axis=1, keepdims=True) - similarity
        overlap[np.ix_(true_ids, found_ids)] += similarity / np.maximum(rivals, _ROUNDING)
    matches = []
    for true_ids, found_ids, similarity in frames:
        together = overlap[np.ix_(true_ids, found_ids)]
        alignment = together / (true_lengths[true_ids, None] + found_lengths[found_ids] - together)
        rows, columns = linear_sum_assignment(-alignment * similarity)
        matches.append((true_ids[rows], found_ids[columns], similarity[rows, columns]))
    true_ids, found_ids, similarity = map(np.concatenate, zip(*matches, strict=True))
    return true_ids, found_ids, similarity

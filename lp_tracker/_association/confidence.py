"""What a detector's score means, on any scale. A confidence is its logit less that of the typical score."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    EXCESS_SHARE,
    LEAST_RAISED_PROBABILITY,
    MAX_CONFIDENCE,
    MAX_LOGIT,
    SCORE_RANGE,
)

SCORE_BINS = 512


class ScoreModel(Struct):
    """Scores are mapped to shares from 0 to 1: probabilities stay, logits get a sigmoid, and others are scaled."""

    lowest: float
    highest: float
    counts: FloatArray  # a histogram of the shares
    spare_counts: FloatArray  # scratch
    total_weight: float  # Σ count·bin²
    typical_logit: float

    def __init__(self) -> None:
        self.lowest, self.highest = math.inf, -math.inf
        self.counts, self.spare_counts = np.zeros((2, SCORE_BINS))

    def fitted(self) -> dict[str, float]:
        return {
            "typical score (0 to 1)": float(1 / (1 + np.exp(-self.typical_logit))),
            "scores are logits (0 or 1)": float(_are_logits(self.lowest, self.highest)),
        }


def shortfalls(model: ScoreModel, scores: FloatArray) -> FloatArray | None:
    """Of logits, how far each falls short of a share of the usual excess over the range in which confidences differ.

    A detector that gives its targets a logit of 8 gives clutter 3, which as a probability would be as good as certain.
    """
    if not _are_logits(model.lowest, model.highest):
        return None
    excess = np.maximum(scores - _logit(1.0), 0)
    believed = excess[scores > model.typical_logit + BIRTH_CONFIDENCE]
    return np.maximum(EXCESS_SHARE * believed.mean() - excess, 0) if len(believed) else None


@kernel
def rate_scores(model: ScoreModel, scores: FloatArray, rows: IntArray, confidences: FloatArray) -> None:
    """Learn from the scores of `rows`, and write the confidence of each."""
    learn_scores(model, scores, rows)
    for index in range(len(rows)):
        confidences[index] = confidence_of(model, scores[rows[index]])


@inner
def learn_scores(model: ScoreModel, scores: FloatArray, rows: IntArray) -> None:
    """The typical score is the median weighted by score², which a mass of weak boxes does not drag down."""
    lowest, highest = model.lowest, model.highest
    for index in range(len(rows)):
        lowest, highest = min(lowest, scores[rows[index]]), max(highest, scores[rows[index]])
    if lowest < model.lowest or highest > model.highest:
        _widen_range(model, lowest, highest)
    for index in range(len(rows)):
        _count(model, _share(scores[rows[index]], lowest, highest), 1.0)
    above, median = 0.0, SCORE_BINS
    while median > 0 and above <= model.total_weight / 2:
        median -= 1
        above += model.counts[median] * (median + 0.5) ** 2
    model.typical_logit = _logit((median + 0.5) / SCORE_BINS)


@inner
def confidence_of(model: ScoreModel, score: float) -> float:
    return min(_logit(_share(score, model.lowest, model.highest)) - model.typical_logit, MAX_CONFIDENCE)


@inner
def may_be_raised(model: ScoreModel, score: float) -> bool:
    """Whether steadiness may raise a score: any on an unknown scale, but no low probability."""
    is_probability = _are_logits(model.lowest, model.highest) or (model.lowest >= 0 and model.highest <= 1)
    return not is_probability or _share(score, model.lowest, model.highest) > LEAST_RAISED_PROBABILITY


@inner
def _share(score: float, lowest: float, highest: float) -> float:
    """From 0 to 1, given the range of the scores so far."""
    if _are_logits(lowest, highest):
        return 1 / (1 + math.exp(-score))
    floor, span = _linear_scale(lowest, highest)
    return (score - floor) / span


@inner
def _score(share: float, lowest: float, highest: float) -> float:
    """The inverse of `_share`."""
    if _are_logits(lowest, highest):
        return math.log(share / (1 - share))
    floor, span = _linear_scale(lowest, highest)
    return floor + share * span


@inner
def _are_logits(lowest: float, highest: float) -> bool:
    return (lowest < 0 or highest > 1) and max(-lowest, highest) < MAX_LOGIT


@inner
def _linear_scale(lowest: float, highest: float) -> tuple[float, float]:
    floor = min(lowest, 0.0)
    return floor, max(highest - floor, 1.0)


@inner
def _logit(share: float) -> float:
    share = min(max(share, SCORE_RANGE[0]), SCORE_RANGE[1])
    return math.log(share / (1 - share))


@inner
def _count(model: ScoreModel, share: float, count: float) -> None:
    index = int(min(max(share * SCORE_BINS, 0.0), SCORE_BINS - 1.0))
    model.counts[index] += count
    model.total_weight += count * (index + 0.5) ** 2


@inner
def _widen_range(model: ScoreModel, lowest: float, highest: float) -> None:
    for index in range(SCORE_BINS):
        model.spare_counts[index], model.counts[index] = model.counts[index], 0.0
    model.total_weight = 0.0
    for index in range(SCORE_BINS):
        score = _score((index + 0.5) / SCORE_BINS, model.lowest, model.highest)
        _count(model, _share(score, lowest, highest), model.spare_counts[index])
    model.lowest, model.highest = lowest, highest

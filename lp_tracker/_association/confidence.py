"""What a detector's score means, on any scale. A confidence is its logit less that of the typical score."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import X, Y
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.association import (
    ARGUABLE_PROBABILITY,
    BIRTH_CONFIDENCE,
    CLEAR_OVERLAP,
    MAX_CONFIDENCE,
    SCORE_RANGE,
    STEADY_MEMORY,
    STEADY_REACH,
    STEADY_SHARES,
    VOUCHED_CONFIDENCE,
)

SCORE_BINS = 512


class ScoreModel(Struct):
    """Scores are mapped to shares from 0 to 1; probabilities stay as they are."""

    lowest: float
    highest: float
    counts: FloatArray  # a histogram of the shares
    spare_counts: FloatArray  # scratch
    total_weight: float  # Σ count·bin²
    typical_logit: float
    steady_share: float  # of the weak detections, that stood there a frame earlier too
    steady_samples: float

    def __init__(self) -> None:
        self.lowest, self.highest = math.inf, -math.inf
        self.counts, self.spare_counts = np.zeros((2, SCORE_BINS))

    def fitted(self) -> dict[str, float]:
        return {"typical score (0 to 1)": float(1 / (1 + np.exp(-self.typical_logit)))}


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
    floor, span = _scale(model)
    for index in range(len(rows)):
        _count(model, (scores[rows[index]] - floor) / span, 1.0)
    above, median = 0.0, SCORE_BINS
    while median > 0 and above <= model.total_weight / 2:
        median -= 1
        above += model.counts[median] * (median + 0.5) ** 2
    model.typical_logit = _logit((median + 0.5) / SCORE_BINS)


@inner
def confidence_of(model: ScoreModel, score: float) -> float:
    floor, span = _scale(model)
    return min(_logit((score - floor) / span) - model.typical_logit, MAX_CONFIDENCE)


@inner
def is_arguable(model: ScoreModel, score: float) -> bool:
    """Whether steadiness may vouch for a score: any on an unknown scale, but no low probability."""
    return score > ARGUABLE_PROBABILITY or model.lowest < 0 or model.highest > 1


@inner
def vouched(model: ScoreModel, confidence: float) -> float:
    """Where nearly all weak detections are steady, a low score says little against one."""
    low, high = STEADY_SHARES
    steadiness = min(max((model.steady_share - low) / (high - low), 0.0), 1.0)
    return confidence + steadiness * max(VOUCHED_CONFIDENCE - confidence, 0.0)


@inner
def learn_steadiness(model: ScoreModel, geometry: Geometry, nodes: Records, frame: Record, previous: Record) -> None:
    """Count the weak but clear detections that had a like one at their place in the previous frame."""
    lowest = previous.first
    for index in range(frame.first, frame.last if previous.last > previous.first else 0):
        node, steady = nodes[index], False
        if node.confidence > BIRTH_CONFIDENCE or not is_arguable(model, node.score):
            continue
        x, y = node.measurement[X] - previous.shift[X], node.measurement[Y] - previous.shift[Y]
        size = geometry.log_unit(node.measurement)
        reach = STEADY_REACH * math.exp(size)
        while lowest > previous.first and nodes[lowest - 1].measurement[X] > x - reach:
            lowest -= 1
        for other in range(lowest, previous.last):
            earlier = nodes[other].measurement
            if earlier[X] > x + reach:
                break
            if earlier[X] < x - reach:
                lowest = other + 1
            elif abs(earlier[Y] - y) < reach and abs(geometry.log_unit(earlier) - size) < STEADY_REACH:
                steady = True
        model.steady_samples = min(model.steady_samples + 1, STEADY_MEMORY)
        sample = 1.0 if steady and node.overlap < CLEAR_OVERLAP else 0.0
        model.steady_share += (sample - model.steady_share) / (model.steady_samples + 1)


@inner
def _scale(model: ScoreModel) -> tuple[float, float]:
    """The floor and the span of scores."""
    if model.lowest >= 0 and model.highest <= 1:
        return 0.0, 1.0
    floor = min(model.lowest, 0.0)
    return floor, model.highest - floor if model.highest > floor else 1.0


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
    old_floor, old_span = _scale(model)
    model.lowest, model.highest, model.total_weight = lowest, highest, 0.0
    floor, span = _scale(model)
    for index in range(SCORE_BINS):
        model.spare_counts[index], model.counts[index] = model.counts[index], 0.0
    for index in range(SCORE_BINS):
        score = old_floor + old_span * (index + 0.5) / SCORE_BINS
        _count(model, (score - floor) / span, model.spare_counts[index])

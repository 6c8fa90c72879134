"""What a detector's score means, on any scale: its logit against that of the typical score."""

import math

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._graphs.layout import SCORE_BINS

LEAST_SHARE = 0.003  # of the range of scores; lower ones say no more
MAX_STRENGTH = 1.0
ARGUABLE_PROBABILITY = 0.2
UNSTEADY, STEADY = 0.78, 0.93  # shares of weak detections; detectors on real footage stay below the first
VOUCHED_STRENGTH = -0.5  # what steadiness raises a weak detection to
STEADY_MEMORY = 2000.0  # detections


@kernel
def learn_scores(models: Record, scores: FloatArray) -> None:
    """The typical score is the median weighted by score², which a mass of weak boxes does not drag down."""
    model = models[0]
    lowest, highest = model.lowest_score, model.highest_score
    for score in scores:
        lowest, highest = min(lowest, score), max(highest, score)
    if lowest < model.lowest_score or highest > model.highest_score:
        _widen_range(model, lowest, highest)
    floor, span = _scale(lowest, highest)
    for score in scores:
        model.score_counts[_bin((score - floor) / span)] += 1
    remaining = 0.0
    for index in range(SCORE_BINS):
        remaining += model.score_counts[index] * (index + 0.5) ** 2 / 2
    for index in range(SCORE_BINS):
        remaining -= model.score_counts[index] * (index + 0.5) ** 2
        if remaining <= 0:
            model.typical_logit = _logit(model, (index + 0.5) / SCORE_BINS)
            break


@inner
def strength_of(model: Record, score: float) -> float:
    floor, span = _scale(model.lowest_score, model.highest_score)
    return min(_logit(model, (score - floor) / span) - model.typical_logit, MAX_STRENGTH)


@inner
def is_arguable(model: Record, score: float) -> bool:
    """Whether steadiness may vouch for a score: any on an unknown scale, but no low probability."""
    return score > ARGUABLE_PROBABILITY or model.lowest_score < 0 or model.highest_score > 1


@inner
def note_steadiness(model: Record, steady: bool) -> None:
    """Count one weak detection, and whether a like one stood there a frame earlier."""
    model.steady_samples = min(model.steady_samples + 1, STEADY_MEMORY)
    model.steady += (steady - model.steady) / (model.steady_samples + 1)


@inner
def vouched(model: Record, strength: float) -> float:
    """Where nearly all weak detections are steady, a low score says little against one."""
    steadiness = min(max((model.steady - UNSTEADY) / (STEADY - UNSTEADY), 0.0), 1.0)
    return strength + steadiness * max(VOUCHED_STRENGTH - strength, 0.0)


@inner
def _scale(lowest: float, highest: float) -> tuple[float, float]:
    """Floor and span that map scores to 0…1; probabilities stay as they are."""
    if lowest >= 0 and highest <= 1:
        return 0.0, 1.0
    floor = min(lowest, 0.0)
    return floor, highest - floor if highest > floor else 1.0


@inner
def _logit(model: Record, share: float) -> float:
    share = min(max(share, LEAST_SHARE), model.top_score)
    return math.log(share / (1 - share))


@inner
def _bin(share: float) -> int:
    return int(min(max(share * SCORE_BINS, 0.0), SCORE_BINS - 1.0))


@inner
def _widen_range(model: Record, lowest: float, highest: float) -> None:
    old_floor, old_span = _scale(model.lowest_score, model.highest_score)
    floor, span = _scale(lowest, highest)
    model.lowest_score, model.highest_score = lowest, highest
    for index in range(SCORE_BINS):
        model.spare_counts[index], model.score_counts[index] = model.score_counts[index], 0.0
    for index in range(SCORE_BINS):
        score = old_floor + old_span * (index + 0.5) / SCORE_BINS
        model.score_counts[_bin((score - floor) / span)] += model.spare_counts[index]

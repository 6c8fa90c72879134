"""Vectors, such as embeddings and colours. A summary holds their count, and then their mean."""

import math
from typing import Any, ClassVar

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._cues.kind import OTHER_TRACK, OWN_RECENT, SAMPLES, SQUARES, SUM, Kind, note_sample
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.cues import (
    EMBEDDING_WIDTH,
    FAIR_SEPARATION,
    LARGE_SUMMARY,
    LEAST_COUNT,
    LEAST_LOG_VARIANCE,
    LEAST_VECTOR_VOTES,
    LOOK_ALIKE_MARGIN,
    OUTLIER_DEVIATIONS,
    OUTLIER_WORTH,
    PRIOR_DISTANCE_RATIO,
    PRIOR_EMBEDDING_DISTANCE,
    PRIOR_SAMPLES,
    RECENT_SAMPLE,
    ROBUST_SAMPLES,
    SCATTER_FLOOR,
    STRONG_SEPARATION,
    SUMMARY_VECTOR_LIMITS,
    VECTOR_LIMITS,
    VECTOR_WEIGHT,
    WEAK_SEPARATION,
    WHITE_SHARE,
)

_LEAST_DISTANCE = 1e-30  # squared; keeps its logarithm finite


class Vector(Kind):
    fields: ClassVar[dict[str, Any]] = {
        "slope": "f8",  # nats per log distance
        "midpoint": "f8",  # the log distance that says nothing
        "reliability": "f8",  # from 0 to 1, by the separation
        "scatter": "f8",  # variance of one target's readings
        "separation": "f8",  # deviations between the same and other targets
    }

    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        return not isinstance(cue, Readings)

    @staticmethod
    def form(cue: Cue) -> str:
        return f"a vector of {np.shape(cue)[1]}"  # type: ignore[arg-type]

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        assert not isinstance(cue, Readings)
        spec.width, spec.identifies, spec.has_look_alikes = 1 + cue.shape[1], True, True
        spec.reidentifies = config.rejoin_on_vectors

    @staticmethod
    def encode(spec: Record, cue: Cue, rows: IntArray, summaries: FloatArray, vocabulary: Vocabulary) -> None:
        assert not isinstance(cue, Readings)
        read, start, width = np.isfinite(cue[rows, 0]).nonzero()[0], spec["start"], spec["width"]
        vectors = cue[rows[read]]
        if width > EMBEDDING_WIDTH:
            lengths = np.sqrt(np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64))
            read, vectors = read[lengths > 0], vectors[lengths > 0] / lengths[lengths > 0, None]
        summaries[read, start], summaries[read, start + 1 : start + width] = 1, vectors

    @staticmethod
    def points(spec: Record, summaries: FloatArray) -> FloatArray:
        return summaries[:, spec.start + 1 : spec.start + spec.width]

    @staticmethod
    def fitted(spec: Record) -> dict[str, float]:
        return {"separation (deviations)": spec.separation}

    @staticmethod
    def count(spec: Record, summary: FloatArray) -> float:
        return summary[spec.start]

    @staticmethod
    def add(spec: Record, summary: FloatArray, added: FloatArray, memory: float, share: float) -> None:
        start = spec.start
        summary[start] = summary[start] * memory + share * added[start]
        if summary[start] < LEAST_COUNT * abs(share) * added[start]:  # all was taken out, but for rounding
            summary[start] = 0.0
            return
        share *= added[start] / summary[start]
        for column in range(start + 1, start + spec.width):
            summary[column] += share * (added[column] - summary[column])

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        """slope·(midpoint − log distance), within limits that widen as both summaries grow, times the reliability.

        A weak vector errs alike from frame to frame, so its small ratios would add up along a track to a wrong link.
        """
        ratio = spec.slope * (spec.midpoint - _log_distance(spec, first, second))
        size = 1 / (1 + LARGE_SUMMARY / first[spec.start] + LARGE_SUMMARY / second[spec.start])
        lowest = VECTOR_LIMITS[0] + size * (SUMMARY_VECTOR_LIMITS[0] - VECTOR_LIMITS[0])
        highest = VECTOR_LIMITS[1] + size * (SUMMARY_VECTOR_LIMITS[1] - VECTOR_LIMITS[1])
        return spec.reliability * min(max(ratio * VECTOR_WEIGHT * (1 + size), lowest), highest)

    @staticmethod
    def identity_ratio(
        spec: Record,
        vocabulary: Vocabulary,
        first: FloatArray,
        second: FloatArray,
        first_rate: float,
        second_rate: float,
    ) -> float:
        """Among all who are absent, some look alike, so what the line says for one identity loses a margin."""
        votes = min(first[spec.start], second[spec.start])
        if votes < LEAST_VECTOR_VOTES:
            return 0.0
        ratio = min(spec.slope * (spec.midpoint - _log_distance(spec, first, second)), spec.separation**2 / 2)
        ratio = max(ratio, SUMMARY_VECTOR_LIMITS[0]) if ratio < 0 else max(ratio - LOOK_ALIKE_MARGIN, 0.0)
        return min(votes, 1.0) * min(ratio, SUMMARY_VECTOR_LIMITS[1])

    @staticmethod
    def compare(spec: Record, vocabulary: Vocabulary, relation: int, reading: FloatArray, summary: FloatArray) -> None:
        if relation == OWN_RECENT and spec.same[SAMPLES] >= PRIOR_SAMPLES:
            return
        sums, worth = spec.other if relation == OTHER_TRACK else spec.same, 1.0
        if relation == OWN_RECENT:
            worth = RECENT_SAMPLE
        sample, deviation = _log_distance(spec, reading, summary), math.sqrt(_variance(sums) + LEAST_LOG_VARIANCE)
        if sums[SAMPLES] > ROBUST_SAMPLES and abs(sample - sums[SUM] / sums[SAMPLES]) > OUTLIER_DEVIATIONS * deviation:
            worth *= OUTLIER_WORTH
        note_sample(sums, sample, worth)

    @staticmethod
    def learn(spec: Record, reading: FloatArray) -> None:
        """Two Gaussians of one variance v over log distance, whose log ratio is a line of slope (μ′ − μ) / v."""
        if spec.same[SAMPLES] == 0:
            return
        same = spec.same[SUM] / spec.same[SAMPLES]
        assumed = same + math.log(PRIOR_DISTANCE_RATIO)
        if spec.width > EMBEDDING_WIDTH:
            assumed = min(assumed, math.log(PRIOR_EMBEDDING_DISTANCE))
        other = (spec.other[SUM] + RECENT_SAMPLE * assumed) / (spec.other[SAMPLES] + RECENT_SAMPLE)
        variance = (_variance(spec.same) + _variance(spec.other)) / 2 + LEAST_LOG_VARIANCE
        contrast = max(other - same - math.sqrt(variance / (spec.same[SAMPLES] + 1)), 0.0)  # less its standard error
        spec.slope, spec.midpoint = contrast / variance, (same + other) / 2
        spec.separation, spec.scatter = contrast / math.sqrt(variance), math.exp(same) / 2
        spec.reliability = min(max((spec.separation - WEAK_SEPARATION) / (FAIR_SEPARATION - WEAK_SEPARATION), 0.0), 1.0)
        spec.has_look_alikes = spec.separation < STRONG_SEPARATION


@inner
def _log_distance(spec: Record, first: FloatArray, second: FloatArray) -> float:
    """Log squared distance of two means, with the scatter that averaging took out put back, so that sizes compare."""
    squared = 0.0
    for column in range(spec.start + 1, spec.start + spec.width):
        squared += (first[column] - second[column]) ** 2
    averaged = 2 - 1 / max(first[spec.start], 1.0) - 1 / max(second[spec.start], 1.0)
    return math.log(squared + spec.scatter * (WHITE_SHARE * averaged + SCATTER_FLOOR) + _LEAST_DISTANCE)


@inner
def _variance(sums: FloatArray) -> float:
    return sums[SQUARES] / sums[SAMPLES] - (sums[SUM] / sums[SAMPLES]) ** 2 if sums[SAMPLES] > 0 else 0.0

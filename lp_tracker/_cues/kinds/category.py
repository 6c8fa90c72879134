"""Texts, such as jersey numbers. A summary holds the codes of its most frequent values, and then their counts."""

import math
from typing import Any, ClassVar

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._cues.kind import OTHER_TRACK, OWN_RECENT, SAMPLES, SUM, Kind, note_sample
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._data.results import Reading
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.cues import (
    LEAST_COUNT,
    PRIOR_AGREEMENT,
    PRIOR_CHANCE_AGREEMENT,
    PRIOR_SAMPLES,
    TOP_VALUES,
)

FREQUENCY_BINS = 1024  # codes beyond these share their counts


class Category(Kind):
    fields: ClassVar[dict[str, Any]] = {
        "reliability": "f8",  # from 0 to 1
        "value_counts": ("f4", FREQUENCY_BINS),
        "root_count": "f8",  # Σ √count over values
        "chance_scale": "f8",  # times √count, the chance that another target has a value
    }

    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        return isinstance(cue, Readings)

    @staticmethod
    def form(cue: Cue) -> str:
        return "categorical"

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        spec.width, spec.identifies, spec.reidentifies, spec.names = 2 * TOP_VALUES, True, True, True
        spec.reliability, spec.chance_scale = PRIOR_AGREEMENT, PRIOR_CHANCE_AGREEMENT

    @staticmethod
    def encode(spec: Record, cue: Cue, rows: IntArray, summaries: FloatArray, vocabulary: Vocabulary) -> None:
        assert isinstance(cue, Readings)
        codes, start = vocabulary.codes_of(cue.values[rows].tolist()), spec["start"]
        read = codes.nonzero()[0]
        summaries[read, start], summaries[read, start + TOP_VALUES] = codes[read], cue.confidences[rows[read]]

    @staticmethod
    def describe(spec: Record, summaries: FloatArray, sharpness: float, vocabulary: Vocabulary) -> dict[int, Reading]:
        """The value that was read most, and its posterior p·A / Σ p·A, in the terms of `log_ratio`."""
        codes, counts = np.hsplit(summaries[:, spec.start : spec.start + spec.width].astype(float), 2)
        frequencies = spec.value_counts[codes.astype(int) % FREQUENCY_BINS].clip(1)
        chances = np.minimum(spec.chance_scale * np.sqrt(frequencies), 1)
        excess = chances * ((1.0 + counts) ** (sharpness * spec.reliability) - 1)
        texts, readings = vocabulary.texts(), {}
        for row in np.flatnonzero(counts.max(axis=1) > 0).tolist():
            top = counts[row].argmax()
            confidence = (chances[row, top] + excess[row, top]) / (1 + excess[row].sum())
            readings[row] = Reading(texts[int(codes[row, top])], float(confidence))
        return readings

    @staticmethod
    def codes(spec: Record, summaries: FloatArray) -> FloatArray:
        codes, counts = np.hsplit(summaries[:, spec.start : spec.start + spec.width], 2)
        return np.take_along_axis(codes, np.argsort(-counts, kind="stable"), axis=1)

    @staticmethod
    def fitted(spec: Record) -> dict[str, float]:
        chance = spec.other[SUM] / max(spec.other[SAMPLES], 1)
        return {"reliability (0 to 1)": spec.reliability, "chance agreement": chance}

    @staticmethod
    def count(spec: Record, summary: FloatArray) -> float:
        return total_count(spec, summary)

    @staticmethod
    def add(spec: Record, summary: FloatArray, added: FloatArray, memory: float) -> None:
        for slot in range(spec.start, spec.start + TOP_VALUES):
            summary[slot + TOP_VALUES] *= memory if summary[slot + TOP_VALUES] > LEAST_COUNT else 0.0
        for slot in range(spec.start, spec.start + TOP_VALUES):
            if added[slot + TOP_VALUES] > 0:
                _count_value(summary, spec.start, added[slot], added[slot + TOP_VALUES])

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        """log(Σ p·A·B / (Σ p·A · Σ p·B)) over values, with the chance p, and likelihoods A, B = (1 + count)^s.

        The exponent s is the sharpness times the cue's reliability.
        """
        exponent, first_sum, second_sum, shared = sharpness * spec.reliability, 0.0, 0.0, 0.0
        for slot in range(spec.start, spec.start + TOP_VALUES):
            if second[slot + TOP_VALUES] > 0:
                second_sum += _chance_of(spec, second[slot]) * ((1.0 + second[slot + TOP_VALUES]) ** exponent - 1)
            if first[slot + TOP_VALUES] > 0:
                excess = _chance_of(spec, first[slot]) * ((1.0 + first[slot + TOP_VALUES]) ** exponent - 1)
                first_sum += excess
                count = count_of_value(spec, second, first[slot])
                if count > 0:
                    shared += excess * ((1.0 + count) ** exponent - 1)
        return math.log((1 + first_sum + second_sum + shared) / ((1 + first_sum) * (1 + second_sum)))

    @staticmethod
    def compare(spec: Record, relation: int, reading: FloatArray, summary: FloatArray) -> None:
        if relation != OWN_RECENT:
            agrees = 1.0 if _top_value(spec, reading) == _top_value(spec, summary) else 0.0
            note_sample(spec.other if relation == OTHER_TRACK else spec.same, agrees, 1.0)

    @staticmethod
    def learn(spec: Record, reading: FloatArray) -> None:
        """Reliability is Cohen's κ = (agreement − chance) / (1 − chance). A value is as common as its √count."""
        index = int(_top_value(spec, reading)) % FREQUENCY_BINS
        spec.root_count += math.sqrt(spec.value_counts[index] + 1.0) - math.sqrt(spec.value_counts[index])
        spec.value_counts[index] += 1
        agreement = (spec.same[SUM] + PRIOR_SAMPLES * PRIOR_AGREEMENT) / (spec.same[SAMPLES] + PRIOR_SAMPLES)
        chance = (spec.other[SUM] + PRIOR_SAMPLES * PRIOR_CHANCE_AGREEMENT) / (spec.other[SAMPLES] + PRIOR_SAMPLES)
        spec.reliability = max(agreement - chance, 0.0) / (1 - chance)
        measured = max(chance, PRIOR_CHANCE_AGREEMENT) * spec.root_count / spec.readings
        spec.chance_scale = min(1 / spec.root_count, measured)


@inner
def total_count(spec: Record, summary: FloatArray) -> float:
    total = 0.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        total += summary[slot + TOP_VALUES]
    return total


@inner
def count_of_value(spec: Record, summary: FloatArray, code: float) -> float:
    for slot in range(spec.start, spec.start + TOP_VALUES):
        if summary[slot] == code:
            return summary[slot + TOP_VALUES]
    return 0.0


@inner
def _top_value(spec: Record, summary: FloatArray) -> float:
    best, most = 0.0, 0.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        if summary[slot + TOP_VALUES] > most:
            best, most = summary[slot], summary[slot + TOP_VALUES]
    return best


@inner
def _chance_of(spec: Record, code: float) -> float:
    """The chance that some other target has this value."""
    return min(spec.chance_scale * math.sqrt(max(spec.value_counts[int(code) % FREQUENCY_BINS], 1.0)), 1.0)


@inner
def _count_value(summary: FloatArray, start: int, code: float, count: float) -> None:
    """The Misra–Gries summary: a value that finds no slot wears all down, so a majority always survives."""
    weakest = start
    for slot in range(start, start + TOP_VALUES):
        if summary[slot] == code:
            summary[slot + TOP_VALUES] += count
            return
        if summary[slot + TOP_VALUES] < summary[weakest + TOP_VALUES]:
            weakest = slot
    worn = min(count, summary[weakest + TOP_VALUES])
    for slot in range(start, start + TOP_VALUES):
        summary[slot + TOP_VALUES] -= worn
    if count > worn:
        summary[weakest], summary[weakest + TOP_VALUES] = code, count - worn

"""The detector's class. It is summarised as a category is, but many targets share one, so it can only object."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._cues.counts import count_of_value, total_count
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.kinds.category import Category
from lp_tracker._cues.vocabulary import Vocabulary
from lp_tracker._data.readings import CLASS_CUE, Cue
from lp_tracker._data.results import Reading
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.cues import CLASS_CONFUSION, COINCIDENT_CLASS_GAIN, SHARED_CLASS_GAIN, TOP_VALUES


class Class(Category):
    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        return name == CLASS_CUE

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        spec.width, spec.overlap_gain = 2 * TOP_VALUES, COINCIDENT_CLASS_GAIN

    @staticmethod
    def describe(
        spec: Records, summaries: FloatArray, seconds: FloatArray, vocabulary: Vocabulary
    ) -> dict[int, Reading]:
        counts = summaries[:, spec[0].start + TOP_VALUES :][:, :TOP_VALUES]
        codes = Category.codes(spec[0], summaries)[:, 0].astype(int).tolist()
        return {row: Reading(vocabulary.texts[codes[row]], 1.0) for row in np.flatnonzero(counts.any(axis=1)).tolist()}

    @staticmethod
    def fitted(spec: Record) -> dict[str, float]:
        return {}

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        return _objection(spec, first, second)

    @staticmethod
    def identity_ratio(
        spec: Record,
        vocabulary: Vocabulary,
        first: FloatArray,
        second: FloatArray,
        first_rate: float,
        second_rate: float,
    ) -> float:
        """A glimpse objects little, since it is where a detector errs."""
        votes = min(total_count(spec, first), total_count(spec, second), 1.0)
        return votes * _objection(spec, first, second) if votes > 0 else 0.0

    compare, learn = staticmethod(Kind.compare), staticmethod(Kind.learn)


@inner
def _objection(spec: Record, first: FloatArray, second: FloatArray) -> float:
    """log min(confusion + gain·Σ min(a, b), 1), where a and b are a class's shares in the two summaries."""
    first_count, second_count, shared = total_count(spec, first), total_count(spec, second), 0.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        in_second = count_of_value(spec, second, first[slot])
        shared += min(first[slot + TOP_VALUES] / first_count, in_second / second_count)
    return math.log(min(CLASS_CONFUSION + SHARED_CLASS_GAIN * shared, 1.0))

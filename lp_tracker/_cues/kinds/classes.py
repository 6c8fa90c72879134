"""The detector's class. It is summarised as a category is, but many targets share one, so it can only object."""

import math

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.kinds.category import Category, count_of_value, total_count
from lp_tracker._data.readings import CLASS_CUE, Cue
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.cues import CLASS_CONFUSION, COINCIDENT_CLASS_GAIN, TOP_VALUES


class Class(Category):
    @staticmethod
    def takes(name: str, cue: Cue) -> bool:
        return name == CLASS_CUE

    @staticmethod
    def prepare(spec: Record, cue: Cue, config: Config) -> None:
        spec.width, spec.overlap_gain = 2 * TOP_VALUES, COINCIDENT_CLASS_GAIN

    @staticmethod
    def fitted(spec: Record) -> dict[str, float]:
        return {}

    @staticmethod
    def log_ratio(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
        """log min(confusion + 2·Σ min(a, b), 1), where a and b are a class's shares in the two summaries."""
        first_count, second_count, shared = total_count(spec, first), total_count(spec, second), 0.0
        for slot in range(spec.start, spec.start + TOP_VALUES):
            in_second = count_of_value(spec, second, first[slot])
            shared += min(first[slot + TOP_VALUES] / first_count, in_second / second_count)
        return math.log(min(CLASS_CONFUSION + 2 * shared, 1.0))

    compare, learn = staticmethod(Kind.compare), staticmethod(Kind.learn)

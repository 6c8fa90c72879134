"""A new kind of cue, as it would stand in `_cues/kinds/`: an angle. A summary holds a count, Σ cos and Σ sin."""

import math

import numpy as np

from lp_tracker._base.jit import inner
from lp_tracker._cues.kind import Kind
from lp_tracker._cues.kinds.vector import Vector

CONCENTRATION = 200.0  # of a von Mises distribution of the difference between two summaries of one target


class Hue(Vector):
    @staticmethod
    def takes(name, cue):
        return name == "hue" and Vector.takes(name, cue)

    @staticmethod
    def prepare(spec, cue, config):
        spec.width, spec.identifies, spec.reidentifies = 3, True, True

    @staticmethod
    def encode(spec, cue, rows, summaries, vocabulary):
        read = np.flatnonzero(np.isfinite(cue[rows, 0]))
        angles = cue[rows[read], 0]
        summaries[read, spec.start : spec.start + 3] = np.c_[np.ones(len(read)), np.cos(angles), np.sin(angles)]

    @staticmethod
    def add(spec, summary, added, memory, share):
        for column in range(spec.start, spec.start + 3):
            summary[column] = memory * summary[column] + share * added[column]

    @staticmethod
    def log_ratio(spec, first, second, sharpness):
        return _agreement(spec, first, second)

    @staticmethod
    def identity_ratio(spec, vocabulary, first, second, first_rate, second_rate):
        return _agreement(spec, first, second) if min(first[spec.start], second[spec.start]) > 0.1 else 0.0

    compare, learn = staticmethod(Kind.compare), staticmethod(Kind.learn)


@inner
def _agreement(spec, first, second):
    cosines, sines = spec.start + 1, spec.start + 2
    difference = math.atan2(first[sines], first[cosines]) - math.atan2(second[sines], second[cosines])
    return max(math.log(math.tau * CONCENTRATION) / 2 + CONCENTRATION * (math.cos(difference) - 1), -8.0)

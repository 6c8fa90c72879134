"""Minimising a difference of convex functions over rows on the simplex, by majorisation-minimisation."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._paper.solve.simplex import projected_rows

Convex: TypeAlias = Callable[[FloatArray], tuple[float, FloatArray]]  # gives its value and a subgradient

_STEP_GROWTH, _STEP_CUT, _MAX_CUTS = 1.25, 0.5, 30


def minimize_difference(
    convex: Convex, subtracted: Convex, start: FloatArray, rounds: int, steps: int, tolerance: float
) -> FloatArray:
    """Lower f − h: replace h by its tangent at the current point, descend that convex bound, and repeat."""
    point = start
    for _ in range(rounds):
        point, gain = _descend_bound(convex, subtracted(point)[1], point, steps, tolerance)
        if gain <= tolerance:
            break
    return point


def _descend_bound(
    convex: Convex, tangent: FloatArray, point: FloatArray, steps: int, tolerance: float
) -> tuple[FloatArray, float]:
    """Projected subgradient steps on f(Y) − ⟨∇h, Y⟩, each cut until it descends. Returns the point and the gain."""
    value, gradient = convex(point)
    length, total_gain = 1.0, 0.0
    for _ in range(steps):
        for _ in range(_MAX_CUTS):
            trial = projected_rows(point - length * (gradient - tangent))
            move = trial - point
            trial_value, trial_gradient = convex(trial)
            gain = value - trial_value + float((tangent * move).sum())
            if gain >= float(np.square(move).sum()) / (2 * length) - tolerance / 2 and gain >= 0:
                break
            length *= _STEP_CUT
        else:
            break
        point, value, gradient, total_gain = trial, trial_value, trial_gradient, total_gain + gain
        length *= _STEP_GROWTH
        if gain <= tolerance:
            break
    return point, total_gain

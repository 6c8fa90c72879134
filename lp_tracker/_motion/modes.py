"""A link's score, by the likeliest of four modes: its target goes on steadily, turns, is cut short, or stays at rest.

Densities are squared here, so that one logarithm serves all axes.
"""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._data.chains import NONE, POSITION_AXES, X, Y
from lp_tracker._motion.model import Motion
from lp_tracker._settings.tuned.motion import (
    CUT_CHANCE,
    FAST_RESIZE,
    FAST_SPEED,
    FREEDOM,
    LONG_STEP,
    PROVEN_HITS,
    REST_AGE_RATIO,
    SPARSITY_SPAN,
    TURN_CHANCE,
)
from lp_tracker._settings.tuned.timing import ONE_MISS, TIME_SLACK, UNEVEN

STEADY, TURNED, CUT, RESTED = range(4)
_LEAST_SQUARED_DENSITY = 1e-300  # keeps every score finite


@inlined
def link_score(motion: Motion, predicted: Record, node: Record, gap: float) -> float:
    """The log-likelihood ratio that `node` continues a track, against its being new."""
    return best_mode(motion, predicted, node, gap)[0]


@inlined
def best_mode(motion: Motion, predicted: Record, node: Record, gap: float) -> tuple[float, int]:
    """The score, log density − log(gap in frames) − miss cost·missed time − youth cost / hits + priors, and the mode.

    The steady density is Π t(e; S), where t is the Student density of an axis's innovation e, with the scale S = P + R.
    """
    scales, widened, per_unit, distance, spread = 1.0, 1.0, 1 / predicted.unit, 0.0, 0.0
    for axis in range(_scored_axes(motion, predicted)):
        variance = predicted.variance[axis] + motion.measurement_variance[axis] * node.noise_scale[axis]
        innovation = motion.geometry.difference(axis, node.measurement[axis], predicted.mean[axis])
        if axis < POSITION_AXES:
            innovation *= per_unit
            distance, spread = distance + innovation * innovation, spread + variance
        scales *= variance
        widened *= variance + innovation * innovation * (1 / FREEDOM)
    density, mode = (scales / widened) ** FREEDOM / widened, STEADY
    if distance > FREEDOM * spread:  # in the tails
        turned = _turn_density(motion, predicted, node, gap, distance, spread)
        if turned > density:
            density, mode = turned, TURNED
        cut = _cut_density(motion, predicted, node)
        if cut > density:
            density, mode = cut, CUT
    prior = node.link_prior + motion.tuning.link_prior - motion.tuning.youth_cost / predicted.hits
    prior -= motion.geometry.objection(predicted, node)
    if gap <= UNEVEN * motion.interval:
        return prior + _half_log(density), mode
    missed, unseen = gap - motion.interval, (motion.interval / gap) ** 2
    score = _half_log(density * unseen) - node.miss_cost * missed
    if is_at_rest(motion, predicted):
        rested = _half_log(_rest_density(motion, predicted, node) * unseen)
        mode = RESTED if rested > score else mode
        score = rested if rested > score or gap > longest_gap(motion) + TIME_SLACK else score
    return prior - node.sparsity_prior * missed / (missed + SPARSITY_SPAN) + score, mode


@inner
def put_to_rest(motion: Motion, predicted: Record) -> None:
    """Put a predicted target back in the place where it rested."""
    for axis in range(len(predicted.mean)):
        predicted.variance[axis] = motion.measurement_variance[axis]
    for axis in range(POSITION_AXES):
        predicted.mean[axis] -= predicted.displacement[axis] * predicted.unit
        predicted.displacement[axis] = predicted.velocity[axis] = predicted.covariance[axis] = 0.0


@inner
def allow_turn(predicted: Record, node: Record, gap: float) -> None:
    """Widen a prediction, so that a change of velocity explains all of the innovation."""
    squared_offset = (node.measurement[X] - predicted.mean[X]) ** 2 + (node.measurement[Y] - predicted.mean[Y]) ** 2
    added = squared_offset / predicted.unit**2
    for axis in range(POSITION_AXES):
        predicted.variance[axis] += added
        predicted.covariance[axis] += added / gap
        # A first step shows the velocity. A turn may have come at any time in the gap, which leaves it uncertain.
        predicted.velocity_variance[axis] += min(predicted.hits, 2) * added / gap**2
    for axis in range(POSITION_AXES, len(predicted.mean)):
        predicted.variance[axis] += FAST_RESIZE * gap


@inner
def turn_variance(predicted: Record, gap: float) -> float:
    """Of the offset that a turn makes, in squared units: two velocities of one speed differ by twice its square."""
    return (2 * (predicted.velocity[X] ** 2 + predicted.velocity[Y] ** 2) + FAST_SPEED**2) * gap**2


@inner
def is_at_rest(motion: Motion, state: Record) -> bool:
    return state.rest_time > motion.geometry.rest_span


@inner
def longest_gap(motion: Motion) -> float:
    """Seconds that a link of a moving target may span."""
    return max(motion.max_gap, ONE_MISS * motion.interval)


@inner
def max_age(motion: Motion, state: Record) -> float:
    """Seconds that a link from `state` may span. What has long stood still is likely to stay for long."""
    rest = min(REST_AGE_RATIO * state.rest_time, motion.max_rest) if is_at_rest(motion, state) else 0.0
    return max(longest_gap(motion), rest)


@inner
def _turn_density(motion: Motion, predicted: Record, node: Record, gap: float, distance: float, spread: float) -> float:
    """With the squared offset d², and S its expected value. A first step has 1 / (d² + S), which favours no speed.

    That is divided by 1 + d² / L², for the long step L.
    A turn of variance W has chance·sparsity·W / (S + W) times the density √(S + W) / (d² + S + W)^(3/2).
    """
    sizes = 1.0
    for axis in range(POSITION_AXES, _scored_axes(motion, predicted)):
        variance = predicted.variance[axis] + motion.measurement_variance[axis] * node.noise_scale[axis]
        innovation = motion.geometry.difference(axis, node.measurement[axis], predicted.mean[axis])
        sizes *= _student(innovation, variance + FAST_RESIZE * gap)
    if predicted.hits == 1:
        return sizes / ((distance + spread) * (1 + distance / LONG_STEP**2)) ** 2
    turn = turn_variance(predicted, gap)
    return sizes * (TURN_CHANCE * node.sparsity * turn) ** 2 / ((spread + turn) * (distance + spread + turn) ** 3)


@inner
def _cut_density(motion: Motion, predicted: Record, node: Record) -> float:
    """Something hides its foot: the top goes on steadily, and any lesser height is as likely as another."""
    height, measured, mean = motion.geometry.height_axis, node.measurement, predicted.mean
    if height == NONE or predicted.hits < PROVEN_HITS or measured[height] >= mean[height]:
        return 0.0
    density = (CUT_CHANCE * node.sparsity) ** 2
    for axis in range(len(mean)):
        variance = predicted.variance[axis] + motion.measurement_variance[axis] * node.noise_scale[axis]
        innovation = motion.geometry.difference(axis, measured[axis], mean[axis])
        if axis == Y:
            innovation += math.exp(mean[height]) - math.exp(measured[height])
            variance += predicted.variance[height]
        if axis != height:
            density *= _student(innovation / predicted.unit if axis < POSITION_AXES else innovation, variance)
    return density


@inner
def _rest_density(motion: Motion, predicted: Record, node: Record) -> float:
    """About the place where the rest began, with the noise of two measurements, however long the gap."""
    density = 1.0
    for axis in range(_scored_axes(motion, predicted)):
        innovation = motion.geometry.difference(axis, node.measurement[axis], predicted.mean[axis])
        if axis < POSITION_AXES:
            innovation = innovation / predicted.unit + predicted.displacement[axis]
        density *= _student(innovation, motion.measurement_variance[axis] * (1 + node.noise_scale[axis]))
    return density


@inlined
def _scored_axes(motion: Motion, state: Record) -> int:
    return min(len(state.mean), motion.geometry.scored_axes)


@inner
def _student(innovation: float, variance: float) -> float:
    widened = variance + innovation * innovation * (1 / FREEDOM)
    return (variance / widened) ** FREEDOM / widened


@inner
def _half_log(squared_density: float) -> float:
    return math.log(max(squared_density, _LEAST_SQUARED_DENSITY)) / 2

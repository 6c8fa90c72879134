"""Each label's robust filter, and the weight that it gives a node."""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner
from lp_tracker._graphs.layout import AXES, HEIGHT, POSITION_AXES

UNEVEN = 1.2  # frame intervals; a shorter gap missed nothing
DRAG_NOISE = 0.003  # per second, of the squared speed: the fading of velocities is only a guess


@inner
def start(model: Record, node: Record, time: float, state: Record) -> None:
    """The filter of a label that begins at `node`."""
    for axis in range(AXES):
        state.place[axis] = node.place[axis]
        state.variance[axis] = model.measurement_variance[axis] * node.doubt[axis]
    for axis in range(POSITION_AXES):
        state.velocity[axis] = 0.0
        state.covariance[axis] = 0.0
        state.velocity_variance[axis] = model.birth_variance[axis]
    state.time, state.unit, state.count = time, math.exp(node.place[HEIGHT]), 1
    state.agitation = node.agitation


@inner
def predict(model: Record, state: Record, time: float, ahead: Record) -> None:
    """Move `state` to `time`, forward or backward: velocities fade under white acceleration, and sizes drift."""
    elapsed = abs(time - state.time)
    speed = state.velocity[0] ** 2 + state.velocity[1] ** 2
    fading = elapsed / model.velocity_memory
    reach = elapsed / (1 + fading * (1 / 2 + fading / 12))  # τ·(1 − exp(−Δt/τ)), without the exponential
    kept = max(1 - reach / model.velocity_memory, 0.0)
    for axis in range(POSITION_AXES):
        noise = model.process_variance[axis] * state.agitation + DRAG_NOISE * speed
        covariance, velocity_variance = state.covariance[axis], state.velocity_variance[axis]
        ahead.place[axis] = state.place[axis] + reach * state.velocity[axis] * state.unit
        ahead.velocity[axis] = kept * state.velocity[axis]
        ahead.variance[axis] = state.variance[axis] + reach * (
            2 * covariance + reach * (velocity_variance + noise * elapsed / 3)
        )
        ahead.covariance[axis] = kept * (covariance + reach * velocity_variance) + noise * reach * reach / 2
        ahead.velocity_variance[axis] = kept * kept * velocity_variance + noise * reach * (1 + kept) / 2
    for axis in range(POSITION_AXES, AXES):
        ahead.place[axis] = state.place[axis]
        ahead.variance[axis] = state.variance[axis] + model.process_variance[axis] * elapsed * state.agitation
    ahead.time, ahead.unit, ahead.count = time, state.unit, state.count
    ahead.agitation = state.agitation


@inner
def link_weight(model: Record, ahead: Record, node: Record, gap: float) -> float:
    """Log-likelihood ratio that `node` continues the label predicted as `ahead`, against its being new.

    Σ log t(error) − log(gap in frames) − youth / count + the node's bonus. A label of one node has no velocity
    yet, so while new labels are being lost, it may take a larger error as its variance.
    """
    spread, widened = 1.0, 1.0
    for axis in range(AXES):
        if model.measured[axis]:
            variance = ahead.variance[axis] + model.measurement_variance[axis] * node.doubt[axis]
            error = (node.place[axis] - ahead.place[axis]) / (ahead.unit if axis < POSITION_AXES else 1.0)
            if ahead.count == 1 and axis < POSITION_AXES and model.haste > 1:
                variance = min(max(variance, error * error), variance * model.haste**2)
            spread *= variance
            widened *= variance + error * error / model.freedom
    density = (model.freedom * math.log(spread) - (model.freedom + 1) * math.log(widened)) / 2
    frames = gap / model.interval
    missed = math.log(frames) + node.absence * (gap - model.interval) if frames > UNEVEN else 0.0
    return density - missed - model.youth_cost / ahead.count + node.bonus + model.link_bonus


@inner
def correct(model: Record, state: Record, node: Record) -> None:
    """Take `node` into a predicted state. A surprise may be a turn or a bad box, so it widens both."""
    for axis in range(AXES):
        if not model.measured[axis]:
            continue
        unit = state.unit if axis < POSITION_AXES else 1.0
        error = (node.place[axis] - state.place[axis]) / unit
        noise = model.measurement_variance[axis] * node.doubt[axis]
        squared = error * error / (state.variance[axis] + noise)
        surprise = max(squared - 1, 0.0) / (model.freedom + 1)
        noise *= 1 + surprise * model.surprise_share
        widening = 1 + surprise * (1 - model.surprise_share)
        variance = state.variance[axis] * widening
        precision = 1 / (variance + noise)
        state.place[axis] += variance * precision * error * unit
        state.variance[axis] = variance * precision * noise
        if axis < POSITION_AXES:
            covariance = state.covariance[axis] * widening
            state.velocity[axis] += covariance * precision * error
            state.velocity_variance[axis] = state.velocity_variance[axis] * widening - covariance**2 * precision
            state.covariance[axis] = covariance * precision * noise
    state.unit, state.agitation = math.exp(state.place[HEIGHT]), node.agitation
    state.count = min(state.count + 1, int(model.mature_count))


@inner
def take(model: Record, state: Record, node: Record, time: float, after: Record) -> float:
    """Step a label's filter over `node` into `after`, which may be `state`, and return the link's weight."""
    gap = abs(time - state.time)
    predict(model, state, time, after)
    weight = link_weight(model, after, node, gap)
    correct(model, after, node)
    return weight

"""A robust Kalman filter for each track, and the score that it gives a link."""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner, kernel
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, X, Y
from lp_tracker._motion.model import Motion
from lp_tracker._settings.tuned.motion import DRAG_NOISE, FREEDOM, MATURE_HITS, VELOCITY_MEMORY
from lp_tracker._settings.tuned.timing import UNEVEN

_LEAST_SQUARED_DENSITY = 1e-300  # keeps every score finite


@inner
def initiate(motion: Motion, node: Record, time: float, state: Record) -> None:
    """The filter of a track that begins at `node`: at rest, with the birth variance of its velocity."""
    for axis in range(len(state.mean)):
        state.mean[axis] = node.measurement[axis]
        state.variance[axis] = motion.measurement_variance[axis] * node.noise_scale[axis]
    for axis in range(POSITION_AXES):
        state.velocity[axis] = state.covariance[axis] = 0.0
        state.velocity_variance[axis] = motion.birth_variance[axis]
    state.time, state.unit = time, math.exp(motion.geometry.log_unit(node.measurement))
    state.hits, state.process_scale = 1, node.process_scale


@inlined
def predict(motion: Motion, state: Record, time: float, predicted: Record) -> None:
    """Move `state` to `time`, forward or backward: x ← F·x and P ← F·P·Fᵀ + Q. `predicted` may be `state`.

    A velocity fades with the time constant τ under white acceleration of density q. With r = τ·(1 − exp(−Δt/τ)) and
    k = 1 − r/τ, F = [[1, r], [0, k]] and Q ≈ q·[[r²·Δt/3, r²/2], [r²/2, r·(1 + k)/2]]. Other axes have Q = q·Δt.
    """
    elapsed = abs(time - state.time)
    squared_speed = state.velocity[X] ** 2 + state.velocity[Y] ** 2
    fading = elapsed * (1 / VELOCITY_MEMORY)
    reach = elapsed / (1 + fading * (1 / 2 + fading * (1 / 12)))  # r, without the exponential
    kept = max(1 - reach * (1 / VELOCITY_MEMORY), 0.0)
    for axis in range(POSITION_AXES):
        noise = motion.process_variance[axis] * state.process_scale + DRAG_NOISE * squared_speed
        covariance, velocity_variance = state.covariance[axis], state.velocity_variance[axis]
        predicted.mean[axis] = state.mean[axis] + reach * state.velocity[axis] * state.unit
        predicted.velocity[axis] = kept * state.velocity[axis]
        predicted.variance[axis] = state.variance[axis] + reach * (
            2 * covariance + reach * (velocity_variance + noise * elapsed * (1 / 3))
        )
        predicted.covariance[axis] = kept * (covariance + reach * velocity_variance) + noise * reach * reach / 2
        predicted.velocity_variance[axis] = kept * kept * velocity_variance + noise * reach * (1 + kept) / 2
    for axis in range(POSITION_AXES, len(state.mean)):
        predicted.mean[axis] = state.mean[axis]
        predicted.variance[axis] = state.variance[axis] + motion.process_variance[axis] * elapsed * state.process_scale
    predicted.time, predicted.unit = time, state.unit
    predicted.hits, predicted.process_scale = state.hits, state.process_scale


@inlined
def link_score(motion: Motion, predicted: Record, node: Record, gap: float) -> float:
    """The log-likelihood ratio that `node` continues a track, against its being new.

    Σ log t(e; S) − log(gap in frames) − miss cost·missed time − youth cost / hits + link priors, where t is the
    Student density of an axis's innovation e, with the scale S = P + R. A track of one node has no velocity yet, so
    it may take e² as its S, up to the birth velocity scale.
    """
    scales, widened, per_unit = 1.0, 1.0, 1 / predicted.unit
    for axis in range(len(predicted.mean)):
        variance = predicted.variance[axis] + motion.measurement_variance[axis] * node.noise_scale[axis]
        innovation = motion.geometry.difference(axis, node.measurement[axis], predicted.mean[axis])
        if axis < POSITION_AXES:
            innovation *= per_unit
            if predicted.hits == 1 and motion.birth_scale > 1:
                variance = min(max(variance, innovation * innovation), variance * motion.birth_scale**2)
        scales *= variance
        widened *= variance + innovation * innovation * (1 / FREEDOM)
    score = node.link_prior + motion.tuning.link_prior - motion.tuning.youth_cost / predicted.hits
    squared_density = (scales / widened) ** FREEDOM / widened  # one logarithm then serves all axes and the gap
    if gap > UNEVEN * motion.interval:
        squared_density *= (motion.interval / gap) ** 2
        score -= node.miss_cost * (gap - motion.interval)
    return score + math.log(max(squared_density, _LEAST_SQUARED_DENSITY)) / 2


@inlined
def update(motion: Motion, state: Record, node: Record) -> None:
    """The Kalman update of a predicted state, with the gain K = P / (P + R).

    A large innovation may be a turn or a bad detection, so first both P and R are widened: they share the factor
    1 + max(n − 1, 0) / (ν + 1), where n = e² / (P + R) is the normalised innovation.
    """
    outlier_share, per_unit = motion.tuning.outlier_share, 1 / state.unit
    for axis in range(len(state.mean)):
        offset = motion.geometry.difference(axis, node.measurement[axis], state.mean[axis])
        innovation = offset * per_unit if axis < POSITION_AXES else offset
        noise = motion.measurement_variance[axis] * node.noise_scale[axis]
        excess = max(innovation * innovation / (state.variance[axis] + noise) - 1, 0.0) / (FREEDOM + 1)
        noise *= 1 + excess * outlier_share
        widening = 1 + excess * (1 - outlier_share)
        variance = state.variance[axis] * widening
        precision = 1 / (variance + noise)
        state.mean[axis] += variance * precision * offset
        state.variance[axis] = variance * precision * noise
        if axis < POSITION_AXES:
            covariance = state.covariance[axis] * widening
            state.velocity[axis] += covariance * precision * innovation
            state.velocity_variance[axis] = state.velocity_variance[axis] * widening - covariance**2 * precision
            state.covariance[axis] = covariance * precision * noise
    state.unit, state.process_scale = math.exp(motion.geometry.log_unit(state.mean)), node.process_scale
    state.hits = min(state.hits + 1, MATURE_HITS)


@inlined
def step(motion: Motion, state: Record, node: Record, time: float, updated: Record) -> float:
    """Predict and update into `updated`, which may be `state`, and return the link's score."""
    gap = abs(time - state.time)
    predict(motion, state, time, updated)
    score = link_score(motion, updated, node, gap)
    update(motion, updated, node)
    return score


@inner
def step_from(motion: Motion, chains: Chains, predecessor: int, node: int, state: Record) -> float:
    """The state and link score that `node` would have behind `predecessor`, or as a new track behind NONE."""
    measured, time = chains.nodes[node], chains.links[node].time
    if predecessor == NONE:
        initiate(motion, measured, time, state)
        return 0.0
    return step(motion, motion.states[predecessor], measured, time, state)


@inner
def filter_node(motion: Motion, chains: Chains, node: int) -> float:
    """Set a node's state and link score from its predecessor's state, and return the change in the score."""
    link = chains.links[node]
    score = step_from(motion, chains, link.previous, node, motion.states[node])
    change, link.score = score - link.score, score
    return change


@kernel
def refilter(motion: Motion, chains: Chains, first: int) -> None:
    """Recompute the states and link scores from node `first` on."""
    for node in range(first, chains.node_count):
        filter_node(motion, chains, node)

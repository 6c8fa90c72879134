"""A robust Kalman filter for each track, which also learns how agile its own target is."""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner, kernel
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, X, Y
from lp_tracker._motion.model import Motion
from lp_tracker._motion.modes import CUT, RESTED, TURNED, allow_turn, best_mode, put_to_rest
from lp_tracker._motion.warp import follow_camera
from lp_tracker._settings.tuned.motion import (
    AGILITY_CLIP,
    AGILITY_GAIN,
    DRAG_NOISE,
    FAST_DRAG,
    FAST_RESIZE,
    FAST_SPEED,
    FREEDOM,
    GROWTH_GAIN,
    GROWTH_MEMORY,
    MATURE_HITS,
    VELOCITY_MEMORY,
)
from lp_tracker._settings.tuned.timing import ONE_MISS, TIME_SLACK


@inner
def initiate(motion: Motion, node: Record, time: float, state: Record) -> None:
    """The filter of a track that begins at `node`: at rest, and likely as fast and agile as targets like it."""
    group = motion.groups[node.group]
    for axis in range(len(state.mean)):
        state.mean[axis], state.innovation[axis] = node.measurement[axis], 0.0
        state.variance[axis] = motion.measurement_variance[axis] * node.noise_scale[axis]
    for axis in range(POSITION_AXES):
        state.velocity[axis] = state.covariance[axis] = state.displacement[axis] = 0.0
        state.velocity_variance[axis] = max(motion.birth_variance[axis], group.speed[axis] ** 2)
    for axis in range(len(state.growth)):
        state.growth[axis] = 0.0
    state.agility, state.size_agility = math.exp(group.log_agility), math.exp(group.log_size_agility)
    state.time, state.frame, state.unit = time, node.frame, math.exp(motion.geometry.log_unit(node.measurement))
    state.hits, state.rest_time, state.process_scale, state.sparsity = 1, 0.0, node.process_scale, node.sparsity


@inlined
def predict(motion: Motion, state: Record, time: float, predicted: Record) -> None:
    """Move `state` to `time`, forward or backward: x ← F·x and P ← F·P·Fᵀ + Q. `predicted` may be `state`.

    A velocity fades with the time constant τ under white acceleration of density q. With r = τ·(1 − exp(−Δt/τ)) and
    k = 1 − r/τ, F = [[1, r], [0, k]] and Q ≈ q·[[r²·Δt/3, r²/2], [r²/2, r·(1 + k)/2]]. Other axes have Q = q·Δt.
    q is the scene's times the track's agility, and more for a fast target with few like it to learn from.
    """
    elapsed = abs(time - state.time)
    model_mismatch, unit = model_mismatch_of(state), motion.geometry.unit_of(state)
    fading = elapsed * (1 / VELOCITY_MEMORY)
    reach = elapsed / (1 + fading * (1 / 2 + fading * (1 / 12)))  # r, without the exponential
    kept, growing = max(1 - reach * (1 / VELOCITY_MEMORY), 0.0), GROWTH_MEMORY / (GROWTH_MEMORY + elapsed)
    drag = (DRAG_NOISE * state.agility + FAST_DRAG * model_mismatch) * (state.velocity[X] ** 2 + state.velocity[Y] ** 2)
    for axis in range(POSITION_AXES):
        noise = motion.process_variance[axis] * state.process_scale * state.agility + drag
        covariance, velocity_variance = state.covariance[axis], state.velocity_variance[axis]
        predicted.mean[axis] = state.mean[axis] + reach * state.velocity[axis] * state.unit
        predicted.displacement[axis] = state.displacement[axis] + reach * state.velocity[axis]
        predicted.velocity[axis] = kept * state.velocity[axis]
        if unit != state.unit:  # it has been learned anew, which must not change how fast the target is
            predicted.velocity[axis] *= state.unit / unit
        predicted.variance[axis] = state.variance[axis] + reach * (
            2 * covariance + reach * (velocity_variance + noise * elapsed * (1 / 3))
        )
        predicted.covariance[axis] = kept * (covariance + reach * velocity_variance) + noise * reach * reach / 2
        predicted.velocity_variance[axis] = kept * kept * velocity_variance + noise * reach * (1 + kept) / 2
    for axis in range(POSITION_AXES, len(state.mean)):
        noise = motion.process_variance[axis] * state.process_scale * state.size_agility + FAST_RESIZE * model_mismatch
        growth = predicted.growth[axis - POSITION_AXES] = state.growth[axis - POSITION_AXES] * growing
        predicted.mean[axis] = state.mean[axis] + growth * elapsed
        predicted.variance[axis] = state.variance[axis] + noise * elapsed
    for axis in range(len(state.mean)):
        predicted.innovation[axis] = state.innovation[axis]
    predicted.time, predicted.frame, predicted.unit = time, state.frame, unit
    predicted.hits, predicted.rest_time, predicted.sparsity = state.hits, state.rest_time, state.sparsity
    predicted.agility, predicted.size_agility = state.agility, state.size_agility
    predicted.process_scale = state.process_scale


@inlined
def model_mismatch_of(state: Record) -> float:
    """From 0 to 1: how far a target is both fast and alone, so that the scene's noise says little of it."""
    squared_speed = state.velocity[X] ** 2 + state.velocity[Y] ** 2
    return state.sparsity**2 * squared_speed / (squared_speed + FAST_SPEED**2)


@inner
def velocity_deficit(state: Record, axis: int) -> float:
    """The share by which a steady target is faster than its updated filter says, since that lets velocities fade.

    Updates make up for the fading, K_v·e = v·Δt/τ, and for the lost way, K_x·e = deficit·v·Δt. So it is K_x / (K_v·τ).
    """
    lag = state.variance[axis] / state.covariance[axis] if state.covariance[axis] > 0 else 0.0
    return min(lag / VELOCITY_MEMORY, 1.0)


@inlined
def update(motion: Motion, state: Record, node: Record, gap: float, is_cut: bool) -> None:
    """The Kalman update of a predicted state, with the gain K = P / (P + R).

    A large innovation may be a turn or a bad detection, so first both P and R are widened: they share the factor
    1 + max(n − 1, 0) / (ν + 1), where n = e² / (P + R) is the normalised innovation. Only a manoeuvre gives two large
    ones of one sign in a row, so their product drives the agility. An agile size also learns a rate of growth.
    Of a box that `is_cut` short, the foot and the height are all noise.
    """
    outlier_share, per_unit, lag, size_lag = motion.tuning.outlier_share, 1 / state.unit, 0.0, 0.0
    is_agile = state.agility > 1 or state.size_agility > 1
    growth_gain = GROWTH_GAIN * (1 - 1 / state.size_agility) / gap if is_agile else 0.0
    motion.geometry.reconcile(state.mean, node.measurement)
    for axis in range(len(state.mean)):
        offset = motion.geometry.difference(axis, node.measurement[axis], state.mean[axis])
        innovation = offset * per_unit if axis < POSITION_AXES else offset
        noise = motion.measurement_variance[axis] * node.noise_scale[axis]
        if is_cut and axis in (Y, motion.geometry.height_axis):
            noise += innovation * innovation
        normalised = innovation * innovation / (state.variance[axis] + noise)
        signed = math.copysign(min(normalised, AGILITY_CLIP), innovation)
        product, state.innovation[axis] = max(signed * state.innovation[axis], 0.0), signed
        if is_agile or product > 1:  # or else the target stays as calm as the scene
            is_agile = True
            lag += math.sqrt(product) * (axis < POSITION_AXES)
            size_lag += math.sqrt(product) * (axis >= POSITION_AXES)
        excess = max(normalised - 1, 0.0) / (FREEDOM + 1)
        noise *= 1 + excess * outlier_share
        widening = 1 + excess * (1 - outlier_share)
        variance = state.variance[axis] * widening
        precision = 1 / (variance + noise)
        state.mean[axis] += variance * precision * offset
        state.variance[axis] = variance * precision * noise
        if axis < POSITION_AXES:
            covariance = state.covariance[axis] * widening
            state.displacement[axis] += variance * precision * innovation
            state.velocity[axis] += covariance * precision * innovation
            state.velocity_variance[axis] = state.velocity_variance[axis] * widening - covariance**2 * precision
            state.covariance[axis] = covariance * precision * noise
        else:
            state.growth[axis - POSITION_AXES] += growth_gain * variance * precision * offset
    if is_agile:
        gain = AGILITY_GAIN * math.sqrt(node.sparsity)  # in a crowd, large innovations often come from wrong links
        state.agility = max(state.agility * (1 + gain * (lag / POSITION_AXES - 1)), 1.0)
        state.size_agility = max(state.size_agility * (1 + gain * (size_lag / len(state.growth) - 1)), 1.0)
    state.rest_time += min(gap, ONE_MISS * motion.interval)
    if state.displacement[X] ** 2 + state.displacement[Y] ** 2 > motion.geometry.rest_reach**2:
        state.rest_time = state.displacement[X] = state.displacement[Y] = 0.0
    state.unit, state.hits = math.exp(motion.geometry.log_unit(state.mean)), min(state.hits + 1, MATURE_HITS)
    state.process_scale, state.sparsity = node.process_scale, node.sparsity


@inlined
def step(motion: Motion, state: Record, node: Record, time: float, updated: Record) -> float:
    """Predict and update into `updated`, which may be `state`, and return the link's score."""
    gap = max(abs(time - state.time), TIME_SLACK)
    predict(motion, state, time, updated)
    follow_camera(motion, updated, node.frame + 0)
    score, mode = best_mode(motion, updated, node, gap)
    if mode == TURNED:
        allow_turn(updated, node, gap)
    elif mode == RESTED:
        put_to_rest(motion, updated)
    update(motion, updated, node, gap, mode == CUT)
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

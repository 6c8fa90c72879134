"""Fitting the filter's noise to the input, from second differences of the measurements along tracks."""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, node_before
from lp_tracker._data.frame_rate import followed_interval
from lp_tracker._motion.model import Motion
from lp_tracker._settings.tuned.association import BIRTH_CONFIDENCE
from lp_tracker._settings.tuned.motion import (
    GROUP_MEMORY,
    GROUP_PRIOR,
    JITTER_SPAN,
    LEAST_NOISE,
    LEAST_REAL_SHARE,
    LEAST_SAMPLES,
    PROBE_SPAN,
    PROBES_PER_SPAN,
    PROVEN_HITS,
    SAMPLE_CLIP,
)
from lp_tracker._settings.tuned.timing import FRAME_SLACK


@inner
def derive_noise(motion: Motion) -> None:
    """R ∝ a², with a the jitter, and q ∝ (b² − a²) / span³, with b the manoeuvre; without a velocity, / span."""
    span, tuning = _probe_span(motion), motion.tuning
    for axis in range(len(motion.jitter)):
        jitter, manoeuvre = motion.jitter[axis], motion.manoeuvre[axis]
        real_jitter = manoeuvre**2 * (motion.interval / span) ** 3  # at low rates, part of the jitter is motion
        jitter = math.sqrt(max(jitter**2 - real_jitter, LEAST_REAL_SHARE * jitter**2))
        real = max(manoeuvre**2 - jitter**2, LEAST_REAL_SHARE * manoeuvre**2) + LEAST_NOISE**2
        scale = tuning.position_noise if axis < POSITION_AXES else tuning.size_noise
        motion.measurement_variance[axis] = (scale * jitter) ** 2 + LEAST_NOISE**2
        if axis < POSITION_AXES:
            motion.process_variance[axis] = tuning.manoeuvre_noise * real / span**3
            motion.birth_variance[axis] = motion.speed[axis] ** 2 + LEAST_NOISE**2
        else:
            motion.process_variance[axis] = tuning.resize_noise * real / span


@inner
def learn_interval(motion: Motion, time: float) -> None:
    motion.interval, motion.last_time = followed_interval(motion.interval, time - motion.last_time), time


@inner
def learn_noise(motion: Motion, chains: Chains, frame: Record) -> None:
    """Learn from the links into one frame's nodes."""
    links, span = chains.links, _probe_span(motion)
    stride = max(1, int(span / motion.interval / PROBES_PER_SPAN + 0.01))
    probing = int(frame.time / motion.interval + 0.25) % stride == 0
    for node in range(frame.first, frame.last):
        previous = links[node].previous
        if previous == NONE or chains.nodes[node].confidence < BIRTH_CONFIDENCE:
            continue
        _learn_group(motion.groups[chains.nodes[node].group], motion.states[node])
        earlier = links[previous].previous
        if earlier != NONE and frame.time - links[earlier].time < JITTER_SPAN * motion.interval:
            _learn_jitter(motion, chains, earlier, previous, node)
        if probing:
            _learn_manoeuvre(motion, chains, node, span, stride)
    fading = math.exp(-motion.interval / motion.tuning.noise_memory)
    motion.jitter_samples = max(LEAST_SAMPLES, motion.jitter_samples * fading)
    motion.manoeuvre_samples = max(LEAST_SAMPLES, motion.manoeuvre_samples * fading)
    derive_noise(motion)


@inner
def _learn_group(group: Record, state: Record) -> None:
    """Running means, which begin at no speed and the scene's agility."""
    if state.hits > PROVEN_HITS:
        group.samples = min(group.samples + 1, GROUP_MEMORY)
        share = 1 / (group.samples + GROUP_PRIOR)
        for axis in range(POSITION_AXES):
            group.speed[axis] += share * (abs(state.velocity[axis]) - group.speed[axis])
        group.log_agility += share * (math.log(state.agility) - group.log_agility)
        group.log_size_agility += share * (math.log(state.size_agility) - group.log_size_agility)


@inner
def _probe_span(motion: Motion) -> float:
    """The probe span as a whole number of frames, in seconds."""
    if motion.interval == 0:
        return PROBE_SPAN
    return max(1.0, math.floor(PROBE_SPAN / motion.interval + 0.51)) * motion.interval


@inner
def _learn_jitter(motion: Motion, chains: Chains, oldest: int, middle: int, node: int) -> None:
    motion.jitter_samples += 1
    noise_scale = chains.nodes[node].noise_scale
    for axis in range(len(noise_scale)):
        sample = _second_difference(motion, chains, oldest, middle, node, axis) / math.sqrt(noise_scale[axis])
        motion.jitter[axis] = _clipped_mean(motion.jitter[axis], sample, 1 / motion.jitter_samples)


@inner
def _learn_manoeuvre(motion: Motion, chains: Chains, node: int, span: float, worth: int) -> None:
    links, slack = chains.links, FRAME_SLACK * motion.interval
    middle = node_before(links, node, span - slack)
    oldest = NONE if middle == NONE else node_before(links, middle, span - slack)
    if oldest == NONE or links[node].time - links[oldest].time > 2 * span + 1.5 * slack:
        return
    motion.manoeuvre_samples += worth
    share, now, then = worth / motion.manoeuvre_samples, chains.nodes[node], chains.nodes[middle]
    for axis in range(len(now.measurement)):
        sample = _second_difference(motion, chains, oldest, middle, node, axis)
        motion.manoeuvre[axis] = _clipped_mean(motion.manoeuvre[axis], sample, share)
    for axis in range(POSITION_AXES):
        speed = abs(now.measurement[axis] - then.measurement[axis]) / motion.states[node].unit / span
        motion.speed[axis] = _clipped_mean(motion.speed[axis], speed, share)


@inlined
def _second_difference(motion: Motion, chains: Chains, a: int, b: int, c: int, axis: int) -> float:
    """|z(a) − 2·z(b) + z(c)|, for any spacing in time."""
    links, nodes, geometry = chains.links, chains.nodes, motion.geometry
    share, first = (links[b].time - links[a].time) / (links[c].time - links[a].time), nodes[a].measurement[axis]
    straight = first + share * geometry.difference(axis, nodes[c].measurement[axis], first)
    bend = 2 * abs(geometry.difference(axis, nodes[b].measurement[axis], straight))
    return bend / motion.states[c].unit if axis < POSITION_AXES else bend


@inner
def _clipped_mean(mean: float, sample: float, share: float) -> float:
    return mean + share * (min(sample, SAMPLE_CLIP * mean + LEAST_NOISE) - mean)

"""Fitting the filter's noise to the input, from second differences along labels."""

import math

from lp_tracker._base.arrays import Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import AXES, POSITION_AXES, ChainGraph

# What is assumed until the input says otherwise, per axis, and how many samples that is worth.
FIRST_JITTER = (0.02, 0.02, 0.05, 0.03)
FIRST_MANOEUVRE = (0.12, 0.05, 0.12, 0.06)
FIRST_SPEED = (0.67, 0.25, 0.0, 0.0)
LEAST_SAMPLES = 10.0

JITTER_SPAN = 2.7  # frame intervals that three nodes may span
FRAME_SLACK = 0.45  # of an interval; a node this near to a time is the one at that time
OUTLIER = 4.0  # times the mean, at which a sample is clipped
PROBES_PER_SPAN = 4  # more would repeat each other
LEAST_MANOEUVRE_SHARE = 0.2  # of the variance across the probe span, however large the jitter


@inner
def probe_span(model: Record) -> float:
    """The probe span as a whole number of frames, in seconds."""
    if model.interval == 0:
        return model.probe_span
    return max(1.0, math.floor(model.probe_span / model.interval + 0.51)) * model.interval


@inner
def derive_noise(model: Record) -> None:
    """Measurement noise follows the jitter a; process noise follows b² − a², with b the manoeuvres."""
    span = probe_span(model)
    for axis in range(AXES):
        jitter, manoeuvre = model.jitter[axis], model.manoeuvre[axis]
        motion = manoeuvre**2 * (model.interval / span) ** 3  # at low rates, part of the jitter is real
        jitter = math.sqrt(max(jitter**2 - motion, LEAST_MANOEUVRE_SHARE * jitter**2))
        real = max(manoeuvre**2 - jitter**2, LEAST_MANOEUVRE_SHARE * manoeuvre**2) + model.least_noise**2
        scale = model.position_noise if axis < POSITION_AXES else model.size_noise
        model.measurement_variance[axis] = (scale * jitter) ** 2 + model.least_noise**2
        if axis < POSITION_AXES:
            model.process_variance[axis] = model.manoeuvre_noise * real / span**3
            model.birth_variance[axis] = model.speed[axis] ** 2 + model.least_noise**2
        else:
            model.process_variance[axis] = model.resize_noise * real / span


@inner
def note_interval(model: Record, time: float) -> None:
    """Follow the usual time between frames that have nodes; one long silence hardly moves it."""
    elapsed = time - model.last_seen
    if model.interval > 0:
        model.interval *= max(min(elapsed / model.interval, 1.5), 0.01) ** 0.2
    elif math.isfinite(elapsed):
        model.interval = elapsed
    model.last_seen = time


@inner
def node_before(links: Records, node: int, seconds: float) -> int:
    """The latest node of the chain that is at least `seconds` older than `node`."""
    latest = links[node].time - seconds
    while node != NONE and links[node].time > latest:
        node = links[node].before
    return node


@inner
def learn_noise(graph: ChainGraph, first: int, last: int) -> None:
    """Learn from the links into one frame's nodes."""
    model, links, nodes = graph.model[0], graph.links, graph.nodes
    span = probe_span(model)
    stride = max(1, int(span / model.interval / PROBES_PER_SPAN + 0.01))
    for node in range(first, last):
        before = links[node].before
        if before == NONE or nodes[node].strength < model.birth_strength:
            continue
        unit = graph.states[node].unit
        earlier = links[before].before
        if earlier != NONE and links[node].time - links[earlier].time < JITTER_SPAN * model.interval:
            model.jitter_samples += 1
            for axis in range(AXES):
                sample = _bend(links, nodes, earlier, before, node, axis, unit) / math.sqrt(nodes[node].doubt[axis])
                model.jitter[axis] = _clipped_mean(model, model.jitter[axis], sample, 1 / model.jitter_samples)
        if int(links[node].time / model.interval + 0.25) % stride == 0:
            _probe(model, links, nodes, node, span, unit, stride)
    fading = math.exp(-model.interval / model.noise_memory)
    model.jitter_samples = max(LEAST_SAMPLES, model.jitter_samples * fading)
    model.manoeuvre_samples = max(LEAST_SAMPLES, model.manoeuvre_samples * fading)


@inner
def _probe(model: Record, links: Records, nodes: Records, node: int, span: float, unit: float, worth: int) -> None:
    slack = FRAME_SLACK * model.interval
    middle = node_before(links, node, span - slack)
    oldest = NONE if middle == NONE else node_before(links, middle, span - slack)
    if oldest == NONE or links[node].time - links[oldest].time > 2 * span + 1.5 * slack:
        return
    model.manoeuvre_samples += worth
    share = worth / model.manoeuvre_samples
    for axis in range(AXES):
        sample = _bend(links, nodes, oldest, middle, node, axis, unit)
        model.manoeuvre[axis] = _clipped_mean(model, model.manoeuvre[axis], sample, share)
    for axis in range(POSITION_AXES):
        speed = abs(nodes[node].place[axis] - nodes[middle].place[axis]) / unit / span
        model.speed[axis] = _clipped_mean(model, model.speed[axis], speed, share)


@inner
def _bend(links: Records, nodes: Records, a: int, b: int, c: int, axis: int, unit: float) -> float:
    """|z(a) − 2·z(b) + z(c)|, for any spacing in time."""
    share = (links[b].time - links[a].time) / (links[c].time - links[a].time)
    straight = nodes[a].place[axis] + share * (nodes[c].place[axis] - nodes[a].place[axis])
    return 2 * abs(nodes[b].place[axis] - straight) / (unit if axis < POSITION_AXES else 1.0)


@inner
def _clipped_mean(model: Record, mean: float, sample: float, share: float) -> float:
    return mean + share * (min(sample, OUTLIER * mean + model.least_noise) - mean)

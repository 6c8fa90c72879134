"""Labelling a whole recording: a forward and a backward pass, fused and then descended."""

from collections.abc import Callable

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import labels_of, refilter, relink
from lp_tracker._auto.sweeping import ChainProblem
from lp_tracker._base.arrays import BoolArray, IntArray, bytes_of
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import UNDECIDED, X
from lp_tracker._graphs.noise import derive_noise
from lp_tracker._paper.solve.descent import descend

ROUNDS = 4
SAMPLE_SPAN = 0.5  # seconds between looks at the fitted noise
FIT_DELAY = 4  # looks by which the running fit trails the input
PRIOR_TRACK_SECONDS = 10.0  # with one birth, so that a short input keeps the usual birth rate
EDGE = 1.0  # seconds at the start in which a new track is no birth
REVERSED_AT_ONCE = 2048  # rows


def run_forward(forward: ForwardPass, progress: Callable[[float], None]) -> None:
    """Step over all frames, then fix the noise: its mean in the model, and each moment's ratio to that in the nodes."""
    model, times = forward.model, forward.graph.frames["time"][: forward.frame_count]
    stops = np.flatnonzero(np.diff((times - times[0] + 1e-3) // SAMPLE_SPAN, append=np.inf)) + 1
    fits = np.empty((len(stops), 3, len(model.jitter)))
    for index, stop in enumerate(stops.tolist()):
        forward.advance(stop)
        fits[index] = model.jitter, model.manoeuvre, model.speed
        progress(stop / len(times))
    mean = fits[min(len(fits) // 2, FIT_DELAY) :].mean(axis=0)
    ratios = (fits + model.least_noise) / (mean + model.least_noise)
    ratios = (ratios.clip(1 / model.local_noise_range, model.local_noise_range) ** 2).astype(np.float32)
    nodes = forward.graph.nodes[: forward.node_count]
    samples = np.minimum(np.searchsorted(stops, nodes["frame"], "right") + FIT_DELAY, len(fits) - 1)
    nodes["doubt"] *= ratios[samples, 0]
    nodes["agitation"] = ratios[samples, 1, X]
    steps = np.diff(times[np.diff(forward.graph.frames["last"][: len(times)], prepend=0) > 0])
    model.interval = np.sort(steps)[(len(steps) - 1) // 2] if len(steps) else 0.0
    model.jitter, model.manoeuvre, model.speed = mean
    model.learning = False
    derive_noise(model)


def settle(forward: ForwardPass, progress: Callable[[float], None]) -> None:
    """Lower the energy of the forward pass's labels: fuse them with two passes that know the noise, then descend."""
    model, graph, count = forward.model, forward.graph, forward.node_count
    first_heads = graph.links["before"][:count].copy()
    graph.nodes["bonus"] += _birth_bonus(forward)
    model.link_bonus = model.offline_link_bonus
    backward_heads = _backward_pass(forward)
    progress(0.2)
    forward.rewind()
    forward.advance()
    second_heads = graph.links["before"][:count].copy()
    progress(0.4)
    model.tails_pooled, model.sharpness, model.cue_memory = True, model.offline_sharpness, model.offline_cue_memory
    relink(graph, first_heads)
    problem = ChainProblem(forward)
    for heads in (second_heads, backward_heads):
        problem.fuse(heads)
    refilter(graph, 0)
    progress(0.5)
    descend(problem, True, ROUNDS)


def supported(forward: ForwardPass, labels: IntArray) -> BoolArray:
    """Which labels are tracks: those whose strength, summed over time, is enough for a recording this long."""
    model, count = forward.model, forward.node_count
    frames = len(np.unique(forward.graph.nodes["frame"][:count]))
    support = np.bincount(labels, forward.graph.nodes["strength"][:count] - model.keep_strength)
    needed = min(model.keep_support / model.interval, frames / 4) if model.interval else 0
    return (support > needed + 1e-3) & (np.bincount(labels) >= min(2, frames))


def _birth_bonus(forward: ForwardPass) -> float:
    """Where targets seldom appear, every link is likelier. Where they often do, only the weakest links may go."""
    model, times = forward.model, forward.graph.links["time"][: forward.node_count]
    labels = labels_of(forward.graph.links, forward.node_count)
    lengths, firsts = np.bincount(labels), times[forward.graph.links["before"][: len(times)] == NONE]
    kept = supported(forward, labels) & (lengths * model.interval > 0.5)
    births = (firsts[kept] > times[0] + EDGE + 1e-3).sum()
    rate = (births + 1) / (lengths[kept].sum() * model.interval + PRIOR_TRACK_SECONDS)
    links = forward.graph.links[: len(times)]
    weights = links["weight"][kept[labels] & (links["before"] != NONE)] - model.link_bonus + model.offline_link_bonus
    bearable = max(np.quantile(weights, model.weakest_links), 0.0) if len(weights) else 0.0
    return float(max(-model.birth_rate_weight * np.log(rate / model.usual_birth_rate), -bearable))


def _backward_pass(forward: ForwardPass) -> IntArray:
    """Each node's head, as the same pass finds it with time reversed."""
    count = forward.node_count
    _reverse(forward)
    forward.rewind()
    forward.advance()
    following = forward.graph.links["after"][:count][::-1].copy()
    _reverse(forward)
    return np.where(following == NONE, NONE, count - 1 - following)


def _reverse(forward: ForwardPass) -> None:
    """Mirror time, and x too, since nodes lie in order of both."""
    graph, count = forward.graph, forward.node_count
    nodes, frames = graph.nodes[:count], graph.frames[: forward.frame_count]
    for array in (nodes, frames, graph.cues.readings[:count]):
        _reverse_rows(array)
    graph.links["time"][:count] = -graph.links["time"][:count][::-1]
    nodes["place"][:, X] *= -1
    nodes["frame"], nodes["given_head"] = len(frames) - 1 - nodes["frame"], UNDECIDED
    frames["time"], frames["first"], frames["last"] = -frames["time"], count - frames["last"], count - frames["first"]


def _reverse_rows(array: np.ndarray) -> None:
    """In place, a block at a time, so that the copies stay small."""
    rows = bytes_of(array)
    mirrored, half = rows[::-1], len(rows) // 2
    for start in range(0, half, REVERSED_AT_ONCE):
        block = slice(start, min(start + REVERSED_AT_ONCE, half))
        rows[block], mirrored[block] = mirrored[block].copy(), rows[block].copy()

"""Where the tracks are expected in a time step: from the filter online, and from the smoother offline."""

import math

import numpy as np

from lp_tracker._association.gating import may_precede
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Record, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains
from lp_tracker._motion.kalman import predict
from lp_tracker._motion.modes import longest_gap, put_to_rest
from lp_tracker._motion.smoother import Smoother, smooth_without
from lp_tracker._rig.ground import LOG_HEIGHT
from lp_tracker._settings.tuned.rig import PREDICTION_PRIOR, SEEN_AROUND, TRACK_REACH
from lp_tracker._settings.tuned.timing import TIME_SLACK

PREDICTION = record_type(
    position=("f8", 3),
    covariance=("f8", 6),
    velocity=("f8", 2),
    link_prior="f8",  # nats for any sighting
    rank="f8",  # of two predictions that turn out to be one target, the higher goes on
    node="i8",  # of its track
    cameras="i8",  # a bit for each that saw its track around then
    summary="i8",  # its row among the summaries of an `Appearance`
    step="i8",
)


def filtered_predictions(graph: TrackGraph, ids: IntArray, time: float, unit: float) -> Records:
    """One for each track that could go on at `time`. Its summary is its last node's prefix."""
    predictions = np.empty(graph.search.end_count, PREDICTION)
    return predictions[: _predict_ends(graph, ids, time, unit, graph.motion.new_states(1), predictions)]


def smoothed_predictions(graph: TrackGraph, tracks: IntArray, unit: float) -> Records:
    """For each track, one in every time step from a little before it to a little after. Its summary is its track's."""
    nodes = np.flatnonzero(tracks >= 0)
    steps, links = graph.chains.nodes["frame"].astype(np.int64), graph.chains.links[nodes]
    firsts = np.where(links["previous"] != NONE, steps[nodes], np.maximum(steps[nodes] - TRACK_REACH, 0))
    ends = np.minimum(steps[nodes] + TRACK_REACH + 1, graph.chains.frame_count)
    counts = np.where(links["next"] != NONE, steps[links["next"]], ends) - firsts
    predictions = np.zeros(counts.sum(), PREDICTION)
    predictions["node"], predictions["summary"] = np.repeat(nodes, counts), np.repeat(tracks[nodes], counts)
    predictions["step"] = np.arange(len(predictions)) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
    _smooth_all(Smoother(graph.motion, graph.chains, graph.max_gap), unit, graph.motion.new_states(1), predictions)
    return predictions


@kernel
def _predict_ends(
    graph: TrackGraph, ids: IntArray, time: float, unit: float, scratch: Records, predictions: Records
) -> int:
    motion, count = graph.motion, 0
    for index in range(graph.search.end_count):
        end = graph.search.track_ends[index]
        if may_precede(graph, end, time):
            state, prediction = motion.states[end], predictions[count]
            prediction.node = prediction.summary = end
            predict(motion, state, time, scratch[0])
            if time - state.time > longest_gap(motion) + TIME_SLACK:
                put_to_rest(motion, scratch[0])
            _describe(prediction, scratch[0], graph.chains, unit)
            prediction.rank = 1 / ids[end] if ids[end] else -1 / state.hits
            frames = (time - state.time) / motion.interval if motion.interval > 0 else 1.0
            prediction.link_prior = PREDICTION_PRIOR - math.log(max(frames, 1.0)) - graph.tuning.youth_cost / state.hits
            count += 1
    return count


@kernel
def _smooth_all(smoother: Smoother, unit: float, scratch: Records, predictions: Records) -> None:
    for index in range(len(predictions)):
        prediction = predictions[index]
        smooth_without(smoother, prediction.node, smoother.chains.frames[prediction.step].time, scratch[0])
        _describe(prediction, scratch[0], smoother.chains, unit)
        prediction.link_prior = PREDICTION_PRIOR


@inner
def _describe(prediction: Record, state: Record, chains: Chains, unit: float) -> None:
    """The filter's lengths are in metres and in its own target's height; a prediction's are in `unit`."""
    height = state.unit / unit
    for axis in range(POSITION_AXES):
        prediction.position[axis], prediction.velocity[axis] = state.mean[axis] / unit, state.velocity[axis] * height
    prediction.position[LOG_HEIGHT] = math.exp(state.mean[LOG_HEIGHT]) / unit
    for axis in range(3):
        prediction.covariance[axis], prediction.covariance[3 + axis] = state.variance[axis] * height**2, 0.0
    prediction.cameras = _cameras_around(chains, prediction.node)


@inner
def _cameras_around(chains: Chains, node: int) -> int:
    links, cameras = chains.links, chains.nodes[node].cameras
    for forward in (False, True):
        other = links[node].next if forward else links[node].previous
        while other != NONE and abs(links[other].time - links[node].time) < SEEN_AROUND:
            cameras |= chains.nodes[other].cameras
            other = links[other].next if forward else links[other].previous
    return cameras

"""Which track ends could precede the nodes of one frame, and the score of each such link."""

import math

from lp_tracker._association.confirmation import is_confident
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._cues.summaries import match_score
from lp_tracker._data.chains import NONE, X, Y, first_right_of
from lp_tracker._motion.kalman import predict
from lp_tracker._motion.model import Motion
from lp_tracker._motion.modes import link_score, longest_gap, max_age, turn_variance
from lp_tracker._motion.warp import follow_camera
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    CANDIDATES,
    GATE_DEVIATIONS,
    LEAST_GATE,
    LEAST_LINK_SCORE,
    STEADY_CONFIDENCE,
    TURN_GATE,
    Y_GATE,
)
from lp_tracker._settings.tuned.motion import PROVEN_HITS
from lp_tracker._settings.tuned.timing import ONE_MISS, TIME_SLACK


@inlined
def may_precede(graph: TrackGraph, end: int, time: float) -> bool:
    """Whether a node at `time` may link back to `end`: its track must not go on before then, nor have waited long."""
    links = graph.chains.links
    link = links[end]
    if link.next != NONE and links[link.next].time < time:
        return False
    if link.previous == NONE and link.next == NONE and graph.chains.nodes[end].confidence < BIRTH_CONFIDENCE:
        return False
    motion, state = graph.motion, graph.motion.states[end]
    wait = max_age(motion, state)
    # A tentative track may be clutter.
    is_weak = graph.chains.nodes[end].confidence < STEADY_CONFIDENCE
    if (state.hits == 1 and not _is_initial(graph, end)) or (state.hits < PROVEN_HITS and is_weak):
        wait = min(wait, max(graph.tuning.tentative_gap, ONE_MISS * motion.interval))
    return time - link.time < wait + TIME_SLACK


@inner
def _is_initial(graph: TrackGraph, end: int) -> bool:
    """Whether it is a track from the very first frame on, and so no clutter, however young."""
    return graph.chains.links[end].time == 0 and is_confident(graph.chains.nodes[end])


@inner
def update_track_ends(graph: TrackGraph, time: float, first: int, last: int) -> None:
    """Add the nodes `first` to `last` to the track ends, and keep those that may precede a node at `time`."""
    ends, listed, count = graph.search.track_ends, graph.search.end_count, 0
    for index in range(listed + last - first):
        end = ends[index] if index < listed else first + index - listed
        if may_precede(graph, end, time):
            ends[count] = end
            count += 1
    graph.search.end_count = count


@inner
def find_candidates(graph: TrackGraph, frame: Record, camera_x: float, camera_y: float) -> None:
    """Give each node of `frame` its best predecessors. The camera's unknown step has the variances given."""
    motion, cues, nodes, links = graph.motion, graph.cues, graph.chains.nodes, graph.chains.links
    predicted = graph.search.predicted[0]
    for node in range(frame.first, frame.last):
        for rank in range(CANDIDATES):
            links[node].candidates[rank], links[node].candidate_scores[rank] = NONE, LEAST_LINK_SCORE
    for index in range(graph.search.end_count):
        end = graph.search.track_ends[index]
        predict(motion, motion.states[end], frame.time, predicted)
        follow_camera(motion, predicted, nodes[frame.first].frame + 0)
        predicted.variance[X] += camera_x / predicted.unit**2
        predicted.variance[Y] += camera_y / predicted.unit**2
        x, y, gap = predicted.mean[X], predicted.mean[Y], frame.time - links[end].time
        reach, is_initial = _turn_gate(predicted, nodes[end], gap), _is_initial(graph, end)
        gate_x, gate_y = max(_gate(motion, predicted, X), reach), max(Y_GATE * _gate(motion, predicted, Y), reach)
        least_gate = LEAST_GATE * predicted.unit
        if gap > longest_gap(motion) + TIME_SLACK:  # only where it rested
            x, y = x - predicted.displacement[X] * predicted.unit, y - predicted.displacement[Y] * predicted.unit
            gate_x = gate_y = least_gate
        for position in range(first_right_of(graph.chains, frame, x - gate_x), frame.last):
            node = nodes[position]
            if node.measurement[X] > x + gate_x:
                break
            if abs(node.measurement[Y] - y) > gate_y or node.confidence < graph.tuning.least_confidence:
                continue
            score = link_score(motion, predicted, node, gap)
            if is_initial and math.hypot(node.measurement[X] - x, node.measurement[Y] - y) < least_gate:
                score += graph.tuning.youth_cost  # nothing is fitted yet, so position counts for more than shape
            if score > LEAST_LINK_SCORE and cues.width:
                score += match_score(cues, cues.prefixes[end], cues.readings[position], node.overlap, False)
            _offer(links[position], end, score)


@inner
def _gate(motion: Motion, predicted: Record, axis: int) -> float:
    """√(g²·S + least²), in the input's unit, for g deviations of an innovation whose variance is S."""
    variance = predicted.variance[axis] + motion.measurement_variance[axis]
    return predicted.unit * math.sqrt(GATE_DEVIATIONS**2 * variance + LEAST_GATE**2)


@inner
def _turn_gate(predicted: Record, end: Record, gap: float) -> float:
    """The reach of a turn or a first step, in the input's unit: as far as its link prior can pay for."""
    room = math.exp(end.link_prior)
    if predicted.hits == 1:
        variance = room * math.sqrt(end.sparsity)
    else:
        variance = min(room * end.sparsity, turn_variance(predicted, gap))
    return TURN_GATE * predicted.unit * math.sqrt(variance)


@inner
def _offer(link: Record, predecessor: int, score: float) -> None:
    rank = CANDIDATES
    while rank > 0 and score > link.candidate_scores[rank - 1]:
        rank -= 1
        if rank + 1 < CANDIDATES:
            link.candidates[rank + 1] = link.candidates[rank]
            link.candidate_scores[rank + 1] = link.candidate_scores[rank]
    if rank < CANDIDATES:
        link.candidates[rank], link.candidate_scores[rank] = predecessor, score

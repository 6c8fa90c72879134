"""Finding the targets again when most links fail: the camera has jumped, or they are faster than thought."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, X, Y, candidate_score, first_right_of
from lp_tracker._motion.kalman import link_score, predict
from lp_tracker._motion.noise import learn_birth_scale
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    FALTERING,
    JUMP_COST,
    JUMP_GAIN,
    JUMP_SCOUTS,
    JUMP_SIZE_TOLERANCE,
    JUMP_WITNESSES,
    LINK_SCORE_MEMORY,
    LOST_SHARE,
)
from lp_tracker._settings.tuned.timing import NEXT_FRAME

_LEAST_GAIN = 1e-6  # nats; rounding must not choose between jumps


@inner
def links_faltered(graph: TrackGraph, frame: Record) -> bool:
    return _mean_link_score(graph, frame) < max(graph.search.usual_link_score - FALTERING, FALTERING)


@inner
def find_camera_jump(graph: TrackGraph, frame: Record) -> tuple[float, float]:
    """The common shift that explains the frame much better than none does, or else zeros."""
    search, geometry, count = graph.search, graph.geometry, 0
    for index in range(search.end_count - 1, -1, -max(search.end_count // (2 * JUMP_WITNESSES), 1)):
        end = search.track_ends[index]
        if count < JUMP_WITNESSES and _is_recent(graph, end, frame.time):
            predict(graph.motion, graph.motion.states[end], frame.time, search.witnesses[count])
            count += 1
    best_x, best_y, most = 0.0, 0.0, JUMP_GAIN * _jump_score(graph, frame, count, 0.0, 0.0) + JUMP_COST
    for scout in range(0, count, max(count // JUMP_SCOUTS, 1)):
        for node in range(frame.first, frame.last):
            measured, expected = graph.chains.nodes[node].measurement, search.witnesses[scout].mean
            if abs(geometry.log_unit(measured) - geometry.log_unit(expected)) < JUMP_SIZE_TOLERANCE:
                shift_x, shift_y = measured[X] - expected[X], measured[Y] - expected[Y]
                score = _jump_score(graph, frame, count, shift_x, shift_y)
                if score > most + _LEAST_GAIN:
                    best_x, best_y, most = shift_x, shift_y, score
    return best_x, best_y


@inner
def learn_from_outcome(graph: TrackGraph, frame: Record) -> None:
    """Learn the usual link score. If tracks keep dying at birth while others are born, let new ones reach further."""
    search, links, stillborn, born, continued = graph.search, graph.chains.links, 0, 0, 0
    for index in range(search.end_count):
        end = search.track_ends[index]
        if _is_recent(graph, end, frame.time):
            stillborn += links[end].previous == NONE and links[end].next == NONE
            continued += links[end].next != NONE
    for node in range(frame.first, frame.last):
        born += links[node].previous == NONE and graph.chains.nodes[node].confidence > BIRTH_CONFIDENCE
    score = _mean_link_score(graph, frame)
    if score < math.inf:
        search.usual_link_score += (1 - LINK_SCORE_MEMORY) * (score - search.usual_link_score)
    learn_birth_scale(graph.motion, min(stillborn, born) > LOST_SHARE * continued)


@inner
def _is_recent(graph: TrackGraph, end: int, time: float) -> bool:
    in_last_frame = time - graph.chains.links[end].time < NEXT_FRAME * graph.motion.interval
    return in_last_frame and graph.chains.nodes[end].confidence > BIRTH_CONFIDENCE


@inner
def _mean_link_score(graph: TrackGraph, frame: Record) -> float:
    """Of the tracks of the last frame, with 0 for those that do not go on. Infinite if there are under two."""
    links, count, total = graph.chains.links, 0, 0.0
    for index in range(graph.search.end_count):
        end = graph.search.track_ends[index]
        if _is_recent(graph, end, frame.time):
            count += 1
            total += 0.0 if links[end].next == NONE else candidate_score(links[links[end].next], end)
    return total / count if count >= 2 else math.inf


@inner
def _jump_score(graph: TrackGraph, frame: Record, count: int, shift_x: float, shift_y: float) -> float:
    """The witnesses' link scores under a shift, less the best, which a scout gets for free; 0 without a majority."""
    search, nodes, total, highest, agreeing = graph.search, graph.chains.nodes, 0.0, 0.0, 0
    moved = search.moved[0]
    for index in range(count):
        search.moved[0] = search.witnesses[index]
        moved.mean[X] += shift_x
        moved.mean[Y] += shift_y
        best = 0.0
        for node in range(first_right_of(graph.chains, frame, moved.mean[X] - moved.unit), frame.last):
            if nodes[node].measurement[X] > moved.mean[X] + moved.unit:
                break
            if abs(nodes[node].measurement[Y] - moved.mean[Y]) < moved.unit:
                best = max(best, link_score(graph.motion, moved, nodes[node], graph.motion.interval))
        total, highest, agreeing = total + best, max(highest, best), agreeing + (best > 0)
    return total - highest if 2 * agreeing > count or (shift_x == 0 and shift_y == 0) else 0.0

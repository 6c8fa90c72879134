"""Finding the targets again when most links fail: the camera has jumped, or new targets all move alike."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, X, Y, candidate_score, first_right_of
from lp_tracker._motion.kalman import predict
from lp_tracker._motion.modes import is_at_rest, link_score
from lp_tracker._motion.warp import follow_camera
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    JUMP_COST,
    JUMP_GAIN,
    JUMP_PROPOSERS,
    JUMP_QUORUM,
    JUMP_SIZE_TOLERANCE,
    JUMP_VOTERS,
    LINK_SCORE_DROP,
    LINK_SCORE_MEMORY,
)
from lp_tracker._settings.tuned.timing import NEXT_FRAME

_LEAST_GAIN = 1e-6  # nats; rounding must not choose between jumps


@inner
def links_degraded(graph: TrackGraph, frame: Record) -> bool:
    return _mean_link_score(graph, frame) < max(graph.search.usual_link_score - LINK_SCORE_DROP, LINK_SCORE_DROP)


@inner
def find_camera_jump(graph: TrackGraph, frame: Record) -> tuple[float, float]:
    """The common shift that explains the frame much better than none does, or else zeros.

    A row of like items offers many such shifts, so of those that come near the best it is the shortest.
    """
    search, geometry, count = graph.search, graph.geometry, _predict_voters(graph, frame)
    needed = JUMP_GAIN * (_jump_score(graph, frame, count, 0.0, 0.0) + _score_of_returns(graph, frame)) + JUMP_COST
    best_x, best_y, most = 0.0, 0.0, needed
    for is_shortening in (False, True):
        for proposer in range(0, count if most > needed or not is_shortening else 0, max(count // JUMP_PROPOSERS, 1)):
            for node in range(frame.first, frame.last):
                measured, expected = graph.chains.nodes[node].measurement, search.voters[proposer].mean
                shift_x, shift_y = measured[X] - expected[X], measured[Y] - expected[Y]
                if abs(geometry.log_unit(measured) - geometry.log_unit(expected)) > JUMP_SIZE_TOLERANCE:
                    continue
                if is_shortening and JUMP_GAIN * (shift_x**2 + shift_y**2) > best_x**2 + best_y**2:
                    continue
                score = _jump_score(graph, frame, count, shift_x, shift_y)
                if score > (most / JUMP_GAIN if is_shortening else most + _LEAST_GAIN):
                    best_x, best_y, most = shift_x, shift_y, max(score, most)
    return best_x, best_y


@inner
def _predict_voters(graph: TrackGraph, frame: Record) -> int:
    """Predict some tracks of the last frame, evenly spread over the picture, and count them."""
    search, recent, passed, count = graph.search, _count_recent(graph, frame)[0], 0, 0
    for index in range(search.end_count):
        end = search.track_ends[index]
        passed += _is_recent(graph, end, frame.time)
        if passed * min(recent, JUMP_VOTERS) >= (count + 1) * max(recent, 1):
            predict(graph.motion, graph.motion.states[end], frame.time, search.voters[count])
            follow_camera(graph.motion, search.voters[count], graph.chains.nodes[frame.first].frame + 0)
            count += 1
    return count


@inner
def _score_of_returns(graph: TrackGraph, frame: Record) -> float:
    """Of the hidden targets that are back where they rested, which speaks against a jump."""
    total = 0.0
    for node in range(frame.first, frame.last):
        link = graph.chains.links[node]
        if link.previous != NONE and not _is_recent(graph, link.previous, frame.time):
            total += candidate_score(link, link.previous) * is_at_rest(graph.motion, graph.motion.states[link.previous])
    return total


@inner
def are_new(graph: TrackGraph, frame: Record) -> bool:
    """Whether most tracks have no velocity yet. A step that they share is then their own, and no camera's."""
    count, new = _count_recent(graph, frame)
    return 2 * new > count


@inner
def _count_recent(graph: TrackGraph, frame: Record) -> tuple[int, int]:
    """The tracks of the last frame, and the new ones among them."""
    count, new = 0, 0
    for index in range(graph.search.end_count):
        end = graph.search.track_ends[index]
        if _is_recent(graph, end, frame.time):
            count, new = count + 1, new + (graph.motion.states[end].hits == 1)
    return count, new


@inner
def learn_usual_link_score(graph: TrackGraph, frame: Record) -> None:
    search, score = graph.search, _mean_link_score(graph, frame)
    if score < math.inf:
        search.usual_link_score += (1 - LINK_SCORE_MEMORY) * (score - search.usual_link_score)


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
    """The voters' link scores. Under a shift they lose the best, which a proposer gets free, and need a majority."""
    search, nodes, total, highest, agreeing = graph.search, graph.chains.nodes, 0.0, 0.0, 0
    moved = search.moved[0]
    for index in range(count):
        search.moved[0] = search.voters[index]
        moved.mean[X] += shift_x
        moved.mean[Y] += shift_y
        best = 0.0
        for node in range(first_right_of(graph.chains, frame, moved.mean[X] - moved.unit), frame.last):
            if nodes[node].measurement[X] > moved.mean[X] + moved.unit:
                break
            if abs(nodes[node].measurement[Y] - moved.mean[Y]) < moved.unit:
                best = max(best, link_score(graph.motion, moved, nodes[node], graph.motion.interval))
        total, highest, agreeing = total + best, max(highest, best), agreeing + (best > 0)
    if shift_x == 0 and shift_y == 0:
        return total
    return total - highest if 2 * agreeing > count and agreeing >= JUMP_QUORUM else 0.0

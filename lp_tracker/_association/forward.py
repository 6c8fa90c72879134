"""The forward step: link a frame's nodes, learn from them, and revise the window. Online tracking is this alone."""

import numpy as np

from lp_tracker._association.calibration import calibrate, learn_calibration
from lp_tracker._association.gating import find_candidates, update_track_ends
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.moves.assignment import assign, unassign
from lp_tracker._association.moves.tail_swap import make_swaps, propose_swaps
from lp_tracker._association.recovery import are_new, find_camera_jump, learn_usual_link_score, links_degraded
from lp_tracker._base.arrays import IntArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.along_tracks import learn_cue, summarise
from lp_tracker._data.chains import NONE, Chains, X, Y, attach, first_node_since
from lp_tracker._motion.camera import compensate, shift_frame, step_variance
from lp_tracker._motion.kalman import filter_node
from lp_tracker._motion.modes import longest_gap
from lp_tracker._motion.noise import learn_interval, learn_noise
from lp_tracker._settings.tuned.timing import TIME_SLACK

_CHOOSE = np.empty(0, np.int64)


def advance(graph: TrackGraph, last_frame: int, given: IntArray = _CHOOSE) -> None:
    """Step over the frames before `last_frame`. `given` holds the predecessors of the last nodes, if they are known."""
    _advance(graph, last_frame, given)


def rewind(graph: TrackGraph) -> None:
    """Unlink all nodes, so that the next step is over the first frame again."""
    graph.chains.unlink()
    graph.search.frames_stepped = graph.search.end_count = 0


@kernel
def _advance(graph: TrackGraph, last_frame: int, given: IntArray) -> None:
    chains, search = graph.chains, graph.search
    for index in range(search.frames_stepped, last_frame):
        frame = chains.frames[index]
        if search.learning and index > 0:
            frame.warp, frame.pivots = chains.frames[index - 1].warp, chains.frames[index - 1].pivots
            shift_frame(chains, frame, chains.frames[index - 1].shift[X], chains.frames[index - 1].shift[Y])
        if frame.last == frame.first:
            continue
        if search.learning:
            learn_interval(graph.motion, frame.time)
        update_track_ends(graph, frame.time, 0, 0)
        is_calibrating = search.learning and graph.rates_scores
        if is_calibrating:
            calibrate(graph.calibration, chains.nodes, frame.first, frame.last)
        _associate(graph, frame, given)
        if is_calibrating:
            learn_calibration(graph.calibration, graph.geometry, chains, frame)
        _update_tracks(graph, frame)
        first = frame.first
        if _revise(graph, index):  # moves make and take ends anywhere in the window
            first = first_node_since(chains, index, frame.time - graph.window - longest_gap(graph.motion))
            while search.end_count and search.track_ends[search.end_count - 1] >= first:
                search.end_count -= 1
        update_track_ends(graph, frame.time + TIME_SLACK, first, frame.last)
    search.frames_stepped = last_frame


@inner
def _associate(graph: TrackGraph, frame: Record, given: IntArray) -> None:
    """Assign, take the camera's motion out, and assign again."""
    chains, camera = graph.chains, graph.camera
    camera_unknown = may_jump = graph.search.learning and camera.enabled
    while True:
        variances = (step_variance(camera, X), step_variance(camera, Y)) if camera_unknown else (0.0, 0.0)
        find_candidates(graph, frame, variances[X], variances[Y])
        if len(given):
            _follow(chains, frame, given)
            return
        assign(chains.links, frame.first, frame.last)
        jump_x, jump_y = find_camera_jump(graph, frame) if may_jump and links_degraded(graph, frame) else (0.0, 0.0)
        may_jump = False
        if jump_x != 0 or jump_y != 0:
            if are_new(graph, frame):
                _assign_by_step(graph, frame, jump_x, jump_y)
                break
            shift_frame(chains, frame, jump_x, jump_y)
        elif camera_unknown and compensate(camera, graph.motion, chains, frame):
            camera_unknown = False
        else:
            break
        unassign(chains.links, frame.first, frame.last)
    if graph.search.learning:
        learn_usual_link_score(graph, frame)


@inner
def _assign_by_step(graph: TrackGraph, frame: Record, step_x: float, step_y: float) -> None:
    """Link as if the camera had taken a step, but leave it to the tracks, whose velocity it becomes."""
    chains = graph.chains
    unassign(chains.links, frame.first, frame.last)
    for sign in (1.0, -1.0):
        shift_frame(chains, frame, sign * step_x, sign * step_y)
        find_candidates(graph, frame, 0.0, 0.0)
        if sign > 0:
            assign(chains.links, frame.first, frame.last)


@inner
def _follow(chains: Chains, frame: Record, given: IntArray) -> None:
    for node in range(frame.first, frame.last):
        predecessor = given[node - chains.node_count + len(given)]
        if predecessor >= 0 and chains.links[predecessor].next == NONE:
            attach(chains.links, predecessor, node)


@inner
def _update_tracks(graph: TrackGraph, frame: Record) -> None:
    chains, motion, cues, learning = graph.chains, graph.motion, graph.cues, graph.search.learning
    for node in range(frame.first, frame.last):
        filter_node(motion, chains, node)
        if cues.width:
            summarise(cues, cues.prefixes, node, chains.links[node].previous)
            for cue in range(len(cues.table.specs) if learning else 0):
                learn_cue(cues, chains, motion.interval, node, cue)
    if learning and motion.interval > 0:
        learn_noise(motion, chains, frame)


@inner
def _revise(graph: TrackGraph, newest: int) -> int:
    """Retry the candidates of the frames that are 1, 2, 3, 4, 6, 8, 12… frames old, inside the window."""
    frames, age, stride = graph.chains.frames, 1, 1
    oldest = frames[newest].time - graph.window - TIME_SLACK
    while age <= newest and frames[newest - age].time > oldest:
        for node in range(frames[newest - age].first, frames[newest - age].last):
            propose_swaps(graph, node, graph.tuning.candidate_margin)
        stride *= 2 if age == 4 * stride else 1
        age += stride
    return make_swaps(graph)

"""One step of the forward pass: label a frame's nodes, learn from them, and revise the window."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.camera import WORKSPACE_COLUMNS, follow_camera, move_camera, shake_variance
from lp_tracker._graphs.layout import UNDECIDED, ChainGraph, X, Y
from lp_tracker._graphs.noise import derive_noise, learn_noise, note_interval
from lp_tracker._graphs.pools import count_of
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._graphs.pulls import first_node_since, gather_pulls, update_heads
from lp_tracker._graphs.recovery import find_jolt, links_faltered, note_outcome
from lp_tracker._graphs.tails import filter_node, pool_node, repool
from lp_tracker._graphs.trust import learn_cue
from lp_tracker._solve.assign import assign, attach, detach
from lp_tracker._solve.moves import make_moves, propose


@kernel
def advance(graph: ChainGraph, first_frame: int, last_frame: int, proposals: Records) -> None:
    """Step over frames that have been added."""
    model = graph.model[0]
    for index in range(first_frame, last_frame):
        frame = graph.frames[index]
        if model.learning and index > 0:
            previous = graph.frames[index - 1]
            move_camera(graph.nodes, frame, previous.shift[X], previous.shift[Y])
        if frame.last > frame.first:
            _step(graph, index, np.empty((frame.last - frame.first, WORKSPACE_COLUMNS)), proposals)


@inner
def _step(graph: ChainGraph, index: int, work: FloatArray, proposals: Records) -> None:
    model, frame, cues = graph.model[0], graph.frames[index], graph.cues
    if model.learning:
        note_interval(model, frame.time)
    update_heads(graph, frame.time, 0, 0)
    _label(graph, frame, work)
    for node in range(frame.first, frame.last):
        filter_node(model, graph.links, graph.nodes, graph.states, node)
        if len(cues.specs):
            pool_node(model, cues, cues.heads, node, graph.links[node].before)
        for cue in range(len(cues.specs) if model.learning else 0):
            learn_cue(graph, node, cue)
    if model.learning and model.interval > 0:
        learn_noise(graph, frame.first, frame.last)
        derive_noise(model)
    first = frame.first
    if _revise(graph, index, proposals):  # moves make and take ends anywhere in the window
        model.head_count, first = 0, first_node_since(graph.frames, index, frame.time - model.max_gap)
    update_heads(graph, frame.time + TIME_SLACK, first, frame.last)


@inner
def _label(graph: ChainGraph, frame: Record, work: FloatArray) -> None:
    """Label, take the camera's motion out, and label again."""
    model, links = graph.model[0], graph.links
    camera_unknown = may_jolt = model.learning and model.camera_motion
    while True:
        shake_x, shake_y = (shake_variance(model, X), shake_variance(model, Y)) if camera_unknown else (0.0, 0.0)
        gather_pulls(graph, frame, shake_x, shake_y)
        if graph.nodes[frame.first].given_head != UNDECIDED:
            for node in range(frame.first, frame.last):
                head = graph.nodes[node].given_head
                attach(links, head if head >= 0 and links[head].after == NONE else NONE, node)
            return
        assign(links, frame.first, frame.last)
        jolt_x, jolt_y = find_jolt(graph, frame) if may_jolt and links_faltered(graph, frame) else (0.0, 0.0)
        may_jolt = False
        if jolt_x != 0 or jolt_y != 0:
            move_camera(graph.nodes, frame, jolt_x, jolt_y)
        elif camera_unknown and follow_camera(graph, frame, work):
            camera_unknown = False
        else:
            break
        detach(links, frame.first, frame.last)
    if model.learning:
        note_outcome(graph, frame)


@inner
def _revise(graph: ChainGraph, newest: int, proposals: Records) -> int:
    """Retry the rival links of the frames that are 1, 2, 3, 4, 6, 8, 12… frames old, inside the window."""
    model, count, age, stride = graph.model[0], 0, 1, 1
    oldest = graph.frames[newest].time - model.window - TIME_SLACK
    while age <= newest and graph.frames[newest - age].time > oldest:
        frame = graph.frames[newest - age]
        for node in range(frame.first, frame.last):
            count = propose(graph, node, model.rival_margin, model.online_margin, proposals, count)
        stride *= 2 if age == 4 * stride else 1
        age += stride
    return make_moves(graph, model.online_margin, proposals, count)


@kernel
def take_late_readings(graph: ChainGraph, first: int, earlier: FloatArray) -> None:
    """Pool and learn from what the nodes from `first` on have read since their readings were `earlier`."""
    cues = graph.cues
    for node in range(first, first + len(earlier)):
        changed = False
        for cue in range(len(cues.specs)):
            spec = cues.specs[cue]
            if count_of(spec, cues.readings[node]) > 0 and count_of(spec, earlier[node - first]) == 0:
                learn_cue(graph, node, cue)
            for column in range(spec.start, spec.start + spec.width):
                changed |= cues.readings[node, column] != earlier[node - first, column]
        if changed:
            repool(graph.model[0], graph.links, cues, node)

"""Where the labels are expected at an instant: predicted online, and smoothed offline."""

import math

import numpy as np

from lp_tracker._base.arrays import IntArray, Record, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import HEIGHT, POSITION_AXES, ChainGraph
from lp_tracker._graphs.motion import predict
from lp_tracker._graphs.pulls import may_lead
from lp_tracker._output.smoothing import Hindsight, estimate

ANCHOR = record_type(
    place=(np.float64, 3),
    covariance=(np.float64, 6),
    velocity=(np.float64, 2),
    pull=np.float64,  # on any sighting
    rank=np.float64,  # of two anchors that turn out to be one target, the higher goes on
    node=np.int64,  # of its label
    cameras=np.int64,  # a bit for each that saw its label around then
    pool=np.int64,
    instant=np.int64,
)
PULL = 0.7  # nats; a sighting is likelier to be a known target's than the crowd's density says
AROUND = 0.3  # seconds
NO_ANCHORS = np.zeros(0, ANCHOR)


@kernel
def predicted_anchors(graph: ChainGraph, time: float, unit: float) -> Records:
    """One for each label that could go on at `time`."""
    model, ahead = graph.model[0], graph.scratch[0]
    anchors, count = np.empty(model.head_count, ANCHOR), 0
    for head in graph.heads[: model.head_count]:
        if may_lead(graph, head, time):
            state, anchor = graph.states[head], anchors[count]
            predict(model, state, time, ahead)
            _describe(anchor, ahead, head, unit)
            anchor.cameras = _cameras_around(graph, head)
            anchor.rank = 1 / graph.nodes[head].id if graph.nodes[head].id else -1 / state.count
            frames = (time - state.time) / model.interval if model.interval > 0 else 1.0
            anchor.pull = PULL - math.log(max(frames, 1.0)) - model.youth_cost / state.count
            count += 1
    return anchors[:count]


@kernel
def smoothed_anchors(graph: ChainGraph, tracks: IntArray, reach: int, unit: float) -> Records:
    """For each track, one in every frame from `reach` before it to `reach` after it; `pool` is the track."""
    links, nodes, frame_count, total = graph.links, graph.nodes, graph.model[0].frame_count, 0
    for node in range(len(tracks)):
        after = links[node].after
        total += (nodes[after].frame - nodes[node].frame if after != NONE else 1 + 2 * reach) * (tracks[node] >= 0)
    anchors, count, state = np.empty(total, ANCHOR), 0, graph.scratch[2]
    afresh = Hindsight(0, graph.scratch[:0])  # links are cut below, so no state may be kept
    for node in range(len(tracks)):
        own, after = nodes[node].frame, links[node].after
        first = own if links[node].before != NONE else max(own - reach, 0)
        last = nodes[after].frame if after != NONE else min(own + reach + 1, frame_count)
        for frame in range(first, last if tracks[node] >= 0 else 0):
            _expect(graph, node, graph.frames[frame].time, state, afresh)
            anchor = anchors[count]
            _describe(anchor, state, node, unit)
            anchor.pool, anchor.instant, anchor.rank = tracks[node], frame, 0.0
            anchor.cameras = _cameras_around(graph, node)
            count += 1
    return anchors[:count]


@inner
def _expect(graph: ChainGraph, node: int, time: float, state: Record, afresh: Hindsight) -> None:
    """The smoothed state at `time`, to which a node of that very time adds nothing: it must not vouch for itself."""
    links = graph.links
    before, after = int(links[node].before), int(links[node].after)
    if time > links[node].time:
        estimate(graph, node, time, state, afresh)
    elif before != NONE:
        links[before].after = after
        if after != NONE:
            links[after].before = before
        estimate(graph, before, time, state, afresh)
        links[before].after = node
        if after != NONE:
            links[after].before = node
    else:
        source = after if after != NONE and time == links[node].time else node
        estimate(graph, source, links[source].time, state, afresh)
        _turn_round(state)
        predict(graph.model[0], state, time, state)
        _turn_round(state)


@inner
def _cameras_around(graph: ChainGraph, node: int) -> int:
    links, cameras = graph.links, graph.nodes[node].cameras
    for forward in (False, True):
        other = links[node].after if forward else links[node].before
        while other != NONE and abs(links[other].time - links[node].time) < AROUND:
            cameras |= graph.nodes[other].cameras
            other = links[other].after if forward else links[other].before
    return cameras


@inner
def _turn_round(state: Record) -> None:
    for axis in range(POSITION_AXES):
        state.velocity[axis], state.covariance[axis] = -state.velocity[axis], 0.0


@inner
def _describe(anchor: Record, state: Record, node: int, unit: float) -> None:
    """The filter's lengths are in metres and in its own target's height; an anchor's are in `unit`."""
    height = state.unit / unit
    for axis in range(POSITION_AXES):
        anchor.place[axis], anchor.velocity[axis] = state.place[axis] / unit, state.velocity[axis] * height
        anchor.covariance[axis] = state.variance[axis] * height**2
    anchor.place[2], anchor.covariance[2] = math.exp(state.place[HEIGHT]) / unit, state.variance[HEIGHT] * height**2
    anchor.covariance[3] = anchor.covariance[4] = anchor.covariance[5] = 0.0
    anchor.node, anchor.pool, anchor.pull = node, node, PULL

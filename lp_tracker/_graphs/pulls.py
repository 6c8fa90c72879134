"""How hard each label pulls the nodes of one frame."""

import math

from lp_tracker._base.arrays import Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE, RIVALS
from lp_tracker._graphs.layout import ChainGraph, X, Y
from lp_tracker._graphs.motion import link_weight, predict
from lp_tracker._graphs.pools import link_cue_weight
from lp_tracker._graphs.priors import ONE_MISS, TIME_SLACK

GATE_DEVIATIONS = 10.0  # wide, since the errors have heavy tails
LEAST_GATE = 0.3  # heights
USUAL_DOUBT = 2.0
LEAST_PULL = -8.0  # nats; cues could not rescue a weaker link


@inner
def may_lead(graph: ChainGraph, head: int, time: float) -> bool:
    """Whether a node at `time` may link back to `head`: the label must not go on before then."""
    model, link = graph.model[0], graph.links[head]
    if link.after != NONE and graph.links[link.after].time < time:
        return False
    if link.before == NONE and link.after == NONE and graph.nodes[head].strength < model.birth_strength:
        return False
    patience = model.max_gap if graph.states[head].count > 2 else min(model.tentative_gap, model.max_gap)
    return time - link.time < max(patience, ONE_MISS * model.interval) + TIME_SLACK


@inner
def update_heads(graph: ChainGraph, time: float, first: int, last: int) -> None:
    """Add the nodes `first` to `last` to the heads, and keep those that may lead at `time`."""
    model, count = graph.model[0], 0
    for index in range(model.head_count + last - first):
        head = graph.heads[index] if index < model.head_count else first + index - model.head_count
        if may_lead(graph, head, time):
            graph.heads[count] = head
            count += 1
    model.head_count = count


@inner
def first_node_since(frames: Records, frame: int, time: float) -> int:
    """The first node at `time` or later, searching back from `frame`."""
    while frame > 0 and frames[frame - 1].time > time - TIME_SLACK:
        frame -= 1
    return frames[frame].first


@inner
def gather_pulls(graph: ChainGraph, frame: Record, shake_x: float, shake_y: float) -> None:
    """Give each node of `frame` its strongest heads; the shakes are variances of the camera's unknown step."""
    model, nodes, links, cues, ahead = graph.model[0], graph.nodes, graph.links, graph.cues, graph.scratch[0]
    for node in range(frame.first, frame.last):
        for rank in range(RIVALS):
            links[node].rivals[rank], links[node].pulls[rank] = NONE, LEAST_PULL
    for index in range(model.head_count):
        head = graph.heads[index]
        predict(model, graph.states[head], frame.time, ahead)
        ahead.variance[X] += shake_x / ahead.unit**2
        ahead.variance[Y] += shake_y / ahead.unit**2
        gate_x, gate_y = _gate(model, ahead, X), _gate(model, ahead, Y)
        for node in range(first_right_of(nodes, frame, ahead.place[X] - gate_x), frame.last):
            if nodes[node].place[X] > ahead.place[X] + gate_x:
                break
            if abs(nodes[node].place[Y] - ahead.place[Y]) > 2 * gate_y or nodes[node].strength < model.least_strength:
                continue
            pull = link_weight(model, ahead, nodes[node], frame.time - links[head].time)
            if pull > LEAST_PULL and len(cues.specs):
                pull += link_cue_weight(
                    model, cues.specs, cues.heads[head], cues.readings[node], nodes[node].overlap, False
                )
            _offer(links[node], head, pull)


@inner
def _gate(model: Record, ahead: Record, axis: int) -> float:
    variance = ahead.variance[axis] + USUAL_DOUBT * model.measurement_variance[axis]
    variance *= max(model.haste / 4, 1.0) ** 2 if ahead.count == 1 else 1.0
    return ahead.unit * math.sqrt(GATE_DEVIATIONS**2 * variance + LEAST_GATE**2)


@inner
def first_right_of(nodes: Records, frame: Record, x: float) -> int:
    low, high = frame.first, frame.last
    while low < high:
        middle = (low + high) // 2
        if nodes[middle].place[X] < x:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def _offer(link: Record, head: int, pull: float) -> None:
    rank = RIVALS
    while rank > 0 and pull > link.pulls[rank - 1]:
        rank -= 1
        if rank + 1 < RIVALS:
            link.rivals[rank + 1], link.pulls[rank + 1] = link.rivals[rank], link.pulls[rank]
    if rank < RIVALS:
        link.rivals[rank], link.pulls[rank] = head, pull

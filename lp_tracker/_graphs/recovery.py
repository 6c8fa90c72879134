"""Finding the targets again when most links fail: the camera has jolted, or they are faster than thought."""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE, pull_of
from lp_tracker._graphs.layout import HEIGHT, ChainGraph, X, Y
from lp_tracker._graphs.motion import link_weight, predict
from lp_tracker._graphs.priors import NEXT_FRAME
from lp_tracker._graphs.pulls import first_right_of

WITNESSES = 12  # labels that judge a jolt
SCOUTS = 3  # of those, whose jump to each node is tried as the jolt
SIZE_TOLERANCE = 0.25  # of log height, between a scout and a node
FALTERING = 4.0  # nats below the usual pull
JOLT_COST = 12.0  # nats
JOLT_GAIN = 1.5  # times the weight without the jolt
PULL_MEMORY = 0.9  # per frame
LOST_SHARE = 0.4  # of the labels that go on
HASTE_GROWTH, HASTE_DECAY = 2.0, 0.9  # per frame
MAX_HASTE = 300.0


@inner
def _is_recent(graph: ChainGraph, head: int, time: float) -> bool:
    model = graph.model[0]
    return (
        time - graph.links[head].time < NEXT_FRAME * model.interval
        and graph.nodes[head].strength > model.birth_strength
    )


@inner
def mean_pull(graph: ChainGraph, frame: Record) -> float:
    """How hard the labels of the last frame pull their nodes in this one; infinite if there are under two."""
    count, total = 0, 0.0
    for index in range(graph.model[0].head_count):
        head = graph.heads[index]
        if _is_recent(graph, head, frame.time):
            count += 1
            total += 0.0 if graph.links[head].after == NONE else pull_of(graph.links[graph.links[head].after], head)
    return total / count if count >= 2 else math.inf


@inner
def links_faltered(graph: ChainGraph, frame: Record) -> bool:
    return mean_pull(graph, frame) < max(graph.model[0].usual_pull - FALTERING, FALTERING)


@inner
def find_jolt(graph: ChainGraph, frame: Record) -> tuple[float, float]:
    """The common shift that explains the frame much better than none does, or else zeros."""
    model, nodes, count = graph.model[0], graph.nodes, 0
    witnesses = graph.scratch[len(graph.scratch) - WITNESSES :]
    for index in range(model.head_count - 1, -1, -max(model.head_count // (2 * WITNESSES), 1)):
        if count < WITNESSES and _is_recent(graph, graph.heads[index], frame.time):
            predict(model, graph.states[graph.heads[index]], frame.time, witnesses[count])
            count += 1
    best_x, best_y, most = 0.0, 0.0, JOLT_GAIN * _support(graph, frame, count, 0.0, 0.0) + JOLT_COST
    for scout in range(0, count, max(count // SCOUTS, 1)):
        for node in range(frame.first, frame.last):
            place, expected = nodes[node].place, witnesses[scout].place
            if abs(place[HEIGHT] - expected[HEIGHT]) < SIZE_TOLERANCE:
                support = _support(graph, frame, count, place[X] - expected[X], place[Y] - expected[Y])
                if support > most + 1e-6:
                    best_x, best_y, most = place[X] - expected[X], place[Y] - expected[Y], support
    return best_x, best_y


@inner
def _support(graph: ChainGraph, frame: Record, count: int, shift_x: float, shift_y: float) -> float:
    """The witnesses' pulls under a shift, less the strongest, which a scout gets for free; 0 without a majority."""
    model, total, strongest, agreeing, moved = graph.model[0], 0.0, 0.0, 0, graph.scratch[0]
    for index in range(len(graph.scratch) - WITNESSES, len(graph.scratch) - WITNESSES + count):
        graph.scratch[0] = graph.scratch[index]
        moved.place[X] += shift_x
        moved.place[Y] += shift_y
        best = 0.0
        for node in range(first_right_of(graph.nodes, frame, moved.place[X] - moved.unit), frame.last):
            if graph.nodes[node].place[X] > moved.place[X] + moved.unit:
                break
            if abs(graph.nodes[node].place[Y] - moved.place[Y]) < moved.unit:
                best = max(best, link_weight(model, moved, graph.nodes[node], model.interval))
        total, strongest, agreeing = total + best, max(strongest, best), agreeing + (best > 0)
    return total - strongest if 2 * agreeing > count or (shift_x == 0 and shift_y == 0) else 0.0


@inner
def note_outcome(graph: ChainGraph, frame: Record) -> None:
    """Learn the usual pull. If labels keep dying at birth while others are born, let new ones reach further."""
    model, links, stillborn, born, continued = graph.model[0], graph.links, 0, 0, 0
    for index in range(model.head_count):
        head = graph.heads[index]
        if _is_recent(graph, head, frame.time):
            stillborn += links[head].before == NONE and links[head].after == NONE
            continued += links[head].after != NONE
    for node in range(frame.first, frame.last):
        born += links[node].before == NONE and graph.nodes[node].strength > model.birth_strength
    pull = mean_pull(graph, frame)
    if pull < math.inf:
        model.usual_pull += (1 - PULL_MEMORY) * (pull - model.usual_pull)
    lost = min(stillborn, born) > LOST_SHARE * continued
    model.haste = min(max(model.haste * (HASTE_GROWTH if lost else HASTE_DECAY), 1.0), MAX_HASTE)

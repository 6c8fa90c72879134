"""What the `auto` graphs answer when the solver asks about moving a tail."""

import math

from lp_tracker import _chains
from lp_tracker._base.arrays import FloatArray, Record, Records
from lp_tracker._base.jit import answers, inner
from lp_tracker._chains import FORBIDDEN, NONE
from lp_tracker._graphs.layout import ChainGraph, Cues
from lp_tracker._graphs.motion import start, take
from lp_tracker._graphs.pools import add_to_pool, clear_pool, copy_pool, link_cue_weight
from lp_tracker._graphs.priors import ONE_MISS, TIME_SLACK

CALM_NODES = 3  # in a row whose weights hardly change: the filter has forgotten its old head
CALM_CHANGE = 0.02  # nats
HOPELESS = -30.0  # nats
SURE_MOTION = 2.5  # nats
POOL_REACH = 10.0  # seconds along which a move refreshes pools; the next sweep does the rest
MARKED_BEFORE = 12  # nodes ahead of a change, whose moves are worth trying again


@answers(_chains.rehang_gain, ChainGraph)
def rehang_gain(graph: ChainGraph, head: int, tail: int) -> float:
    gain = _motion_gain(graph, head, tail, graph.links[tail].after)
    if not len(graph.cues.specs) or gain == FORBIDDEN:
        return gain
    _pool_tail(graph.model[0], graph.links, graph.cues, tail)
    pool, decisive = graph.cues.tails[tail], graph.model[0].decisive_cues
    by_cues, excess = _cue_gain(graph, head, tail, pool, False), abs(gain) - SURE_MOTION
    if excess > 0 and abs(by_cues) > decisive and abs(_cue_gain(graph, head, tail, pool, True)) > decisive:
        # No misreading explains such evidence, while targets do sometimes move as the filter holds impossible.
        gain = math.copysign(SURE_MOTION + math.log(1 + excess), gain)
    return gain + by_cues


@answers(_chains.splice_gain, ChainGraph)
def splice_gain(graph: ChainGraph, head: int, node: int, rest: int) -> float:
    gain = _motion_gain(graph, head, node, rest)
    return gain + _cue_gain(graph, head, node, graph.cues.readings[node], False) if len(graph.cues.specs) else gain


@answers(_chains.cut_weight, ChainGraph)
def cut_weight(graph: ChainGraph, tail: int) -> float:
    if not len(graph.cues.specs):
        return 0.0
    _pool_tail(graph.model[0], graph.links, graph.cues, tail)
    return _cue_weight(graph, graph.links[tail].before, tail, graph.cues.tails[tail], False)


@answers(_chains.reweigh, ChainGraph)
def reweigh(graph: ChainGraph, tail: int) -> float:
    model, links, nodes = graph.model[0], graph.links, graph.nodes
    model.first_changed = min(model.first_changed, tail)
    gain, node, calm = 0.0, tail, 0
    while node != NONE and calm < 2 * CALM_NODES:
        count = graph.states[node].count
        change = filter_node(model, links, nodes, graph.states, node)
        gain += change
        calm = calm + 1 if abs(change) < CALM_CHANGE / 4 and count == graph.states[node].count else 0
        nodes[node].sweep = model.sweep
        node = links[node].after
    node = links[tail].before
    for _ in range(MARKED_BEFORE):
        if node != NONE:
            nodes[node].sweep = model.sweep
            node = links[node].before
    if len(graph.cues.specs):
        repool(model, links, graph.cues, tail)
    return gain


@inner
def filter_node(model: Record, links: Records, nodes: Records, states: Records, node: int) -> float:
    """Set a node's state and weight from its head's state, and return the change in weight."""
    weight = _filter_behind(model, states, links[node].before, nodes[node], links[node].time, states[node])
    change, links[node].weight = weight - links[node].weight, weight
    return change


@inner
def _filter_behind(model: Record, states: Records, head: int, node: Record, time: float, state: Record) -> float:
    if head == NONE:
        start(model, node, time, state)
        return 0.0
    return take(model, states[head], node, time, state)


@inner
def pool_node(model: Record, cues: Cues, pools: Records, node: int, neighbour: int) -> None:
    """Set a node's row of `pools` to its neighbour's, faded, with its own readings added."""
    if neighbour == NONE:
        clear_pool(pools[node])
    else:
        copy_pool(pools[node], pools[neighbour])
    add_to_pool(cues.specs, pools[node], cues.readings[node], model.cue_memory)


@inner
def repool(model: Record, links: Records, cues: Cues, changed: int) -> None:
    """Refresh the pools that hold the node `changed`."""
    node = changed
    while node != NONE and (not model.tails_pooled or links[node].time < links[changed].time + POOL_REACH):
        pool_node(model, cues, cues.heads, node, links[node].before)
        node = links[node].after
    node = changed
    while model.tails_pooled and node != NONE and links[node].time > links[changed].time - POOL_REACH:
        pool_node(model, cues, cues.tails, node, links[node].after)
        node = links[node].before


@inner
def _pool_tail(model: Record, links: Records, cues: Cues, tail: int) -> None:
    if model.tails_pooled:
        return
    clear_pool(cues.tails[tail])
    node = tail
    while node != NONE:
        add_to_pool(cues.specs, cues.tails[tail], cues.readings[node], 1.0)
        node = links[node].after


@inner
def _motion_gain(graph: ChainGraph, head: int, node: int, rest: int) -> float:
    """Refilter `node` and the chain from `rest` on behind `head`, until the filter has forgotten the change."""
    model, links, state = graph.model[0], graph.links, graph.scratch[1]
    longest = max(model.max_gap, ONE_MISS * model.interval) + TIME_SLACK
    time = links[node].time
    if (head != NONE and time - links[head].time > longest) or (rest != NONE and links[rest].time - time > longest):
        return FORBIDDEN
    # While the noise is still being fitted, stored weights are out of date, so the present chain is refiltered too.
    present = graph.scratch[2]
    gain, calm = _filter_behind(model, graph.states, head, graph.nodes[node], time, state), 0
    if model.learning:
        gain -= _filter_behind(model, graph.states, links[node].before, graph.nodes[node], time, present)
    else:
        gain -= links[node].weight
    while rest != NONE and calm < CALM_NODES and gain > HOPELESS:
        link, later = links[rest], graph.nodes[rest]
        change = take(model, state, later, link.time, state)
        change -= take(model, present, later, link.time, present) if model.learning else link.weight
        gain += change
        calm = calm + 1 if abs(change) < CALM_CHANGE else 0
        rest = links[rest].after
    return gain


@inner
def _cue_gain(graph: ChainGraph, head: int, node: int, pool: FloatArray, sure: bool) -> float:
    return _cue_weight(graph, head, node, pool, sure) - _cue_weight(graph, graph.links[node].before, node, pool, sure)


@inner
def _cue_weight(graph: ChainGraph, head: int, node: int, pool: FloatArray, sure: bool) -> float:
    if head == NONE:
        return 0.0
    return link_cue_weight(
        graph.model[0], graph.cues.specs, graph.cues.heads[head], pool, graph.nodes[node].overlap, sure
    )

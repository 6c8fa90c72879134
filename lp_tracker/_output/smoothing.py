"""A label's state at any time: its forward filter combined with a backward one."""

from typing import NamedTuple

from lp_tracker._base.arrays import Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import AXES, POSITION_AXES, ChainGraph
from lp_tracker._graphs.motion import correct, predict, start
from lp_tracker._graphs.priors import TIME_SLACK

MAX_LOOK_AHEAD = 12  # nodes


class Hindsight(NamedTuple):
    """Room for the backward filter's states at the nodes from `first` on, so that it passes each of them once."""

    first: int
    states: Records  # a count of 0 means not yet known


@inner
def estimate(graph: ChainGraph, node: int, time: float, state: Record, hindsight: Hindsight) -> bool:
    """The state at `time`, from the chain up to `node` and, filtered backward, after it; whether there was an after."""
    model, following, later = graph.model[0], graph.links[node].after, graph.scratch[1]
    predict(model, graph.states[node], time, state)
    if following == NONE or graph.links[following].time - time > model.max_gap + TIME_SLACK:
        return False
    position = following - hindsight.first
    if position < len(hindsight.states) and hindsight.states[position].count:
        graph.scratch[1] = hindsight.states[position]
    else:
        _filter_backward(graph, following, state, hindsight)
    predict(model, later, time, later)
    _combine(state, later)
    return True


@inner
def _filter_backward(graph: ChainGraph, node: int, forward: Record, hindsight: Hindsight) -> None:
    """Filter from some way beyond `hindsight` back to `node`, in the second scratch state."""
    model, links, later, last, count = graph.model[0], graph.links, graph.scratch[1], node, 1
    while last - hindsight.first < len(hindsight.states) and links[last].after != NONE:
        last = links[last].after
    end = links[last].time + model.look_ahead + TIME_SLACK
    while count < MAX_LOOK_AHEAD and links[last].after != NONE and links[links[last].after].time < end:
        last, count = links[last].after, count + 1
    start(model, graph.nodes[last], links[last].time, later)
    for axis in range(POSITION_AXES):  # the forward filter knows better than the prior
        later.velocity_variance[axis] += 4 * (later.velocity_variance[axis] + forward.velocity[axis] ** 2)
    while True:
        if last - hindsight.first < len(hindsight.states):
            hindsight.states[last - hindsight.first] = later
        if last == node:
            return
        last = links[last].before
        predict(model, later, links[last].time, later)
        correct(model, later, graph.nodes[last])


@inner
def _combine(state: Record, later: Record) -> None:
    """The product of a forward and a backward Gaussian, whose velocity points the other way."""
    for axis in range(POSITION_AXES):
        a, b, c = float(state.variance[axis]), float(state.covariance[axis]), float(state.velocity_variance[axis])
        sum_a, sum_b, sum_c = a + later.variance[axis], b - later.covariance[axis], c + later.velocity_variance[axis]
        determinant = sum_a * sum_c - sum_b**2
        if not determinant > 0:
            continue
        error = (later.place[axis] - state.place[axis]) / state.unit
        velocity_error = -later.velocity[axis] * later.unit / state.unit - state.velocity[axis]
        pull = (sum_c * error - sum_b * velocity_error) / determinant
        push = (sum_a * velocity_error - sum_b * error) / determinant
        state.place[axis] += (a * pull + b * push) * state.unit
        state.velocity[axis] += b * pull + c * push
        state.variance[axis] = max(a - (a * a * sum_c - 2 * a * b * sum_b + b * b * sum_a) / determinant, 0.0)
    for axis in range(POSITION_AXES, AXES):
        share = state.variance[axis] / (state.variance[axis] + later.variance[axis])
        state.place[axis] += share * (later.place[axis] - state.place[axis])
        state.variance[axis] *= 1 - share

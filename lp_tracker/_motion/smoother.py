"""A two-filter smoother: a track's state at any time is its forward filter's times that of a backward one."""

import contextlib
from collections.abc import Iterator

from lp_tracker._base.arrays import Record, Records
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, attach
from lp_tracker._motion.kalman import initiate, predict, refilter, step
from lp_tracker._motion.model import Motion
from lp_tracker._motion.warp import follow_camera
from lp_tracker._settings.tuned.motion import BACKWARD_VELOCITY_SPREAD, LOOK_AHEAD, MAX_LOOK_AHEAD
from lp_tracker._settings.tuned.timing import TIME_SLACK


class Smoother(Struct):
    """It keeps the backward filter's states at the nodes `first` to `last`, and so passes each of them once."""

    motion: Motion
    chains: Chains
    max_gap: float
    first: int
    last: int
    kept: Records  # no hits means not yet known
    backward: Records  # one scratch state

    def __init__(self, motion: Motion, chains: Chains, max_gap: float) -> None:
        self.motion, self.chains, self.max_gap = motion, chains, max_gap
        self._capacity, self.backward = Capacity(), motion.new_states(1)
        self.kept = sized(self.backward.dtype, self._capacity)

    def keep(self, first: int, last: int) -> None:
        """Forget the states that were kept, and keep those of other nodes from now on."""
        self._capacity.reserve(last - first)
        self.first, self.last, self.kept["hits"][: last - first] = first, last, 0


@contextlib.contextmanager
def smoothing_noise(motion: Motion, chains: Chains) -> Iterator[None]:
    """Refilter with more process noise, which holds inside the block. The states stay so until the next refilter."""
    tracking = motion.process_variance.copy()
    motion.process_variance[:POSITION_AXES] *= motion.tuning.smoothing_noise
    refilter(motion, chains, 0)
    yield
    motion.process_variance[:] = tracking


@inner
def smooth(smoother: Smoother, node: int, time: float, state: Record) -> bool:
    """The state at `time`, from the chain up to `node` and from its nodes after it. False if there are none."""
    motion, links, backward = smoother.motion, smoother.chains.links, smoother.backward[0]
    predict(motion, motion.states[node], time, state)
    chains, frame = smoother.chains, state.frame + 0
    while frame + 1 < chains.frame_count and chains.frames[frame + 1].time <= time:
        frame += 1
    follow_camera(motion, state, frame)
    following = links[node].next
    if following == NONE or links[following].time - time > smoother.max_gap + TIME_SLACK:
        return False
    if following < smoother.last and smoother.kept[following - smoother.first].hits:
        smoother.backward[0] = smoother.kept[following - smoother.first]
    else:
        _filter_backward(smoother, following, state)
    predict(motion, backward, time, backward)
    follow_camera(motion, backward, frame)
    _combine(motion, state, backward)
    return True


@inner
def smooth_without(smoother: Smoother, node: int, time: float, state: Record) -> None:
    """As `smooth` with no states kept, but a node of that time adds nothing, and `time` may precede the chain."""
    links = smoother.chains.links
    previous, following = links[node].previous, links[node].next
    if time > links[node].time:
        smooth(smoother, node, time, state)
    elif previous != NONE:
        attach(links, previous, following)
        smooth(smoother, previous, time, state)
        attach(links, previous, node)
        attach(links, node, following)
    else:
        source = following if following != NONE and time == links[node].time else node
        smooth(smoother, source, links[source].time, state)
        _turn_round(state)
        predict(smoother.motion, state, time, state)
        _turn_round(state)


@inner
def _turn_round(state: Record) -> None:
    for axis in range(POSITION_AXES):
        state.velocity[axis], state.covariance[axis] = -state.velocity[axis], 0.0


@inner
def _filter_backward(smoother: Smoother, node: int, forward: Record) -> None:
    """Filter back to `node`, from some way beyond the nodes whose states are kept."""
    motion, links, nodes, backward = smoother.motion, smoother.chains.links, smoother.chains.nodes, smoother.backward[0]
    last, count = node, 1
    while last < smoother.last and links[last].next != NONE:
        last = links[last].next
    end = links[last].time + LOOK_AHEAD + TIME_SLACK
    while count < MAX_LOOK_AHEAD and links[last].next != NONE and links[links[last].next].time < end:
        last, count = links[last].next, count + 1
    initiate(motion, nodes[last], links[last].time, backward)
    for axis in range(POSITION_AXES):
        spread = backward.velocity_variance[axis] + forward.velocity[axis] ** 2
        backward.velocity_variance[axis] += BACKWARD_VELOCITY_SPREAD * spread
    while True:
        if last < smoother.last:
            smoother.kept[last - smoother.first] = backward
        if last == node:
            return
        last = links[last].previous
        step(motion, backward, nodes[last], links[last].time, backward)


@inner
def _combine(motion: Motion, state: Record, backward: Record) -> None:
    """The product of two Gaussians: x ← x + P·(P + P′)⁻¹·(x′ − x). The backward velocity points the other way."""
    motion.geometry.reconcile(state.mean, backward.mean)
    for axis in range(POSITION_AXES):
        a, b, c = float(state.variance[axis]), float(state.covariance[axis]), float(state.velocity_variance[axis])
        sum_a, sum_b = a + backward.variance[axis], b - backward.covariance[axis]
        sum_c = c + backward.velocity_variance[axis]
        determinant = sum_a * sum_c - sum_b**2
        if not determinant > 0:
            continue
        offset = (backward.mean[axis] - state.mean[axis]) / state.unit
        velocity_offset = -backward.velocity[axis] * backward.unit / state.unit - state.velocity[axis]
        by_position = (sum_c * offset - sum_b * velocity_offset) / determinant
        by_velocity = (sum_a * velocity_offset - sum_b * offset) / determinant
        state.mean[axis] += (a * by_position + b * by_velocity) * state.unit
        state.velocity[axis] += b * by_position + c * by_velocity
        state.variance[axis] = max(a - (a * a * sum_c - 2 * a * b * sum_b + b * b * sum_a) / determinant, 0.0)
    for axis in range(POSITION_AXES, len(state.mean)):
        share = state.variance[axis] / (state.variance[axis] + backward.variance[axis])
        state.mean[axis] += share * motion.geometry.difference(axis, backward.mean[axis], state.mean[axis])
        state.variance[axis] *= 1 - share

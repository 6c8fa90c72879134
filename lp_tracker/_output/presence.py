"""Which identities a frame shows: those that it has seen, those in a short gap, and those that briefly coast."""

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Records, record_type
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import NONE, X, first_node_since
from lp_tracker._motion.kalman import predict
from lp_tracker._output.between import last_look, last_with_nodes, stride_at
from lp_tracker._settings.tuned.output import COAST_HITS, COAST_LOSS, FILL_DEVIATION, HIDDEN_COAST
from lp_tracker._settings.tuned.timing import ONE_MISS, TIME_SLACK

SHOWN = record_type(frame="i4", node="i4")  # the node is its identity's latest at that frame


class Presence(Struct):
    graph: TrackGraph
    fill_gaps: bool
    shown: Records
    latest: IntArray  # scratch: the latest node of each track
    predicted: Records  # one scratch state

    def __init__(self, graph: TrackGraph, fill_gaps: bool) -> None:
        self.graph, self.fill_gaps, self.predicted = graph, fill_gaps, graph.motion.new_states(1)
        self._capacity = Capacity(2 * graph.chains.node_capacity.size + 1)
        self.shown, self.latest = sized(SHOWN, self._capacity), sized(np.int64, graph.chains.node_capacity)

    def choose(self, ids: IntArray, first_frame: int, last_frame: int) -> int:
        """Fill `shown` for some frames, sorted by frame and id, given each node's id. Returns the count of rows."""
        while (count := _choose(self, ids, first_frame, last_frame)) < 0:
            self._capacity.reserve(2 * self._capacity.size)
        return count


@inner
def choose_shown(presence: Presence, ids: IntArray, first_frame: int, last_frame: int) -> int:
    """As `Presence.choose`, but −1 if `shown` is too short."""
    chains, latest, listed, count = presence.graph.chains, presence.latest, 0, 0
    for index in range(first_frame, last_frame):
        frame, oldest, kept = chains.frames[index], _oldest_shown(presence, index), 0
        first = frame.first if index > first_frame else oldest
        for position in range(listed + frame.last - first):
            node = latest[position] if position < listed else first + position - listed
            if node >= oldest and not NONE < chains.links[node].next < frame.last and ids[node] != 0:
                latest[kept] = node
                kept += 1
        listed = kept
        if count + listed > len(presence.shown):
            return -1
        count = _choose_in_frame(presence, ids, index, listed, count)
    return count


_choose = kernel(choose_shown)


@inner
def _oldest_shown(presence: Presence, index: int) -> int:
    """The first node that could stand for its target in a frame."""
    chains, frame = presence.graph.chains, presence.graph.chains.frames[index]
    since = last_look(presence.graph, index) - HIDDEN_COAST
    if index < chains.frame_count - 1:
        since = min(since, frame.time - presence.graph.max_gap)
    return first_node_since(chains, index, since) if presence.fill_gaps else frame.first


@inner
def _choose_in_frame(presence: Presence, ids: IntArray, index: int, listed: int, start: int) -> int:
    """Sort the nodes that are shown into `shown`, from `start` on, by id and once for each. Returns the new count."""
    frame, shown, count = presence.graph.chains.frames[index], presence.shown, start
    for rank in range(listed - 1, -1, -1):
        node = presence.latest[rank]
        if node < frame.first and not (_fills(presence.graph, ids, node) or _coasts(presence, ids, index, node)):
            continue
        position = count
        while position > start and ids[shown[position - 1].node] > ids[node]:
            position -= 1
        if position == start or ids[shown[position - 1].node] != ids[node]:
            for later in range(count, position, -1):
                shown[later].node = shown[later - 1].node
            shown[position].node, shown[count].frame = node, index
            count += 1
    return count


@inner
def _fills(graph: TrackGraph, ids: IntArray, node: int) -> bool:
    """Whether the target is certain enough in the gap after `node`. Halfway, its x has the variance q·gap³ / 192."""
    motion, links, following = graph.motion, graph.chains.links, graph.chains.links[node].next
    if following == NONE or ids[following] != ids[node]:
        return False
    state = motion.states[node]
    gap = links[following].time - state.time
    variance = graph.geometry.fill_variance(
        state, motion.process_variance[X] * gap**3 / 192, motion.process_variance, gap
    )
    return gap < graph.max_gap + TIME_SLACK and (variance < FILL_DEVIATION**2 or gap < ONE_MISS * motion.interval)


@inner
def _coasts(presence: Presence, ids: IntArray, index: int, node: int) -> bool:
    """Whether an unseen target is still shown; the longer it is known to stay unseen, the shorter that lasts."""
    graph, predicted = presence.graph, presence.predicted[0]
    chains, state, coast = graph.chains, graph.motion.states[node], graph.tuning.coast
    looked, newest = last_look(graph, index), last_look(graph, chains.frame_count - 1)
    if newest < state.time + TIME_SLACK:  # it has not been missed
        return True
    unseen = looked - state.time + COAST_LOSS * (newest - looked) - TIME_SLACK
    if state.hits * stride_at(graph, index) < COAST_HITS or unseen > max(coast, HIDDEN_COAST):
        return False
    frame = chains.frames[last_with_nodes(chains, index)]
    predict(graph.motion, state, looked, predicted)
    if graph.geometry.has_left(predicted, frame, state.time, coast):
        return False
    if unseen < coast:
        return True
    for other in range(frame.first, frame.last if frame.time == looked else frame.first):
        if ids[other] != 0 and other != node and graph.geometry.hides(chains.nodes[other], predicted):
            return True
    return False

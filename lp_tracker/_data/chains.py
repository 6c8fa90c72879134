"""Nodes in order of time and then of x, linked into chains.

A track has at most one node a frame, so its nodes form a chain, and exclusion holds by construction. A node's
predecessor is the one before it in its chain, and a tail is a chain from some node on.
"""

import numpy as np

from lp_tracker._base.arrays import IntArray, Record, Records, drop_first, record_type, reverse_rows
from lp_tracker._base.capacity import Capacity, next_row, sized
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._settings.tuned.association import CANDIDATES
from lp_tracker._settings.tuned.timing import TIME_SLACK

NONE = -1  # no node
X, Y = range(2)  # the position axes, with which every measurement begins
POSITION_AXES = 2

LINK = record_type(
    time="f8",  # seconds since `origin`
    previous="i8",
    next="i8",
    score="f4",  # of the link from `previous`
    best_offer="f4",  # scratch of the assignment: the highest score that this node has as a predecessor
    candidates=("i4", CANDIDATES),  # the nodes that could precede this one, best first
    candidate_scores=("f4", CANDIDATES),
)
FRAME = record_type(
    time="f8",
    given_time="f8",  # exactly as the input has it
    number="i8",
    first="i8",  # its nodes, without `last`
    last="i8",
    shift=("f8", POSITION_AXES),  # the camera's motion so far: image = measurement + shift
    warp="c16",  # its log zoom + i·roll so far
    pivots="c16",  # the sum of each step of those, times its pivot
)


class Chains(Struct):
    """The arrays have room for more nodes and frames than are counted. Every stage's arrays by node share that room."""

    nodes: Records
    links: Records
    frames: Records
    node_count: int
    frame_count: int
    first_changed: int  # the earliest node that was relinked since `take_first_changed`
    origin: float  # times are counted from it, which keeps their precision

    def __init__(self, node_type: np.dtype) -> None:
        self.node_capacity, self.frame_capacity = Capacity(), Capacity()
        self.nodes, self.links = sized(node_type, self.node_capacity), sized(LINK, self.node_capacity)
        self.frames = sized(FRAME, self.frame_capacity)

    def has_room(self, nodes: int, frames: int) -> bool:
        return self.node_count + nodes <= len(self.nodes) and self.frame_count + frames <= len(self.frames)

    def reserve(self, nodes: int, frames: int) -> None:
        self.node_capacity.reserve(nodes)
        self.frame_capacity.reserve(frames)

    def nodes_of(self, frame: int) -> slice:
        return slice(int(self.frames["first"][frame]), int(self.frames["last"][frame]))

    def given_time(self, time: float) -> float:
        """A frame's time exactly as the input has it, where the frame is still known."""
        index = int(self.frames["time"][: self.frame_count].searchsorted(time))
        is_known = index > 0 or self.frames["time"][0] == time
        return float(self.frames["given_time"][index]) if is_known else time + self.origin

    def forget(self, frames: int) -> int:
        """Drop the first frames with their nodes, count from the rest, and return how many nodes went."""
        nodes = self.nodes_of(frames).start
        drop_first(self.nodes, nodes, self.node_count)
        drop_first(self.links, nodes, self.node_count)
        drop_first(self.frames, frames, self.frame_count)
        self.node_count, self.frame_count = self.node_count - nodes, self.frame_count - frames
        for field in ("previous", "next", "candidates"):
            indices = self.links[field][: self.node_count]
            np.maximum(indices - nodes, NONE, out=indices)
        self.nodes["frame"][: self.node_count] -= frames
        for field in ("first", "last"):
            self.frames[field][: self.frame_count] -= nodes
        self.first_changed = max(self.first_changed - nodes, 0)
        return nodes

    def predecessors(self) -> IntArray:
        return self.links["previous"][: self.node_count].copy()

    def link(self, predecessors: IntArray, first_changed: int) -> None:
        """Give all nodes these predecessors."""
        self.first_changed = min(self.first_changed, first_changed)
        linked = np.flatnonzero(predecessors != NONE)
        self.links["previous"][: len(predecessors)] = predecessors
        self.links["next"][: len(predecessors)] = NONE
        self.links["next"][predecessors[linked]] = linked

    def unlink(self) -> None:
        self.links["previous"] = self.links["next"] = NONE
        self.clear_candidates()

    def clear_candidates(self) -> None:
        self.links["candidates"] = NONE

    def reverse(self) -> None:
        """Mirror time, and x too, since nodes lie in order of both. The links then mean nothing."""
        count = self.node_count
        nodes, frames = self.nodes[:count], self.frames[: self.frame_count]
        reverse_rows(nodes)
        reverse_rows(frames)
        self.links["time"][:count] = -self.links["time"][:count][::-1]
        nodes["measurement"][:, X] *= -1
        nodes["frame"] = len(frames) - 1 - nodes["frame"]
        frames["time"], frames["warp"], frames["pivots"] = (
            -frames["time"],
            frames["warp"].conj(),
            -frames["pivots"].conj(),
        )
        frames["first"], frames["last"] = count - frames["last"], count - frames["first"]

    def numbered(self) -> IntArray:
        """Each node's chain, numbered in order of their first nodes."""
        numbers = np.empty(self.node_count, np.int64)
        _number_chains(self.links, numbers)
        return numbers


def predecessors_in(tracks: IntArray) -> IntArray:
    """The node before each in its track, given each node's track; −1 links nothing."""
    order = np.argsort(tracks, kind="stable")
    linked = np.flatnonzero((np.diff(tracks[order]) == 0) & (tracks[order[1:]] >= 0))
    predecessors = np.full(len(tracks), NONE)
    predecessors[order[linked + 1]] = order[linked]
    return predecessors


@kernel
def _number_chains(links: Records, numbers: IntArray) -> None:
    count = 0
    for node in range(len(numbers)):
        previous = links[node].previous
        numbers[node] = count if previous == NONE else numbers[previous]
        count += previous == NONE


@inner
def open_frame(chains: Chains, time: float, number: int) -> Record:
    """Append a frame with no nodes."""
    if chains.frame_count == 0:
        chains.origin = time
    frame = next_row(chains.frames, chains.frame_count)
    frame.time, frame.given_time, frame.number = time - chains.origin, time, number
    frame.first = frame.last = chains.node_count
    frame.shift[X] = frame.shift[Y] = 0.0
    frame.warp = frame.pivots = 0j
    chains.frame_count += 1
    return frame


@inner
def open_node(chains: Chains, frame: Record) -> Record:
    """Append an unlinked node to the last frame."""
    node, link = next_row(chains.nodes, frame.last), chains.links[frame.last]
    node.frame = chains.frame_count - 1
    link.time, link.previous, link.next, link.score = frame.time, NONE, NONE, 0.0
    for rank in range(CANDIDATES):
        link.candidates[rank] = NONE
    chains.node_count = frame.last = frame.last + 1
    return node


@inner
def attach(links: Records, predecessor: int, node: int) -> None:
    """Make `node` follow `predecessor`; either may be NONE."""
    if predecessor != NONE:
        links[predecessor].next = node
    if node != NONE:
        links[node].previous = predecessor


@inner
def exchange_tails(links: Records, tail: int, predecessor: int, swap: bool) -> tuple[int, int]:
    """Put `tail` behind `predecessor`, and return its old one and the tail that it displaces. `swap` links those."""
    old, displaced = links[tail].previous, NONE if predecessor == NONE else links[predecessor].next
    attach(links, old, displaced if swap else NONE)
    attach(links, old if swap else NONE, displaced)
    attach(links, predecessor, tail)
    return old, displaced


@inner
def candidate(link: Record, rank: int) -> int:
    return link.candidates[rank] + 0  # widened to 64 bits, or its users would be compiled twice


@inner
def candidate_score(link: Record, predecessor: int) -> float:
    """The score of a link from `predecessor`, or the 0 of a new track if that is more."""
    for rank in range(CANDIDATES):
        if link.candidates[rank] == predecessor and predecessor != NONE:
            return max(link.candidate_scores[rank], 0.0)
    return 0.0


@inner
def note_changed(chains: Chains, node: int) -> None:
    chains.first_changed = min(chains.first_changed, node)


@inner
def take_first_changed(chains: Chains) -> int:
    first, chains.first_changed = chains.first_changed, chains.node_count
    return first


@inner
def node_before(links: Records, node: int, seconds: float) -> int:
    """The latest node of the chain that is at least `seconds` older than `node`."""
    latest = links[node].time - seconds
    while node != NONE and links[node].time > latest:
        node = links[node].previous
    return node


@inner
def first_node_since(chains: Chains, frame: int, time: float) -> int:
    """The first node at `time` or later, searching back from `frame`."""
    while frame > 0 and chains.frames[frame - 1].time > time - TIME_SLACK:
        frame -= 1
    return chains.frames[frame].first


@inner
def first_right_of(chains: Chains, frame: Record, x: float) -> int:
    """The frame's first node at `x` or beyond."""
    low, high = frame.first, frame.last
    while low < high:
        middle = (low + high) // 2
        if chains.nodes[middle].measurement[X] < x:
            low = middle + 1
        else:
            high = middle
    return low

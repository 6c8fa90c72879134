"""The nodes of label propagation: stretches of track that surely show one target, and the motion edges between them."""

import numpy as np

from lp_tracker._association.alternatives import ALTERNATIVES
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records, drop_first, record_type
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._cues.votes import Votes, add_nodes, identity_score
from lp_tracker._data.chains import NONE, POSITION_AXES
from lp_tracker._settings.tuned.identity import (
    LONGEST_TRACKLET,
    NAMING_SCORE,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK

TRACKLET = record_type(
    start="f8",
    end="f8",
    first="i8",  # node
    last="i8",
    last_final="i8",  # its last node whose link can no longer change
    is_closed="?",  # an edge leaves it, so it cannot grow
    is_birth="?",  # no link leads into it
    follows_gap="?",  # it is a birth, or its link spans a gap
    is_death="?",
    is_fresh="?",  # it is new, or has grown, since its label's candidates were chosen
    is_founder="?",  # the last decision gave it a new identity
    pin="f4",  # the code of its pinned name, or 0
    pinned="i8",  # the identity of that name, or NONE
    identity="i8",  # as last decided
    given="f8",  # the share of its votes that this identity holds
    price="f8",  # log u; NaN until the first sweep
    first_in="i8",  # its incoming edges are the range up to `last_in`, its own link first
    last_in="i8",
    first_out="i8",  # its outgoing edges are a list through `next_out`, the latest target first
    first_position=("f8", POSITION_AXES),
    last_position=("f8", POSITION_AXES),
    unit="f8",
)
EDGE = record_type(source="i8", target="i8", weight="f8", next_out="i8")  # the weight is log w


class Tracklets(Struct):
    """They are in order of their starts."""

    graph: TrackGraph
    records: Records
    count: int
    edges: Records
    edge_count: int
    votes: Votes
    by_end: IntArray  # the tracklets in order of their ends
    ignores_pins: bool
    # By node; the last two are scratch
    alternatives: Records
    of_nodes: IntArray  # NONE outside the tracks
    prices: FloatArray  # of the tracklet that began there in the last round, or NaN
    cuts: BoolArray  # whether a tracklet starts there

    def __init__(self, graph: TrackGraph) -> None:
        self.capacity, self.edge_capacity, nodes = Capacity(), Capacity(), graph.chains.node_capacity
        self.graph, self.votes = graph, Votes(graph.cues.table, self.capacity)
        self.records, self.by_end = sized(TRACKLET, self.capacity), sized(np.int64, self.capacity)
        self.edges = sized(EDGE, self.edge_capacity)
        self.alternatives, self.of_nodes = sized(ALTERNATIVES, nodes), sized(np.int64, nodes, fill=NONE)
        self.cuts, self.prices = sized(bool, nodes), sized(np.float32, nodes)

    @property
    def all(self) -> Records:
        return self.records[: self.count]

    def count_votes(self, votes: Votes, first: int, last: int) -> None:
        """Add those of the nodes `first` to `last`, by tracklet."""
        graph = self.graph
        add_nodes(votes, graph.chains, graph.cues.readings, graph.motion.interval, self.of_nodes, first, last)

    def keep(self, kept: IntArray) -> None:
        """Drop all other tracklets, with their edges."""
        numbers = np.full(self.count + 1, NONE)
        numbers[kept] = np.arange(len(kept))
        edges = self.edges[: self.edge_count]
        edges["source"], edges["target"] = numbers[edges["source"]], numbers[edges["target"]]
        edges = edges[np.minimum(edges["source"], edges["target"]) >= 0]
        self.edges[: len(edges)], self.edge_count = edges, len(edges)
        self.records[: len(kept)], self.count = self.records[kept], len(kept)
        bounds = edges["target"].searchsorted(np.arange(len(kept) + 1))
        self.all["first_in"], self.all["last_in"] = bounds[:-1], bounds[1:]
        of_nodes = self.of_nodes[: self.graph.chains.node_count]
        of_nodes[:] = numbers[of_nodes]

    def forget(self, nodes: int, used: int) -> None:
        for by_node in (self.alternatives, self.of_nodes):
            drop_first(by_node, nodes, used)
        for field in ("first", "last", "last_final"):
            self.all[field] -= nodes


@inner
def is_told(tracklets: Tracklets, index: int) -> bool:
    """Whether a tracklet's own cues are enough to say who it is, as a team alone is not."""
    return identity_score(tracklets.votes, index, tracklets.votes, index, False) > NAMING_SCORE


@inner
def around(tracklets: Tracklets, index: int) -> tuple[int, int]:
    """A range of tracklets, none starting after this one's end, with all that are present during it."""
    own, first, last = tracklets.records[index], index, index
    while first > 0 and tracklets.records[first - 1].start > own.start - own.start % LONGEST_TRACKLET - 2 * TIME_SLACK:
        first -= 1
    while last < tracklets.count and tracklets.records[last].start <= own.end:
        last += 1
    return first, last

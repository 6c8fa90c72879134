"""The online tracker's identities. One chain holds one entry; an absent identity keeps only its summary."""

import math

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records, drop_first, grown, record_type
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._cues.summaries import add_by_group
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains
from lp_tracker._data.results import Identity
from lp_tracker._settings.config import Config

ENTRY = record_type(
    used="?",
    listed="?",  # on the roster
    unchecked="?",  # it has readings that were not yet compared with other identities
    id="i8",  # 0 while it waits for one
    first="f8",  # when it was first seen
    since="f8",  # when the chain that holds it began
    last="f8",
    checked="f8",
    node="i8",  # its latest
    first_position=("f8", POSITION_AXES),
    last_position=("f8", POSITION_AXES),
)
REVISION = record_type(old_id="i8", new_id="i8", start="f8", end="f8")


class Registry(Struct):
    graph: TrackGraph
    entries: Records
    entry_count: int  # ever used
    summaries: FloatArray  # by entry: of its readings that have left the window
    summed: int  # nodes whose readings are in the summaries
    recent: FloatArray  # two scratch summaries
    tracks: IntArray  # by node: the index of its track's entry, or NONE
    ids: IntArray  # by node; 0 for none
    issued: int  # ids so far
    began: float  # time of the first node
    window: float  # seconds in which links may change
    horizon: float  # seconds after which an unseen identity is absent
    max_summaries: int
    max_identities: int
    # What the last update changed
    first_changed: int  # the earliest node whose id it may have changed
    merges: Records  # ids that it gave up, as a whole, for older ones
    merge_count: int

    def __init__(self, graph: TrackGraph, config: Config) -> None:
        self.graph, table = graph, graph.cues.table
        self.summaries, self.recent = table.roster_summaries(), table.new_summaries(2)
        self.issued = self.entry_count = listed = len(self.summaries)
        self.entries = entries = np.zeros(listed, ENTRY)
        entries["used"] = entries["listed"] = True
        entries["id"], entries["first"], entries["last"] = 1 + np.arange(listed), np.inf, -np.inf
        self.tracks, self.ids = np.zeros((2, 0), np.int64)
        self.merges, self.began = np.zeros(0, REVISION), math.inf
        self.max_summaries, self.max_identities = config.max_summaries, config.max_identities

    def reserve(self, new_nodes: int) -> bool:
        """Keep up with the graph's size and cues, with room for new tracks. Returns whether anything had to grow."""
        entries, nodes, width = self.entry_count + new_nodes, len(self.graph.chains.nodes), self.graph.cues.table.width
        if entries <= len(self.entries) and nodes <= len(self.ids) and width == self.recent.shape[1]:
            return False
        entries = max(2 * entries, len(self.entries))
        self.entries, self.merges = grown(self.entries, entries), np.zeros(entries, REVISION)
        self.summaries, self.recent = grown(self.summaries, entries, width), grown(self.recent, 2, width)
        self.tracks, self.ids = grown(self.tracks, nodes), grown(self.ids, nodes)
        return True

    def forget(self, nodes: int, used: int) -> None:
        drop_first(self.tracks, nodes, used)
        drop_first(self.ids, nodes, used)
        self.summed = max(self.summed - nodes, 0)
        self.entries["node"] -= nodes

    def recheck(self, nodes: IntArray) -> None:
        """Note that these nodes have got new readings."""
        tracks = self.tracks[nodes]
        self.entries["unchecked"][tracks[tracks >= 0]] = True

    def identities(self) -> dict[int, Identity]:
        """Who the present and the remembered ids are."""
        graph = self.graph
        summaries = grown(self.summaries, len(self.summaries), graph.cues.width).copy()
        window = slice(self.summed, graph.chains.node_count)
        add_by_group(graph.cues.table, summaries, graph.cues.readings[window], self.tracks[window])
        known = self.entries["used"] & (self.entries["id"] > 0)
        return graph.cues.describe(self.entries["id"][known], summaries[known])


@inner
def is_capped(registry: Registry) -> bool:
    return 0 < registry.max_identities <= registry.issued


@inner
def note_seen(chains: Chains, entry: Record, node: int) -> None:
    entry.node, entry.last = node, chains.links[node].time
    for axis in range(POSITION_AXES):
        entry.last_position[axis] = chains.nodes[node].measurement[axis]


@inner
def give_chain(registry: Registry, links: Records, node: int, track: int) -> None:
    """Let the chain up to `node` hold an entry; its nodes that have no id yet get the entry's."""
    entry = registry.entries[track]
    while node != NONE:
        registry.tracks[node], entry.since = track, links[node].time
        if registry.ids[node] == 0:
            registry.ids[node] = entry.id
        node = links[node].previous
    entry.first = min(entry.first, entry.since)

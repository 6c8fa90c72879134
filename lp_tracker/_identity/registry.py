"""The online tracker's identity and id of each node. Between two rounds of propagation, they follow the links."""

import math

import numpy as np

from lp_tracker._association.confirmation import is_confident, is_confirmed
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Records, drop_first, record_type
from lp_tracker._base.capacity import Capacity, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._cues.votes import Votes
from lp_tracker._data.chains import NONE, first_node_since, take_first_changed
from lp_tracker._identity.identities import SHARED, Identities, found
from lp_tracker._settings.config import Config

REVISION = record_type(old_id="i8", new_id="i8", start="f8", end="f8")


class Registry(Struct):
    graph: TrackGraph
    identities: Identities
    votes: Votes  # by identity: of the nodes that it was given, once their links are final
    # By node
    tracks: IntArray  # its identity, or NONE
    inherited: IntArray  # its predecessor's, when it got its own
    ids: IntArray  # 0 for none
    issued: int  # ids so far
    began: float  # time of the first node
    max_identities: int
    # What the last update changed
    first_changed: int  # the earliest node whose id it may have changed
    merges: Records  # ids that it gave up, as a whole, for others
    merge_count: int

    def __init__(self, graph: TrackGraph, config: Config) -> None:
        self.graph, self.identities = graph, Identities(graph.cues.table, config)
        self.votes = Votes(graph.cues.table, self.identities.capacity)
        self.votes.summaries[SHARED:] = graph.cues.table.roster_summaries(certain=False)
        self.tracks = self.inherited = self.ids = sized(np.int64, graph.chains.node_capacity)
        self.issued, self.max_identities = len(config.roster), config.max_identities
        self.merge_capacity = Capacity()
        self.merges, self.began = sized(REVISION, self.merge_capacity), math.inf

    def give_ids_to_names(self) -> None:
        """Under the cap, a name takes a free id, or that of the unnamed identity that was seen longest ago."""
        records, used = self.identities.all, self.identities.used()
        for needy in used[records["named"][used] & (records["id"][used] == 0)].tolist():
            if not is_capped(self):
                records["id"][needy] = self.issued = self.issued + 1
                continue
            free = np.setdiff1d(np.arange(1, self.issued + 1), records["id"][used])  # given up in merges
            holders = used[~records["named"][used] & (records["id"][used] > 0)]
            if len(free):
                records["id"][needy] = free[0]
            elif len(holders):
                holder = holders[records["last"][holders].argmin()]
                records["id"][needy], records["id"][holder] = records["id"][holder], 0

    def forget(self, nodes: int, used: int) -> None:
        for by_node in (self.tracks, self.inherited, self.ids):
            drop_first(by_node, nodes, used)
        self.identities.all["seed"] -= nodes


@inner
def follow_links(registry: Registry, window: float) -> bool:
    """After a step that may have changed links in the last `window` seconds. Returns whether a track has begun."""
    graph, chains, has_begun = registry.graph, registry.graph.chains, False
    frame = chains.frames[chains.frame_count - 1]
    first_open = first_node_since(chains, chains.frame_count - 1, frame.time - window)
    registry.first_changed, registry.merge_count = min(max(take_first_changed(chains), first_open), frame.first), 0
    for node in range(frame.first, frame.last):
        registry.tracks[node], registry.inherited[node], registry.ids[node] = NONE, NONE, 0
        registry.began = min(registry.began, frame.time)
    for node in range(registry.first_changed, chains.node_count):
        _inherit(registry, node)
    for node in range(frame.first, frame.last):
        if registry.tracks[node] == NONE and _is_track(registry, graph, node):
            begin_track(registry, node)
            has_begun = True
    return has_begun


@inner
def begin_track(registry: Registry, node: int) -> None:
    identity = found(registry.identities, node, SHARED)
    _give_chain(registry, node, identity)
    registry.identities.records[identity].last = registry.graph.chains.links[node].time


@inner
def issue_ids(registry: Registry, first: int) -> None:
    """Give ids to the identities of the nodes from `first` on, as far as the cap allows."""
    links = registry.graph.chains.links
    for node in range(first, registry.graph.chains.node_count):
        track = registry.tracks[node]
        if track < SHARED or registry.ids[node] != 0:
            continue
        identity = registry.identities.records[track]
        if identity.id == 0 and not is_capped(registry):
            identity.id = registry.issued = registry.issued + 1
        while identity.id and node != NONE and registry.tracks[node] == track and registry.ids[node] == 0:
            registry.ids[node], node = identity.id, links[node].previous


@inner
def is_capped(registry: Registry) -> bool:
    return 0 < registry.max_identities <= registry.issued


@inner
def _inherit(registry: Registry, node: int) -> None:
    """A node whose predecessor has another identity than before takes it. A track's first node passes its own back."""
    link, records = registry.graph.chains.links[node], registry.identities.records
    own, track = registry.tracks[node], NONE if link.previous == NONE else registry.tracks[link.previous]
    if track != registry.inherited[node]:
        registry.tracks[node] = registry.inherited[node] = track
        if track != own:
            registry.ids[node] = 0 if track == NONE else records[track].id
        own = track
    elif track == NONE and own != NONE:
        _give_chain(registry, node, own)
    if own != NONE:
        records[own].last = max(records[own].last, link.time)


@inner
def _is_track(registry: Registry, graph: TrackGraph, node: int) -> bool:
    if graph.chains.links[node].time == registry.began and registry.issued == 0:  # with a roster, readings come first
        return is_confident(graph.chains.nodes[node])
    return is_confirmed(graph, node)


@inner
def _give_chain(registry: Registry, node: int, track: int) -> None:
    """To the chain up to `node`, which has no identity before that node."""
    links, identity = registry.graph.chains.links, registry.identities.records[track]
    while node != NONE:
        registry.tracks[node], registry.ids[node] = track, identity.id
        registry.inherited[node] = NONE if links[node].previous == NONE else track
        node = links[node].previous

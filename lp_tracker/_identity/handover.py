"""Between the registry's nodes and the window's tracklets, before and after a round of propagation."""

from lp_tracker._base.jit import kernel
from lp_tracker._cues.summaries import pin_of
from lp_tracker._data.chains import NONE, Chains, first_node_since, note_changed
from lp_tracker._identity.identities import SHARED
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.registry import Registry, begin_track, follow_links, issue_ids
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._settings.tuned.timing import TIME_SLACK


@kernel
def hand_to_next_step(registry: Registry) -> None:
    """After a round between two steps."""
    issue_ids(registry, registry.first_changed)
    note_changed(registry.graph.chains, registry.first_changed)


@kernel
def first_since(chains: Chains, time: float) -> int:
    """The first node at `time` or later, or the count of nodes."""
    last = chains.frames[chains.frame_count - 1]
    return first_node_since(chains, chains.frame_count - 1, time) if last.time > time - TIME_SLACK else last.last


@kernel
def follow_and_check(registry: Registry, window: float) -> bool:
    """Whether a round cannot wait: a track has begun, an identity is in two places, or a pin may be at stake."""
    is_urgent, graph, records = follow_links(registry, window), registry.graph, registry.identities.records
    for node in range(registry.first_changed, graph.chains.node_count):
        if registry.tracks[node] >= SHARED:
            is_urgent |= records[registry.tracks[node]].frame == graph.chains.nodes[node].frame
            records[registry.tracks[node]].frame = graph.chains.nodes[node].frame
        is_urgent |= pin_of(graph.cues.table, graph.cues.readings[node]) != 0
    for node in range(registry.first_changed, graph.chains.node_count):
        if registry.tracks[node] >= SHARED:
            records[registry.tracks[node]].frame = NONE
    return is_urgent


@kernel
def begin_pinned_tracks(registry: Registry, first: int) -> bool:
    """A pinned node is a target, however little its chain has shown. Returns whether any open node is pinned."""
    graph, has_pins = registry.graph, False
    for node in range(first, graph.chains.node_count):
        if pin_of(graph.cues.table, graph.cues.readings[node]) != 0:
            has_pins = True
            if registry.tracks[node] == NONE:
                while graph.chains.links[node].next != NONE and registry.tracks[graph.chains.links[node].next] == NONE:
                    node = graph.chains.links[node].next
                begin_track(registry, node)
    return has_pins


@kernel
def take_identities(labels: Labels, registry: Registry, revisable: float) -> None:
    """Each tracklet starts from the identity of its last node. When that was last seen is open again."""
    for index in range(labels.tracklets.count):
        tracklet = labels.tracklets.records[index]
        if tracklet.end >= revisable and registry.tracks[tracklet.last] != NONE:
            tracklet.identity = registry.tracks[tracklet.last]
            identity = labels.identities.records[tracklet.identity]
            identity.last = min(identity.last, tracklet.start - 2 * TIME_SLACK)
        elif tracklet.identity == NONE:
            tracklet.identity = registry.tracks[tracklet.last]


@kernel
def give_identities(labels: Labels, registry: Registry, revisable: float) -> None:
    chains, tracklets = registry.graph.chains, labels.tracklets
    first = first_node_since(chains, chains.frame_count - 1, revisable + 2 * TIME_SLACK)
    for node in range(first, chains.node_count):
        if tracklets.of_nodes[node] != NONE:
            track = tracklets.records[tracklets.of_nodes[node]].identity
            if track != registry.tracks[node] or registry.ids[node] != labels.identities.records[track].id:
                registry.tracks[node], registry.ids[node] = track, labels.identities.records[track].id
                registry.first_changed = min(registry.first_changed, node)
            registry.inherited[node] = (
                NONE if chains.links[node].previous == NONE else registry.tracks[chains.links[node].previous]
            )


@kernel
def note_final(tracklets: Tracklets, first: int, last: int) -> None:
    for node in range(first, last):
        if tracklets.of_nodes[node] != NONE:
            tracklets.records[tracklets.of_nodes[node]].last_final = node

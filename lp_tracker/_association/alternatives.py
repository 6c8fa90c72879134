"""What each node's other candidates would gain. Where one nearly won, it is open which target is in which track."""

import math

from lp_tracker._association.gains import FORBIDDEN, brief_gain
from lp_tracker._association.gating import find_candidates, update_track_ends
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE, candidate
from lp_tracker._settings.tuned.association import ALTERNATIVE_REACH, CANDIDATES

ALTERNATIVES = record_type(
    gains=("f4", CANDIDATES),  # of a link from each candidate, over the node's own
    own="f4",  # the worth of its own link over a birth; NaN until it is asked for
    swap="f4",  # the best gain of a whole tail swap
    rank="i4",  # of the candidate with that swap
)


@kernel
def weigh_alternatives(graph: TrackGraph, tracks: IntArray, alternatives: Records, first: int, regate: bool) -> None:
    """Weigh the candidates of the nodes from `first` on, where neither track is −1. `regate` finds them anew."""
    chains, links, gated = graph.chains, graph.chains.links, 0
    if regate:
        graph.search.end_count = 0
    for index in range(chains.frame_count if regate else 0):
        frame = chains.frames[index]
        if frame.last > frame.first:
            update_track_ends(graph, frame.time, gated, frame.first)
            find_candidates(graph, frame, 0.0, 0.0)
            gated = frame.first
    for node in range(first, chains.node_count):
        link = links[node]
        alternatives[node].own = math.nan
        for rank in range(CANDIDATES):
            predecessor = candidate(link, rank)
            is_tried = (
                predecessor not in (NONE, link.previous)
                and link.candidate_scores[rank] > link.score - ALTERNATIVE_REACH
                and tracks[node] != NONE
                and tracks[predecessor] != NONE
                and not NONE < links[predecessor].next < chains.frames[chains.nodes[node].frame].first
            )
            alternatives[node].gains[rank] = brief_gain(graph, predecessor, node) if is_tried else FORBIDDEN
    for node in range(first, chains.node_count):
        alternatives[node].swap = FORBIDDEN
        for rank in range(CANDIDATES):
            if alternatives[node].gains[rank] > FORBIDDEN:
                predecessor = candidate(links[node], rank)
                swap = alternatives[node].gains[rank] + _displaced_gain(graph, alternatives, node, predecessor)
                if swap > alternatives[node].swap:
                    alternatives[node].swap, alternatives[node].rank = swap, rank


@inner
def link_worth(graph: TrackGraph, alternatives: Records, node: int) -> float:
    """What a node's own link gains over a birth."""
    if math.isnan(alternatives[node].own):
        previous = graph.chains.links[node].previous
        alternatives[node].own = 0.0 if previous == NONE else -brief_gain(graph, NONE, node)
    return alternatives[node].own


@inner
def _displaced_gain(graph: TrackGraph, alternatives: Records, node: int, predecessor: int) -> float:
    """The tail that `node` would displace behind `predecessor` takes the old place of `node`, or starts a track."""
    links, displaced = graph.chains.links, graph.chains.links[predecessor].next
    if displaced == NONE:
        return 0.0
    gain = -links[displaced].score
    for rank in range(CANDIDATES if links[node].previous != NONE else 0):
        if links[displaced].candidates[rank] == links[node].previous:
            gain = max(gain, alternatives[displaced].gains[rank])
    return gain

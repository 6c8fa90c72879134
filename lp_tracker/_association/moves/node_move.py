"""Node moves: one node in the middle of a track changes to another track, and the rest stay."""

from lp_tracker._association.gains import node_gain, rescore, tail_gain
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, attach, candidate
from lp_tracker._settings.tuned.association import CANDIDATES, NEAR_SCORE


@inner
def move_node(graph: TrackGraph, node: int) -> bool:
    """Move `node` into a candidate's track if that gains. A node of the same frame in that track trades with it."""
    links = graph.chains.links
    link = links[node]
    old, old_rest = link.previous, link.next
    for rank in range(CANDIDATES if old_rest != NONE else 0):
        predecessor = candidate(link, rank)
        if predecessor in (NONE, old) or link.candidate_scores[rank] < link.score - NEAR_SCORE:
            continue
        rest = links[predecessor].next
        if rest != NONE and links[rest].time < link.time:
            continue
        traded = rest if rest != NONE and links[rest].time == link.time else NONE
        rest = rest if traded == NONE else links[traded].next
        gain = node_gain(graph, predecessor, node, rest)
        gain += tail_gain(graph, old, old_rest) if traded == NONE else node_gain(graph, old, traded, old_rest)
        if gain > graph.tuning.move_margin:
            attach(links, predecessor, node)
            attach(links, node, rest)
            attach(links, old, old_rest if traded == NONE else traded)
            attach(links, old if traded == NONE else traded, old_rest)
            for changed in (node, traded, rest, old_rest):
                if changed != NONE:
                    rescore(graph, changed)
            return True
    return False

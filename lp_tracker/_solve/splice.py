"""The node-wise update in the middle of chains: one node changes its label, and the rest stay."""

from typing import Any

from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE, RIVALS, rehang_gain, reweigh, rival, splice_gain
from lp_tracker._solve.assign import attach

NEAR_PULL = 4.0  # nats; only labels that pull almost as hard as its own are tried


@inner
def update_node(graph: Any, node: int, margin: float) -> bool:
    """Move `node` into a rival label if that gains `margin`; a node that holds its place there trades with it."""
    links = graph.links
    old_head, old_rest = links[node].before, links[node].after
    for rank in range(RIVALS if old_rest != NONE else 0):
        head = rival(links[node], rank)
        if head in (NONE, old_head) or links[node].pulls[rank] < links[node].weight - NEAR_PULL:
            continue
        rest = links[head].after
        if rest != NONE and links[rest].time < links[node].time:
            continue
        traded = rest if rest != NONE and links[rest].time == links[node].time else NONE
        rest = rest if traded == NONE else links[traded].after
        gain = splice_gain(graph, head, node, rest)
        gain += (
            rehang_gain(graph, old_head, old_rest) if traded == NONE else splice_gain(graph, old_head, traded, old_rest)
        )
        if gain > margin:
            attach(links, head, node)
            attach(links, node, rest)
            attach(links, old_head, old_rest if traded == NONE else traded)
            attach(links, old_head if traded == NONE else traded, old_rest)
            for changed in (node, traded, rest, old_rest):
                if changed != NONE:
                    reweigh(graph, changed)
            return True
    return False

"""Tail swaps. Putting a tail behind another predecessor swaps two tails, merges two tracks, or splits one."""

from lp_tracker._association.gains import FORBIDDEN, cut_score, rescore, tail_gain
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inlined, inner
from lp_tracker._data.chains import NONE, candidate, exchange_tails
from lp_tracker._settings.tuned.association import CANDIDATES, STALE_GAIN, WEAK_LINK


@inner
def swap_gain(graph: TrackGraph, predecessor: int, tail: int) -> tuple[float, bool]:
    """The gain of putting `tail` behind `predecessor`, and whether the tail it displaces then takes its old place."""
    links = graph.chains.links
    old, displaced = links[tail].previous, NONE if predecessor == NONE else links[predecessor].next
    if predecessor == old or (displaced != NONE and links[displaced].time < links[tail].time):
        return FORBIDDEN, False
    gain = tail_gain(graph, predecessor, tail)
    if displaced == NONE:
        return gain, False
    swapped = FORBIDDEN if old == NONE else tail_gain(graph, old, displaced)
    if swapped > -links[displaced].score + WEAK_LINK:
        return gain + swapped, True
    alone = -links[displaced].score - cut_score(graph, displaced)
    if gain + alone + WEAK_LINK > 0:  # or else the move loses anyway, and the estimate will do
        alone = tail_gain(graph, NONE, displaced)
    return gain + max(alone, swapped), swapped > alone


@inlined
def propose_swaps(graph: TrackGraph, tail: int, reach: float) -> None:
    """Queue the moves of `tail` to the candidates that are within `reach` of its link, and drop the hopeless ones."""
    links = graph.chains.links
    link = links[tail]
    for rank in range(CANDIDATES):
        predecessor = candidate(link, rank)
        if link.candidate_scores[rank] < link.score - reach:
            break
        if predecessor in (NONE, link.previous):
            continue
        mirror = links[predecessor].next
        if NONE < mirror < tail and links[mirror].time == link.time and _would_try(links[mirror], link.previous, reach):
            continue  # the same swap, seen from the other side
        gain, _ = swap_gain(graph, predecessor, tail)
        _queue(graph, predecessor, tail, gain)
        if gain < -reach - WEAK_LINK:
            link.candidates[rank] = NONE


@inner
def propose_split(graph: TrackGraph, tail: int, cut: float) -> None:
    """Queue the split before `tail`, whose `cut_score` is `cut`."""
    link = graph.chains.links[tail]
    if link.previous != NONE and link.score + cut <= WEAK_LINK:
        _queue(graph, NONE, tail, tail_gain(graph, NONE, tail))


@inner
def make_swaps(graph: TrackGraph) -> int:
    """Make the queued moves that still gain, best first, and return how many."""
    search, proposals, links, made = graph.search, graph.search.proposals, graph.chains.links, 0
    search.deciding = True
    while search.proposal_count:
        best = 0
        for index in range(search.proposal_count):
            best = index if proposals[index].gain > proposals[best].gain else best
        predecessor, tail, promised = proposals[best].predecessor, proposals[best].tail, proposals[best].gain
        search.proposal_count -= 1
        proposals[best] = proposals[search.proposal_count]
        gain, swap = swap_gain(graph, predecessor, tail)
        if gain <= graph.tuning.move_margin or gain < promised - STALE_GAIN:
            _queue(graph, predecessor, tail, gain)
            continue
        old, displaced = exchange_tails(links, tail, predecessor, swap)
        for changed in (tail, displaced, NONE if swap else old):
            if changed != NONE:
                rescore(graph, changed)
        made += 1
    search.deciding = False
    return made


@inner
def _would_try(link: Record, predecessor: int, reach: float) -> bool:
    for rank in range(CANDIDATES if predecessor != NONE else 0):
        if link.candidates[rank] == predecessor and link.candidate_scores[rank] >= link.score - reach:
            return True
    return False


@inner
def _queue(graph: TrackGraph, predecessor: int, tail: int, gain: float) -> None:
    search = graph.search
    if gain > graph.tuning.move_margin and search.proposal_count < len(search.proposals):
        proposal = search.proposals[search.proposal_count]
        proposal.predecessor, proposal.tail, proposal.gain = predecessor, tail, gain
        search.proposal_count += 1

"""Whole-label moves. Hanging a tail behind another head swaps two tails, merges two labels, or splits one."""

from typing import Any

from lp_tracker._base.arrays import Record, Records, record_type
from lp_tracker._base.jit import inner
from lp_tracker._chains import FORBIDDEN, NONE, RIVALS, cut_weight, rehang_gain, reweigh, rival
from lp_tracker._solve.assign import attach

PROPOSAL = record_type(head="i8", tail="i8", gain="f8")
STALE_GAIN = 2.0  # nats; a proposal that has lost more goes back into the queue
WEAK_LINK = 3.0  # nats; only weaker links are tried as splits


@inner
def move_gain(graph: Any, head: int, tail: int) -> tuple[float, bool]:
    """The gain of hanging `tail` behind `head`, and whether the tail it displaces then takes the freed head."""
    links = graph.links
    old_head, displaced = links[tail].before, NONE if head == NONE else links[head].after
    if head == old_head or (displaced != NONE and links[displaced].time < links[tail].time):
        return FORBIDDEN, False
    gain = rehang_gain(graph, head, tail)
    if displaced == NONE:
        return gain, False
    swapped = FORBIDDEN if old_head == NONE else rehang_gain(graph, old_head, displaced)
    if swapped > -links[displaced].weight + WEAK_LINK:
        return gain + swapped, True
    alone = -links[displaced].weight - cut_weight(graph, displaced)
    if gain + alone + WEAK_LINK > 0:  # or else the move loses anyway, and the estimate will do
        alone = rehang_gain(graph, NONE, displaced)
    return gain + max(alone, swapped), swapped > alone


@inner
def propose(graph: Any, tail: int, rival_margin: float, margin: float, proposals: Records, count: int) -> int:
    """Append the moves of `tail` to its rival heads that gain `margin`, and forget the hopeless rivals."""
    links = graph.links
    link = links[tail]
    for rank in range(RIVALS):
        head = rival(link, rank)
        if head == NONE or head == link.before or link.pulls[rank] < link.weight - rival_margin:
            continue
        mirror = links[head].after
        if (
            NONE < mirror < tail
            and links[mirror].time == link.time
            and is_rival(links[mirror], link.before, rival_margin)
        ):
            continue  # the same swap, seen from the other side
        gain, _ = move_gain(graph, head, tail)
        count = _queue(proposals, count, head, tail, gain, margin)
        if gain < -2 * rival_margin:
            link.rivals[rank] = NONE
    return count


@inner
def is_rival(link: Record, head: int, rival_margin: float) -> bool:
    found = False
    for rank in range(RIVALS):
        found |= head != NONE and link.rivals[rank] == head and link.pulls[rank] >= link.weight - rival_margin
    return found


@inner
def propose_split(graph: Any, tail: int, cut: float, margin: float, proposals: Records, count: int) -> int:
    """Append the split before `tail`, whose `cut_weight` is `cut`, if it gains `margin`."""
    if graph.links[tail].before == NONE or graph.links[tail].weight + cut > WEAK_LINK:
        return count
    return _queue(proposals, count, NONE, tail, rehang_gain(graph, NONE, tail), margin)


@inner
def make_moves(graph: Any, margin: float, proposals: Records, count: int) -> int:
    """Make the proposed moves that still gain, best first, and return how many."""
    links, made = graph.links, 0
    while count:
        best = 0
        for index in range(count):
            best = index if proposals[index].gain > proposals[best].gain else best
        head, tail, promised = proposals[best].head, proposals[best].tail, proposals[best].gain
        count -= 1
        proposals[best] = proposals[count]
        gain, swap = move_gain(graph, head, tail)
        if gain <= margin or gain < promised - STALE_GAIN:
            count = _queue(proposals, count, head, tail, gain, margin)
            continue
        old_head, displaced = links[tail].before, NONE if head == NONE else links[head].after
        attach(links, old_head, displaced if swap else NONE)
        attach(links, old_head if swap else NONE, displaced)
        attach(links, head, tail)
        for changed in (tail, displaced, NONE if swap else old_head):
            if changed != NONE:
                reweigh(graph, changed)
        made += 1
    return made


@inner
def _queue(proposals: Records, count: int, head: int, tail: int, gain: float, margin: float) -> int:
    if gain <= margin or count == len(proposals):
        return count
    proposals[count].head, proposals[count].tail, proposals[count].gain = head, tail, gain
    return count + 1

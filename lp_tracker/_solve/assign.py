"""Node-wise updates under hard exclusion: each node of one instant takes the label that pulls it hardest."""

from lp_tracker._base.arrays import Records
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE, RIVALS, pull_of, rival

LEAST_GAIN = 1e-5  # nats; rounding must not make updates cycle


@inner
def assign(links: Records, first: int, last: int) -> None:
    """Link the nodes `first` to `last` to their rivals, until no move or swap of nodes lowers the energy."""
    while _take_mutual_favourites(links, first, last):
        pass
    changed = True
    while changed:
        changed = False
        for node in range(first, last):
            for rank in range(RIVALS):
                if links[node].rivals[rank] == NONE or links[node].pulls[rank] <= 0:
                    break
                changed |= _update_node(links, node, rival(links[node], rank))


@inner
def attach(links: Records, head: int, tail: int) -> None:
    """Make `tail` follow `head`; either may be NONE."""
    if head != NONE:
        links[head].after = tail
    if tail != NONE:
        links[tail].before = head


@inner
def detach(links: Records, first: int, last: int) -> None:
    """Undo `assign`."""
    for node in range(first, last):
        attach(links, links[node].before, NONE)
        links[node].before = NONE


@inner
def _take_mutual_favourites(links: Records, first: int, last: int) -> bool:
    """One round of greedy matching, which needs no sorting."""
    taken = False
    for phase in range(3):  # clear the offers, make them, accept them
        for node in range(first, last):
            link = links[node]
            for rank in range(RIVALS if link.before == NONE else 0):
                head, pull = rival(link, rank), link.pulls[rank]
                if head == NONE or pull <= 0 or links[head].after != NONE:
                    continue
                if phase < 2:
                    links[head].best_offer = max(links[head].best_offer, pull) if phase else 0.0
                    continue
                if pull >= links[head].best_offer:
                    attach(links, head, node)
                    taken = True
                break
    return taken


@inner
def _update_node(links: Records, node: int, head: int) -> bool:
    """Move `node` to `head` if that gains; the node that it displaces takes its old head, or its own label."""
    old_head, displaced = links[node].before, links[head].after
    if old_head == head:
        return False
    gain, consolation = pull_of(links[node], head) - pull_of(links[node], old_head), 0.0
    if displaced != NONE:
        consolation = pull_of(links[displaced], old_head)
        gain += consolation - pull_of(links[displaced], head)
    if gain < LEAST_GAIN:
        return False
    attach(links, old_head, displaced if consolation > 0 else NONE)
    attach(links, old_head if consolation > 0 else NONE, displaced)
    attach(links, head, node)
    return True

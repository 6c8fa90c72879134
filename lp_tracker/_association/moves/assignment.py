"""Assignment within one frame: greedy matching, then moves and swaps of single nodes while they gain."""

from lp_tracker._base.arrays import Records
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, attach, candidate, candidate_score, exchange_tails
from lp_tracker._settings.tuned.association import CANDIDATES

_LEAST_GAIN = 1e-5  # nats; rounding must not make updates cycle


@inner
def assign(links: Records, first: int, last: int) -> None:
    """Link the nodes `first` to `last` to their candidates, each candidate to at most one."""
    while _match_mutual_best(links, first, last):
        pass
    changed = True
    while changed:
        changed = False
        for node in range(first, last):
            for rank in range(CANDIDATES):
                if links[node].candidates[rank] == NONE or links[node].candidate_scores[rank] <= 0:
                    break
                changed |= _reassign(links, node, candidate(links[node], rank))


@inner
def unassign(links: Records, first: int, last: int) -> None:
    for node in range(first, last):
        exchange_tails(links, node, NONE, False)


@inner
def _match_mutual_best(links: Records, first: int, last: int) -> bool:
    """One round of greedy matching, which needs no sorting."""
    matched = False
    for phase in range(3):  # clear the offers, make them, accept them
        for node in range(first, last):
            link = links[node]
            for rank in range(CANDIDATES if link.previous == NONE else 0):
                end, score = candidate(link, rank), link.candidate_scores[rank]
                if end == NONE or score <= 0 or links[end].next != NONE:
                    continue
                if phase < 2:
                    links[end].best_offer = max(links[end].best_offer, score) if phase else 0.0
                    continue
                if score >= links[end].best_offer:
                    attach(links, end, node)
                    matched = True
                break
    return matched


@inner
def _reassign(links: Records, node: int, end: int) -> bool:
    """Move `node` behind `end` if that gains; the node that it displaces takes its old end, or starts a track."""
    old_end, displaced = links[node].previous, links[end].next
    if old_end == end:
        return False
    gain, consolation = candidate_score(links[node], end) - candidate_score(links[node], old_end), 0.0
    if displaced != NONE:
        consolation = candidate_score(links[displaced], old_end)
        gain += consolation - candidate_score(links[displaced], end)
    if gain < _LEAST_GAIN:
        return False
    exchange_tails(links, node, end, consolation > 0)
    return True

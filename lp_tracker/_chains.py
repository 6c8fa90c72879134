"""Labels as chains, and the questions that the solver asks of a graph about them.

A label holds at most one node an instant, so its nodes form a chain in time, and exclusion holds by construction.
Cutting a chain gives a head and a tail. A graph has an array `links`, and answers the questions below.
"""

from typing import Any

from lp_tracker._base.arrays import Record, record_type
from lp_tracker._base.jit import inner

NONE = -1  # no node
RIVALS = 5  # candidate heads kept for each node
FORBIDDEN = -1e6  # nats

LINK = record_type(
    time="f8",
    before="i8",
    after="i8",
    weight="f4",  # of the link from `before`
    best_offer="f4",  # scratch: the strongest pull that this node exerts as a head
    rivals=("i4", RIVALS),  # heads that could take this node, strongest first
    pulls=("f4", RIVALS),  # how hard each pulls it
)


@inner
def rival(link: Record, rank: int) -> int:
    return link.rivals[rank] + 0  # widened to 64 bits, or its users would be compiled twice


@inner
def pull_of(link: Record, head: int) -> float:
    """How hard `head` pulls this node; a label of its own pulls with 0, and is taken where `head` repels."""
    for rank in range(RIVALS):
        if link.rivals[rank] == head and head != NONE:
            return max(link.pulls[rank], 0.0)
    return 0.0


def rehang_gain(graph: Any, head: int, tail: int) -> float:
    """How far the energy would fall if the chain from `tail` on hung behind `head`, or behind NONE."""
    raise NotImplementedError


def splice_gain(graph: Any, head: int, node: int, rest: int) -> float:
    """The same, if `node` alone stood between `head` and the chain from `rest` on."""
    raise NotImplementedError


def reweigh(graph: Any, tail: int) -> float:
    """Bring the weights up to date after `tail` got another head, and return how far its motion energy fell."""
    raise NotImplementedError


def cut_weight(graph: Any, tail: int) -> float:
    """What the cues of the whole head and the whole tail say for the link into `tail`."""
    raise NotImplementedError

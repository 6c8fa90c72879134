"""The online tracker's identities. One chain of nodes holds one slot; an absent identity keeps only its summary."""

import math
from typing import NamedTuple

from lp_tracker._base.arrays import FloatArray, Record, Records, record_type
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import ChainGraph
from lp_tracker._graphs.pools import CLASS, clear_pool, count_of

USEFUL_SECONDS = 300.0  # of absence, that cost a summary as much as an e-fold fewer readings

IDENTITY = record_type(
    used="?",
    listed="?",  # on the roster
    unchecked="?",  # it has readings that were not yet compared with other identities
    id="i8",  # 0 while it waits for one
    first="f8",  # when it was first seen
    since="f8",  # when the chain that holds it began
    last="f8",
    checked="f8",
    node="i8",  # its latest
    entry=("f8", 2),  # where it was first seen...
    place=("f8", 2),  # ...and last
)
REVISION = record_type(old_id="i8", new_id="i8", start="f8", end="f8")
LEDGER = record_type(
    window="f8",  # seconds in which links may change
    horizon="f8",  # seconds after which an unseen identity is absent
    max_summaries="i8",
    max_identities="i8",
    issued="i8",  # ids so far
    slot_count="i8",  # slots ever used
    summed="i8",  # nodes whose readings are in the summaries
    revision_count="i8",
    began="f8",  # time of the first node
)


class Book(NamedTuple):
    ledger: Records  # one row
    identities: Records
    summaries: FloatArray  # for each identity, the pool of its readings that have left the window
    recent: FloatArray  # scratch pools
    revisions: Records


@inner
def open_slot(graph: ChainGraph, book: Book, time: float) -> int:
    """A fresh slot, once the absent identities beyond the cap have gone."""
    ledger = book.ledger[0]
    while _drop_least_useful(graph, book, time):
        pass
    slot = 0
    while slot < ledger.slot_count and book.identities[slot].used:
        slot += 1
    ledger.slot_count = max(ledger.slot_count, slot + 1)
    identity = book.identities[slot]
    identity.used, identity.listed, identity.unchecked, identity.id = True, False, True, 0
    identity.first, identity.since, identity.last, identity.checked = time, time, time, -math.inf
    clear_pool(book.summaries[slot])
    return slot


@inner
def _drop_least_useful(graph: ChainGraph, book: Book, time: float) -> bool:
    ledger, absent, worst, least = book.ledger[0], 0, NONE, math.inf
    for slot in range(ledger.slot_count):
        identity = book.identities[slot]
        if not identity.used or identity.listed or identity.last > time - ledger.horizon:
            continue
        if ledger.max_identities and identity.id:
            continue  # under a cap, an id that is forgotten could never be given again
        readings = 0.0
        for index in range(len(graph.cues.specs)):
            spec = graph.cues.specs[index]
            readings += count_of(spec, book.summaries[slot]) if spec.kind != CLASS and spec.joins else 0.0
        identity.used = readings > 0 and identity.id > 0
        if identity.used:
            absent += 1
            worth = math.log(1 + min(readings, 10.0)) - (time - identity.last) / USEFUL_SECONDS
            worst, least = (slot, worth) if worth < least else (worst, least)
    if absent > ledger.max_summaries:
        book.identities[worst].used = False
    return absent > ledger.max_summaries + 1


@inner
def note_revision(book: Book, old_id: int, new_id: int, start: float, end: float) -> None:
    ledger, index = book.ledger[0], 0
    while index < ledger.revision_count and (book.revisions[index].old_id, book.revisions[index].new_id) != (
        old_id,
        new_id,
    ):
        index += 1
    revision = book.revisions[index]
    if index == ledger.revision_count:
        revision.old_id, revision.new_id, revision.start, revision.end = old_id, new_id, start, end
        ledger.revision_count += 1
    revision.start, revision.end = min(revision.start, start), max(revision.end, end)


@inner
def note_seen(graph: ChainGraph, identity: Record, node: int) -> None:
    identity.node, identity.last = node, graph.links[node].time
    identity.place[0], identity.place[1] = graph.nodes[node].place[0], graph.nodes[node].place[1]


@inner
def give_chain(graph: ChainGraph, book: Book, node: int, slot: int) -> None:
    """Let the chain up to `node` hold `slot`; its nodes that have no id yet get the slot's."""
    identity = book.identities[slot]
    while node != NONE:
        graph.nodes[node].slot, identity.since = slot, graph.links[node].time
        if graph.nodes[node].id == 0:
            graph.nodes[node].id = identity.id
        node = graph.links[node].before
    identity.first = min(identity.first, identity.since)

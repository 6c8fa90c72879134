"""Keeping ids on the chains as they grow and are revised."""

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import ChainGraph
from lp_tracker._graphs.pools import add_to_pool, count_of
from lp_tracker._graphs.priors import ONE_MISS, TIME_SLACK
from lp_tracker._graphs.pulls import first_node_since
from lp_tracker._output.book import Book, give_chain, note_revision, note_seen, open_slot

SUPPORT_NODES = 30  # that are looked at when a label asks for an id
SLOW_PUBLISH_AGE = 0.3  # seconds; at low frame rates, two nodes that far apart are enough


@kernel
def follow_chains(graph: ChainGraph, book: Book) -> None:
    """After a step: hand slots down the chains, open one for each new track, and sum what has left the window."""
    model, ledger, newest = graph.model[0], book.ledger[0], graph.model[0].frame_count - 1
    frame = graph.frames[newest]
    window = first_node_since(graph.frames, newest, frame.time - ledger.window)
    ledger.revision_count = 0
    ledger.horizon = ledger.window + max(model.max_gap, ONE_MISS * model.interval) + 2 * TIME_SLACK
    model.first_changed = min(max(model.first_changed, window), frame.first)
    if frame.last > frame.first:
        ledger.began = min(ledger.began, frame.time)
    _inherit(graph, book, model.first_changed)
    for node in range(frame.first, frame.last):
        if graph.nodes[node].slot == NONE and _is_track(graph, ledger, node):
            slot = open_slot(graph, book, frame.time)
            give_chain(graph, book, node, slot)
            identity = book.identities[slot]
            note_seen(graph, identity, node)
            identity.entry[0], identity.entry[1] = identity.place[0], identity.place[1]
    for node in range(ledger.summed, window if len(graph.cues.specs) else 0):
        if graph.nodes[node].slot != NONE:
            add_to_pool(graph.cues.specs, book.summaries[graph.nodes[node].slot], graph.cues.readings[node], 1.0)
    ledger.summed = max(ledger.summed, window)


@kernel
def publish(graph: ChainGraph, book: Book) -> int:
    """Give ids to the new tracks, mark the newest frame as published, and count the revisions of earlier ones."""
    model, ledger, nodes = graph.model[0], book.ledger[0], graph.nodes
    frame = graph.frames[model.frame_count - 1]
    for node in range(frame.first, frame.last):
        slot = nodes[node].slot
        if slot != NONE and book.identities[slot].id == 0 and not 0 < ledger.max_identities <= ledger.issued:
            ledger.issued += 1
            book.identities[slot].id = ledger.issued
            give_chain(graph, book, node, slot)
    for node in range(model.first_changed, frame.last):
        if nodes[node].published != 0 and nodes[node].published != nodes[node].id:
            time = graph.links[node].time
            note_revision(book, nodes[node].published, nodes[node].id if nodes[node].id else -1, time, time)
        if nodes[node].published != 0 or node >= frame.first:
            nodes[node].published = nodes[node].id
    model.first_changed = frame.last
    return ledger.revision_count


@inner
def _inherit(graph: ChainGraph, book: Book, first: int) -> None:
    """A node takes its head's slot. Without one it keeps its own only where that slot's chain began."""
    links, nodes, identities = graph.links, graph.nodes, book.identities
    for index in range(first, graph.model[0].node_count):
        node, head = nodes[index], links[index].before
        slot = NONE if head == NONE else nodes[head].slot
        if slot == NONE and node.slot != NONE and links[index].time <= identities[node.slot].since:
            slot = node.slot
            give_chain(graph, book, index, slot)
        if slot != node.slot:
            if node.slot != NONE:
                identities[node.slot].last = min(identities[node.slot].last, links[index].time - 2 * TIME_SLACK)
            node.slot, node.id = slot, 0 if slot == NONE else identities[slot].id
        if slot != NONE:
            note_seen(graph, identities[slot], index)
            for cue in range(len(graph.cues.specs)):
                identities[slot].unchecked |= count_of(graph.cues.specs[cue], graph.cues.readings[index]) > 0


@inner
def _is_track(graph: ChainGraph, ledger: Record, node: int) -> bool:
    """Whether a label has shown enough to be published. What is plain in the very first frame has."""
    model, time = graph.model[0], graph.links[node].time
    if time == ledger.began and ledger.issued == 0:  # with a roster, a few readings come first
        return graph.nodes[node].strength > model.weak_strength
    count, support, oldest = 0, 0.0, time
    while node != NONE and count < SUPPORT_NODES:
        count, oldest = count + 1, graph.links[node].time
        support += graph.nodes[node].strength - model.keep_strength
        node = graph.links[node].before
    slow = time - oldest > SLOW_PUBLISH_AGE + TIME_SLACK and model.interval > SLOW_PUBLISH_AGE / 2
    return support > model.publish_support and (count >= model.publish_count or slow)

"""Recognising targets by their cues: a label takes back an absent identity, or exchanges its own with a neighbour."""

import math

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.afar import has_categories, travel_weight
from lp_tracker._graphs.layout import ChainGraph, X, Y
from lp_tracker._graphs.pools import add_to_pool, clear_pool, pool_weight
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._output.book import Book, give_chain, note_revision, note_seen

CHECK_SHARE = 0.1  # of its age, that a label waits between checks...
LONGEST_WAIT = 0.4  # ...up to so many seconds
TOUCH_DISTANCE = 0.5  # heights
ROSTER_BONUS = 0.5  # nats; a listed identity goes before an equally likely stranger


@kernel
def recognise(graph: ChainGraph, book: Book) -> None:
    """Check the labels of the newest frame that have new readings, or that wait for an id."""
    frame = graph.frames[graph.model[0].frame_count - 1]
    for node in range(frame.first, frame.last):
        slot = graph.nodes[node].slot
        if slot == NONE or not (book.identities[slot].unchecked or book.identities[slot].id == 0):
            continue
        identity = book.identities[slot]
        if frame.time - identity.checked < min(CHECK_SHARE * (frame.time - identity.since), LONGEST_WAIT) - TIME_SLACK:
            continue
        identity.unchecked, identity.checked = False, frame.time
        _pool_recent(graph, book, node, book.recent[0])
        if not _exchange(graph, book, node, slot) and not identity.listed:
            add_to_pool(graph.cues.specs, book.recent[0], book.summaries[slot], 1.0)
            absent = _best_absent(graph, book, node, slot)
            if absent != NONE:
                _take_back(graph, book, node, slot, absent)


@kernel
def pool_identities(graph: ChainGraph, book: Book, pools: FloatArray) -> None:
    """Add the readings that are still in the window to a copy of the summaries."""
    for node in range(book.ledger[0].summed, graph.model[0].node_count):
        if graph.nodes[node].slot != NONE:
            add_to_pool(graph.cues.specs, pools[graph.nodes[node].slot], graph.cues.readings[node], 1.0)


@inner
def _pool_recent(graph: ChainGraph, book: Book, node: int, pool: FloatArray) -> None:
    clear_pool(pool)
    while node >= book.ledger[0].summed:
        add_to_pool(graph.cues.specs, pool, graph.cues.readings[node], 1.0)
        node = graph.links[node].before


@inner
def _best_absent(graph: ChainGraph, book: Book, node: int, slot: int) -> int:
    """The identity that had left before this label began, and that its cues name.

    Where the cap leaves no new id, one that has shown no category will do, the nearer the better.
    """
    model, ledger, specs, identity = graph.model[0], book.ledger[0], graph.cues.specs, book.identities[slot]
    needy = identity.id == 0 and 0 < ledger.max_identities <= ledger.issued
    best, most = NONE, -math.inf
    for other in range(ledger.slot_count):
        absent = book.identities[other]
        if not absent.used or absent.id == 0 or absent.last >= identity.first:
            continue
        weight = pool_weight(model, specs, book.recent[0], book.summaries[other], True)
        if not (weight > model.join_margin or needy):
            continue
        distance = math.hypot(absent.place[X] - identity.entry[X], absent.place[Y] - identity.entry[Y])
        distance /= graph.states[node].unit
        weight += travel_weight(model, distance, identity.first - absent.last)
        if weight > (model.join_margin if not needy else 0 if has_categories(specs, book.summaries[other]) else -1):
            weight += ROSTER_BONUS * absent.listed - needy * math.log(1 + distance)
            best, most = (other, weight) if weight > most else (best, most)
    return best


@inner
def _take_back(graph: ChainGraph, book: Book, node: int, slot: int, absent: int) -> None:
    identity, old = book.identities[slot], book.identities[absent]
    if identity.id:
        note_revision(book, identity.id, old.id, identity.first, identity.last)
    for index in range(graph.model[0].node_count):
        each = graph.nodes[index]
        if each.slot == absent:
            each.slot = NONE
        if identity.id and each.id == identity.id:
            each.id = old.id
        if identity.id and each.published == identity.id:
            each.published = old.id
    give_chain(graph, book, node, absent)
    note_seen(graph, old, node)
    add_to_pool(graph.cues.specs, book.summaries[absent], book.summaries[slot], 1.0)
    identity.used, old.since, old.checked = False, identity.since, identity.checked


@inner
def _exchange(graph: ChainGraph, book: Book, node: int, slot: int) -> bool:
    """If the label's recent readings contradict its summary, trade identities with a label that it touched."""
    model, specs, recent, summaries = graph.model[0], graph.cues.specs, book.recent, book.summaries
    own = pool_weight(model, specs, recent[0], summaries[slot], False)
    if own >= 0 or book.identities[slot].id == 0:
        return False
    best, most, when, now = NONE, model.exchange_margin, 0.0, graph.links[node].time
    for other in range(book.ledger[0].slot_count):
        partner = book.identities[other]
        if other == slot or not partner.used or partner.id == 0 or partner.last < now - model.max_gap:
            continue
        gain = pool_weight(model, specs, recent[0], summaries[other], False) - own
        if gain <= 0 or partner.node < 0 or graph.nodes[partner.node].slot != other:
            continue
        touched = _touch_time(graph, node, partner.node, now - book.ledger[0].horizon)
        if touched == -math.inf:
            continue
        _pool_recent(graph, book, partner.node, recent[1])
        gain += pool_weight(model, specs, recent[1], summaries[slot], False)
        gain -= pool_weight(model, specs, recent[1], summaries[other], False)
        if gain > most:
            best, most, when = other, gain, touched
    if best != NONE:
        _trade(graph, book, slot, best, when)
    return best != NONE


@inner
def _touch_time(graph: ChainGraph, first: int, second: int, earliest: float) -> float:
    """When two chains were closest, if they touched since `earliest`; else −∞."""
    links, nodes, closest, when = graph.links, graph.nodes, TOUCH_DISTANCE, -math.inf
    while first != NONE and second != NONE and min(links[first].time, links[second].time) > earliest:
        a, b = nodes[first].place, nodes[second].place
        distance = math.hypot(a[X] - b[X], (a[Y] - b[Y]) / 2) / graph.states[first].unit
        if distance < closest:
            closest, when = distance, min(links[first].time, links[second].time)
        if first > second:
            first = links[first].before
        else:
            second = links[second].before
    return when


@inner
def _trade(graph: ChainGraph, book: Book, first: int, second: int, time: float) -> None:
    """The two chains trade slots; their nodes after `time` trade ids too."""
    model, a, b = graph.model[0], book.identities[first], book.identities[second]
    a.since, b.since = b.since, a.since
    for index in range(model.node_count):
        node = graph.nodes[index]
        if node.slot == first or node.slot == second:
            node.slot = first + second - node.slot
            note_seen(graph, book.identities[node.slot], index)
            if graph.links[index].time > time:
                node.id = book.identities[node.slot].id
                model.first_changed = min(model.first_changed, index)

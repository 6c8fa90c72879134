"""Keeping each node's prefix and suffix up to date, and learning from a reading how telling its cue is."""

from lp_tracker._base.arrays import FloatArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues import switch
from lp_tracker._cues.kind import OTHER_TRACK, OWN_PAST, OWN_RECENT
from lp_tracker._cues.model import Cues
from lp_tracker._cues.summaries import add_summary, clear_summary
from lp_tracker._data.chains import NONE, Chains, node_before
from lp_tracker._settings.tuned.cues import OTHER_TRACKS, PAST_SPAN, SUMMARY_REACH
from lp_tracker._settings.tuned.timing import FRAME_SLACK


@inner
def summarise(cues: Cues, summaries: FloatArray, node: int, neighbour: int) -> None:
    """Set a node's row of `summaries` to its neighbour's, faded, with its own readings added."""
    for column in range(cues.width):
        summaries[node, column] = 0.0 if neighbour == NONE else summaries[neighbour, column]
    add_summary(cues.table, summaries[node], cues.readings[node], cues.tuning.cue_memory)


@kernel
def resummarise(cues: Cues, chains: Chains, first: int) -> None:
    """Recompute the prefixes from node `first` on, and all suffixes if they are kept."""
    for node in range(first, chains.node_count):
        summarise(cues, cues.prefixes, node, chains.links[node].previous)
    for node in range(chains.node_count - 1 if cues.keeps_suffixes else -1, -1, -1):
        summarise(cues, cues.suffixes, node, chains.links[node].next)


@inner
def resummarise_around(cues: Cues, links: Records, changed: int) -> None:
    """Refresh the summaries that hold the node `changed`."""
    node, time = changed, links[changed].time
    while node != NONE and (not cues.keeps_suffixes or links[node].time < time + SUMMARY_REACH):
        summarise(cues, cues.prefixes, node, links[node].previous)
        node = links[node].next
    node = changed
    while cues.keeps_suffixes and node != NONE and links[node].time > time - SUMMARY_REACH:
        summarise(cues, cues.suffixes, node, links[node].next)
        node = links[node].previous


@inner
def ensure_suffix(cues: Cues, links: Records, tail: int) -> None:
    if cues.keeps_suffixes:
        return
    clear_summary(cues.suffixes[tail])
    node = tail
    while node != NONE:
        add_summary(cues.table, cues.suffixes[tail], cues.readings[node], 1.0)
        node = links[node].next


@inner
def learn_cue(cues: Cues, chains: Chains, interval: float, node: int, cue: int) -> None:
    """Compare a node's reading of one cue with its own track's past, and with a few other tracks in turn."""
    links, spec, reading = chains.links, cues.table.specs[cue], cues.readings[node]
    if not spec.identifies or switch.count(spec, reading) == 0:
        return
    past = node_before(links, node, PAST_SPAN - FRAME_SLACK * interval if interval < PAST_SPAN else PAST_SPAN / 2)
    is_known = past != NONE and switch.count(spec, cues.prefixes[past]) > 0
    frame = chains.frames[chains.nodes[node].frame]
    size = frame.last - frame.first
    for turn in range(-1, min(OTHER_TRACKS, size - 1)):
        if turn < 0:
            relation, compared = (OWN_PAST, past) if is_known else (OWN_RECENT, links[node].previous)
        else:
            offset = 1 + (int(spec.readings) * OTHER_TRACKS + turn) % (size - 1)
            relation, compared = OTHER_TRACK, links[frame.first + (node - frame.first + offset) % size].previous
        if compared != NONE and switch.count(spec, cues.prefixes[compared]) > 0:
            switch.compare(spec, cues.table.vocabulary, relation, reading, cues.prefixes[compared])
    spec.readings += 1
    switch.learn(spec, reading)


@kernel
def take_late_readings(cues: Cues, chains: Chains, interval: float, first: int, earlier: FloatArray) -> None:
    """Learn from, and summarise, what the nodes from `first` on have read since their readings were `earlier`."""
    for node in range(first, first + len(earlier)):
        for cue in range(len(cues.table.specs)):
            if switch.count(cues.table.specs[cue], earlier[node - first]) == 0:
                learn_cue(cues, chains, interval, node, cue)
        for column in range(cues.width):
            if cues.readings[node, column] != earlier[node - first, column]:
                resummarise_around(cues, chains.links, node)
                break

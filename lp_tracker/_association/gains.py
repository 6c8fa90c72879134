"""What a change of links would gain, in motion and in cues. The moves know the graph only through these functions."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import inner
from lp_tracker._cues.along_tracks import ensure_suffix, resummarise_around
from lp_tracker._cues.summaries import brief_score, is_brief, match_score
from lp_tracker._data.chains import NONE, note_changed
from lp_tracker._motion.kalman import filter_node, step, step_from
from lp_tracker._motion.modes import max_age
from lp_tracker._settings.tuned.association import (
    CONVERGED_CHANGE,
    CONVERGED_NODES,
    DECISIVE_CUES,
    HOPELESS_GAIN,
    MARKED_BEFORE,
    REFILTERED_CHANGE,
    REFILTERED_NODES,
    SURE_MOTION,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK

FORBIDDEN = -1e6  # nats


@inner
def tail_gain(graph: TrackGraph, predecessor: int, tail: int) -> float:
    """The rise in the total link score, if the chain from `tail` on followed `predecessor`, or NONE."""
    gain = _motion_gain(graph, predecessor, tail, graph.chains.links[tail].next)
    if not graph.cues.width or gain == FORBIDDEN:
        return gain
    ensure_suffix(graph.cues, graph.chains.links, tail)
    suffix, excess = graph.cues.suffixes[tail], abs(gain) - SURE_MOTION
    by_cues = _cue_gain(graph, predecessor, tail, suffix, False)
    if (
        excess > 0
        and abs(by_cues) > DECISIVE_CUES
        and abs(_cue_gain(graph, predecessor, tail, suffix, True)) > DECISIVE_CUES
    ):
        # No misreading explains such evidence, while targets do sometimes move as the filter holds impossible.
        gain = math.copysign(SURE_MOTION + math.log(1 + excess), gain)
    return gain + by_cues


@inner
def brief_gain(graph: TrackGraph, predecessor: int, tail: int) -> float:
    """The same without the lasting cues, which label propagation weighs by itself."""
    cues, links = graph.cues, graph.chains.links
    gain, by_cues = _motion_gain(graph, predecessor, tail, links[tail].next), False
    for index in range(len(cues.table.specs)):
        by_cues |= is_brief(cues.table.specs[index])
    if by_cues and gain > FORBIDDEN:
        ensure_suffix(cues, links, tail)
        for node, sign in ((predecessor, 1.0), (links[tail].previous, -1.0)):
            gain += 0.0 if node == NONE else sign * brief_score(cues, cues.prefixes[node], cues.suffixes[tail])
    return gain


@inner
def node_gain(graph: TrackGraph, predecessor: int, node: int, rest: int) -> float:
    """The same, if `node` alone stood between `predecessor` and the chain from `rest` on."""
    gain = _motion_gain(graph, predecessor, node, rest)
    return gain + _cue_gain(graph, predecessor, node, graph.cues.readings[node], False) if graph.cues.width else gain


@inner
def cut_score(graph: TrackGraph, tail: int) -> float:
    """What the cues of the whole track, before `tail` and from it on, say for the link into it."""
    if not graph.cues.width:
        return 0.0
    ensure_suffix(graph.cues, graph.chains.links, tail)
    return _cue_score(graph, graph.chains.links[tail].previous, tail, graph.cues.suffixes[tail], False)


@inner
def rescore(graph: TrackGraph, tail: int) -> float:
    """Bring states and summaries up to date after `tail` got another predecessor, and return the gain in motion."""
    chains, search, states = graph.chains, graph.search, graph.motion.states
    note_changed(chains, tail)
    gain, node, converged = 0.0, tail, 0
    while node != NONE and converged < REFILTERED_NODES:
        hits = states[node].hits
        change = filter_node(graph.motion, chains, node)
        gain += change
        converged = converged + 1 if abs(change) < REFILTERED_CHANGE and hits == states[node].hits else 0
        search.touched[node] = search.sweep
        node = chains.links[node].next
    node = chains.links[tail].previous
    for _ in range(MARKED_BEFORE):
        if node != NONE:
            search.touched[node] = search.sweep
            node = chains.links[node].previous
    if graph.cues.width:
        resummarise_around(graph.cues, chains.links, tail)
    return gain


@inner
def _motion_gain(graph: TrackGraph, predecessor: int, node: int, rest: int) -> float:
    """Refilter `node` and the chain from `rest` on behind `predecessor`, until the filter has forgotten the change."""
    motion, chains, links, search = graph.motion, graph.chains, graph.chains.links, graph.search
    for earlier, later in ((predecessor, node), (node, rest)):
        if (
            NONE not in (earlier, later)
            and links[later].time - links[earlier].time > max_age(motion, motion.states[earlier]) + TIME_SLACK
        ):
            return FORBIDDEN
    moved, present, converged = search.moved[0], search.present[0], 0
    gain = step_from(motion, chains, predecessor, node, moved)
    # While the noise is still being fitted, stored scores are out of date: good enough to propose a move, but no more.
    refilters = search.learning and search.deciding
    gain -= step_from(motion, chains, links[node].previous, node, present) if refilters else links[node].score
    while rest != NONE and converged < CONVERGED_NODES and gain > HOPELESS_GAIN:
        link, later = links[rest], chains.nodes[rest]
        change = step(motion, moved, later, link.time, moved)
        change -= step(motion, present, later, link.time, present) if refilters else link.score
        gain += change
        converged = converged + 1 if abs(change) < CONVERGED_CHANGE else 0
        rest = link.next
    return gain


@inner
def _cue_gain(graph: TrackGraph, predecessor: int, node: int, summary: FloatArray, sure: bool) -> float:
    present = graph.chains.links[node].previous
    return _cue_score(graph, predecessor, node, summary, sure) - _cue_score(graph, present, node, summary, sure)


@inner
def _cue_score(graph: TrackGraph, predecessor: int, node: int, summary: FloatArray, sure: bool) -> float:
    if predecessor == NONE:
        return 0.0
    return match_score(graph.cues, graph.cues.prefixes[predecessor], summary, graph.chains.nodes[node].overlap, sure)

"""Which chains are tracks, and not clutter. A track score is Σ (confidence − that of a birth) over a chain's nodes."""

import numpy as np

from lp_tracker._association.confidence import shortfalls
from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, POSITION_AXES, candidate
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    CANDIDATES,
    FLICKER,
    LEAST_HITS,
    NEAR_MERGE,
    SCORED_HITS,
    SHORT_RECORDING_SHARE,
    TRUNCATED_WEIGHT,
    WEAK_CONFIDENCE,
)
from lp_tracker._settings.tuned.motion import PROVEN_HITS
from lp_tracker._settings.tuned.timing import TIME_SLACK

_ROUNDING = 1e-3  # logits


def confirmed_chains(graph: TrackGraph, chains: IntArray) -> BoolArray:
    """Offline, given each node's chain: those whose score, summed over time, is enough for a recording this long."""
    frames, interval = graph.chains.frames[: graph.chains.frame_count], graph.motion.interval
    frame_count = int((frames["last"] > frames["first"]).sum())
    confidences = graph.chains.nodes["confidence"][: len(chains)]
    scores = np.bincount(chains, np.subtract(confidences, BIRTH_CONFIDENCE, dtype=np.float64))
    short = shortfalls(graph.scores, graph.chains.nodes["score"][: len(chains)]) if graph.rates_scores else None
    if short is not None and interval:
        scores -= np.bincount(chains, short) * _flickers(graph, chains)
    needed = min(graph.tuning.confirm_score / interval, SHORT_RECORDING_SHARE * frame_count) if interval else 0
    lengths = np.bincount(chains)
    scores *= np.maximum(_travels(graph, chains) * (lengths >= PROVEN_HITS), 1)  # clutter does not travel steadily
    times = graph.chains.links["time"][: len(chains)]
    scores[chains[(times == times[:1]) | (times == times[-1:])]] *= TRUNCATED_WEIGHT
    return (scores > needed + _ROUNDING) & (lengths >= min(LEAST_HITS, frame_count))


def _ends(graph: TrackGraph, chains: IntArray) -> tuple[IntArray, IntArray]:
    """By chain, its first node and its last."""
    links = graph.chains.links[: len(chains)]
    firsts, lasts = np.flatnonzero(links["previous"] == NONE), np.flatnonzero(links["next"] == NONE)
    return firsts, lasts[np.argsort(chains[lasts])]


def _flickers(graph: TrackGraph, chains: IntArray) -> FloatArray:
    """By chain, from 0 if it is seen in all its frames, as a real target of a weak class is, to 1."""
    times, (firsts, lasts) = graph.chains.links["time"], _ends(graph, chains)
    frames = (times[lasts] - times[firsts]) / graph.motion.interval + 1
    return ((1 - np.bincount(chains) / frames) / FLICKER).clip(0, 1)


def _travels(graph: TrackGraph, chains: IntArray) -> FloatArray:
    """By chain, the units from its first detection to its last, in the picture."""
    nodes, (firsts, lasts) = graph.chains.nodes, _ends(graph, chains)
    start, end = (
        nodes["measurement"][ends, :POSITION_AXES] + graph.chains.frames["shift"][nodes["frame"][ends]]
        for ends in (firsts, lasts)
    )
    return np.linalg.norm(end - start, axis=1) / graph.motion.states["unit"][lasts]


@inner
def is_confirmed(graph: TrackGraph, node: int) -> bool:
    """Online, whether the chain up to `node` has shown enough. It waits a little if it may be a lost track."""
    links, hits, score, first, time = graph.chains.links, 0, 0.0, node, graph.chains.links[node].time
    while node != NONE and hits < SCORED_HITS:
        hits, first = hits + 1, node
        score += graph.chains.nodes[node].confidence - BIRTH_CONFIDENCE
        node = links[node].previous
    if time - links[first].time < graph.tuning.tentative_gap + TIME_SLACK and _may_merge(links, first):
        return False
    return score > graph.tuning.publish_score and hits >= graph.tuning.min_hits


@inner
def _may_merge(links: Records, first: int) -> bool:
    """Whether a chain's first node nearly continued a track that still has no successor."""
    link = links[first]
    for rank in range(CANDIDATES):
        end = candidate(link, rank)
        is_lost = end != NONE and links[end].next == NONE and links[end].previous != NONE
        if is_lost and link.candidate_scores[rank] > NEAR_MERGE:
            return True
    return False


@inner
def is_confident(node: Record) -> bool:
    """Whether a detection of the very first frame, which can have no past, is believed by itself."""
    return node.confidence > WEAK_CONFIDENCE

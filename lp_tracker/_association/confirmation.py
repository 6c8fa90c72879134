"""Which chains are tracks, and not clutter. A track score is Σ (confidence − that of a birth) over a chain's nodes."""

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE, POSITION_AXES
from lp_tracker._settings.tuned.association import (
    BIRTH_CONFIDENCE,
    SCORED_HITS,
    SHORT_RECORDING_SHARE,
    WEAK_CONFIDENCE,
)
from lp_tracker._settings.tuned.motion import PROVEN_HITS

_ROUNDING = 1e-3  # logits


def confirmed_chains(graph: TrackGraph, chains: IntArray) -> BoolArray:
    """Offline, given each node's chain: those whose score, summed over time, is enough for a recording this long."""
    frames, interval = graph.chains.frames[: graph.chains.frame_count], graph.motion.interval
    frame_count = int((frames["last"] > frames["first"]).sum())
    confidences = graph.chains.nodes["confidence"][: len(chains)]
    scores = np.bincount(chains, np.subtract(confidences, BIRTH_CONFIDENCE, dtype=np.float64))
    needed = min(graph.tuning.confirm_score / interval, SHORT_RECORDING_SHARE * frame_count) if interval else 0
    lengths = np.bincount(chains)
    scores *= 1 + _travels(graph, chains) * (lengths >= PROVEN_HITS)  # clutter does not travel steadily
    return (scores > needed + _ROUNDING) & (lengths >= min(2, frame_count))


def _travels(graph: TrackGraph, chains: IntArray) -> FloatArray:
    """By chain, the units from its first detection to its last, in the picture."""
    links, nodes = graph.chains.links[: len(chains)], graph.chains.nodes
    firsts, lasts = np.flatnonzero(links["previous"] == NONE), np.flatnonzero(links["next"] == NONE)
    lasts = lasts[np.argsort(chains[lasts])]
    start, end = (
        nodes["measurement"][ends, :POSITION_AXES] + graph.chains.frames["shift"][nodes["frame"][ends]]
        for ends in (firsts, lasts)
    )
    return np.linalg.norm(end - start, axis=1) / graph.motion.states["unit"][lasts]


@inner
def is_confirmed(graph: TrackGraph, node: int) -> bool:
    """Online, whether the chain up to `node` has shown enough."""
    links, hits, score = graph.chains.links, 0, 0.0
    while node != NONE and hits < SCORED_HITS:
        hits += 1
        score += graph.chains.nodes[node].confidence - BIRTH_CONFIDENCE
        node = links[node].previous
    return score > graph.tuning.publish_score and hits >= graph.tuning.min_hits


@inner
def is_plain(node: Record) -> bool:
    """Whether a detection of the very first frame, which can have no past, is believed by itself."""
    return node.confidence > WEAK_CONFIDENCE

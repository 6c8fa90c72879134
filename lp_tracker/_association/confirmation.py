"""Which chains are tracks, and not clutter. A track score is Σ (confidence − neutral) over a chain's nodes."""

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, IntArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import NONE
from lp_tracker._settings.tuned.association import (
    NEUTRAL_CONFIDENCE,
    SCORED_HITS,
    SHORT_RECORDING_SHARE,
    SLOW_CONFIRMATION,
    WEAK_CONFIDENCE,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK

_ROUNDING = 1e-3  # logits


def confirmed_chains(graph: TrackGraph, chains: IntArray) -> BoolArray:
    """Offline, given each node's chain: those whose score, summed over time, is enough for a recording this long."""
    frames, interval = graph.chains.frames[: graph.chains.frame_count], graph.motion.interval
    frame_count = int((frames["last"] > frames["first"]).sum())
    confidences = graph.chains.nodes["confidence"][: len(chains)]
    scores = np.bincount(chains, np.subtract(confidences, NEUTRAL_CONFIDENCE, dtype=np.float64))
    needed = min(graph.tuning.confirm_score / interval, SHORT_RECORDING_SHARE * frame_count) if interval else 0
    return (scores > needed + _ROUNDING) & (np.bincount(chains) >= min(2, frame_count))


@inner
def is_confirmed(graph: TrackGraph, node: int) -> bool:
    """Online, whether the chain up to `node` has shown enough."""
    links, hits, score = graph.chains.links, 0, 0.0
    oldest = time = links[node].time
    while node != NONE and hits < SCORED_HITS:
        hits, oldest = hits + 1, links[node].time
        score += graph.chains.nodes[node].confidence - NEUTRAL_CONFIDENCE
        node = links[node].previous
    slow = time - oldest > SLOW_CONFIRMATION + TIME_SLACK and graph.motion.interval > SLOW_CONFIRMATION / 2
    return score > graph.tuning.publish_score and (hits >= graph.tuning.min_hits or slow)


@inner
def is_plain(node: Record) -> bool:
    """Whether a detection of the very first frame, which can have no past, is believed by itself."""
    return node.confidence > WEAK_CONFIDENCE

"""Turning detections into nodes, and judging how far each can be believed."""

import math
from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._association.confidence import (
    ScoreModel,
    confidence_of,
    is_arguable,
    learn_scores,
    learn_steadiness,
    vouched,
)
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import open_frame, open_node
from lp_tracker._settings.tuned.association import (
    MAX_CONFIDENCE,
    OVERLAP_NOISE,
    WEAK_CONFIDENCE,
    WEAK_NOISE,
    WEAK_SLOPE,
)

if TYPE_CHECKING:
    from lp_tracker._association.graph import TrackGraph


@kernel
def append_frames(
    graph: "TrackGraph",
    times: FloatArray,
    numbers: IntArray,
    starts: IntArray,
    order: IntArray,
    coordinates: np.ndarray,
    scores: FloatArray,
    is_pinned: BoolArray,
) -> int:
    """Append the frames of a `NodeBatch`, without the rows that are too weak, and count all nodes.

    A weak row that is pinned as a target becomes as sure as any can be. `is_pinned` may be empty.
    """
    chains, model = graph.chains, graph.scores
    learn_scores(model, scores, order)
    for index in range(len(times)):
        frame = open_frame(chains, times[index], numbers[index])
        for position in range(starts[index], starts[index + 1]):
            row = order[position]
            confidence = confidence_of(model, scores[row])
            if confidence < WEAK_CONFIDENCE and len(is_pinned) and is_pinned[row]:
                confidence = MAX_CONFIDENCE
            if confidence > graph.tuning.least_confidence or is_arguable(model, scores[row]):
                node = open_node(chains, frame)
                node.row, node.score, node.confidence = row, scores[row], confidence
                node.miss_cost, node.overlap, node.process_scale = 0.0, 0.0, 1.0
                graph.geometry.measure(coordinates, node, frame.time)
        graph.geometry.find_overlaps(coordinates, chains, frame)
        if chains.frame_count > 1:
            learn_steadiness(model, graph.geometry, chains.nodes, frame, chains.frames[chains.frame_count - 2])
        for position in range(frame.first, frame.last):
            _weigh(model, chains.nodes[position])
            graph.geometry.weigh(coordinates, chains.nodes[position])
    return chains.node_count


@inner
def _weigh(model: ScoreModel, node: Record) -> None:
    """With confidence c: link prior = log σ(slope·(c − weak)); noise scale = ((1 + a·max(−c, 0))·(1 + b·overlap))²."""
    if is_arguable(model, node.score):
        node.confidence = vouched(model, node.confidence)
    node.link_prior = -math.log(1 + math.exp(WEAK_SLOPE * (WEAK_CONFIDENCE - node.confidence)))
    widening = (1 + WEAK_NOISE * max(0.0, -node.confidence)) * (1 + OVERLAP_NOISE * node.overlap)
    for axis in range(len(node.noise_scale)):
        node.noise_scale[axis] = widening**2

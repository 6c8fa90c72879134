"""Turning detections into nodes, and judging how far each can be believed."""

import math
from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._association.calibration import weakness_prior
from lp_tracker._association.confidence import confidence_of, learn_scores, may_be_raised
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import open_frame, open_node
from lp_tracker._data.groups import group_of, octaves_of
from lp_tracker._settings.tuned.association import (
    MAX_CONFIDENCE,
    OVERLAP_NOISE,
    SPARSITY_WEIGHT,
    USUAL_CROWD,
    WEAK_CONFIDENCE,
    WEAK_NOISE,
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
    classes: IntArray,
    is_pinned: BoolArray,
) -> int:
    """Append the frames of a `NodeBatch`, without the rows that are too weak, and count all nodes.

    A weak row that is pinned as a target becomes as sure as any can be. `classes` and `is_pinned` may be empty.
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
            if confidence > graph.tuning.least_confidence or may_be_raised(model, scores[row]):
                node = open_node(chains, frame)
                node.row, node.score, node.confidence = row, scores[row], confidence
                node.miss_cost, node.overlap, node.process_scale = 0.0, 0.0, 1.0
                graph.geometry.measure(coordinates, node, frame.time)
                octaves = octaves_of(graph.groups, graph.geometry.log_unit(node.measurement))
                node.group, node.raw_confidence = group_of(classes[row] if len(classes) else 0, octaves), confidence
        graph.geometry.survey(coordinates, chains, frame)
        _find_sparsities(graph, frame)
        for position in range(frame.first, frame.last):
            _weigh(chains.nodes[position])
            graph.geometry.weigh(coordinates, chains.nodes[position])
    return chains.node_count


@inner
def _weigh(node: Record) -> None:
    """With confidence c: noise scale = ((1 + a·max(−c, 0))·(1 + b·overlap))². A lone target is seldom mistaken."""
    node.sparsity_prior = SPARSITY_WEIGHT * math.log(max(USUAL_CROWD * node.sparsity, 1.0))
    node.link_prior = weakness_prior(node.confidence) + node.sparsity_prior
    widening = (1 + WEAK_NOISE * max(0.0, -node.confidence)) * (1 + OVERLAP_NOISE * node.overlap)
    for axis in range(len(node.noise_scale)):
        node.noise_scale[axis] = widening**2


@inner
def _find_sparsities(graph: "TrackGraph", frame: Record) -> None:
    """1 / √(n·m), where the frame has n nodes, and m of about a node's size."""
    nodes, counts = graph.chains.nodes, graph.groups.counts
    for index in range(len(counts)):
        counts[index] = 0
    for is_counted in (False, True):
        for index in range(frame.first, frame.last):
            size = math.floor(2 * octaves_of(graph.groups, graph.geometry.log_unit(nodes[index].measurement)) + 0.5)
            if is_counted:
                like = counts[(size - 1) % len(counts)] + counts[size % len(counts)] + counts[(size + 1) % len(counts)]
                nodes[index].sparsity = 1 / math.sqrt(like * (frame.last - frame.first))
            else:
                counts[size % len(counts)] += 1

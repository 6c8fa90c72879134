"""The paper's offline method: LLE graphs over the whole recording, labelled by either solver."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._paper.graphs.appearance import category_graph, coexisting_distances, cue_radius, vector_graph
from lp_tracker._paper.graphs.edges import Edges, symmetrized
from lp_tracker._paper.graphs.exclusion import Spans, excluded_among
from lp_tracker._paper.graphs.spacetime import spacetime_graph
from lp_tracker._paper.graphs.tracklets import averaged, spans_of, tracklets
from lp_tracker._paper.recipe import Recipe, in_frames, once_a_frame
from lp_tracker._paper.solve.descent import descend
from lp_tracker._paper.solve.general import Loss, check_loss
from lp_tracker._paper.solve.joint import annealed_start, check_joint_size, random_start, solve_jointly
from lp_tracker._paper.solve.nodewise import NO_LABEL, REPULSION, vertex_labels
from lp_tracker._paper.solve.stored import StoredGraph, connected_labels
from lp_tracker._settings.config import Config

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_MOTION_BUILT, _CUES_BUILT = 0.3, 0.7  # shares of the work, for the progress bar


@dataclass(frozen=True)
class Labeling:
    """A label or −1 for each row, what was fitted, and each graph's share of W̃ between two rows."""

    labels: IntArray
    fitted: dict[str, float]
    evidence: Callable[[int, int], dict[str, float]]


def label(
    detections: Detections, config: Config, *, loss: Loss | None = None, progress: Callable[[float], None] | None = None
) -> Labeling:
    """Label usable detections that are sorted by time and have a frame rate."""
    report = progress or (lambda fraction: None)
    if loss is not None:
        check_loss(loss)
        if config.solver == "joint":
            raise InputError("the joint solver has the squared loss only; use solver=nodewise")
    if not len(detections):
        return Labeling(np.empty(0, np.int64), {}, lambda first, second: {})
    graphs = Graphs(detections, config, report)
    labels = once_a_frame(_solve(graphs, config, loss)[graphs.node_of], detections.times, detections.scores)
    labels[graphs.recipe.strays(labels, graphs.frames, detections.scores)] = NO_LABEL
    _, indices, tallies = graphs.recipe.tallies(labels, detections.scores)
    if config.min_confident and not tallies[:, 1].any():
        log.warning("no score reaches confident_score=%g, so preset=paper keeps no track", config.confident_score)
    report(1.0)
    return Labeling(np.where(graphs.recipe.passes(tallies)[indices], labels, NO_LABEL), graphs.fitted, graphs.evidence)


class Graphs:
    """A recording's nodes and its complementary graphs. `attraction` is Σ α·(W + Wᵀ) over the positive ones."""

    def __init__(self, detections: Detections, config: Config, report: Callable[[float], None] = lambda _: None):
        frame_rate = detections.frame_rate
        assert frame_rate
        self.recipe = recipe = Recipe(config, detections.points is None)
        self.fitted: dict[str, float] = {}
        order = np.lexsort((-detections.scores * config.strongest_first, detections.times))
        detections = detections[order]
        self.frames = frames = in_frames(detections.times - detections.times[0], frame_rate)
        positions = recipe.positions(coordinates_of(detections))
        kinds = recipe.class_codes(detections.classes, len(detections))
        node_of = np.arange(len(frames))
        if recipe.uses_tracklets:
            node_of = tracklets(frames, positions, kinds, config.tracklet_radius)
        self.node_of, self.count = node_of[np.argsort(order)], int(node_of.max()) + 1
        if config.solver == "joint":
            check_joint_size(self.count)
        self.exclusion = recipe.exclusion(spans_of(node_of, frames, positions), frame_rate)

        between_detections = recipe.exclusion(Spans(frames, frames, positions, positions), frame_rate)
        motion = spacetime_graph(between_detections, recipe.motion_window, config)
        class_factors = recipe.class_factors(kinds[motion.origins], kinds[motion.targets])
        motion = self._between_nodes(motion, node_of)
        self.attraction = symmetrized(motion.times(class_factors), self.count)
        self._shares: list[tuple[str, csr_matrix]] = [("motion", self.attraction)]
        if (class_factors < 1).any():
            blind = symmetrized(motion, self.count)
            self._shares = [("motion", blind), ("class", self.attraction - blind)]
        report(_MOTION_BUILT)

        for name, cue in detections.cues.items():
            if alpha := recipe.alpha(name):
                edges = self._appearance(name, averaged(cue, node_of, self.count))
                self._shares.append((name, symmetrized(edges.times(alpha), self.count)))
                self.attraction = self.attraction + self._shares[-1][1]
        self.fitted.update(nodes=float(self.count), edges=self.attraction.nnz / 2)
        report(_CUES_BUILT)

    def evidence(self, first_row: int, second_row: int) -> dict[str, float]:
        """W̃ between the rows' nodes, by graph. Rows of one tracklet are one node, which `tracklet` marks."""
        one, other = self.node_of[[first_row]], self.node_of[[second_row]]
        shares = {"exclusion": -REPULSION if excluded_among(self.exclusion, one, other).item() else 0.0}
        for name, weights in self._shares:
            shares[name] = shares.get(name, 0.0) + float(weights[one[0], other[0]])
        return {**shares, "tracklet": float(one[0] == other[0])} if self.recipe.uses_tracklets else shares

    def _between_nodes(self, edges: Edges, node_of: IntArray) -> Edges:
        """A tracklet takes its detections' edges to the tracklets that it could continue, up to a total of one."""
        origins, targets, spans = node_of[edges.origins], node_of[edges.targets], self.exclusion.spans
        apart = (spans.ends[origins] < spans.starts[targets]) | (spans.ends[targets] < spans.starts[origins])
        totals = np.bincount(origins, edges.weights * apart, self.count)
        return Edges(origins, targets, edges.weights * apart / np.maximum(totals, 1)[origins])

    def _appearance(self, name: str, cue: Cue) -> Edges:
        config, min_gap = self.recipe.config, self.recipe.cue_min_gap
        if isinstance(cue, Readings):
            return category_graph(cue, self.exclusion, np.arange(self.count), min_gap, config.max_neighbors)
        radius = cue_radius(coexisting_distances(cue, self.exclusion.spans), config.cue_quantile)
        if np.isfinite(radius):
            self.fitted[f"{name} radius"] = radius
        return vector_graph(cue, self.exclusion, radius, min_gap, config)


def _solve(graphs: Graphs, config: Config, loss: Loss | None) -> IntArray:
    """Each node's label."""
    attraction, exclusion = graphs.attraction, graphs.exclusion
    start = None
    if config.solver == "joint":
        first = annealed_start(attraction, exclusion) if config.joint_start == "annealed" else random_start(exclusion)
        likeliest = solve_jointly(attraction, exclusion, first).argmax(axis=1)
        start = vertex_labels(connected_labels(attraction, likeliest))
    problem = StoredGraph(attraction, exclusion, labels=start, loss=loss, threads=config.threads)
    if config.solver == "nodewise" or config.merge_labels:
        descend(problem, config.merge_labels, config.max_sweeps)
    return connected_labels(attraction, problem.labels.names[:, 0])

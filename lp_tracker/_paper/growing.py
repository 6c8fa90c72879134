"""The incremental method's positive graphs, which grow at the present and are forgotten in the past."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.readings import Cue, Readings, has_reading
from lp_tracker._paper.graphs.appearance import beyond, category_graph, cue_radius, unlinkable
from lp_tracker._paper.graphs.edges import NO_EDGES, Edges, join_edges, squared_distances
from lp_tracker._paper.graphs.exclusion import Exclusion, excluded_among, gaps_between
from lp_tracker._paper.graphs.heat import Distances, heat_edges
from lp_tracker._paper.recipe import Recipe
from lp_tracker._settings.tuned.paper import HALF_FRAME


class Nodes(NamedTuple):
    """The nodes now held. Their indices shift as old ones go; their rising serial numbers do not."""

    serials: IntArray
    first_rows: IntArray
    of_row: IntArray
    kinds: IntArray
    exclusion: Exclusion


class GrowingGraphs:
    """Edges are stored between serial numbers, already times α."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._config = recipe, recipe.config
        self._motion = NO_EDGES
        self._appearance: dict[str, Edges] = {}
        self._motion_distances = Distances()
        self._cue_distances: defaultdict[str, Distances] = defaultdict(Distances)
        self.fitted: dict[str, float] = {}

    def link_motion(self, nodes: Nodes, new: IntArray, entrance_distances: FloatArray) -> FloatArray:
        """Join new nodes to the ends of older ones, and return their weights to the source."""
        config, spans = self._config, nodes.exclusion.spans
        now = spans.starts[new[0]]
        others = np.flatnonzero((spans.ends < now) & (spans.ends >= now - self._recipe.motion_window))
        squared = squared_distances(spans.first_positions[new], spans.last_positions[others])
        squared += np.square(config.time_scale * gaps_between(spans, new, others))
        squared[excluded_among(nodes.exclusion, new, others)] = np.inf
        sigma = self._sigma("motion", self._motion_distances, config.motion_sigma)
        with np.errstate(divide="ignore"):
            penalties = -np.log(self._recipe.class_factors(nodes.kinds[new, None], nodes.kinds[others]))
        exponents, source_exponents = squared / sigma**2 + penalties, np.square(entrance_distances / sigma)
        edges, sources = heat_edges(new, others, exponents, source_exponents, config.max_neighbors)
        self._motion = join_edges([self._motion, _by_serial(edges, nodes)])
        return sources

    def link_cue(self, name: str, cue: Cue, nodes: Nodes, changed: IntArray) -> None:
        """Replace the edges out of the `changed` nodes; `cue` has a row for each node."""
        config, exclusion, min_gap = self._config, nodes.exclusion, self._recipe.cue_min_gap
        max_gap = config.cue_memory + HALF_FRAME
        if isinstance(cue, Readings):
            edges = category_graph(cue, exclusion, changed, min_gap, config.max_neighbors, max_gap)
        else:
            others, distances = np.flatnonzero(has_reading(cue)), self._cue_distances[name]
            squared = squared_distances(cue[changed], cue[others])
            radius = cue_radius(np.array(distances.coexisting), config.cue_quantile)
            barred = unlinkable(exclusion, changed, others, min_gap, max_gap)
            exponents = squared / self._sigma(name, distances, config.cue_sigma) ** 2
            exponents[barred | beyond(squared, radius)] = np.inf
            edges, _ = heat_edges(changed, others, exponents, np.full(len(changed), np.inf), config.max_neighbors)
        held = self._appearance.get(name, NO_EDGES)
        held = held.where(~np.isin(held.origins, nodes.serials[changed]))
        self._appearance[name] = join_edges([held, _by_serial(edges.times(self._recipe.alpha(name)), nodes)])

    def observe_motion(self, positions: FloatArray, before: FloatArray) -> None:
        """Learn from a frame: each detection's nearest in the frame before, and in its own."""
        coexisting = squared_distances(positions, positions)
        np.fill_diagonal(coexisting, np.inf)
        steps = squared_distances(positions, before).min(axis=1, initial=np.inf) + self._config.time_scale**2
        self._motion_distances.add(np.sqrt(steps), np.sqrt(coexisting.min(axis=1, initial=np.inf)))

    def observe_cue(self, name: str, vectors: FloatArray, before: FloatArray) -> None:
        """Learn from a frame's readings and the latest earlier ones; neither has rows of NaN."""
        steps = squared_distances(vectors, before).min(axis=1, initial=np.inf)
        coexisting = squared_distances(vectors, vectors)[np.triu_indices(len(vectors), 1)]
        self._cue_distances[name].add(np.sqrt(steps), np.sqrt(coexisting))

    def edges(self, nodes: Nodes, free: BoolArray) -> Edges:
        """Every edge that touches a free node, by index. The others will never matter again, and are dropped."""
        self._motion, motion = _still_needed(self._motion, nodes, free)
        parts = [motion]
        for name, held in self._appearance.items():
            self._appearance[name], edges = _still_needed(held, nodes, free)
            parts.append(edges)
        return join_edges(parts)

    def _sigma(self, name: str, distances: Distances, given: float) -> float:
        if not self._config.estimate_sigma:
            return given
        self.fitted[f"{name} sigma"] = sigma = distances.sigma(given)
        return sigma


def _by_serial(edges: Edges, nodes: Nodes) -> Edges:
    return Edges(nodes.serials[edges.origins], nodes.serials[edges.targets], edges.weights)


def _still_needed(edges: Edges, nodes: Nodes, free: BoolArray) -> tuple[Edges, Edges]:
    """The edges between held nodes of which one is free: by serial number, and by index."""
    serials = np.stack([edges.origins, edges.targets])
    ends = np.searchsorted(nodes.serials, serials).clip(max=len(free) - 1)
    needed = (nodes.serials[ends] == serials).all(axis=0) & free[ends].any(axis=0)
    return edges.where(needed), Edges(ends[0], ends[1], edges.weights).where(needed)

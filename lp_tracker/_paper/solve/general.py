"""The node-wise update for a loss that the user supplies."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._paper.graphs.exclusion import Exclusion, excluded_by
from lp_tracker._paper.solve.difference import Convex, minimize_difference
from lp_tracker._paper.solve.nodewise import MIN_GAIN, MIN_SHARE, NO_LABEL, REPULSION, Attraction, Labels
from lp_tracker._settings.tuned.paper import LABELS_PER_NODE

Loss: TypeAlias = Callable[[FloatArray, FloatArray], tuple[FloatArray, FloatArray]]
"""φ(y, others) for one label vector and k more as rows: the k values, and their k gradients with respect to y."""

_ROUNDS, _STEPS, _TOLERANCE = 200, 20, 1e-12
_PROBES = np.array([[1.0, 0.0, 0.0], [0.2, 0.5, 0.3], [0.6, 0.25, 0.15]])  # the last is the mean of the others
_PROBE_TOLERANCE = 1e-6


def check_loss(loss: Loss) -> None:
    """Refuse a loss that plainly breaks the conditions under which the energy falls."""
    if not callable(loss):
        raise InputError(f"loss must be a function, not a {type(loss).__name__}")
    answers = [loss(probe.copy(), _PROBES.copy()) for probe in _PROBES]
    for answer in answers:
        if not isinstance(answer, tuple) or [np.shape(part) for part in answer] != [(len(_PROBES),), _PROBES.shape]:
            raise InputError("loss(y, others) must return a value and a gradient for each row of `others`")
        if not all(np.isfinite(part).all() for part in answer):
            raise InputError("loss must give finite values and gradients, also where y equals a row or has zeros")
    values = np.array([answer[0] for answer in answers])
    if np.abs(values.diagonal()).max() > _PROBE_TOLERANCE or np.abs(values - values.T).max() > _PROBE_TOLERANCE:
        raise InputError("loss must be symmetric, and zero between equal label vectors")
    if (values[2] > values[:2].mean(axis=0) + _PROBE_TOLERANCE).any():
        raise InputError("loss must be convex")


def sweep_with_loss(
    loss: Loss, attraction: Attraction, exclusion: Exclusion, labels: Labels, nodes: IntArray, first_unused: int
) -> int:
    """As `sweep`, with each node minimising Σⱼ W̃ₚⱼ·φ(y, yⱼ)."""
    return sum(_NodeProblem(loss, attraction, exclusion, labels, node, first_unused + node).solve() for node in nodes)


class _NodeProblem:
    """One node against its neighbours' distinct label vectors, written out over the labels that occur among them."""

    def __init__(
        self, loss: Loss, attraction: Attraction, exclusion: Exclusion, labels: Labels, node: int, unused: int
    ) -> None:
        edges, excluded = slice(*attraction.starts[node : node + 2]), excluded_by(exclusion, node)
        others = np.concatenate([attraction.neighbors[edges], excluded])
        weights = np.concatenate([attraction.weights[edges], np.full(len(excluded), -REPULSION)])
        labeled = labels.names[others, 0] != NO_LABEL
        others, weights = others[labeled], weights[labeled]
        self.loss, self.labels, self.node, self.unused = loss, labels, node, unused
        self.names = np.setdiff1d(np.append(labels.names[np.append(others, node)], unused), NO_LABEL)
        vectors = self._written_out(others)
        pure = labels.names[others, 1] == NO_LABEL
        self.vectors = np.concatenate([np.eye(len(self.names)), vectors[~pure]])
        self.weights = np.concatenate([weights[pure] @ vectors[pure], weights[~pure]])
        self.attracting = vectors[weights > 0].any(axis=0)

    def solve(self) -> bool:
        """The iteration only finds the nearest minimum, so it starts from the best vertex if that is better."""
        vertices = np.eye(len(self.names))
        starts = [*vertices[self.names == self.unused], *vertices[self.attracting]]
        if self.labels.names[self.node, 0] == NO_LABEL:
            self._store(min(starts, key=self._cost))
            return True
        (current,) = self._written_out(np.array([self.node]))
        start = min([current, *starts], key=self._cost)
        convex, subtracted = self._weighted(self.weights.clip(0)), self._weighted(-self.weights.clip(max=0))
        (best,) = minimize_difference(convex, subtracted, start[None], _ROUNDS, _STEPS, _TOLERANCE)
        best = np.where(best > MIN_SHARE, best, 0)
        best[np.argsort(-best, kind="stable")[LABELS_PER_NODE:]] = 0
        best = min([start, best / best.sum()], key=self._cost)
        improves = self._cost(best) < self._cost(current) - MIN_GAIN
        if improves:
            self._store(best)
        return improves

    def _written_out(self, nodes: IntArray) -> FloatArray:
        vectors = np.zeros((len(nodes), len(self.names)))
        rows, slots = np.nonzero(self.labels.names[nodes] != NO_LABEL)
        columns = np.searchsorted(self.names, self.labels.names[nodes[rows], slots])
        vectors[rows, columns] = self.labels.shares[nodes[rows], slots]
        return vectors

    def _cost(self, vector: FloatArray) -> float:
        return float(self.weights @ self.loss(vector, self.vectors)[0])

    def _weighted(self, weights: FloatArray) -> Convex:
        def total(point: FloatArray) -> tuple[float, FloatArray]:
            values, gradients = self.loss(point[0], self.vectors)
            return float(weights @ values), (weights @ gradients)[None]

        return total

    def _store(self, vector: FloatArray) -> None:
        held = np.argsort(-vector, kind="stable")[: np.count_nonzero(vector)]
        self.labels.names[self.node], self.labels.shares[self.node] = NO_LABEL, 0
        self.labels.names[self.node, : len(held)] = self.names[held]
        self.labels.shares[self.node, : len(held)] = vector[held]

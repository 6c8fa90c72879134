"""Locally linear embedding: each node is rebuilt as a convex mix of its neighbours."""

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._paper.graphs.edges import Edges, edges_from_rows, nearest

_RELATIVE_RIDGE = 1e-9  # of the Gram matrix's largest entry: keeps it definite in any unit, even with δ = 0
_TOLERANCE = 1e-10
_BLOCK_TRIES = 3  # exchanges of whole blocks that may fail in a row, before single ones take over
_PIVOTS_PER_NEIGHBOR = 50


def embedded(
    features: FloatArray, nodes: IntArray, others: IntArray, distances: FloatArray, neighbors: int, delta: float
) -> Edges:
    """Edges from each node to its nearest `others`, with their LLE weights. An infinite distance bars a pair."""
    chosen = np.ascontiguousarray(nearest(distances, others, neighbors)[0])
    return edges_from_rows(nodes, chosen, lle_weights(features, nodes, chosen, delta))


@allocating_kernel
def lle_weights(features: FloatArray, nodes: IntArray, neighbors: IntArray, delta: float) -> FloatArray:
    """For each node, the w on the simplex that minimises ‖x − Xw‖² + ½·δ·‖w‖².

    Row k of `neighbors` lists those of `nodes[k]`, padded at its end with −1. As w sums to one, the cost is wᵀGw
    with G = (X − x)ᵀ(X − x) + ½·δ·I, and w is proportional to the v ≥ 0 that minimises ½·vᵀGv − Σv.
    """
    width = neighbors.shape[1]
    weights = np.zeros(neighbors.shape)
    gram, factor = np.empty((width, width)), np.empty((width, width))
    free, wrong, chosen = np.empty(width, np.bool_), np.empty(width, np.bool_), np.empty(width, np.int64)
    for row in range(len(nodes)):
        count = 0
        while count < width and neighbors[row, count] >= 0:
            count += 1
        _fill_gram(gram, features, nodes[row], neighbors[row, :count], delta)
        _minimize_nonnegative(gram, weights[row, :count], free, wrong, factor, chosen)
        _normalize(weights[row, :count])
    return weights


@inner
def _fill_gram(gram: FloatArray, features: FloatArray, node: int, neighbors: IntArray, delta: float) -> None:
    largest = _TOLERANCE
    for i in range(len(neighbors)):
        for j in range(i + 1):
            product = 0.0
            for axis in range(features.shape[1]):
                own = features[node, axis]
                product += (features[neighbors[i], axis] - own) * (features[neighbors[j], axis] - own)
            gram[i, j] = gram[j, i] = product
        largest = max(largest, gram[i, i])
    for i in range(len(neighbors)):
        gram[i, i] += max(delta / 2, _RELATIVE_RIDGE * largest)


@inner
def _minimize_nonnegative(
    gram: FloatArray, solution: FloatArray, free: BoolArray, wrong: BoolArray, factor: FloatArray, chosen: IntArray
) -> None:
    """Block principal pivoting: guess which entries are positive, solve for them, and exchange the wrong guesses."""
    count = len(solution)
    for i in range(count):
        free[i] = True
    fewest, tries = count + 1, _BLOCK_TRIES
    for _ in range(_PIVOTS_PER_NEIGHBOR * count):
        _solve_free(gram, free, solution, factor, chosen)
        mistakes, last = 0, 0
        for i in range(count):
            wrong[i] = solution[i] < 0 if free[i] else _slope(gram, solution, i) < -_TOLERANCE
            if wrong[i]:
                mistakes, last = mistakes + 1, i
        if not mistakes:
            return
        tries = _BLOCK_TRIES if mistakes < fewest else tries - 1
        fewest = min(fewest, mistakes)
        for i in range(count):
            if wrong[i] and (tries >= 0 or i == last):
                free[i] = not free[i]


@inner
def _slope(gram: FloatArray, solution: FloatArray, entry: int) -> float:
    slope = -1.0
    for j in range(len(solution)):
        slope += gram[entry, j] * solution[j]
    return slope


@inner
def _solve_free(gram: FloatArray, free: BoolArray, solution: FloatArray, factor: FloatArray, chosen: IntArray) -> None:
    """Solve Gv = 1 on the free entries by Cholesky's method, and zero the others."""
    size = 0
    for i in range(len(solution)):
        solution[i] = 0.0
        if free[i]:
            chosen[size] = i
            size += 1
    for i in range(size):
        forward = 1.0
        for j in range(i + 1):
            rest = gram[chosen[i], chosen[j]]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            factor[i, j] = np.sqrt(rest) if i == j else rest / factor[j, j]
            forward -= factor[i, j] * solution[chosen[j]]
        solution[chosen[i]] = forward / factor[i, i]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            solution[chosen[i]] -= factor[j, i] * solution[chosen[j]]
        solution[chosen[i]] /= factor[i, i]


@inner
def _normalize(weights: FloatArray) -> None:
    total = 0.0
    for i in range(len(weights)):
        weights[i] = max(weights[i], 0.0)
        total += weights[i]
    for i in range(len(weights)):
        weights[i] /= total

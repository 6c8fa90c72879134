"""The solvers of stored graphs, against brute force on graphs that know no boxes."""

import itertools
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.sparse import csr_matrix

from lp_tracker._paper.graphs.exclusion import Spans, exclusion_graph, exclusion_matrix
from lp_tracker._paper.graphs.lle import lle_weights
from lp_tracker._paper.solve import stored
from lp_tracker._paper.solve.descent import descend
from lp_tracker._paper.solve.energy import HarmonicEnergy
from lp_tracker._paper.solve.joint import annealed_start, random_start, solve_jointly
from lp_tracker._paper.solve.nodewise import vertex_labels
from lp_tracker._paper.solve.schedule import non_interfering_waves
from lp_tracker._paper.solve.simplex import projected_rows
from lp_tracker._paper.solve.stored import StoredGraph, connected_labels

seeds = st.integers(0, 10**6)
SPEED, SLACK = 2.0, 1.0


def squared(y, others):
    return 0.5 * ((y - others) ** 2).sum(axis=1), y - others


def quartic(y, others):
    return ((y - others) ** 4).sum(axis=1), 4 * (y - others) ** 3


def absolute(y, others):
    return np.abs(y - others).sum(axis=1), np.sign(y - others)


def points_at(frames, positions):
    return exclusion_graph(Spans(frames, frames, positions, positions), SPEED, SLACK)


def random_graph(seed, count=9, strength=3.0):
    """Attraction this strong makes some nodes' problems convex, and others' concave."""
    rng = np.random.default_rng(seed)
    exclusion = points_at(np.sort(rng.integers(0, count, count)), rng.uniform(0, 5, (count, 2)))
    weights = np.triu(rng.uniform(0, strength, (count, count)) * (rng.random((count, count)) < 0.4), 1)
    return csr_matrix(weights + weights.T), exclusion


def tracks_graph(seed, targets, frames, far_edges=0):
    """Targets in a row, each tied to its near past strongly and to the others' weakly."""
    rng = np.random.default_rng(seed)
    frame, target = np.divmod(np.arange(targets * frames), targets)
    one, other = np.nonzero(np.triu(np.abs(frame[:, None] - frame) <= 2, 1) & (frame[:, None] != frame))
    weights = np.where(target[one] == target[other], rng.uniform(0.3, 0.5, len(one)), rng.uniform(0, 0.1, len(one)))
    far = rng.integers(0, len(frame), (2, far_edges))
    far = far[:, far[0] != far[1]]
    edges = np.append(weights, np.ones(far.shape[1])), (np.append(one, far[0]), np.append(other, far[1]))
    matrix = csr_matrix(edges, shape=(len(frame), len(frame)))
    return matrix + matrix.T, points_at(frame, np.column_stack([target, 0 * target])), target


def signed(attraction, exclusion):
    """W̃, with exclusion from its definition."""
    frames, positions = exclusion.spans.starts, exclusion.spans.first_positions
    gaps = np.abs(frames[:, None] - frames)
    excluded = (gaps == 0) | (np.linalg.norm(positions[:, None] - positions, axis=2) > SPEED * gaps + SLACK)
    return attraction.toarray() - 2.0 * (excluded & ~np.eye(len(frames), dtype=bool))


def dense(labels):
    return np.stack([(labels.shares * (labels.names == name)).sum(axis=1) for name in np.unique(labels.names)], axis=1)


def energy(weights, vectors, loss=squared):
    return sum(row @ loss(vector, vectors)[0] for row, vector in zip(weights, vectors, strict=True)) / 2


def best_partition(weights):
    partitions = [[0]]
    for _ in weights[1:]:
        partitions = [[*labels, new] for labels in partitions for new in range(max(labels) + 2)]
    return min(partitions, key=lambda labels: weights[np.not_equal.outer(labels, labels)].sum())


def same_partition(one, other):
    return np.array_equal(np.equal.outer(one, one), np.equal.outer(other, other))


def on_simplex(cost, gradient, size):
    constraint = {"type": "eq", "fun": lambda w: w.sum() - 1}
    options = {"ftol": 1e-14, "maxiter": 1000}
    start, bounds = np.full(size, 1 / size), [(0, 1)] * size
    return minimize(cost, start, jac=gradient, bounds=bounds, constraints=constraint, options=options).x


@given(seeds, st.integers(1, 12), st.sampled_from([1, 3, 24]), st.sampled_from([0.01, 1.0]))
def test_lle_weights_equal_a_general_qp_solver(seed, count, width, delta):
    features = np.random.default_rng(seed).normal(size=(count + 1, width))
    own, others = features[0], features[1:]
    expected = on_simplex(
        lambda w: ((own - w @ others) ** 2).sum() + delta / 2 * w @ w,
        lambda w: 2 * others @ (w @ others - own) + delta * w,
        count,
    )
    (weights,) = lle_weights(features, np.array([0]), np.array([[*range(1, count + 1), -1]]), delta)
    np.testing.assert_allclose(weights, [*expected, 0], atol=1e-4)


@pytest.mark.parametrize("scale", [0, 1e-9, 1e9])
def test_lle_shares_weight_between_equal_neighbors_even_without_delta(scale):
    features = scale * np.array([[0.0], [1], [1], [-1], [-1]])
    weights = lle_weights(features, np.array([0, 1]), np.array([[1, 2, 3, 4], [-1] * 4]), 0.0)
    np.testing.assert_allclose(weights, [[0.25] * 4, [0] * 4], atol=1e-5)


@given(seeds, st.integers(1, 9))
def test_projection_is_the_nearest_point_of_the_simplex(seed, size):
    values = np.random.default_rng(seed).normal(size=size)
    expected = on_simplex(lambda y: ((y - values) ** 2).sum(), lambda y: 2 * (y - values), size)
    np.testing.assert_allclose(projected_rows(values[None])[0], expected, atol=1e-5)


@given(seeds)
def test_the_rule_and_the_trace_equal_their_definitions(seed):
    attraction, exclusion = random_graph(seed, 20)
    effective, vectors = attraction - 2 * exclusion_matrix(exclusion), random_start(exclusion)
    np.testing.assert_allclose(effective.toarray(), signed(attraction, exclusion))
    assert HarmonicEnergy(effective)(vectors)[0] == pytest.approx(energy(effective.toarray(), vectors))


@pytest.mark.parametrize("loss", [None, quartic, absolute])
@pytest.mark.parametrize("seed", range(6))
def test_no_node_update_or_merge_raises_the_energy(seed, loss):
    attraction, exclusion = random_graph(seed)
    weights = signed(attraction, exclusion)
    graph = StoredGraph(attraction, exclusion, labels=vertex_labels(np.arange(9)), loss=loss)
    energies = [energy(weights, dense(graph.labels), loss or squared)]
    for node in [*range(9), None] * 2:
        graph.move_labels() if node is None else graph.update_nodes(only=np.array([node]))
        energies.append(energy(weights, dense(graph.labels), loss or squared))
    assert np.diff(energies).max() < 1e-9 and energies[-1] < energies[0]
    np.testing.assert_allclose(graph.labels.shares.sum(axis=1), 1)


@pytest.mark.parametrize("seed", range(6))
def test_no_round_of_the_joint_solver_raises_the_energy(seed):
    attraction, exclusion = random_graph(seed)
    weights, iterates = signed(attraction, exclusion), [random_start(exclusion)]
    for _ in range(8):
        iterates.append(solve_jointly(attraction, exclusion, iterates[-1], rounds=1))
    energies = [energy(weights, vectors) for vectors in iterates]
    assert np.diff(energies).max() < 1e-9 and energies[-1] < energies[0] - 1
    assert iterates[-1].min() >= 0 and np.allclose(iterates[-1].sum(axis=1), 1)


def test_the_closed_form_equals_the_general_iteration():
    convex = concave = 0
    for seed, node in itertools.product(range(12), range(9)):
        attraction, exclusion = random_graph(seed)
        start, answers = np.random.default_rng(seed).integers(0, 4, 9), []
        for loss in (None, squared):
            graph = StoredGraph(attraction, exclusion, labels=vertex_labels(start), loss=loss)
            graph.update_nodes(only=np.array([node]))
            answers.append(dense(graph.labels))
        weights = signed(attraction, exclusion)
        assert energy(weights, answers[0]) == pytest.approx(energy(weights, answers[1]), abs=1e-6)
        if answers[0][node].max() < 0.99:
            np.testing.assert_allclose(answers[0], answers[1], atol=1e-3)
            convex += 1
        concave += weights[node].sum() < 0
    assert convex > 10 and concave > 10


@given(seeds)
def test_no_single_node_or_merge_improves_on_the_descent(seed):
    attraction, exclusion = random_graph(seed, 7, strength=0.3)
    weights, graph = signed(attraction, exclusion), StoredGraph(attraction, exclusion)
    descend(graph, moves=True, rounds=1000)
    vectors = np.pad(dense(graph.labels), ((0, 0), (0, 1)))
    reached, vertices = energy(weights, vectors), np.eye(vectors.shape[1])
    moved = [np.arange(7) == node for node in range(7)]
    if np.isin(vectors, (0, 1)).all():
        moved += list(vectors.T == 1)
    for nodes, vertex in itertools.product(moved, vertices):
        assert energy(weights, np.where(nodes[:, None], vertex, vectors)) > reached - 1e-6


@pytest.mark.parametrize(("targets", "frames"), [(2, 4), (3, 3), (4, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_every_solver_finds_what_exhaustive_search_finds(seed, targets, frames):
    attraction, exclusion, _ = tracks_graph(seed, targets, frames)
    best = best_partition(signed(attraction, exclusion))
    for loss in (None, quartic):
        graph = StoredGraph(attraction, exclusion, loss=loss)
        descend(graph, moves=False, rounds=30)
        assert same_partition(graph.labels.names[:, 0], best)
    jointly = solve_jointly(attraction, exclusion, annealed_start(attraction, exclusion))
    assert same_partition(jointly.argmax(axis=1), best)


def test_a_merge_leaves_a_minimum_where_each_node_is_stuck():
    attraction, exclusion, target = tracks_graph(0, 2, 12)
    attraction.data[:] = np.where(attraction.data >= 0.3, 0.4, 0.01)
    halves = target + 2 * (np.arange(24) >= 12)
    for moves, expected in ((False, halves), (True, target)):
        graph = StoredGraph(attraction, exclusion, labels=vertex_labels(halves))
        descend(graph, moves, rounds=30)
        assert same_partition(graph.labels.names[:, 0], expected)


def test_parts_of_a_label_that_no_edge_joins_are_told_apart():
    attraction = csr_matrix(([1.0, 1.0], ([0, 2], [1, 3])), shape=(4, 4))
    assert connected_labels(attraction + attraction.T, np.array([7, 7, 7, 7])).tolist() == [0, 0, 1, 1]


def test_lanes_of_a_wave_share_no_edge_and_cover_every_node():
    attraction, exclusion, _ = tracks_graph(0, 8, 250, far_edges=200)
    weights, waves = signed(attraction, exclusion), non_interfering_waves(attraction, exclusion.reach)
    assert sorted(np.concatenate([lane for wave in waves for lane in wave])) == list(range(2000))
    assert len(waves[0]) > 2 and len(waves[-1][0]) < 200
    for wave in waves:
        for one, other in itertools.combinations(wave, 2):
            assert not weights[np.ix_(one, other)].any()


def test_parallel_equals_serial(monkeypatch):
    attraction, exclusion, _ = tracks_graph(1, 8, 250, far_edges=200)
    start, sweep, workers, results = np.random.default_rng(0).integers(0, 30, 2000), stored.sweep, set(), []
    monkeypatch.setattr(stored, "sweep", lambda *given: workers.add(threading.get_ident()) or sweep(*given))
    for threads in (1, 2, 5):
        graph = StoredGraph(attraction, exclusion, labels=vertex_labels(start), threads=threads)
        assert descend(graph, moves=False, rounds=30) > 2
        results.append(np.hstack(graph.labels))
    assert len(workers) > 1
    assert np.array_equal(results[0], results[1]) and np.array_equal(results[0], results[2])

"""Propagated labels against the sums over paths that they stand for."""

import itertools
import math

import numpy as np
import pytest
from graphs import graph_of
from scenes import along, lanes
from scipy.special import logsumexp

import lp_tracker as lp
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED, STRANGER, Identities
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.propagation import propagate
from lp_tracker._identity.tracklets import EDGE, Tracklets
from lp_tracker._settings.tuned.identity import SEED_WEIGHT


def labels_over(spans, edges, candidates, people, random):
    """For spans in order of their starts, (source, target, log w) in order of targets, and each one's identities."""
    scene = along(lanes(1, 3))
    tracklets = Tracklets(graph_of(lp.Detections(scene.times, scene.boxes)))
    tracklets.capacity.reserve(len(spans))
    tracklets.edge_capacity.reserve(len(edges))
    tracklets.edges[:] = np.array([(*edge, NONE) for edge in edges], EDGE)
    tracklets.count, tracklets.edge_count = len(spans), len(edges)
    records, bounds = tracklets.records, tracklets.edges["target"].searchsorted(np.arange(len(spans) + 1))
    records["start"], records["end"] = np.transpose(spans)
    records["first_in"], records["last_in"] = bounds[:-1], bounds[1:]
    records["first_out"], records["price"] = NONE, math.nan
    for index, (source, _, _) in enumerate(edges):
        tracklets.edges["next_out"][index], records["first_out"][source] = records["first_out"][source], index
    tracklets.by_end[:] = records["end"].argsort(kind="stable")

    identities = Identities(tracklets.graph.cues.table, lp.Config())
    labels = Labels(tracklets, identities)
    identities.open(people)
    identities.all["listed"][SHARED:] = random.random(people) < 0.5
    identities.all["return_weight"][SHARED:] = random.uniform(-4, -1, people)
    labels.shares["frozen_paths"] = labels.shares["frozen_links"] = -math.inf
    for index, own in enumerate(candidates):
        labels.sizes[index], shares = 1 + len(own), labels.shares[index, : 1 + len(own)]
        shares["identity"] = [STRANGER, *(SHARED + person for person in own)]
        shares["cues"][1:], shares["transition"][1:] = random.normal(0, 2, len(own)), random.normal(0, 0.5, len(own))
    return labels


def handful(seed, count=7, people=3):
    """Whole seconds, so that some tracklets start together, and some start in the frame in which another ends."""
    random = np.random.default_rng(seed)
    starts = np.sort(random.integers(0, 10, count))
    spans = np.c_[starts, starts + random.integers(0, 4, count)]
    edges = [
        (source, target, random.normal(2, 2))
        for target in range(count)
        for source in range(target)
        if spans[source, 1] < spans[target, 0] and random.random() < 0.4
    ]
    candidates = [random.permutation(people)[: random.integers(1, people + 1)] for _ in range(count)]
    return labels_over(spans, edges, candidates, people, random)


def long_recording(steps=150, people=3):
    """Everyone is always present, and may change places with anyone between two steps."""
    random, count = np.random.default_rng(0), steps * people
    starts = np.arange(count) // people + 0.1 * (np.arange(count) % people)
    edges = [
        (source, target, random.normal(4 if target - source == people else 1, 1))
        for target in range(people, count)
        for source in range(people * (target // people - 1), people * (target // people))
    ]
    return labels_over(np.c_[starts, starts + 0.7], edges, [range(people)] * count, people, random)


def by_identity(labels, values, missing):
    """From tracklets × slots to tracklets × identities."""
    dense = np.full((labels.tracklets.count, labels.identities.count), missing)
    for index, size in enumerate(labels.sizes[: len(dense)]):
        dense[index, labels.shares["identity"][index, :size]] = values[index, :size]
    return dense


def weights_of(labels, identity):
    """log α; log u·L by tracklet; and log (ρ + w) by pair of tracklets."""
    records, own, sharpness = labels.tracklets.all, labels.identities.records[identity], labels.sharpness
    first = 0.0 if own["listed"] else sharpness * (labels.identities.entry_weight - SEED_WEIGHT)
    evidence = by_identity(labels, labels.shares["cues"] + labels.shares["transition"], -np.inf)[:, identity]
    returns = sharpness * own["return_weight"] if identity >= SHARED else -np.inf
    steps, edges = np.where(records["end"][:, None] < records["start"], returns, -np.inf), labels.tracklets.edges
    pairs = edges["source"], edges["target"]
    steps[pairs] = np.logaddexp(steps[pairs], sharpness * edges["weight"])
    return first, sharpness * evidence + records["price"], steps


def by_enumeration(first, own, steps):
    """The logarithms of the weight of the paths through each tracklet, and of all paths."""
    paths = [path for length in range(len(own)) for path in itertools.combinations(range(len(own)), length + 1)]
    weights = np.array([first + own[list(path)].sum() + steps[path[:-1], path[1:]].sum() for path in paths])
    through = [np.logaddexp.reduce(weights[[index in path for path in paths]]) for index in range(len(own))]
    return np.array(through), np.logaddexp.reduce(weights)


def by_recursion(first, own, steps):
    """The same, where there are too many paths to list."""
    forward, backward = np.full((2, len(own)), -np.inf)
    for index in range(len(own)):
        forward[index] = own[index] + np.logaddexp.reduce(np.r_[first, forward + steps[:, index]])
    for index in reversed(range(len(own))):
        backward[index] = np.logaddexp.reduce(np.r_[0, steps[index] + own + backward])
    return forward + backward, logsumexp(forward)


def marginals_of(labels, sums):
    columns = []
    for identity in range(labels.identities.count):
        through, total = sums(*weights_of(labels, identity))
        columns.append(np.exp(through - (np.logaddexp(0, total) if identity >= SHARED else 0)))
    return np.transpose(columns)


def assert_converged(labels, sums, tolerance):
    marginals = marginals_of(labels, sums)
    np.testing.assert_allclose(marginals.sum(axis=1), 1, atol=tolerance)
    np.testing.assert_allclose(by_identity(labels, labels.shares["share"], 0.0), marginals, atol=tolerance)


@pytest.mark.parametrize("sharpness", [1.0, 1.7])
@pytest.mark.parametrize("seed", range(12))
def test_labels_are_the_marginals_of_all_paths(seed, sharpness):
    labels = handful(seed)
    labels.sharpness = sharpness
    propagate(labels, 3000)
    assert_converged(labels, by_enumeration, 1e-3)


@pytest.mark.parametrize("price", [None, 60.0, -60.0])
@pytest.mark.parametrize("seed", range(12))
def test_a_sweep_ends_on_exact_marginals_however_far_from_converged(seed, price):
    """The last tracklet's update rests on every Z, as all earlier updates have left it."""
    labels = handful(seed)
    labels.tracklets.all["price"] = math.nan if price is None else price
    propagate(labels, 1)
    shares, last = by_identity(labels, labels.shares["share"], 0.0), marginals_of(labels, by_enumeration)[-1]
    np.testing.assert_allclose(shares.sum(axis=1), 1, atol=1e-5)
    np.testing.assert_allclose(shares[-1], last / last.sum(), atol=1e-3)


@pytest.mark.parametrize("price", [math.nan, 30.0, 300.0])
def test_a_long_recording_converges_from_prices_that_are_far_too_high(price):
    labels = long_recording()
    labels.tracklets.all["price"] = price
    propagate(labels, 500)
    assert_converged(labels, by_recursion, 0.02)

"""The filter and the smoother against textbook matrices."""

import numpy as np
import pytest
from graphs import graph_of
from scipy import stats
from scipy.linalg import expm

import lp_tracker as lp
from lp_tracker._data.chains import X
from lp_tracker._motion.smoother import Smoother, smooth
from lp_tracker._settings.tuned.geometry import POINT_UNIT
from lp_tracker._settings.tuned.motion import FREEDOM, LONG_STEP, VELOCITY_MEMORY

INTERVAL = 0.1


def chain_along(xs):
    """One track of points, filtered with the assumed noise and unit, as if in a crowd."""
    graph = graph_of(lp.Detections(INTERVAL * np.arange(len(xs)), points=np.c_[xs, np.zeros(len(xs))]))
    graph.motion.interval, graph.geometry.log_length = INTERVAL, np.log(POINT_UNIT)
    graph.chains.nodes["sparsity"] = 0
    graph.relink(np.arange(len(xs)) - 1)
    return graph


def matrices(motion):
    """F, Q and R of one interval, by numerical integration."""
    drift = np.array([[0, 1], [0, -1 / VELOCITY_MEMORY]])
    kicks = np.array([expm(drift * time)[:, 1] for time in np.linspace(0.0005, 0.0995, 100)])
    return expm(drift * INTERVAL), motion.process_variance[X] * kicks.T @ kicks / 1000, motion.measurement_variance[X]


def textbook_filter(motion, xs):
    transition, added, noise = matrices(motion)
    states = [(np.array([xs[0], 0]), np.diag([noise, motion.birth_variance[X]]))]
    for x in xs[1:]:
        mean, covariance = transition @ states[-1][0], transition @ states[-1][1] @ transition.T + added
        gain = covariance[0] / (covariance[0, 0] + noise)
        states.append((mean + gain * (x - mean[0]), covariance - np.outer(gain, covariance[0])))
    return states


def test_it_is_a_kalman_filter_while_innovations_are_small():
    xs = 0.02 * np.arange(8)
    motion = chain_along(xs).motion
    state, (mean, covariance) = motion.states[7], textbook_filter(motion, xs)[-1]
    assert [state.mean[X], state.velocity[X] * state.unit] == pytest.approx(mean, rel=0.01)
    found = [state.variance[X], state.covariance[X], state.velocity_variance[X]]
    assert found == pytest.approx(covariance[np.triu_indices(2)], rel=0.01)


def test_a_link_scores_its_innovation_by_a_student_density():
    innovations = np.array([0, 0.05, 0.15])
    graphs = [chain_along([0, POINT_UNIT * innovation]) for innovation in innovations]
    scores = np.array([graph.chains.links["score"][1] for graph in graphs])
    transition, added, noise = matrices(graphs[0].motion)
    predicted = transition @ np.diag([noise, graphs[0].motion.birth_variance[X]]) @ transition.T + added
    densities = stats.t.logpdf(innovations, FREEDOM, scale=np.sqrt(predicted[0, 0] + noise))
    assert scores - scores[0] == pytest.approx(densities - densities[0], rel=1e-3)


def test_a_first_step_has_no_usual_length_and_becomes_the_velocity():
    steps = np.array([4, 8, 16])
    graphs = [chain_along([0, POINT_UNIT * step]) for step in steps]
    densities = -np.log(steps**2 * (1 + (steps / LONG_STEP) ** 2))
    assert np.diff([graph.chains.links["score"][1] for graph in graphs]) == pytest.approx(np.diff(densities), abs=0.01)
    assert [graph.motion.states[1].velocity[X] for graph in graphs] == pytest.approx(steps / INTERVAL, rel=0.01)


def test_agility_rises_with_a_manoeuvre_and_not_with_bad_detections():
    def agility(xs):
        graph = chain_along(xs)
        graph.chains.nodes["sparsity"] = 0.1
        graph.refresh()
        return graph.motion.states["agility"][: len(xs)].max()

    frames = np.arange(60)
    assert agility(3 * np.sin(frames / 4)) > 3
    assert agility(0.3 * (frames % 10 == 5)) < 1.2


def test_a_large_innovation_widens_the_state():
    xs = np.r_[np.zeros(20), 1.0]
    motion = chain_along(xs).motion
    assert motion.states[20].variance[X] > 10 * motion.states[19].variance[X]


def test_the_smoother_is_close_to_rauch_tung_striebel():
    xs = np.random.default_rng(0).normal(0, 0.01, 30) + 0.01 * np.arange(30)
    graph = chain_along(xs)
    (transition, added, _), filtered = matrices(graph.motion), textbook_filter(graph.motion, xs)
    smoothed = [filtered[-1][0]]
    for mean, covariance in filtered[-2::-1]:
        gain = covariance @ transition.T @ np.linalg.inv(transition @ covariance @ transition.T + added)
        smoothed.insert(0, mean + gain @ (smoothed[0] - transition @ mean))
    smoother, state, found = Smoother(graph.motion, graph.chains, 3.0), graph.motion.new_states(1)[0], []
    for node in range(30):
        smooth(smoother, node, INTERVAL * node, state)
        found.append(state.mean[X])
    expected = np.array(smoothed)[:, 0]
    assert np.abs(found - expected).max() < 0.1 * np.abs([mean[0] for mean, _ in filtered] - expected).max()

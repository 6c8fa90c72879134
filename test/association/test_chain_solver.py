"""The solver on the `auto` graphs, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import along, roaming

import lp_tracker as lp
from lp_tracker._auto.labelling import heads_of, labels_of, refilter, relink
from lp_tracker._auto.offline import run_forward
from lp_tracker._auto.sweeping import ChainProblem
from lp_tracker._chains import LINK, NONE, RIVALS
from lp_tracker._data.timeline import timeline_of
from lp_tracker._graphs.priors import Priors
from lp_tracker._offline import _graph_of
from lp_tracker._solve.assign import assign
from lp_tracker._solve.joins import Groups, join


def stepped(scene):
    detections, config = lp.Detections(scene.times, scene.boxes), lp.Config()
    forward = _graph_of(detections, timeline_of(detections, config), config, Priors())
    run_forward(forward, lambda share: None)
    refilter(forward.graph, 0)
    return forward


def energy(forward):
    """From scratch, so that no shortcut of the moves can hide in it."""
    refilter(forward.graph, 0)
    return -forward.graph.links["weight"].sum(dtype=float)


def scrambled(forward, seed):
    """The same nodes, with the tails of all labels dealt anew at a few instants."""
    random, labels = np.random.default_rng(seed), labels_of(forward.graph.links, forward.node_count)
    for time in random.uniform(0, forward.graph.links["time"].max(), 3):
        later = forward.graph.links["time"] > time
        labels[later] = random.permutation(labels.max() + 1)[labels[later]]
    return heads_of(labels)


@given(st.integers(0, 1000))
def test_no_move_or_swap_of_nodes_improves_an_assignment(seed):
    pulls = np.random.default_rng(seed).normal(1, 3, (RIVALS, RIVALS)).astype(np.float32)
    links = np.zeros(2 * RIVALS, LINK)
    links["before"] = links["after"] = NONE
    links["rivals"][RIVALS:], links["pulls"][RIVALS:] = np.argsort(-pulls), -np.sort(-pulls)
    assign(links, RIVALS, 2 * RIVALS)
    heads = links["before"][RIVALS:].tolist()

    def total(choice):
        return sum(pulls[node, head] for node, head in enumerate(choice) if head != NONE)

    assert [links["after"][head] for head in heads if head != NONE] == [
        RIVALS + k for k in range(RIVALS) if heads[k] != NONE
    ]
    for node, head in itertools.product(range(RIVALS), repeat=2):
        for consolation in (heads[node], NONE):
            other = [consolation if each == head else each for each in heads]
            other[node] = head
            assert total(other) <= total(heads) + 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_energy_never_rises(seed):
    forward = stepped(along(roaming(10, 80, field=4, seed=seed), noise=0.04, seed=seed))
    other = scrambled(forward, seed + 10)
    relink(forward.graph, scrambled(forward, seed))
    problem, energies = ChainProblem(forward), [energy(forward)]
    for change in [lambda: problem.fuse(other), *[problem.move_labels, problem.update_nodes] * 4]:
        change()
        energies.append(energy(forward))
    assert (np.diff(energies) < 1e-3).all()
    assert energies[-1] < energies[0] - 50


@pytest.mark.parametrize("seed", range(4))
def test_descent_reaches_the_best_labelling_of_a_small_graph(seed):
    forward = stepped(along(roaming(2, 6, field=1, seed=seed), noise=0.02, seed=seed))
    energies = []
    for swaps in itertools.product((0, 1), repeat=5):
        relink(forward.graph, heads_of(np.ravel([(swap, 1 - swap) for swap in (0, *swaps)])))
        energies.append(energy(forward))
    problem = ChainProblem(forward)
    while problem.move_labels() + problem.update_nodes():
        pass
    assert energy(forward) <= min(energies) + Priors().offline_margin


def test_a_node_in_the_wrong_label_is_moved_back_alone():
    forward = stepped(along(np.tile([[0.0, 0], [0.06, 0]], (40, 1, 1)), noise=0.005))
    labels = labels_of(forward.graph.links, forward.node_count)
    wrong = labels.copy()
    wrong[40:42] = wrong[41:39:-1]
    relink(forward.graph, heads_of(wrong))
    problem = ChainProblem(forward)
    forward.graph.links["rivals"][40, 0], forward.graph.links["pulls"][40, 0] = heads_of(labels)[40], 20
    assert problem.update_nodes() == 1
    assert (labels_of(forward.graph.links, forward.node_count) == labels).all()


def test_joins_go_best_first_and_never_unite_labels_that_are_present_together():
    groups = Groups(np.array([0.0, 5, 6, 10]), np.array([4.0, 8, 9, 12]))
    gains = {(0, 1): 1.0, (0, 2): 3.0, (0, 3): 2.0, (1, 2): 9.0}
    candidates = [(gain, *pair) for pair, gain in gains.items()]
    assert join(groups, candidates, lambda *pair: gains[pair], lambda *pair: None) == 2
    assert groups.all().tolist() == [0, 1, 0, 0]

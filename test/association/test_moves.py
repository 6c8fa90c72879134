"""The moves against brute force."""

import itertools

import numpy as np
import pytest
from graphs import stepped
from hypothesis import given
from hypothesis import strategies as st
from scenes import along, roaming

from lp_tracker._association.descent import move_nodes, swap_tails
from lp_tracker._association.moves.assignment import assign
from lp_tracker._association.moves.fusion import fuse_links
from lp_tracker._data.chains import LINK, NONE, predecessors_in
from lp_tracker._settings.tuned.association import CANDIDATES


def total_score(graph):
    """From scratch, so that no shortcut of the moves can hide in it."""
    graph.refresh()
    return graph.chains.links["score"].sum(dtype=float)


def scrambled(graph, seed):
    """The same nodes, with the tails of all tracks dealt anew at a few times."""
    random, tracks, times = np.random.default_rng(seed), graph.chains.numbered(), graph.chains.links["time"]
    for time in random.uniform(0, times.max(), 3):
        tracks[times > time] = random.permutation(tracks.max() + 1)[tracks[times > time]]
    return predecessors_in(tracks)


@given(st.integers(0, 1000))
def test_no_move_or_swap_of_nodes_improves_an_assignment(seed):
    count = CANDIDATES
    scores = np.random.default_rng(seed).normal(1, 3, (count, count)).astype(np.float32)
    links = np.zeros(2 * count, LINK)
    links["previous"] = links["next"] = NONE
    links["candidates"][count:], links["candidate_scores"][count:] = np.argsort(-scores), -np.sort(-scores)
    assign(links, count, 2 * count)
    chosen = links["previous"][count:].tolist()

    def total(choice):
        return sum(scores[node, end] for node, end in enumerate(choice) if end != NONE)

    assert all(links["next"][end] == count + node for node, end in enumerate(chosen) if end != NONE)
    for node, end in itertools.product(range(count), repeat=2):
        for consolation in (chosen[node], NONE):
            other = [consolation if each == end else each for each in chosen]
            other[node] = end
            assert total(other) <= total(chosen) + 1e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_total_score_never_falls(seed):
    graph = stepped(along(roaming(10, 80, field=4, seed=seed), noise=0.04, seed=seed))
    others = scrambled(graph, seed + 10)
    graph.relink(scrambled(graph, seed))
    graph.chains.clear_candidates()
    totals = [total_score(graph)]
    for change in [lambda graph: fuse_links(graph, others), *[swap_tails, move_nodes] * 4]:
        change(graph)
        totals.append(total_score(graph))
    assert (np.diff(totals) > -1e-3).all()
    assert totals[-1] > totals[0] + 50


@pytest.mark.parametrize("seed", range(4))
def test_descent_reaches_the_best_links_of_a_small_graph(seed):
    graph, totals = stepped(along(roaming(2, 6, field=1, seed=seed), noise=0.02, seed=seed)), []
    for swaps in itertools.product((0, 1), repeat=5):
        graph.relink(predecessors_in(np.ravel([(swap, 1 - swap) for swap in (0, *swaps)])))
        totals.append(total_score(graph))
    graph.chains.clear_candidates()
    while swap_tails(graph) + move_nodes(graph):
        pass
    assert total_score(graph) >= max(totals) - graph.tuning.move_margin


def test_a_node_in_the_wrong_track_is_moved_back_alone():
    graph = stepped(along(np.tile([[0.0, 0], [0.06, 0]], (40, 1, 1)), noise=0.005))
    tracks, links = graph.chains.numbered(), graph.chains.links
    wrong = tracks.copy()
    wrong[40:42] = wrong[41:39:-1]
    graph.relink(predecessors_in(wrong))
    graph.chains.clear_candidates()
    links["candidates"][40, 0], links["candidate_scores"][40, 0] = predecessors_in(tracks)[40], 20
    assert move_nodes(graph) == 1
    assert (graph.chains.numbered() == tracks).all()

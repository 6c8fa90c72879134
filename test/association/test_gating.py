"""Candidates and confidences against brute force."""

import numpy as np
import pytest
from graphs import stepped
from hypothesis import given
from hypothesis import strategies as st
from scenes import along, roaming

from lp_tracker._association.confidence import ScoreModel, rate_scores
from lp_tracker._association.forward import advance, rewind
from lp_tracker._motion.kalman import step_from


@pytest.mark.parametrize("seed", range(3))
def test_candidates_come_best_first_and_the_gate_keeps_the_best(seed):
    graph = stepped(along(roaming(12, 30, field=3, seed=seed), noise=0.03, seed=seed))
    rewind(graph)
    graph.window = 0
    advance(graph, graph.chains.frame_count)
    ends, new = (range(24 * 12, 26 * 12)[half : half + 12] for half in (0, 12))
    for node in new:
        scores = {end: step_from(graph.motion, graph.chains, end, node, graph.search.moved[0]) for end in ends}
        link = graph.chains.links[node]
        listed = [
            (end, score) for end, score in zip(link.candidates, link.candidate_scores, strict=True) if end in ends
        ]
        assert listed[0][0] == max(ends, key=scores.get) and (np.diff(link.candidate_scores) <= 0).all()
        assert [score for _, score in listed] == pytest.approx([scores[end] for end, _ in listed], abs=1e-3)


@given(st.integers(0, 1000), st.sampled_from([1, 100]))
def test_the_typical_score_is_the_median_weighted_by_squares(seed, scale):
    shares = np.sort(np.r_[np.random.default_rng(seed).beta(1, 2, 2000), 1])
    model, confidences = ScoreModel(), np.empty(2001)
    rate_scores(model, scale * shares, np.arange(2001), confidences)
    median = np.searchsorted(np.cumsum(shares**2), (shares**2).sum() / 2)
    assert model.fitted()["typical score (0 to 1)"] == pytest.approx(shares[median], abs=0.004)
    assert abs(confidences[median]) < 0.02 and (np.diff(confidences) >= 0).all()

"""The camera's zoom and roll, against the transforms that made the scene."""

import numpy as np
import pytest
from graphs import graph_of

import lp_tracker as lp
from lp_tracker._association.offline import fitting_pass


def filmed(warps, count=15):
    """Standing boxes, under one log zoom + i·roll a frame about a point that is not their middle."""
    random = np.random.default_rng(0)
    homes = 70 * np.sqrt(np.arange(count) + 0.5) * np.exp(2.4j * np.arange(count)) + 90
    factors = np.exp(np.cumsum(warps))[:, None]
    feet, sides = (factors * homes + 500 + 400j).ravel(), np.repeat(30 * np.abs(factors), count)
    boxes = np.c_[feet.real - sides / 2, feet.imag - sides, feet.real + sides / 2, feet.imag]
    return lp.Detections(np.repeat(np.arange(len(warps)) / 25, count), random.normal(boxes, 0.3)), boxes


def fitted_warps(detections, **settings):
    graph = graph_of(detections, **settings)
    fitting_pass(graph, lambda share: None)
    return np.diff(graph.chains.frames["warp"][: graph.chains.frame_count], prepend=0)


@pytest.mark.parametrize("warp", [0.04, -0.04, 0.04j, -0.03 + 0.03j])
def test_a_zoom_or_roll_is_recovered_and_costs_no_precision(warp):
    warps = np.r_[np.zeros(30), np.full(10, warp), np.zeros(20)].astype(complex)
    detections, boxes = filmed(warps)
    assert fitted_warps(detections) == pytest.approx(warps, abs=0.004)
    result = lp.track(detections)
    assert len(result.identities) == 15
    assert np.abs(result.tracks.boxes - boxes[result.tracks.rows]).mean() < 0.4


def test_a_steady_camera_has_none_nor_one_that_is_switched_off():
    assert not fitted_warps(filmed(np.zeros(100, complex))[0]).any()
    assert not fitted_warps(filmed(np.r_[np.zeros(30), np.full(10, 0.04j)])[0], camera_motion=False).any()

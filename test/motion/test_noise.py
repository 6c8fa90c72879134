"""What is fitted, against the simulation's own figures."""

import numpy as np
import pytest
from graphs import stepped
from scenes import HEIGHT, along, lanes

from lp_tracker._data.chains import X, Y


@pytest.mark.parametrize("noise", [0.01, 0.04])
def test_the_jitter_is_the_mean_second_difference_of_white_noise(noise):
    motion = stepped(along(lanes(6, 300) * np.tile([[1, 1], [-1, 1]], (3, 1)), noise=noise)).motion
    assert motion.jitter[Y] == pytest.approx(noise * np.sqrt(6 * 2 / np.pi), rel=0.1)
    assert motion.speed[X] == pytest.approx(0.5, rel=0.1)
    assert motion.interval == pytest.approx(1 / 25)


def test_the_shift_of_each_frame_is_the_cameras_path():
    path = np.random.default_rng(0).normal(0, 0.08, (200, 1, 2)).cumsum(axis=0)
    shifts = stepped(along(lanes(8, 1) + path, noise=0.005)).chains.frames["shift"] / HEIGHT
    assert np.abs(np.diff(shifts - path[:, 0], axis=0))[50:].mean() < 0.02

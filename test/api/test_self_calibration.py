"""One default setting, on inputs that have little in common."""

import numpy as np
import pytest
from scenes import MODES, along, lanes, roaming

import lp_tracker as lp

both_modes = pytest.mark.parametrize("mode", MODES)


@both_modes
@pytest.mark.parametrize(
    ("rate", "speed", "noise"), [(2, 1, 0.01), (7, 2, 0.02), (60, 1, 0.01), (25, 1, 0), (25, 0, 0), (25, 1, 0.06)]
)
def test_any_rate_and_noise(mode, rate, speed, noise):
    scene = along(roaming(rate=rate, speed=speed), rate, noise)
    assert scene.held(scene.track(mode).ids) > 0.95


@both_modes
@pytest.mark.parametrize(("people", "heights_a_frame"), [(1, 2), (1, 8), (6, 2.4)])
def test_boxes_that_never_overlap_from_frame_to_frame(mode, people, heights_a_frame):
    scene = along(roaming(people, 200, speed=25 * heights_a_frame, turning=0, field=80))
    later = scene.times > 2  # a first guess at such speeds may be wrong
    assert scene.only(later).held(scene.track(mode).ids[later]) > 0.95


@both_modes
@pytest.mark.parametrize("jumps", [slice(None), slice(10, None, 20)], ids=["shaking", "jumping"])
def test_an_unsteady_camera(mode, jumps):
    steps = np.zeros((100, 1, 2))
    steps[jumps] = np.random.default_rng(0).normal(0, 1.5, steps[jumps].shape)
    scene = along(roaming(20) + steps.cumsum(0))
    assert scene.held(scene.track(mode).ids) > 0.97
    assert scene.held(scene.track(mode, camera_motion=False).ids) < 0.8


@both_modes
@pytest.mark.parametrize("span", [(-0.5, 5), (0, 140), (0.3, 1), (1, 1), (-1, -1), (0, 0), None])
def test_any_range_of_scores(mode, span):
    scene = along(lanes())
    scores = span and np.random.default_rng(0).uniform(*span, len(scene.who))
    result = scene.track(mode, scores)
    assert len(result.identities) == 4
    assert len(result.tracks) > 0.93 * len(scene.who)


@both_modes
def test_a_steady_target_is_tracked_though_it_scores_lower_than_the_rest(mode):
    scene = along(lanes())
    assert scene.held(scene.track(mode, np.where(scene.who == 0, 0.45, 0.98)).ids) > 0.95


@both_modes
def test_weak_detections_bridge_a_track_and_start_none(mode):
    paths = lanes(4, 200)
    paths[:, 3] = np.random.default_rng(0).uniform(10, 20, (200, 2))  # clutter
    scene = along(paths)
    weak = (scene.who == 3) | ((scene.who == 0) & (scene.times > 2) & (scene.times < 6))
    ids = scene.track(mode, np.where(weak, 0.55, 0.9)).ids
    assert set(ids[scene.who == 3]) == {-1}
    assert len(set(ids[scene.who == 0])) == 1
    assert ids[scene.who == 0][0] > 0


@pytest.mark.parametrize(("rate", "seconds", "noise"), [(10, 1.5, 0.07), (10, 1, 0.04), (4, 2, 0.06), (25, 0.8, 0.08)])
def test_noisy_targets_that_come_and_go_quickly(rate, seconds, noise):
    life = round(rate * seconds)
    paths = roaming(60, 30 * life, rate, field=8)
    ages = np.arange(len(paths))[:, None] - np.arange(60) * life // 2
    paths -= paths[np.arange(60) * life // 2, np.arange(60)] - paths[0]  # each enters inside the field
    paths[(ages < 0) | (ages >= life)] = np.nan
    scene = along(paths, rate, noise)
    assert scene.held(scene.track().ids) > scene.held(scene.track("online").ids) > 0.5


@both_modes
def test_dropped_frames_and_a_changing_rate(mode):
    scene = along(roaming(frames=300, speed=2))
    kept = np.random.default_rng(0).random(300) > 1 / 3
    kept[150:] &= np.arange(150) % 4 == 0
    scene = scene.only(kept[np.round(scene.times * 25).astype(int)])
    assert scene.held(scene.track(mode).ids) > 0.97


@both_modes
def test_points_in_metres(mode):
    scene = along(roaming(rate=10), rate=10)
    result = lp.track(lp.Detections(scene.times, points=scene.boxes[:, 2:] / 50), lp.Config(mode=mode))
    assert scene.held(result.ids) > 0.97
    assert result.tracks.boxes is None
    assert np.abs(result.tracks.points - scene.boxes[result.tracks.rows, 2:] / 50).max() < 0.2


def test_gaps_are_filled_and_boxes_smoothed_unless_turned_off():
    paths = lanes(2)
    truth = along(paths, noise=0)
    paths[40:50, 0] = np.nan
    scene = along(paths, noise=0.02)
    tracks = scene.track().tracks
    assert np.abs(tracks.boxes - truth.boxes).mean() < 0.7 * np.abs(scene.boxes - along(paths, noise=0).boxes).mean()
    assert (tracks.rows == -1).sum() == 10
    assert np.median(tracks.velocities, axis=0) == pytest.approx([40, 0], abs=4)
    raw = scene.track(fill_gaps=False, smooth=False).tracks
    assert np.allclose(raw.boxes, scene.boxes)


def test_the_fit_follows_the_noise():
    quiet, noisy = (along(roaming(), noise=noise).track().fitted for noise in (0.01, 0.04))
    assert noisy["x measurement noise"] / quiet["x measurement noise"] == pytest.approx(4, rel=0.25)
    assert quiet["frame interval (s)"] == pytest.approx(0.04)


@pytest.mark.parametrize("frames", [1, 2, 3, 5])
def test_a_very_short_recording(frames):
    scene = along(lanes(3, frames))
    assert scene.held(scene.track().ids) == 1

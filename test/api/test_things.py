"""Balls, traffic, belts, turning shapes, parked cars and particles, all with the default settings."""

import numpy as np
import pytest
import thing_scenes
from scenes import MODES
from scipy.optimize import linear_sum_assignment
from scipy.special import logit

SEEDS = (0, 1)
UNPROVEN = 2  # a target's first detections, which need no id
LONG = 20  # detections

in_both_modes = pytest.mark.parametrize("mode", MODES)


def takes_of(scene, *arguments):
    return [scene(np.random.default_rng(seed), *arguments) for seed in SEEDS]


def tally(take, ids):
    """For each target past its first detections: how many carry its own id, and how many there are."""
    later = [np.flatnonzero(take.who == who)[UNPROVEN:] for who in np.unique(take.who[take.who >= 0])]
    counts = np.array([np.bincount(ids[rows].clip(0), minlength=max(ids.max(), 1) + 1) for rows in later if len(rows)])
    targets, own = linear_sum_assignment(counts[:, 1:], maximize=True)
    right = np.zeros(len(counts))
    right[targets] = counts[targets, own + 1]
    return right, counts.sum(axis=1)


def check_one_id_each(take, ids):
    right, lengths = tally(take, ids)
    share, worst = right.sum() / lengths.sum(), (right / lengths)[lengths >= LONG].min(initial=1)
    assert share >= 0.95 and worst >= 0.5, f"{share:.0%} of all rows are right, and {worst:.0%} of the worst target's"
    assert 0.95 * len(lengths) <= len(set(ids[ids > 0])) <= 1.05 * len(set(take.who[take.who >= 0]))


@in_both_modes
@pytest.mark.parametrize(
    "scene",
    [
        thing_scenes.bouncing_ball,
        thing_scenes.ball_among_players,
        thing_scenes.unnamed_ball_among_players,
        thing_scenes.low_scoring_class,
        thing_scenes.low_scoring_size,
        thing_scenes.approaching_cars,
        thing_scenes.gate,
        thing_scenes.highway,
        thing_scenes.belt,
        thing_scenes.turning_bars,
        thing_scenes.zoom_and_roll,
        thing_scenes.parked,
        thing_scenes.every_fifth_frame,
    ],
)
def test_each_target_has_one_id(scene, mode):
    for take in takes_of(scene):
        check_one_id_each(take, take.track(mode).ids)


@pytest.mark.parametrize("scene", [thing_scenes.approaching_cars, thing_scenes.gate, thing_scenes.highway])
def test_in_through_traffic_offline_is_no_worse_than_online(scene):
    for take in takes_of(scene):
        (offline, lengths), (online, _) = (tally(take, take.track(mode).ids) for mode in ("offline", "online"))
        assert offline.sum() >= online.sum() - 0.01 * lengths.sum()


@in_both_modes
@pytest.mark.parametrize("rescaled", [lambda scores: 100 * scores, logit], ids=["percentages", "logits"])
def test_the_scale_of_scores_hardly_matters(rescaled, mode):
    for take in takes_of(thing_scenes.people_and_clutter):
        plain, ids = take.track(mode).ids, take._replace(scores=rescaled(take.scores)).track(mode).ids
        check_one_id_each(take, plain)
        check_one_id_each(take, ids)
        assert np.mean((ids > 0) == (plain > 0)) > 0.98


@in_both_modes
def test_a_max_gap_that_is_set_bounds_parked_targets_too(mode):
    for take in takes_of(thing_scenes.parked):
        ids = take.track(mode, max_gap=4).ids
        gaps = [np.diff(take.frames[ids == each]).max(initial=0) / take.rate for each in set(ids[ids > 0])]
        assert len(gaps) == 5 * 4 and max(gaps) <= 4


@in_both_modes
@pytest.mark.parametrize("unit", [1, 0.16, 160, 1.6e-7], ids=["pixels", "micrometres", "nanometres", "metres"])
def test_points_work_in_any_unit(unit, mode):
    for take in takes_of(thing_scenes.particles, unit):
        result = take.track(mode)
        check_one_id_each(take, result.ids)
        seen = result.tracks[result.tracks.rows >= 0]
        assert np.abs(seen.points - take.coordinates[seen.rows]).max() < 8 * unit


@in_both_modes
def test_with_a_detector_on_every_fifth_frame_the_others_have_boxes(mode):
    for take in takes_of(thing_scenes.every_fifth_frame):
        tracks = take.track(mode).tracks
        counts = np.bincount(tracks.frames)[100:]  # by then, everyone has an id
        assert counts.mean() > 0.95 * 8 and counts.min() >= 6 and counts.max() == 8


def test_what_was_learned_is_shown_by_class_and_size():
    (take, _) = takes_of(thing_scenes.ball_among_players)
    fitted = take.track("offline").fitted
    ball, player = (
        max(value for name, value in fitted.items() if name.startswith(f"speed ({kind}, size"))
        for kind in ("ball", "player")
    )
    assert ball > 10 * player > 0

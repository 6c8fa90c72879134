import json

import cv2
import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._cli.main import main
from lp_tracker._demo.match import simulate_match
from lp_tracker._demo.scores import score_match
from lp_tracker._evaluation.scores import score_tracks


def test_a_seed_gives_one_match():
    first, again, other = (simulate_match(seed, seconds=4).detections for seed in (1, 1, 2))
    assert np.array_equal(first.boxes, again.boxes)
    assert np.array_equal(first.cues["number"].values, again.cues["number"].values)
    assert not np.array_equal(first.boxes[:50], other.boxes[:50])


@pytest.mark.parametrize("seed", range(3))
def test_a_match_has_occlusions_false_boxes_and_rare_imperfect_readings(seed):
    detections, truth, players, numbers = simulate_match(seed)
    absences = np.concatenate([np.diff(detections.times[players == player]) for player in numbers])
    assert (absences > 0.5).sum() > 10 and (players == -1).any()
    readings = detections.cues["number"].values
    read = np.not_equal(readings, None)
    assert 0.03 < read.mean() < 0.12
    assert 0.8 < np.mean(readings[read] == [numbers[player] for player in players[read]]) < 0.97
    assert 0.4 < np.mean(np.diff(players)[np.diff(detections.frames) == 0] > 0) < 0.6  # order tells nothing
    true_boxes = dict(zip(zip(truth.frames, truth.ids, strict=True), truth.boxes, strict=True))
    real = players > 0
    errors = [true_boxes[key] for key in zip(detections.frames[real], players[real], strict=True)] - detections.boxes[
        real
    ]
    assert 0.5 < errors.std() < 5


def test_numbers_help_in_matches_other_than_the_one_shown():
    gains = []
    for seed in range(1, 5):
        match = simulate_match(seed, seconds=30)
        tracks = [lp.track(match.detections, lp.Config(use_cues=use_cues)).tracks for use_cues in (False, True)]
        gains.append(np.diff([score_match(match.truth, each).idf1 for each in tracks]))
    assert np.mean(gains) > 5 and np.min(gains) > -1


@pytest.mark.parametrize("seed", range(3))
def test_the_quick_scores_are_those_of_eval(seed):
    match = simulate_match(seed, seconds=30)
    tracks = lp.track(match.detections, lp.Config(use_cues=False)).tracks
    with_holes = tracks[(np.random.default_rng(seed).random(len(tracks)) > 0.2) & (tracks.frames % 7 > 0)]
    for each in (tracks, with_holes, tracks[:0]):
        expected = score_tracks(match.truth, each)
        assert score_match(match.truth, each) == pytest.approx((expected["IDF1"], expected["switches"]), abs=1e-3)


def test_the_demo_prints_what_track_and_eval_make_of_its_files(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    _, without, with_numbers, _ = (line.split() for line in capsys.readouterr().out.splitlines())
    assert float(without[2]) < 40 and int(without[4]) > 50
    assert float(with_numbers[2]) > 90 and int(with_numbers[4]) <= 15
    assert cv2.imread("lp-tracker-demo/demo.png").shape[1] == 1280
    assert main(["track", "lp-tracker-demo/match", "-o", "again"]) == 0
    assert main(["eval", "lp-tracker-demo/match", "again", "--json"]) == 0
    scores = json.loads(capsys.readouterr().out)
    assert scores["IDF1"] == pytest.approx(float(with_numbers[2]), abs=0.1)
    assert scores["switches"] == int(with_numbers[3])

import numpy as np
import pytest
from rig_scenes import CORNERS, View, film, purity, recording, rig_of

import lp_tracker as lp
from lp_tracker._rig.coverage import Reports, existence_of, fit_coverage
from lp_tracker._rig.crowd import hidden_from, stronger_neighbours
from lp_tracker._rig.model import unfitted_model
from lp_tracker._settings.tuned.rig import BODY_WIDTH, LEAST_CROWDING

HEIGHT = 1.7
LOW = {name: View((*view.position[:2], 2.2), view.target) for name, view in CORNERS.items()}


def reports_of(seen, hidden=False, steps=0):
    """Every camera is looking, and sure of what it sees."""
    seen = np.array(seen, bool)
    return Reports(seen, 2.0 * seen, np.ones_like(seen), np.zeros_like(seen) | hidden, np.zeros(len(seen), int) + steps)


def test_hiding_agrees_with_marching_along_the_line_of_sight():
    random, views = np.random.default_rng(0), unfitted_model(rig_of(LOW | {"high": CORNERS["sw"]}), HEIGHT).views
    positions, steps, seen = random.uniform(1, 4, (40, 3)), np.arange(40) // 20, random.random((40, 5)) < 0.7
    expected = np.zeros_like(seen)
    for group, camera in np.ndindex(seen.shape):
        ray = np.linspace(views["position"][camera], (*positions[group, :2], 0.5), 2000)
        for front in positions[seen[:, camera] & (steps == steps[group])]:
            distances = np.linalg.norm(ray[:, :2] - front[:2], axis=1)
            nearest = distances.argmin()
            expected[group, camera] |= nearest < 1999 and distances[nearest] < BODY_WIDTH / 2 and ray[nearest, 2] < 1
    assert expected[:, :4].mean() > expected[:, 4].mean() > 0
    np.testing.assert_array_equal(hidden_from(views, positions, steps, seen), expected)


def test_stronger_neighbours_agree_with_a_table_of_distances():
    random, steps = np.random.default_rng(0), np.arange(60) // 20
    positions, strengths = random.uniform(0, 3, (60, 3)), random.random(60)
    near = np.linalg.norm(positions[:, None, :2] - positions[:, :2], axis=2) < 0.8
    expected = (near & (steps[:, None] == steps) & (strengths[:, None] < strengths)).sum(axis=1)
    np.testing.assert_array_equal(stronger_neighbours(positions, steps, strengths, 0.8), expected)


@pytest.mark.parametrize(("spacing", "missed", "is_crowd"), [(0.5, 0.3, True), (0.5, 0, False), (2, 0.3, False)])
def test_crowding_rises_only_where_targets_are_both_close_and_missed(spacing, missed, is_crowd):
    model, grid = unfitted_model(rig_of(), HEIGHT), spacing * np.array(list(np.ndindex(3, 3, 1)))
    seen = np.random.default_rng(0).random((900, 4)) >= missed
    fit_coverage(model, reports_of(seen, steps=np.arange(900) // 9), np.tile(grid, (100, 1)), 0.25)
    assert model.crowding[0] > 10 * LEAST_CROWDING if is_crowd else model.crowding[0] == LEAST_CROWDING


@pytest.mark.parametrize("sees_through", [False, True])
def test_a_hidden_target_is_excused_if_the_camera_is_known_to_miss_those(sees_through):
    model, positions = unfitted_model(rig_of(), HEIGHT), np.ones((200, 3))
    hidden = np.outer(np.arange(200) % 2, [1, 0, 0, 0]) > 0
    fit_coverage(model, reports_of(~hidden | sees_through, hidden, np.arange(200)), positions, 0.25)
    missed = reports_of([[0, 1, 1, 1]] * 2, hidden[:2], np.arange(2))
    in_the_open, behind = existence_of(model, missed, positions[:2], np.ones(2, bool)).evidence
    assert behind - in_the_open == pytest.approx(0 if sees_through else 2.3, abs=0.1)


@pytest.mark.parametrize("mode", ["offline", "online"])
@pytest.mark.parametrize(("cameras", "count"), [(("sw", "ne"), 1), (tuple(CORNERS), 2)], ids=["repeated", "a couple"])
def test_boxes_on_top_of_a_target_start_a_track_only_if_all_cameras_have_them(mode, cameras, count):
    camera_frames = []
    for frame in film(lambda time: np.array([[5, 4], [5.25, 3.8]]), seconds=20, noise=0.005, missed=0):
        kept = (frame.people == 0) | (frame.camera in cameras and frame.time > 15)
        camera_frames.append(frame._replace(boxes=frame.boxes[kept], people=frame.people[kept]))
    detections, people = recording(camera_frames, rig_of())
    result = lp.track(detections, lp.Config(mode=mode))
    assert len(set(result.tracks.ids)) == count and purity(result.ids[people < count], people[people < count]) > 0.95

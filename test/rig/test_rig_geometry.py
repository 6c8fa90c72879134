import itertools

import numpy as np
import pytest
from rig_scenes import CORNERS, SIZE, View, rig_of

import lp_tracker as lp
from lp_tracker._rig.clustering import EXCLUDED, cluster
from lp_tracker._rig.fitted_rig import FittedRig
from lp_tracker._rig.fusion import fuse
from lp_tracker._rig.lift import lift
from lp_tracker._rig.model import bias_equations, in_view, locate, unfitted_model
from lp_tracker._rig.views import in_image
from lp_tracker._settings.tuned.rig import BIAS_GRID

HEIGHT = 1.7
POSITIONS = np.array([[2.0, 1], [5, 4], [8, 2], [3, 7]])


def located(view, boxes):
    sightings = lift(view.camera(), np.array(boxes), np.zeros(len(boxes), int), HEIGHT)
    locate(sightings, unfitted_model(rig_of({"only": view}), HEIGHT), is_unproven=False)
    return sightings


def as_matrix(entries):
    return entries[np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])]


@pytest.mark.parametrize(
    "view",
    [
        CORNERS["sw"],
        CORNERS["sw"]._replace(distortion=(-0.2, 0.05, 0, 0)),
        CORNERS["sw"]._replace(roll=np.pi),
        CORNERS["sw"]._replace(roll=np.pi / 2),
        View((-6, 3, 1.5), (30, 4)),
    ],
    ids=["plain", "distorted", "upside down", "on its side", "at eye level"],
)
def test_a_box_gives_back_position_and_height(view):
    heights = np.array([1.6, 1.7, 1.8, 1.9])
    positions = HEIGHT * located(view, view.boxes(POSITIONS, heights))["position"]
    np.testing.assert_allclose(positions, np.column_stack([POSITIONS, heights]), atol=0.05)


def test_a_camera_on_the_ceiling_places_targets_by_their_middle():
    view = View((5, 4, 12), (5, 4))
    boxes = view.boxes(POSITIONS, HEIGHT) + np.array([-15, -15, 15, 15])
    np.testing.assert_allclose(HEIGHT * located(view, boxes)["position"][:, :2], POSITIONS, atol=0.05)


def test_the_error_is_longest_along_the_line_of_sight_of_a_low_camera():
    view = View((-4, -4, 2), (5, 5))
    near, far = (as_matrix(each)[:2, :2] for each in located(view, view.boxes([[1, 1], [9, 9]], HEIGHT))["covariance"])
    variances, directions = np.linalg.eigh(far)
    assert variances[1] > 9 * variances[0] and variances[1] > 4 * np.linalg.eigvalsh(near)[1]
    assert abs(directions[:, 1] @ [1, 1]) == pytest.approx(2**0.5, abs=1e-3)


def test_hidden_and_cut_off_feet_do_not_move_a_target():
    view = View((0, 0, 4), (0, 9))
    positions = np.array([[0, 8.0], [0, 7], [1, 2.9]])
    boxes = view.boxes(positions, HEIGHT)
    boxes[0, 3] -= 0.4 * (boxes[0, 3] - boxes[0, 1])
    assert boxes[2, 3] > SIZE[1] + 50
    boxes[2, 3] = SIZE[1]
    sightings = located(view, boxes)
    assert np.abs(HEIGHT * sightings["foot"] - positions)[[0, 2], 1].min() > 0.3
    np.testing.assert_allclose(HEIGHT * sightings["position"][:, :2], positions, atol=0.1)


def test_boxes_above_the_horizon_or_of_no_plausible_height_are_unusable():
    view = View((0, 0, 3), (0, 30))
    boxes = [[600, 20, 640, 120], [600, 600, 610, 620], *view.boxes([[0, 10]], HEIGHT)]
    assert located(view, boxes)["usable"].tolist() == [False, False, True]


def test_in_view_agrees_with_projection():
    positions = np.random.default_rng(0).uniform(-20, 30, (500, 2))
    pixels = np.array(
        [view.pixels(np.column_stack([positions, np.full(500, HEIGHT / 2)])) for view in CORNERS.values()]
    )
    expected = ((pixels > 0) & (pixels < SIZE)).all(axis=2).T
    np.testing.assert_array_equal(in_view(unfitted_model(rig_of(), HEIGHT), positions / HEIGHT), expected)


def test_motion_in_the_image_agrees_with_projection():
    velocities, variances = np.random.default_rng(0).uniform(0.1, 2, (2, 4, 2))
    rows, view, step = np.arange(4), CORNERS["sw"], 1e-6
    ground = lp.Tracks(rows, rows, rows, rows, rows, velocities, variances, points=POSITIONS)
    seen = in_image(FittedRig(rig_of(), HEIGHT), 0, ground, rows, np.zeros((4, 4)), np.ones(4))
    waists = np.column_stack([POSITIONS, np.full(4, HEIGHT / 2)])
    slopes = np.dstack([view.pixels(waists + step * axis) - view.pixels(waists) for axis in np.eye(3)[:2]]) / step
    np.testing.assert_allclose(seen.velocities, np.einsum("nij,nj->ni", slopes, velocities), rtol=1e-4)
    np.testing.assert_allclose(seen.variances, np.einsum("nij,nj->ni", slopes**2, variances), rtol=1e-4)


def test_bias_equations_are_those_of_weighted_least_squares_on_a_grid_of_bumps():
    random, view = np.random.default_rng(0), unfitted_model(rig_of(), HEIGHT).views[0]
    positions, errors, weights = random.uniform(0, 3, (50, 3)), random.normal(size=(50, 3)), random.random(50)
    centres = np.array(list(itertools.product(range(BIAS_GRID), repeat=2)))
    terms = np.column_stack([np.exp(-((positions[:, None, :2] - centres) ** 2).sum(axis=2) / 2), np.ones(50)])
    left, right = bias_equations(view, positions, errors, weights)
    np.testing.assert_allclose(left, terms.T * weights @ terms)
    np.testing.assert_allclose(right, terms.T * weights @ errors)


def test_fusion_is_the_precision_weighted_mean_and_resists_an_outlier():
    positions = [[5, 4], [5, 4], [5, 4], [7, 3]]
    views = zip(CORNERS.values(), positions, strict=True)
    sightings = np.concatenate([located(view, view.boxes([position], HEIGHT)) for view, position in views])
    fused = fuse(sightings, np.zeros(4, int), 1, 0.0)
    precisions = np.linalg.inv([as_matrix(each) for each in sightings["covariance"]]) * fused.weights[:, None, None]
    covariance = np.linalg.inv(precisions.sum(axis=0))
    np.testing.assert_allclose(as_matrix(fused.covariances[0]), covariance)
    np.testing.assert_allclose(
        fused.positions[0], covariance @ np.einsum("nij,nj->i", precisions, sightings["position"])
    )
    np.testing.assert_allclose(HEIGHT * fused.positions[0], [5, 4, HEIGHT], atol=0.06)


def test_clustering_keeps_exclusions_and_nears_exhaustive_search():
    random, count = np.random.default_rng(0), 6
    partitions = np.array(list(itertools.product(*map(range, range(1, count + 1)))))
    together = partitions[:, :, None] == partitions[:, None, :]
    optimal = 0
    for _ in range(100):
        weights = np.triu(
            np.where(random.random((count, count)) < 0.2, EXCLUDED, random.normal(size=(count, count))), 1
        )
        weights += weights.T
        clusters = cluster(weights)
        found, best = weights[clusters[:, None] == clusters].sum(), (together * weights).sum(axis=(1, 2)).max()
        assert found >= 0.6 * best
        optimal += found > best - 1e-6
    assert optimal >= 90

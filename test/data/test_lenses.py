import cv2
import numpy as np
import pytest
from lens_scenes import BARREL, DRIVERS, FULL_SIZE, GROUND, MILLIMETRES, POSE, POSITION, REGION, Driver, K, P

import lp_tracker as lp
from lp_tracker._rig.model import in_view, unfitted_model


def arguments_of(driver):
    return {
        "intrinsics": K,
        "distortion": driver.d,
        "distortion_model": driver.model,
        "binning": driver.binning,
        "roi": driver.roi,
        "rectified": driver.rectified,
        "projection_matrix": driver.p,
        "rectification_matrix": driver.r,
    }


@pytest.mark.parametrize("form", ["pose", "points"])
@pytest.mark.parametrize("name", DRIVERS)
def test_pixels_land_on_their_ground_points(name, form):
    driver = DRIVERS[name]
    placed = {"pose": POSE, "points": np.column_stack([driver.pixels(GROUND), GROUND])[[0, 2, 9, 11]]}
    camera = lp.Camera(driver.size, **{form: placed[form]}, **arguments_of(driver))
    assert driver.error_of(camera) < MILLIMETRES
    np.testing.assert_allclose(camera.position, POSITION, atol=0.01)


def test_a_rectified_pixel_is_where_opencv_puts_the_raw_one():
    raw, rectified = DRIVERS["raw stereo"], DRIVERS["rectified stereo"]
    moved = cv2.undistortPoints(raw.pixels(GROUND)[:, None], K, np.array(BARREL), R=raw.r, P=raw.p)[:, 0]
    camera = lp.Camera(FULL_SIZE, pose=POSE, **arguments_of(rectified))
    np.testing.assert_allclose(camera.to_ground(moved), GROUND, atol=MILLIMETRES)


def test_a_rectified_image_needs_no_knowledge_of_the_lens():
    lens = {"intrinsics": K, "distortion": [1, 2, 3], "distortion_model": "secret", "rectification_matrix": [0] * 9}
    camera = lp.Camera(FULL_SIZE, pose=POSE, rectified=True, projection_matrix=P[:, :3], **lens)
    assert DRIVERS["rectified"].error_of(camera) < MILLIMETRES


@pytest.mark.parametrize(
    ("model", "driver"),
    [("radtan", Driver(d=BARREL[:4])), ("none", Driver(d=())), ("fisheye", DRIVERS["fisheye with zeros"])],
)
def test_other_names_of_the_models(model, driver):
    camera = lp.Camera(FULL_SIZE, pose=POSE, intrinsics=K, distortion=driver.d, distortion_model=model)
    assert driver.error_of(camera) < MILLIMETRES


@pytest.mark.parametrize("distortion", [(0, 0, 0, 0), (-0.02, 0.004, -0.002, 0.0002), (-0.15, 0, 0, 0)])
def test_a_fisheye_on_the_ceiling_whose_image_reaches_beyond_its_rim(distortion):
    matrix, down = np.array([[300.0, 0, 640], [0, 300, 360], [0, 0, 1]]), np.array([np.pi, 0, 0])
    lens = {"intrinsics": matrix, "distortion": distortion, "distortion_model": "equidistant"}
    camera = lp.Camera(FULL_SIZE, pose={"rvec": down, "tvec": [0, 0, 4]}, **lens)

    def pixels(ground, height=0.0):
        world = np.column_stack([ground, np.full(len(ground), height)])[:, None]
        return cv2.fisheye.projectPoints(world, down, np.array([0, 0, 4.0]), matrix, np.array(distortion, float))[0]

    ground = np.array([[0.0, 0], [5, 0], [0, -4], [-12, 1]])
    np.testing.assert_allclose(camera.to_ground(pixels(ground)[:, 0]), ground, atol=MILLIMETRES)
    assert np.isnan(camera.to_ground([[0, 360], [1280, 720]])).all()

    ends = np.concatenate([pixels(ground[1:3]), pixels(ground[1:3], 1.7)], axis=1)
    margins = 12 * np.array([[0, 1], [1, 0]])
    boxes = [*np.hstack([ends.min(axis=1) - margins, ends.max(axis=1) + margins]), [5, 5, 45, 85]]
    rig = lp.Rig({"ceiling": camera})
    detections = lp.Detections(np.arange(60) // 3 / 10, boxes * 20, cameras=["ceiling"] * 60, rig=rig)
    tracked = sorted(lp.track(detections).tracks.points[-2:].tolist(), reverse=True)
    np.testing.assert_allclose(tracked, ground[1:3], atol=0.3)
    assert in_view(unfitted_model(rig, 1.0), np.array([[5.0, 0], [-12, 1]])).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"binning": 1.5}, "binning must be a whole number"),
        ({"binning": [2, -2]}, "binning must be a whole number"),
        ({"binning": [2, 2, 2]}, "binning must be a whole number"),
        ({"binning": np.inf}, "binning must be a whole number"),
        ({"roi": [10, 10]}, r"roi must be \[x_offset"),
        ({"roi": [10, 10, 0, 100]}, r"roi must be \[x_offset"),
        ({"roi": REGION, "binning": 2}, "must be the 500 × 300"),
        ({"rectified": "maybe"}, "true or false"),
        ({"rectified": True, "distortion": BARREL}, "need projection_matrix"),
        ({"rectified": True, "projection_matrix": np.zeros(12)}, "projection_matrix must be"),
        ({"rectified": True, "rectification_matrix": np.ones(9)}, "not a rotation"),
        ({"projection_matrix": P}, "say by `rectified`"),
        ({"distortion": BARREL, "distortion_model": "none"}, "takes no coefficients"),
        ({"distortion_model": "fov"}, "not 'fov'"),
        ({"pose": None, "intrinsics": None, "homography": np.eye(3), "binning": 2}, "binning needs intrinsics"),
        (
            {"pose": None, "points": [[0, 0, 0, 0], [-900, 0, 1, 0]] * 2, "distortion_model": "equidistant"},
            "pair 2 is 90 degrees",
        ),
    ],
)
def test_a_bad_lens_names_its_cause(change, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.Camera(FULL_SIZE, **{"pose": POSE, "intrinsics": K, **change})


def test_a_fisheye_with_no_intrinsics_opens_as_a_pinhole_and_warns(caplog):
    homography = [[0.1, 0, 0], [0, 0.1, 0], [0, 0.01, 1]]
    camera = lp.Camera((64, 48), homography=homography, distortion_model="equidistant")
    assert camera.to_ground([[20, 0]]) == pytest.approx(np.array([[2, 0]])) and "needs intrinsics" in caplog.text

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lp_tracker import InputError
from lp_tracker._data.calibration import as_lens, fit_homography
from lp_tracker._data.cameras import Camera, Rig

SIZE = (1280, 720)
MATRIX = np.array([[900.0, 0, 640], [0, 900, 360], [0, 0, 1]])
POSITION = np.array([5.0, -9, 6])
TO_WORLD = Rotation.from_euler("xz", [-115, 10], degrees=True)
RVEC, TVEC = TO_WORLD.inv().as_rotvec(), -TO_WORLD.inv().apply(POSITION)
GROUND = np.array([[0.0, 0], [8, 0], [8, 6], [0, 6], [3, 2], [6, 4]])


def pixels_of(ground, distortion=None, model="plumb_bob"):
    world = np.column_stack([ground, np.zeros(len(ground))])[:, None]
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    return project(world, RVEC, TVEC, MATRIX, None if distortion is None else np.array(distortion))[0][:, 0]


PAIRS = np.column_stack([pixels_of(GROUND), GROUND])
HOMOGRAPHY = np.linalg.inv(MATRIX @ np.column_stack([TO_WORLD.inv().as_matrix()[:, :2], TVEC]))


@pytest.mark.parametrize(
    "form",
    [
        {"homography": HOMOGRAPHY},
        {"homography": -1e6 * HOMOGRAPHY.ravel()},
        {"points": PAIRS[:4]},
        {"points": [{"pixel": pair[:2], "ground": pair[2:]} for pair in PAIRS]},
        {"intrinsics": MATRIX, "pose": {"rvec": RVEC, "tvec": TVEC}},
        {"intrinsics": MATRIX.ravel(), "pose": {"rvec": TO_WORLD.inv().as_matrix(), "tvec": TVEC}},
        {
            "intrinsics": {"fx": 900, "fy": 900, "cx": 640, "cy": 360},
            "pose": {"position": dict(zip("xyz", POSITION, strict=True)), "orientation": TO_WORLD.as_quat()},
        },
    ],
)
def test_every_form_gives_the_same_camera(form):
    camera = Camera(SIZE, **form)
    np.testing.assert_allclose(camera.to_ground(PAIRS[:, :2]), GROUND, atol=1e-3)
    np.testing.assert_allclose(camera.position, POSITION, atol=1e-2)
    assert np.isnan(camera.to_ground([[640, -200]])).all()


@pytest.mark.parametrize(
    ("model", "distortion"), [("plumb_bob", [-0.3, 0.1, 0.002, 0.001, 0]), ("equidistant", [0.05, -0.02, 0.0, 0.0])]
)
def test_distortion_is_undone(model, distortion):
    pixels = pixels_of(GROUND, distortion, model)
    lens = {"intrinsics": MATRIX, "distortion": distortion, "distortion_model": model}
    for form in ({"pose": {"rvec": RVEC, "tvec": TVEC}}, {"points": np.column_stack([pixels, GROUND])[:4]}):
        np.testing.assert_allclose(Camera(SIZE, **lens, **form).to_ground(pixels), GROUND, atol=2e-3)


@pytest.mark.parametrize("count", [4, 5, 8, 12, 14])
def test_every_term_of_distortion_is_undone_as_in_opencv(count):
    terms = np.array([-0.25, 0.08, 0.001, -0.002, 0.01, 0.1, 0.02, 0.003, 0.01, 0.002, -0.01, 0.001, 0.03, -0.05])
    pixels = np.random.default_rng(0).uniform(0, SIZE, (500, 1, 2))
    until = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 50, 0.01)
    undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)  # one function since OpenCV 5
    expected = undistort(pixels, MATRIX, terms[:count], R=None, P=MATRIX, criteria=until)
    found = as_lens(MATRIX, terms[:count], "plumb_bob").undistort(pixels[:, 0])
    np.testing.assert_allclose(found, expected[:, 0], rtol=0, atol=0.02 if count == 14 else 1e-6)


@pytest.mark.parametrize("count", [4, 5, 12, 200])
def test_noisy_clicks_give_opencvs_homography(count):
    random = np.random.default_rng(count)
    ground = np.vstack([GROUND[:4], random.uniform(0, (8, 6), (count - 4, 2))])
    pixels = pixels_of(ground) + random.normal(0, 3, ground.shape)
    expected = np.linalg.inv(cv2.findHomography(ground, pixels)[0])
    ours, theirs = (cv2.perspectiveTransform(pixels[None], each) for each in (fit_homography(pixels, ground), expected))
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-4)


def test_map_coordinates_and_left_handed_axes():
    ground = GROUND * [1, -1] + [500_000, 5_600_000]
    camera = Camera(SIZE, points=np.column_stack([PAIRS[:, :2], ground]))
    np.testing.assert_allclose(camera.position, POSITION * [1, -1, 1] + [500_000, 5_600_000, 0], atol=0.02, rtol=0)


def test_residuals_show_a_bad_click():
    pairs = PAIRS.copy()
    pairs[4, :2] += 25
    assert Camera(SIZE, points=PAIRS).residuals.max() < 1e-3
    assert Camera(SIZE, points=pairs).residuals.argmax() == 4


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({}, "exactly one"),
        ({"homography": [[1, 2, 3], [2, 4, 6], [0, 0, 1]]}, "singular"),
        ({"homography": [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}, "singular"),
        ({"homography": np.ones((3, 3))}, "singular"),
        ({"homography": np.zeros((3, 3))}, "singular"),
        ({"homography": np.full((3, 3), np.nan)}, "finite"),
        ({"points": PAIRS[:3]}, "four or more"),
        ({"points": [[0, 0, 0, 0], [1, 1, 1, 0], [2, 2, 1, 1], [0, 5, 0, 1]]}, "on a line"),
        ({"points": np.column_stack([PAIRS[:4, :2], GROUND[[1, 0, 2, 3]]])}, "swapped"),
        ({"pose": {"rvec": RVEC, "tvec": TVEC}}, "needs intrinsics"),
        ({"intrinsics": MATRIX, "pose": {"position": POSITION, "orientation": [0, 0, 0, 1]}}, "optical frame"),
        ({"intrinsics": MATRIX, "pose": {"position": POSITION, "orientation": [0, 0, 0, 2]}}, "length 1"),
        ({"intrinsics": MATRIX, "pose": {"rvec": RVEC, "tvec": -TVEC}}, "z up"),
        ({"intrinsics": MATRIX, "homography": HOMOGRAPHY, "distortion": [0.1]}, "takes 4"),
    ],
)
def test_a_bad_calibration_names_its_cause(form, cause):
    with pytest.raises(InputError, match=cause):
        Camera(SIZE, **form)


@pytest.mark.parametrize("name", ["../up", "/root", "a\\b", "..", "", "a\nb"])
def test_a_camera_name_cannot_leave_a_folder(name):
    with pytest.raises(InputError, match="name"):
        Rig({name: Camera(SIZE, homography=HOMOGRAPHY)})

"""The calibration page gives no green tick to a wrong rig, and blames only what it can tell is wrong."""

from fractions import Fraction

import numpy as np
import pytest
import yaml
from calibrate_scenes import MARKS, VIEWS, pixels_of
from calibrate_trials import SLIP, tally
from calibrate_user import write_image
from rig_scenes import SIZE, View
from video_scenes import greys, write_video

from lp_tracker._formats.rig_file import read_rig_entries, read_rig_file

WHOLE_COURT = View((12, -20, 14), (14, 6))
HALFWAY = np.array([(0, 0), (28, 0), (28, 15), (0, 15), (14, 0), (14, 15)], float)
MIRROR = np.array([[1, 0, 0], [0, -1, 15], [0, 0, 1]])


@pytest.fixture
def user(start, tmp_path):
    user = start(write_image(tmp_path / "south.png"))
    user.choose_plan("basketball-fiba")
    return user


def write_rig(folder, cameras, **entries):
    (folder / "given.yaml").write_text(yaml.safe_dump({**entries, "cameras": cameras}, sort_keys=False))
    return folder / "given.yaml"


def entry_of(name, axes=None, form="homography"):
    """A true camera's, perhaps in other axes."""
    axes = np.eye(3) if axes is None else axes
    ground = (np.column_stack([MARKS[name], np.ones(len(MARKS[name]))]) @ axes.T)[:, :2].round(2)
    forms = {
        "homography": axes @ VIEWS[name].camera()._to_ground,
        "points": np.hstack([pixels_of(VIEWS[name], MARKS[name]), ground]),
    }
    return {"image_size": SIZE.tolist(), form: forms[form].tolist()}


def test_of_three_marks_on_a_line_none_is_named_until_another_tells(user):
    clicked = HALFWAY.copy()
    clicked[4, 0] += 2
    user.mark(pixels_of(WHOLE_COURT, clicked), HALFWAY)
    assert "One of marks 1, 2 and 5 seems wrong" in user.warnings and "Check mark" not in user.warnings
    user.press("Delete mark 2")
    assert user.statuses == ["unchecked"] and "Take six or more" in user.messages
    user.press("Undo")
    user.mark(pixels_of(WHOLE_COURT, [(5.8, 5.05)]), [(5.8, 5.05)])
    assert "Check mark 5" in user.warnings
    user.drag("image", *pixels_of(WHOLE_COURT, [clicked[4], HALFWAY[4]]))
    assert user.statuses == ["good"]


def test_a_wrong_corner_that_pulls_the_fit_to_itself_gets_a_warning(user):
    points = MARKS["south"]
    user.mark(pixels_of(VIEWS["south"], [(0.8, 15), *points[1:]]), points)
    assert max(user.residuals) < 0.34 and "enough to move the floor" in user.warnings


def test_six_marks_that_hide_an_error_get_no_tick(user):
    points = [*HALFWAY[:4], (5.8, 5.05), (22.2, 9.95)]  # four lie near a diagonal
    user.mark(pixels_of(WHOLE_COURT, [(0, 0), (29, 0), *points[2:]]), points)
    assert user.statuses == ["unchecked"] and "hardly check mark 2" in user.messages


def test_marks_that_fit_any_size_do_not_vouch_for_the_default_one(user):
    user.choose_plan("rectangle")
    user.mark(pixels_of(WHOLE_COURT, HALFWAY), HALFWAY / (28, 15) * (10, 6))
    assert user.statuses == ["unchecked"] and "fit a floor of any size" in user.messages
    user.press("That is its size")
    assert user.statuses == ["good"]
    user.press("Undo")
    user.enter("#length", "28")
    user.enter("#width", "15")
    assert user.statuses == ["good"]


def test_marks_in_one_corner_do_not_vouch_for_the_court(user, tmp_path):
    points = [(0, 0), (0, 5.05), (0, 9.95), (5.8, 5.05), (5.8, 9.95), (0, 15)]
    user.mark(pixels_of(WHOLE_COURT, points), points)
    assert user.statuses == ["unchecked"] and "hardly fix the floor around (28, " in user.messages
    user.save(tmp_path / "rig.yaml")
    assert "Not fully checked: “south”" in user.warnings
    user.mark(pixels_of(WHOLE_COURT, HALFWAY[[1, 2, 5]]), HALFWAY[[1, 2, 5]])
    assert user.statuses == ["good"]


@pytest.mark.parametrize("layout", ["halfway", 5, 7])
def test_in_noisy_trials_no_good_mark_is_named_and_no_wrong_rig_is_green(user, layout):
    outcomes = tally(user.page, "basketball-fiba", layout, SLIP, 50)
    assert outcomes["good mark named"] == outcomes["wrong and green"] == 0
    assert layout == 5 or outcomes["wrong mark named"] > 10


def test_in_noisy_trials_six_good_marks_far_apart_are_mostly_green(user):
    outcomes = tally(user.page, "basketball-fiba", "halfway", 0, 50, noise=1)
    assert outcomes["good"] > 35 and not outcomes["good mark named"]


def test_the_area_around_the_plan_follows_it(user, tmp_path):
    user.choose_plan("rectangle")
    user.press("Plan + 3 m")
    user.enter("#length", "28")
    assert user.page.input_value("#area") == "-3, -3, 31, 9"
    user.open(user.save(tmp_path / "rig.yaml", "Save a draft"))
    user.choose_plan("handball")
    assert read_rig_entries(user.save(tmp_path / "rig.yaml", "Save a draft")).area == [-3, -3, 43, 23]


def test_a_typed_area_stays_and_has_no_tick_while_it_cuts_the_plan_unasked(user):
    user.mark(pixels_of(WHOLE_COURT, HALFWAY), HALFWAY)
    user.enter("#area", "-1, -1, 14, 16")
    assert user.statuses == ["doubtful"] and "leaves out a part of the plan" in user.warnings
    user.press("Keep it")
    assert user.statuses == ["good"]
    user.choose_plan("basketball-nba")
    assert user.page.input_value("#area") == "-1, -1, 14, 16" and "leaves out" in user.warnings
    user.press("Cover the plan")
    assert user.page.input_value("#area") == "-3, -3, 31.65, 18.24"


def test_the_area_is_drawn_on_the_plan_and_in_the_picture(user):
    def has_border(pane, point):
        colors = user.colors_around(pane, point, 9)
        return (colors[..., 2] - colors[..., 1]).max() > 40  # violet, among greys, greens and cyan

    spots = {"plan": (10, -3), "image": pixels_of(WHOLE_COURT, [(10, -3)])[0]}
    user.mark(pixels_of(WHOLE_COURT, HALFWAY[:4]), HALFWAY[:4])
    assert not has_border("image", spots["image"])
    user.press("Plan + 3 m")
    assert all(has_border(pane, point) for pane, point in spots.items())


def test_typed_coordinates_stay_when_the_plan_is_resized_even_after_reopening(user, tmp_path):
    user.choose_plan("rectangle")
    user.mark([(100, 100)], [(10, 6)])
    for row, (pixel, point) in enumerate([((300, 100), (10, 0)), ((500, 300), (8, 3))], 2):
        user.click("image", pixel)
        user.page.click(f"#marks tr:nth-child({row}) [name=x]")
        user.page.keyboard.type("{}\n{}\n".format(*point))
    for length in ("16", "20"):  # the third lies on a dot at 16 m
        user.enter("#length", length)
    assert user.marks[:, 2:].tolist() == [[20, 6], [10, 0], [8, 3]]
    saved = user.save(tmp_path / "rig.yaml", "Save a draft")
    user.open(saved)
    assert user.save(tmp_path / "again.yaml", "Save a draft").read_text() == saved.read_text()
    user.enter("#length", "30")
    assert user.marks[:, 2:].tolist() == [[30, 6], [10, 0], [8, 3]]


def saved_rates(user, folder, *buttons):
    entries = read_rig_entries(user.save(folder / "rig.yaml", *buttons))
    return {name: clock.frame_rate or entries.frame_rate for name, clock in entries.clocks.items()}


@pytest.fixture
def video(tmp_path):
    write_video(tmp_path / "phone.mp4", greys(4), rate=30)
    return tmp_path / "phone.mp4"


def test_a_videos_rate_does_not_go_to_cameras_whose_rate_is_unknown(start, video, tmp_path):
    user = start(write_image(tmp_path / "south.png"), video)
    assert "frame rate is not known" in user.warnings
    user.page.keyboard.press("Control+s")
    assert "“south” has no frame rate, and may get that of “phone”" in user.question
    user.press("Go on marking")
    user.enter("#rig-rate", "25")
    assert not user.warnings and saved_rates(user, tmp_path, "Save a draft") == {"south": 25, "phone": 30}


def test_a_video_keeps_its_rate_when_the_rigs_is_changed(start, video, tmp_path):
    user = start(video)
    user.enter("#rig-rate", "25")
    assert user.page.input_value("#camera-rate") == "30"
    assert saved_rates(user, tmp_path, "Save a draft") == {"phone": 30}


@pytest.mark.parametrize("way", ["--rig", "Open…", "spare picture"])
def test_a_camera_of_a_rig_file_gets_the_rate_of_its_video(start, video, way, tmp_path):
    name = "north" if way == "spare picture" else "phone"
    given = write_rig(tmp_path, {name: entry_of("north"), "south": entry_of("south")}, frame_rate=25)
    user = start(video) if way == "Open…" else start(video, "--rig", given)
    if way == "Open…":
        user.open(given)
    elif way == "spare picture":
        user.press(f"Use {tmp_path.name}/phone.mp4")
    assert saved_rates(user, tmp_path) == {name: 30, "south": 25}


def test_a_rig_file_with_no_rate_does_not_take_a_new_cameras_unasked(start, video, tmp_path):
    user = start(video, "--rig", write_rig(tmp_path, {"south": entry_of("south"), "phone": entry_of("north")}))
    user.press("Save rig.yaml")
    assert "“south” has no frame rate" in user.question and user.statuses[0] == "doubtful"


def test_a_rate_that_contradicts_the_video_gets_a_warning(start, tmp_path):
    write_video(tmp_path / "phone.mp4", greys(4), rate=Fraction(30000, 1001))
    user = start(tmp_path / "phone.mp4")
    user.enter("#camera-rate", "29,97")
    assert not user.warnings
    user.enter("#camera-rate", "25")
    assert "has 29.97 frames a second, but its “fps” is 25" in user.warnings
    user.press("Use 29.97")
    assert saved_rates(user, tmp_path, "Save a draft") == {"phone": 30000 / 1001}


@pytest.mark.parametrize("form", ["homography", "points"])
def test_a_new_camera_must_agree_with_a_mirrored_rig(start, form, tmp_path):
    given = write_rig(tmp_path, {"north": entry_of("north", MIRROR, form)})
    user, points = start(write_image(tmp_path / "south.png"), "--rig", given), np.array(MARKS["south"])
    user.choose_plan("basketball-fiba")
    user.go_to("south")
    user.mark(pixels_of(VIEWS["south"], points), points)
    assert "other cameras have mirrored axes" in user.warnings and user.statuses[0] != "doubtful"
    user.press("Swap the side lines")
    assert not user.warnings and user.statuses[1] == "good" and "Swap" not in user.messages
    cameras = read_rig_file(user.save(tmp_path / "rig.yaml")).cameras
    for name, camera in cameras.items():
        np.testing.assert_allclose(camera.to_ground(pixels_of(VIEWS[name], [(10, 4)])), [(10, 11)], atol=0.05)


def test_a_mirrored_homography_among_others_gets_a_warning(start, tmp_path):
    cameras = {"south": entry_of("south"), "north": entry_of("north", MIRROR)}
    assert start(write_rig(tmp_path, cameras)).statuses == ["unchecked", "doubtful"]


def test_typed_marks_are_checked_as_far_as_the_area_reaches(user):
    user.choose_plan("coordinates")
    points = [(0, 0), (3, 0), (6, 0), (0, 6), (3, 6), (6, 6), (2, 3)]
    for pixel, point in zip(pixels_of(WHOLE_COURT, points), points, strict=True):
        user.type_mark(pixel, point)
    assert user.statuses == ["good"]
    user.enter("#area", "0, 0, 28, 15")
    assert user.statuses == ["unchecked"] and "hardly fix the floor around (28, " in user.messages

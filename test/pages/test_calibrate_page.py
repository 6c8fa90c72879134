"""The calibration page under a user's mouse and keys."""

import io

import numpy as np
import pytest
from calibrate_scenes import MARKS, RATE, VIEWS, pixels_of, write_match
from calibrate_user import User, make_page, write_image
from PIL import Image

from lp_tracker._cli.main import main
from lp_tracker._formats.rig_file import read_rig_file

POINTS = np.array(MARKS["south"])
PIXELS = pixels_of(VIEWS["south"], POINTS)


@pytest.fixture(scope="module")
def two_cameras(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibrate")
    return make_page(folder / "page.html", *(write_image(folder / f"{name}.png") for name in VIEWS))


@pytest.fixture
def user(open_page, two_cameras):
    user = User(open_page(two_cameras))
    user.choose_plan("basketball-fiba")
    return user


def has_line_at(user, pixel):
    """The pictures are grey, and the plan's lines cyan."""
    colors = user.colors_around("image", pixel, 2)
    return (colors[..., 2] - colors[..., 0]).max() > 80


def test_a_clicked_rig_is_saved_and_tracked(open_page, tmp_path, capsys):
    places = write_match(tmp_path / "match")
    user, random = User(open_page(make_page(tmp_path / "page.html", tmp_path / "match"))), np.random.default_rng(0)
    user.choose_plan("basketball-fiba")
    for name, points in MARKS.items():
        user.go_to(name)
        user.mark(pixels_of(VIEWS[name], points) + random.uniform(-1, 1, (len(points), 2)), points)
        assert not user.warnings
    assert user.statuses == ["good", "good"]
    user.press("Plan + 3 m")
    with user.page.expect_download() as download:
        user.press("Save rig.yaml")
    download.value.save_as(tmp_path / "match/rig.yaml")
    rig = read_rig_file(tmp_path / "match")
    assert (rig.frame_rate, rig.area, rig.cameras["north"].image_size) == (RATE, (-3, -3, 31, 18), (1280, 720))
    np.testing.assert_allclose(user.residuals, rig.cameras["north"].residuals, atol=0.0051)

    assert main(["track", str(tmp_path / "match"), "-o", str(tmp_path / "out")]) == 0
    assert "warning" not in capsys.readouterr().err
    rows = np.loadtxt(tmp_path / "out/match.csv", delimiter=",", skiprows=1)
    errors = [np.linalg.norm(places(frame / RATE) - (x, y), axis=1).min() for frame, _, x, y in rows]
    assert len(rows) > 280 and len(set(rows[:, 1])) == 10 and np.median(errors) < 0.15


def test_four_marks_draw_the_lines_and_five_give_residuals(user):
    (on_circle,) = pixels_of(VIEWS["south"], [(15.8, 7.5)])
    user.mark(PIXELS[:3], POINTS[:3])
    assert not has_line_at(user, on_circle)
    user.mark(PIXELS[5:6], POINTS[5:6])
    assert has_line_at(user, on_circle) and not user.residuals
    user.click("plan", POINTS[4])  # the other way round
    user.click("image", PIXELS[4])
    assert user.residuals == pytest.approx([0] * 5, abs=0.02)
    user.page.keyboard.press("l")
    assert not has_line_at(user, on_circle)


def test_a_pixels_centre_is_at_a_half_as_in_boxes_and_the_magnifier_shows_it(open_page, tmp_path):
    picture = np.zeros((30, 40), np.uint8)
    picture[20, 10] = 255
    Image.fromarray(picture).save(tmp_path / "dot.png")
    user = User(open_page(make_page(tmp_path / "page.html", tmp_path / "dot.png")))

    def bright_part(selector):
        shot = Image.open(io.BytesIO(user.page.locator(selector).screenshot()))
        rows, columns = np.nonzero(np.asarray(shot)[4:-24, 4:-4, :3].min(axis=2) > 200)
        return np.array([columns.mean(), rows.mean()]) + 4.5, np.ptp(rows)

    (x, y), side = bright_part("#image")
    corner = user.page.locator("#image").bounding_box()
    user.page.mouse.move(corner["x"] + x, corner["y"] + y)
    middle, magnified_side = bright_part("#magnifier")
    assert middle == pytest.approx([84, 84], abs=3) and magnified_side > 3.5 * side
    user.page.mouse.click(corner["x"] + x, corner["y"] + y)
    assert user.marks[0, :2].tolist() == [10.5, 20.5]


def test_marks_are_dragged_nudged_deleted_and_brought_back(user):
    user.mark([(100, 100), (600, 300)], [(0, 0), (28, 15)])
    user.drag("image", (103, 100), (203, 150))
    user.drag("plan", (0, 0), (14.3, 0.2))
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowUp"):
        user.page.keyboard.press(key)
    assert user.marks[0].tolist() == [202, 149.9, 14, 0]
    user.page.keyboard.press("Delete")
    assert user.marks.tolist() == [[600, 300, 28, 15]]
    user.press("Delete mark 1")
    user.go_to("north")
    for _ in range(5):
        user.page.keyboard.press("Control+z")
    assert user.marks.tolist() == [[100, 100, 0, 0], [600, 300, 28, 15]]
    user.press("Redo")
    assert user.marks[0].tolist() == [200, 150, 0, 0]
    user.drag("image", (200, 150), (-10, 150))
    assert user.marks[0].tolist() == [0, 150, 0, 0]


def test_zooming_keeps_the_spot_under_the_pointer_and_panning_makes_no_mark(user):
    spot = user.spot("image", (900, 200))
    user.page.mouse.move(*spot)
    user.page.mouse.wheel(0, -800)
    view = user.page.evaluate_handle("import('calibrate/image_view.js')")
    user.page.wait_for_function("(view) => view.viewport.scale > 3", arg=view)
    user.drag("image", (900, 200), (880, 210))
    assert not len(user.marks)
    user.page.mouse.click(*spot)
    assert user.marks[0, :2] == pytest.approx([920, 190], abs=1)
    user.page.keyboard.press("0")
    assert user.spot("image", (900, 200)) == pytest.approx(spot)


def test_a_click_between_the_plans_dots_is_refused_and_escape_drops_the_mark(user):
    user.click("image", (100, 100))
    user.click("plan", (10, 3))
    assert "Click one of the plan's dots" in user.warnings and np.isnan(user.marks[0, 2])
    user.page.keyboard.press("Escape")
    assert not len(user.marks)


def test_a_rotated_view_changes_no_mark(user):
    before = user.spot("plan", (0, 0))
    user.press("Rotate view")
    user.mark([(100, 100)], [(0, 0)])
    assert user.spot("plan", (0, 0))[1] < before[1] - 100 and user.marks.tolist() == [[100, 100, 0, 0]]


def test_a_label_that_would_cover_another_is_left_out(user):
    script = """async (labels) => {
        const { drawApart } = await import("calibrate/pen.js");
        const [context, written] = [document.getElementById("plan").getContext("2d"), []];
        context.fillText = (text) => written.push(text);
        drawApart(context, labels);
        delete context.fillText;
        return written;
    }"""
    labels = [["west", [50, 50], "red"], ["east", [60, 55], "red"], ["north", [50, 80], "red"]]
    assert user.page.evaluate(script, labels) == ["west", "north"]


def test_marks_on_one_line_get_a_warning(user):
    points = [(0, 0), (0, 5.05), (0, 15), (14, 0)]
    user.mark(pixels_of(VIEWS["south"], points), points)
    assert "The marks lie on one line" in user.warnings
    user.mark(PIXELS[1:2], POINTS[1:2])
    assert not user.warnings


def test_a_mirrored_plan_gets_a_warning_and_is_mended(user, tmp_path):
    user.mark(PIXELS[:4], POINTS[:4] * (1, -1) + (0, 15))
    assert "The plan is mirrored" in user.warnings
    user.save(tmp_path / "rig.yaml", "Save without them")
    assert "See the warning of “south” first. It has no frame rate" in user.warnings
    user.press("Swap the side lines")
    assert not user.warnings and user.marks[:, 2:].tolist() == POINTS[:4].tolist()


def test_the_wrong_mark_is_named(user):
    user.mark(PIXELS, [*POINTS[:4], (5.8, 5.05), *POINTS[5:]])
    assert "Check mark 5" in user.warnings
    user.drag("plan", (5.8, 5.05), (0, 0))
    assert "Marks 4 and 5 are at the same spot" in user.warnings


def test_a_camera_that_has_the_court_turned_around_gets_a_warning(user):
    user.mark(PIXELS[:4], POINTS[:4])
    user.go_to("north")
    points = np.array(MARKS["north"][:4])
    user.mark(pixels_of(VIEWS["north"], points), (28, 15) - points)
    assert "This camera and “south” seem to stand in one place" in user.warnings
    user.press("Turn this one by 180°")
    assert not user.warnings and "stands near (21.0, 28.0), 10.0 m up" in user.messages


def test_marks_follow_the_pitch_when_its_size_changes(user):
    user.choose_plan("soccer")
    user.mark([(100, 100), (300, 100), (500, 100)], [(105, 68), (88.5, 54.16), (11, 34)])
    user.enter("#length", "100")
    user.enter("#width", "64,5")
    assert user.marks[:, 2:].tolist() == [[100, 64.5], [83.5, 52.41], [11, 32.25]]
    user.enter("#width", "30")
    assert "the least is 41" in user.warnings and user.page.input_value("#width") == "64.5"


def test_coordinates_are_typed_even_those_of_a_map(user, tmp_path):
    user.choose_plan("coordinates")
    points = POINTS[:5] + np.array([500_000, -4_000_000])
    for pixel, point in zip(PIXELS[:5], points, strict=True):
        user.type_mark(pixel, point)
    user.enter("#marks tr:last-child [name=x]", "=1+1")
    assert "“=1+1” is not a number" in user.warnings
    assert user.marks[:, 2:].tolist() == points.tolist() and max(user.residuals) < 0.02
    camera = read_rig_file(user.save(tmp_path / "rig.yaml", "Save without them")).cameras["south"]
    assert camera.position == pytest.approx([500_009, -4_000_013, 10], abs=0.1)


def test_work_outlives_a_reload_but_does_not_reach_another_page(user, open_page, two_cameras, tmp_path):
    user.mark(PIXELS[:2], POINTS[:2])
    again = User(open_page(two_cameras))
    assert again.marks.tolist() == user.marks.tolist() and again.page.input_value("#plan-kind") == "basketball-fiba"
    other = make_page(tmp_path / "page.html", *(write_image(tmp_path / f"{name}.png", (64, 48)) for name in VIEWS))
    assert not len(User(open_page(other)).marks)
    again.press("Start over")
    again.press("Discard the marks")
    assert not len(again.marks)


def test_a_draft_keeps_unfinished_cameras(user, tmp_path):
    user.mark(PIXELS[:2], POINTS[:2])
    marks, draft = user.marks, user.save(tmp_path / "rig.yaml", "Save a draft")
    user.press("Remove")
    assert user.cameras == ["north"]
    user.open(draft)
    assert user.cameras == ["south", "north"] and user.marks.tolist() == marks.tolist()

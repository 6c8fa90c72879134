"""The calibration page loses nothing that a user clicked or typed without asking, and acts once for one gesture."""

import numpy as np
import pytest
from calibrate_scenes import MARKS, VIEWS, pixels_of
from calibrate_user import write_image
from video_scenes import greys, write_video

from lp_tracker._formats.rig_file import read_rig_file

POINTS = np.array(MARKS["south"])
PIXELS = pixels_of(VIEWS["south"], POINTS)
LONG_NAMES = [
    f"municipal_arena_{side}_stand_upper_tier_camera_{number:02}_wide_angle"
    for side in ("north", "south", "east")
    for number in range(1, 5)
]


@pytest.fixture
def user(start, south):
    user = start(south)
    user.choose_plan("basketball-fiba")
    return user


def wait_for_marks(user, count):
    filled = "(count) => document.querySelectorAll('#marks input:not(:placeholder-shown)').length === 4 * count"
    user.page.wait_for_function(filled, arg=count)


def test_a_refused_value_stands_in_the_way_of_saving_until_it_is_settled(user, tmp_path):
    user.mark(PIXELS[:4], POINTS[:4])
    for field, text in {"#rig-rate": "25 fps", "#area": "1, 2", "#name": "a/b", "[name=y] >> nth=0": "1O"}.items():
        user.page.fill(field, text)
        user.press("Save rig.yaml")
        assert "is not changed" in user.question and "Saved" not in user.messages
        user.press("Go on marking")
        user.press("Leave it")
    user.page.fill("#rig-rate", "25 fps")
    user.mark(PIXELS[4:], POINTS[4:])  # other work does not hide it
    user.page.keyboard.press("Control+s")
    assert "Rig fps is not changed. “25 fps” is not a number" in user.question
    user.press("Go on marking")
    user.enter("#rig-rate", "25")
    assert read_rig_file(user.save(tmp_path / "rig.yaml")).frame_rate == 25 and not user.warnings


def test_a_half_made_mark_of_any_camera_is_not_left_out_unasked(start, south, tmp_path):
    user = start(south, write_image(tmp_path / "north.png"))
    user.choose_plan("basketball-fiba")
    user.mark(PIXELS, POINTS)
    user.click("image", (640, 600))
    assert user.statuses[0] == "unchecked"
    user.go_to("north")
    user.press("Remove")
    user.press("Save rig.yaml")
    assert "“south” has a half-made mark, number 8" in user.question
    user.press("Go on marking")
    assert len(read_rig_file(user.save(tmp_path / "rig.yaml", "Save anyway")).cameras["south"].residuals) == 7


def test_enter_goes_from_x_to_y_and_from_length_to_width(user):
    user.choose_plan("coordinates")
    for pixel, keys in {(100, 100): "3\n-10\n", (400, 200): "4m\n4\n5\n"}.items():  # a refused x is typed again
        user.click("image", pixel)
        user.page.keyboard.type(keys)
    assert user.marks.tolist() == [[100, 100, 3, -10], [400, 200, 4, 5]] and not user.warnings
    user.page.click("[name=x] >> nth=0", click_count=3)
    user.page.keyboard.type("7\n8\n")
    assert user.marks[0].tolist() == [100, 100, 7, 8]
    user.choose_plan("rectangle")
    user.page.click("#length", click_count=3)
    user.page.keyboard.type("12\n7\n")
    assert [user.page.input_value(field) for field in ("#length", "#width")] == ["12", "7"]


def test_a_click_does_not_move_a_mark_that_is_half_typed(user):
    user.choose_plan("coordinates")
    user.click("image", (100, 100))
    user.page.keyboard.type("3")
    user.click("image", (400, 200))
    assert "Type the rest of this mark" in user.warnings
    user.page.keyboard.type("4\n")
    assert user.marks.tolist() == [[100, 100, 3, 4]]


def test_marks_outlive_a_page_that_is_made_again_with_another_frame(start, tmp_path):
    write_video(tmp_path / "south.mp4", greys(5))
    user = start(tmp_path / "south.mp4")
    user.mark([(10, 10), (40, 30)], [(0, 0), (105, 68)])
    marks = user.marks
    user.page.close()
    again = start(tmp_path / "south.mp4", "--frame", 4)
    assert again.marks.tolist() == marks.tolist() and "earlier work" in again.messages


def test_unsaved_marks_are_offered_to_a_page_of_other_inputs_until_they_are_taken(user, start, south, tmp_path):
    user.mark(PIXELS[:2], POINTS[:2])
    user.enter("#name", "stand")
    others = [write_image(tmp_path / f"{name}.png") for name in ("north", "east", "west")]
    unrelated = start(south, others[0])
    unrelated.press("Not here")
    assert not len(unrelated.marks) and "Another page" not in unrelated.messages
    wider = start(others[1], south)
    assert "Another page left 2 marks of “south”" in wider.messages
    wider.press("Use them")
    assert wider.marks.tolist() == user.marks.tolist() and wider.page.input_value("#plan-kind") == "basketball-fiba"
    wider.page.click("[name=u] >> nth=0", click_count=3)
    wider.page.keyboard.type("1\n")
    wider.save(tmp_path / "rig.yaml", "Save a draft")
    assert "Another page" not in start(south, others[2]).messages


def test_two_tabs_hold_one_work(user, start, south):
    other = start(south)
    user.mark(PIXELS[:2], POINTS[:2])
    wait_for_marks(other, 2)
    other.mark(PIXELS[2:3], POINTS[2:3])
    wait_for_marks(user, 3)
    user.mark(PIXELS[3:4], POINTS[3:4])
    user.reload()
    assert user.marks[:, 2:].tolist() == POINTS[:4].tolist()


def test_only_unsaved_marks_make_the_page_ask_before_it_discards_them(start, south, tmp_path):
    inputs = south, write_image(tmp_path / "north.png")
    first = start(*inputs)
    empty = first.save(tmp_path / "empty.yaml", "Save a draft")
    first.mark(PIXELS[:2], [(0, 0), (105, 68)])
    first.page.close()
    user = start(*inputs)
    for button in ("Start over", "Remove"):
        user.press(button)
        assert "discards 2 unsaved marks" in user.question
        user.page.keyboard.press("Enter")  # keeps them
        assert len(user.marks) == 2 and not user.question
    user.open(empty, "Discard the marks")
    assert not len(user.marks)
    user.press("Undo")
    user.save(tmp_path / "rig.yaml", "Save a draft")
    user.page.close()
    user = start(*inputs)
    user.press("Start over")
    assert not len(user.marks)


def test_a_mark_is_dragged_and_selected_by_its_badge(user):
    user.mark([(300, 300), (600, 300)], [(0, 0), (28, 15)])
    badge = np.array([13, -13])
    for pane, points in {"image": [(300, 300), (400, 350)], "plan": [(0, 0), (14, 0)]}.items():
        user.click(pane, points[0], badge)
        user.drag(pane, *points, badge)
    np.testing.assert_allclose(user.marks, [[400, 350, 14, 0], [600, 300, 28, 15]], atol=1.5)


def test_a_double_click_acts_once(start, south, tmp_path):
    user = start(*(write_image(tmp_path / f"{name}.png") for name in "ab"), south)
    user.choose_plan("basketball-fiba")
    user.page.dblclick("#remove")
    assert user.cameras == ["b", "south"]
    user.mark(PIXELS[:2], POINTS[:2])
    user.click("image", PIXELS[2])
    user.page.mouse.dblclick(*user.spot("plan", POINTS[2]) + np.array([-13, 0]))
    user.page.get_by_label("Delete mark 1").dblclick()
    user.page.dblclick("#turn-marks")
    assert user.marks[:, 2:].tolist() == [[0, 0], [14, 15]]
    user.press("Save rig.yaml")
    user.page.get_by_text("Go on marking").dblclick()  # the picture lies behind it
    assert len(user.marks) == 2
    user.page.dblclick("#undo")
    assert len(user.marks) == 3


@pytest.mark.parametrize("width", [1366, 1100, 768, 420])
def test_long_names_read_differently_and_every_control_is_on_the_screen(start, width, tmp_path):
    user = start(*(write_image(tmp_path / f"{name}.png", (64, 48)) for name in LONG_NAMES))
    user.page.set_viewport_size({"width": width, "height": 768})
    tabs = user.page.get_by_role("tab")
    assert len(set(tabs.all_inner_texts())) == 12 and user.cameras == LONG_NAMES
    assert tabs.evaluate_all("(tabs) => tabs.every((tab) => tab.scrollWidth <= tab.clientWidth)")
    assert user.page.evaluate("document.documentElement.scrollWidth") <= width
    controls = user.page.locator(":is(button, input, select, canvas):visible")
    assert controls.evaluate_all("(all) => all.every((each) => each.getBoundingClientRect().right <= innerWidth)")
    user.page.locator("#area").scroll_into_view_if_needed()
    assert user.page.locator("#save").bounding_box()["y"] >= 0


def test_short_names_keep_what_tells_cameras_apart(user):
    script = """async (names) => {
        const { shortNames } = await import("calibrate/names.js");
        return [...shortNames(names.map((name) => ({ name })), 12).values()];
    }"""
    labels = {
        "west": "west",
        "hall_camera_north_01": "hall…north…01",
        "hall_camera_north_02": "hall…north…02",
        "hall_camera_south_01": "hall…south…01",
    }
    assert user.page.evaluate(script, list(labels)) == list(labels.values())
    for names in (["x" * 30 + end for end in ("", "a", "b")], ["東" * 30 + end for end in ("", "東", "西")]):
        assert len(set(user.page.evaluate(script, names))) == 3

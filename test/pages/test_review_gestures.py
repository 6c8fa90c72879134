"""One gesture acts once, on any keyboard."""

from pathlib import Path

import pytest
from downloads import download
from review_scenes import visits, write_scene

SHIFT, CONTROL = 8, 2  # as Chromium's protocol counts them


@pytest.fixture
def user(review):
    return review(write_scene(Path("visits"), visits()))


def strike(user, sign, place, modifiers=0):
    """A key of another layout than Playwright's American one."""
    session = user.page.context.new_cdp_session(user.page)
    for kind in ("keyDown", "keyUp"):
        session.send("Input.dispatchKeyEvent", {"type": kind, "key": sign, "code": place, "modifiers": modifiers})


def hold(user, key):
    for _ in range(4):
        user.page.keyboard.down(key)
    user.page.keyboard.up(key)


def question(user):
    return int(user.text("#progress").split()[1])


def marks(user):
    return [card.get_attribute("aria-pressed") == "true" for card in user.page.locator(".card").all()]


def test_a_double_click_acts_once(user):
    for button, change in [(".card", 1), ("#no-target", 1), ("#other", 1), ("#skip", 1), ("#undo", -1), ("#redo", 1)]:
        before = question(user)
        user.page.locator(button).first.dblclick()
        assert question(user) == before + change, button
    user.page.locator(".card").first.dblclick(modifiers=["Shift"])
    assert marks(user)[0]
    user.press("Escape")
    user.page.locator(".head").last.hover()
    user.page.locator(".head").last.get_by_text("It’s this").dblclick()
    user.press("u")
    assert question(user) == 5


def test_a_double_click_that_closes_a_dialog_does_not_reach_what_is_behind(user):
    asked = user.subject()
    user.page.click("#help")
    behind = user.point(user.page.locator(".card").first)
    user.page.locator("#keys button").evaluate(
        "(button, [x, y]) => Object.assign(button.style, {position: 'fixed', left: `${x - 9}px`, top: `${y - 9}px`})",
        behind,
    )
    user.page.mouse.dblclick(*behind)
    assert user.page.is_hidden("#keys") and user.subject() == asked and user.page.is_disabled("#undo")


def test_a_held_key_acts_once(user):
    for key in "xs1":
        hold(user, key)
    assert question(user) == 4
    user.page.keyboard.down("Control")
    hold(user, "z")
    user.page.keyboard.up("Control")
    assert question(user) == 3
    user.page.focus("#no-target")
    hold(user, "Enter")
    assert question(user) == 4
    hold(user, "n")
    assert user.page.input_value("#name") == ""


def test_what_was_undone_can_be_redone_until_another_answer(user):
    user.press("x", "1", "s")
    answered = user.subject(), user.save()
    user.press("Control+z", "u", "u")
    user.reload()
    user.press("Control+Shift+Z", "Control+y", "r", "r")
    assert (user.subject(), user.save()) == answered
    user.press("u", "x")
    assert user.page.is_disabled("#redo")


def test_a_key_means_the_sign_that_it_types(user):
    def span():
        user.painted()
        return user.page.get_attribute("#axis", "aria-label")

    whole = span()
    pairs = {
        "French": [("+", "Equal", SHIFT), ("-", "Digit6")],
        "French zero": [("=", "Equal"), ("à", "Digit0")],
        "Czech": [("+", "Digit1"), ("-", "Slash")],
        "Swiss": [("+", "Digit1", SHIFT), ("-", "Slash")],
    }
    for layout, (zoom_in, zoom_out) in pairs.items():
        strike(user, *zoom_in)
        assert span() != whole, layout
        strike(user, *zoom_out)
        assert span() == whole and question(user) == 1 and not any(marks(user)), layout


def test_cards_are_chosen_and_marked_where_digits_need_shift(user):
    user.press("m")
    strike(user, "Shift", "ShiftLeft", SHIFT)
    strike(user, "2", "Digit2", SHIFT)
    assert marks(user)[:2] == [False, True]
    strike(user, "1", "Digit1", SHIFT)
    assert question(user) == 2 and user.names() == ["A"] * 3
    strike(user, "&", "Digit1")
    assert question(user) == 3


def test_another_script_has_the_letters_of_its_keys_places(user):
    strike(user, "ч", "KeyX")
    assert question(user) == 2
    strike(user, "я", "KeyZ", CONTROL)
    strike(user, "ö", "KeyX")  # a Turkish keyboard has its x elsewhere
    assert question(user) == 1


def test_space_presses_what_the_keyboard_has_reached_and_plays_after_a_click(user):
    user.page.focus("#strays")
    user.press("Space")
    assert user.page.is_checked("#strays") and user.text("#play") == "Play"
    user.save()
    user.press("Space")
    assert user.text("#play") == "Pause" and user.page.is_hidden("#saved")
    user.press("ArrowLeft")
    user.page.focus("#save")
    assert download(user.page, lambda: user.press("Space"))[0] == "pins.csv" and user.text("#play") == "Play"
    user.press("Escape")
    user.page.focus("#filter")
    assert download(user.page, lambda: user.press("Control+s"))[0] == "pins.csv"

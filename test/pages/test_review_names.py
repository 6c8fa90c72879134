"""What a name that is typed into the review page does."""

from pathlib import Path

import numpy as np
import pytest
from review_scenes import visits, write_scene
from scenes import along, lanes


@pytest.fixture
def user(review):
    """Two people walk side by side, and the first is named Jonh."""
    user = review(write_scene(Path("walk"), along(lanes(2, 200) + 2)))
    user.name_lane(1, "Jonh")
    return user


def click_away_from_the_pin(user):
    user.click_lane(1, 0.5)
    user.click_lane(1, 0.9 if user.portraits()[0]["frame"] < 100 else 0.1)


def test_a_corrected_spelling_renames_the_person(user):
    click_away_from_the_pin(user)
    user.type_name("John")
    assert user.names() == ["John"]
    ids, names = user.track_again()
    assert len(set(ids[::2])) == 1 and set(names[::2]) == {"John"}
    user.page.get_by_text("No, it’s someone else").click()
    assert user.names() == ["Jonh", "John"]


def test_for_an_unlike_name_the_user_says_whether_it_is_the_same_person(user):
    click_away_from_the_pin(user)
    user.type_name("Jack")
    user.press("Escape")
    assert user.page.input_value("#name") == "Jack"
    user.press("Enter", "Enter")
    assert user.names() == ["Jack"]
    user.type_name("Bo")
    user.decide("“Bo” is someone else")
    assert user.names() == ["Jack", "Bo"]


def test_which_names_are_respellings(user):
    same = [("Jon", "John"), ("Jonh", "John"), ("jose", "José"), ("Ann Lea", "Ann Lee"), ("blu 3", "Blue 3")]
    other = [
        ("Tim", "Tom"),
        ("blue 3", "blue 13"),
        ("Player A", "Player B"),
        ("A", "AA"),
        ("李明", "李明华"),
        ("?", "!"),
    ]
    verdicts = user.page.evaluate(
        "async (pairs) => { const {isRespelling} = await import('review/likeness.js');"
        "return pairs.map((pair) => isRespelling(...pair)); }",
        [list(pair) for pair in same + other],
    )
    assert verdicts == [True] * len(same) + [False] * len(other)


def test_a_name_that_is_in_view_elsewhere_needs_a_second_yes(user):
    user.name_lane(2, "Jonh")
    assert "also id 1, which is in view at the same time, in 200 frames" in user.text("#doubt")
    user.press("Enter", "Escape")
    assert user.names() == ["Jonh"]
    user.click_lane(2, 0.33)
    user.type_name("Jonh")
    user.decide("Name it anyway")
    assert user.names() == ["Jonh", "Jonh"] and "A track will be cut" in user.text("#message")


def test_only_cards_that_are_in_view_together_are_joined_with_a_warning(review):
    user = review(write_scene(Path("visits"), visits()))
    ids = user.ask("cardsFor(focus.subject).map((card) => card.identity.id)")
    visit_of = [(number - 1) // 4 for number in ids]
    other = next(card for card, visit in enumerate(visit_of) if visit != visit_of[0])
    beside = next(card for card, visit in enumerate(visit_of) if visit == visit_of[other] and card != other)
    user.choose([1, other + 1])
    assert "is pinned as" in user.text("#message") and "cut" not in user.text("#message")
    user.press("u")
    user.choose([other + 1, beside + 1])
    assert "A track will be cut" in user.text("#message")


def test_a_typed_name_goes_to_the_marked_cards_and_nothing_drops_them_unseen(review):
    user = review(write_scene(Path("visits"), visits()))
    expected = [user.portraits()[1]["frame"], user.subject()["frame"]]
    user.press("Shift+Digit2", "o", "x")
    assert "A card is marked" in user.text("#message") and user.save() == []
    user.page.click("#close-up")
    user.type_name("Ann")
    assert [(int(pin["frame"]), pin["name"]) for pin in user.save()] == [(frame, "Ann") for frame in expected]
    assert not user.page.locator(".card[aria-pressed=true]").count()


def test_text_that_was_left_does_not_start_the_next_name(review):
    user = review(write_scene(Path("visits"), visits()))
    for leave in (lambda: user.press("Escape"), lambda: user.page.click("#skip"), lambda: user.click_lane(1, 0.05)):
        user.press("n", "O", "l", "d")
        leave()
        user.press("n", "B", "o", "Enter")
        assert user.names() == ["Bo"]
        user.press("u")


def test_names_are_found_and_offered_whatever_their_accents_and_spaces(review):
    paths = lanes(3) + 2
    paths[40:, 0], paths[:60, 1] = np.nan, np.nan
    user = review(write_scene(Path("walk"), along(paths)))
    user.name_lane(1, "Jose\u0301\u00a0Møller")
    for sought in ("jose moller", "JOSÉ  MØ"):
        user.page.fill("#filter", sought)
        assert user.text("#heads b") == "José Møller" and user.page.locator(".head").count() == 1
    user.page.fill("#filter", "")
    user.name_lane(3, "jose moller")
    user.decide("Use “José Møller”")
    assert user.names() == ["José Møller"] * 2

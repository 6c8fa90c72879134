"""Pins as arguments: their spelling, and those that cannot all be true."""

import pickle

import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker import _track
from lp_tracker._data.pins import as_pins, check_frame_pins, check_pinned_names

BOXES = [[0, 0, 40, 100], [200, 0, 240, 100]] * 2
TIMES = [0.1, 0.1, 0.0, 0.0]


@pytest.fixture
def accepted(monkeypatch):
    """The pins that `track` hands to the pipeline."""
    monkeypatch.setattr(_track, "run", lambda detections, *_: detections.pins)
    return lambda detections, **settings: lp.track(detections, lp.Config(**settings))


def test_names_are_spelled_as_categories_but_the_dash_is_kept():
    pins = as_pins([7, 7.0, " 7 ", b"7", "07", " - ", b"-", None, np.nan, ""], 10)
    assert pins.tolist() == ["7", "7", "7", "7", "07", "-", "-", None, None, None]
    assert as_pins(np.array([np.nan, 3]), 2).tolist() == [None, "3"]


@pytest.mark.parametrize(
    ("name", "look_alikes"),
    [
        ("Ann Lee", ["Ann\xa0Lee", "Ann\u202fLee", "Ann  Lee", "Ann\tLee", "\u202aAnn Lee\u202c", "Ann \u200bLee"]),
        ("José", ["Jose\u0301", "Jo\xadsé", "José\u200d", "\ufeffJosé"]),
        ("Sofia O'Neil-Li", ["Soﬁa O’Neil\u2011Li"]),
        ("7", ["７", "7.0\u200e"]),
        ("-", ["\u200e-", "\u2011"]),
    ],
)
def test_names_that_look_alike_are_one(name, look_alikes):
    assert set(as_pins([name, *look_alikes], 1 + len(look_alikes))) == {name}


def test_names_that_look_different_stay_as_they_are():
    names = ["Jose", "José", "josé", "x2", "x²", "علی\u200cرضا", "علیرضا", "👩\u200d🚀"]
    assert as_pins(names, len(names)).tolist() == names


def test_look_alikes_are_one_identity_and_one_entry_of_the_roster():
    far_apart = lp.Detections([0, 0.1, 60, 60.1], BOXES[:1] * 4, pins=["Ann Lee", None, "Ann\xa0Lee", None])
    result = lp.track(far_apart, lp.Config(roster=["Bo", "Ann\u202fLee"]))
    assert result.ids[0] == result.ids[2] == 2


@pytest.mark.parametrize("pins", [None, [None] * 4, ["", np.nan, " ", None]])
def test_no_pinned_row_is_no_pins(pins):
    assert lp.Detections(TIMES, BOXES, pins=pins).pins is None


@pytest.mark.parametrize(
    ("pins", "cause"),
    [
        ("abcd", "not be a str"),
        ({0: "a"}, "not be a dict"),
        (["a"], "1 pins for 4 detections"),
        ([None, None, ["a"], None], "row 2: .* not list"),
        ([None, "a" * 257, None, None], "row 1: .* 257 characters"),
    ],
)
def test_malformed_pins_are_refused(pins, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.Detections(TIMES, BOXES, pins=pins)


def test_chosen_rows_keep_their_pins():
    assert lp.Detections(TIMES, BOXES, pins=["a", None, "-", "b"])[np.array([3, 1])].pins.tolist() == ["b", None]


def test_a_pickle_from_before_pins_has_none(accepted):
    old = lp.Detections(TIMES, BOXES)
    del vars(old)["pins"]
    loaded = pickle.loads(pickle.dumps(old))
    assert loaded.pins is None and loaded[:2].pins is None and accepted(loaded) is None


def test_pins_assigned_later_are_spelled_and_outlast_use_cues(accepted):
    detections = lp.Detections(TIMES, BOXES)
    detections.pins = [7, None, 7.0, ""]
    assert accepted(detections, use_cues=False).tolist() == ["7", None, "7", None]
    assert detections.pins == [7, None, 7.0, ""]


def test_one_name_twice_in_a_frame_names_both_rows(accepted):
    assert accepted(lp.Detections(TIMES, BOXES, pins=["-", "-", "a", "b"])).tolist() == ["-", "-", "a", "b"]
    with pytest.raises(lp.InputError, match=r"rows 2 and 3 .* '7'"):
        accepted(lp.Detections(TIMES, BOXES, pins=[7, None, 7, "7.0"]))
    with pytest.raises(lp.InputError, match="rows 0 and 2 "):
        check_frame_pins(as_pins(["a", None, "a"], 3))


def test_a_name_may_be_in_each_camera_at_once(accepted):
    camera = lp.Camera((640, 480), homography=np.diag([0.01, -0.01, 1]))
    rig = lp.Rig({"a": camera, "b": camera})
    assert accepted(lp.Detections(TIMES, BOXES, cameras=list("abab"), rig=rig, pins=["x"] * 4)).tolist() == ["x"] * 4
    with pytest.raises(lp.InputError, match="rows 2 and 3 "):
        accepted(lp.Detections(TIMES, BOXES, cameras=list("abbb"), rig=rig, pins=["x"] * 4))


def test_a_broken_row_can_be_no_target_but_cannot_be_named(accepted):
    scores = [1, 1, np.nan, 1]
    assert accepted(lp.Detections(TIMES, BOXES, scores, pins=["a", None, "-", None]))[2] == "-"
    with pytest.raises(lp.InputError, match="row 2 is pinned as 'a'"):
        accepted(lp.Detections(TIMES, BOXES, scores, pins=["a", None, "a", None]))


def test_the_paper_preset_refuses_any_pin(accepted):
    detections = lp.Detections(TIMES, BOXES, pins=[None, None, None, "-"])
    assert accepted(detections[:3], preset="paper") is None
    with pytest.raises(lp.InputError, match="row 3: preset=paper"):
        accepted(detections, preset="paper")


def test_the_cap_counts_the_roster_and_each_other_name_once(accepted):
    detections = lp.Detections(TIMES, BOXES, pins=["a", "-", 7, "b"])
    assert accepted(detections, max_identities=4, roster="7.0,9")[3] == "b"
    with pytest.raises(lp.InputError, match="row 3: max_identities=3 cannot hold 'b'"):
        accepted(detections, max_identities=3, roster="7,9")


def test_names_pinned_earlier_count_toward_the_cap():
    config = lp.Config(max_identities=3, roster="7")
    with pytest.raises(lp.InputError, match=r"row 3: .* 'c'"):
        check_pinned_names(as_pins(["a", "b", "7", "c"], 4), config, known={"a", "7", "-"})

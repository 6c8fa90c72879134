"""Identities over a whole recording: who is joined, who is named, and how sure the tracker is."""

import functools
import importlib
import pickle

import numpy as np
import pytest
from scenes import MODES, along, bouncing, lanes, read_in_bursts, returning, roaming

import lp_tracker as lp

both_modes = pytest.mark.parametrize("mode", MODES)
RATE, PLAYERS = 10, 8
STRANGERS = "strangers (share of births)"
NUMBERS = ["4", "7", "9", "11", "23", "30", "58", "66"]
PLATES = ["KLM4821", "BXT9305", "RDW1764", "HNP5093"]


@functools.cache
def match(seconds=150):
    """Players who cross on a small field and leave the picture at its sides, and the rows in which they are legible."""
    random = np.random.default_rng(0)
    paths = roaming(PLAYERS, seconds * RATE, RATE, speed=1.2, turning=0.8, field=12)
    size = np.array([14, 5])
    paths = size - np.abs(paths % (2 * size) - size)
    paths[np.abs(paths[..., 0] - 7) > 6] = np.nan
    for front in range(PLAYERS):
        offsets = paths[:, front, None] - paths
        paths[(np.abs(offsets[..., 0]) < 0.25) & (offsets[..., 1] > 0) & (offsets[..., 1] < 0.4)] = np.nan
    scene = along(paths, RATE, noise=0.02)
    return scene, (random.random((2 * seconds, PLAYERS)) < 0.12)[(2 * scene.times).astype(int), scene.who]


@functools.cache
def tracked_match(mode, cue=None, lag=0):
    (scene, legible), random = match(), np.random.default_rng(1)
    looks, noise = random.normal(size=(PLAYERS, 32))[scene.who], random.normal(size=(len(scene.who), 32))
    cues = {
        "number": np.where(legible, np.array(NUMBERS)[scene.who], None),
        "strong": np.where(legible[:, None], looks + 0.3 * noise, np.nan),
        "weak": 0.1 * looks + noise,
    }
    return scene.track(mode, cues=cue and {cue: cues[cue]}, lag=lag)


def held(*arguments):
    return match()[0].held(tracked_match(*arguments).ids)


def road(plates):
    """Each car passes once in 3 s, in one of four lanes, half of which go the other way."""
    paths = np.full(((len(plates) + 4) * 8, len(plates), 2), np.nan)
    for car in range(len(plates)):
        paths[8 * car : 8 * car + 30, car] = np.c_[np.linspace(-3, 3, 30) * (-1) ** car, np.full(30, 2 * (car % 4))]
    scene = along(paths, RATE)
    return scene, {"plate": read_in_bursts(scene, plates, every=1, length=0.35)}


def random_plates(count):
    return ["".join(plate) for plate in np.random.default_rng(0).choice(list("ABCDEFGHKLM0123456789"), (count, 7))]


def last_ids(scene, ids):
    return [ids[scene.who == who][-1] for who in np.unique(scene.who)]


@pytest.mark.parametrize("cue", ["number", "strong"])
@pytest.mark.parametrize(("mode", "least"), [("offline", 0.9), ("online", 0.7)])
def test_players_who_cross_and_leave_keep_about_one_id_each(mode, least, cue):
    ids = tracked_match(mode, cue).ids
    assert held(mode) < 0.5
    assert held(mode, cue) > least
    assert (np.bincount(ids[ids > 0]) > 0.1 * len(ids) / PLAYERS).sum() <= PLAYERS + 1


def test_a_pin_that_agrees_with_the_result_changes_no_other_id():
    (scene, legible), result = match(), tracked_match("offline", "number")
    numbers = np.where(legible, np.array(NUMBERS)[scene.who], None)
    pins = np.where(np.arange(len(numbers)) == result.confidences.argmax(), "Ann", None)
    pinned = lp.track(lp.Detections(scene.times, scene.boxes, cues={"number": numbers}, pins=pins))
    assert (pinned.ids == result.ids).mean() > 0.995


def test_more_lag_comes_closer_to_offline():
    at_once, soon, late = (held("online", "number", lag) for lag in (0, 2, 10))
    assert at_once < soon < late
    assert held("offline", "number") - late < (held("offline", "number") - at_once) / 2


@both_modes
def test_a_weak_vector_does_no_harm(mode):
    assert held(mode, "weak") > held(mode) - 0.02


@both_modes
def test_a_weak_vector_joins_no_strangers(mode):
    (scene, _), random = road(random_plates(40)), np.random.default_rng(0)
    vectors = 0.1 * random.normal(size=(40, 32))[scene.who] + random.normal(size=(len(scene.who), 32))
    assert (scene.track(mode, cues={"look": vectors}).ids == scene.track(mode).ids).mean() > 0.98


@both_modes
@pytest.mark.parametrize(
    "misread", [lambda plate: plate[:4] + "X" + plate[5:], lambda plate: plate[2:]], ids=["near", "partial"]
)
def test_a_misread_plate_joins_its_car(mode, misread):
    """The reader errs in this way on all cars now and then, and on the two that return ever after."""
    scene = returning()
    errs = np.where(scene.who < 2, scene.times > 5, scene.times // 1.5 % 4 == 1)
    plates = [
        misread(plate) if plate and wrong else plate
        for plate, wrong in zip(read_in_bursts(scene, PLATES), errs, strict=True)
    ]
    assert last_ids(scene, scene.track(mode, cues={"plate": plates}).ids) == [1, 2, 3, 4]


@both_modes
@pytest.mark.parametrize(
    "plates", [random_plates(60), [f"CAR{car:04}" for car in range(60)]], ids=["random", "sequential"]
)
def test_cars_that_pass_once_are_never_joined(mode, plates):
    scene, cues = road(plates)
    ids = scene.track(mode, cues=cues).ids
    assert [number for number in np.unique(ids[ids > 0]) if len(set(scene.who[ids == number])) > 1] == []
    assert scene.held(ids) > 0.9


def test_a_strong_vector_finds_its_target_among_many():
    """Eighty cars pass, and then the same again, in another order."""
    (scene, _), random = road(["-"] * 160), np.random.default_rng(0)
    cars = np.r_[np.arange(80), np.arange(80).reshape(2, 40)[:, ::-1].ravel()][scene.who]
    ids = scene.track("offline", cues={"look": random.normal(random.normal(size=(80, 32))[cars], 0.2)}).ids
    assert np.mean([len(set(ids[cars == car]) - {-1}) == 1 for car in range(80)]) > 0.9
    assert len(set(ids) - {-1}) >= 80


@both_modes
def test_the_share_of_strangers_is_learned(mode):
    scene, cues = road(random_plates(60))
    assert tracked_match(mode, "number").fitted[STRANGERS] < 0.2
    assert scene.track(mode, cues=cues).fitted[STRANGERS] > 0.8


@both_modes
def test_a_player_who_is_never_read_gets_the_one_unused_entry(mode):
    scene = along(lanes(4, 500))
    cues = {"number": read_in_bursts(scene, ["7", None, "11", "4"])}
    assert last_ids(scene, scene.track(mode, cues=cues, roster=["4", "11", "9", "7"]).ids) == [4, 3, 2, 1]


@both_modes
def test_a_bystander_gets_none_of_several_unused_entries(mode):
    scene, roster = along(lanes(4, 500)), ["4", "11", "7", "9", "23", "30"]
    ids = scene.track(mode, cues={"number": read_in_bursts(scene, ["7", None, "11", "4"])}, roster=roster).ids
    assert last_ids(scene, ids) == [3, ids[-3], 2, 1]
    assert ids[-3] > len(roster) and not set(ids[scene.who == 1]) & {4, 5, 6}


@both_modes
def test_with_no_cue_and_no_pin_no_label_is_propagated(mode, monkeypatch):
    scene, calls = returning(), []
    numbers = {"number": read_in_bursts(scene, ["7", "9", "11", "4"])}
    stage = importlib.import_module("lp_tracker._identity." + {"offline": "rounds", "online": "online"}[mode])
    propagate = stage.propagate
    monkeypatch.setattr(stage, "propagate", lambda *arguments: calls.append(propagate(*arguments)))
    assert STRANGERS not in scene.track(mode).fitted
    assert STRANGERS not in scene.track(mode, cues=numbers, use_cues=False).fitted
    assert not calls
    assert STRANGERS in scene.track(mode, cues=numbers).fitted and calls


@both_modes
@pytest.mark.parametrize("cue", [None, "number"])
def test_confidences_are_probabilities_that_survive_pickling(mode, cue):
    result = tracked_match(mode, cue)
    copy, confidences = pickle.loads(pickle.dumps(result)), result.confidences
    assert confidences.shape == result.ids.shape and ((confidences >= 0) & (confidences <= 1)).all()
    assert not confidences[result.ids < 0].any() and confidences.max() > 0.5
    np.testing.assert_array_equal(copy.confidences, confidences)
    np.testing.assert_array_equal(copy.doubts(5), result.doubts(5))


@both_modes
def test_wrong_rows_are_less_confident_than_right_ones(mode):
    who, result = match()[0].who, tracked_match(mode, "number")
    own_ids = np.array(
        [np.bincount(result.ids[(who == player) & (result.ids > 0)]).argmax() for player in range(PLAYERS)]
    )
    right = result.ids == own_ids[who]
    assert result.confidences[~right & (result.ids > 0)].mean() < result.confidences[right].mean() - 0.1


def meeting():
    """Two people walk to one spot, stand there for 2 s, and part at right angles to the way they came; two look on."""
    times, paths = np.arange(300) / 25, lanes(4, 300) + np.array([0, 6])
    offsets = np.c_[(5 - times).clip(0), 0.5 * (times - 7).clip(0)]
    paths[:, 0], paths[:, 1] = offsets, -offsets
    return along(paths)


@both_modes
@pytest.mark.parametrize("is_read", [False, True])
def test_an_ambiguous_meeting_lowers_confidence_and_is_the_first_doubt(mode, is_read):
    scene = meeting()
    numbers = np.where(scene.times < 4, np.array(read_in_bursts(scene, ["7", "9", "11", "4"]), object), None)
    result = scene.track(mode, cues={"number": numbers} if is_read else None)
    met = scene.who < 2
    before, after = (result.confidences[met & rows].mean() for rows in (scene.times < 4, scene.times > 8))
    assert min(before, after) < 0.8
    assert result.confidences[~met].mean() > 0.9
    assert met[result.doubts(1)].tolist() == [True]


@both_modes
def test_doubts_are_distinct_unpinned_rows_with_the_best_first(mode):
    scene = match(40)[0]
    first = scene.track(mode).doubts(10)
    pins = np.full(len(scene.who), None)
    pins[first] = [f"player {who}" for who in scene.who[first]]
    result = lp.track(lp.Detections(scene.times, scene.boxes, pins=pins), lp.Config(mode=mode))
    second = result.doubts(10)
    assert len(first) == 10 and len(second) > 3 and len({*first, *second}) == len(first) + len(second)
    assert second.min() >= 0 and second.max() < len(pins)
    assert result.doubts(3).tolist() == second[:3].tolist() and len(result.doubts(0)) == 0
    assert not set(result.doubts(10**6)) & set(first)
    assert (result.confidences[first] == 1).all()


@pytest.mark.parametrize("count", [-1, 2.5, "3", None])
def test_doubts_refuse_a_bad_count(count):
    with pytest.raises(lp.InputError, match="count"):
        bouncing().track().doubts(count)


@both_modes
def test_an_empty_recording_has_no_confidences_and_no_doubts(mode):
    result = along(lanes(1)).only(slice(0)).track(mode, cues={"number": []})
    assert len(result.confidences) == len(result.doubts()) == 0

"""What cues, classes, a roster and a cap do to identities."""

import numpy as np
import pytest
from scenes import MODES, along, bouncing, embedded_in_bursts, lanes, read_in_bursts, returning, roaming

import lp_tracker as lp
from lp_tracker._evaluation.scores import score_tracks
from lp_tracker._formats.tracks import read_tracks

both_modes = pytest.mark.parametrize("mode", MODES)
both_kinds = pytest.mark.parametrize(
    "cue_of", [lambda scene: read_in_bursts(scene, ["7", "9", "11", "4"]), embedded_in_bursts], ids=["number", "vector"]
)


def first_and_last_ids(scene, ids):
    return [ids[(scene.who == who) & (ids > 0)][[0, -1]].tolist() for who in np.unique(scene.who)]


@both_modes
@both_kinds
@pytest.mark.parametrize("away", [10, 180])
def test_a_telling_cue_joins_an_identity_across_any_gap(mode, cue_of, away):
    scene = returning(away)
    assert first_and_last_ids(scene, scene.track(mode, cues={"a": cue_of(scene)}).ids) == [[k, k] for k in (1, 2, 3, 4)]
    assert scene.track(mode, cues={"a": cue_of(scene)}, use_cues=False).ids.max() == 6


@both_modes
@both_kinds
def test_a_lone_target_is_joined_too(mode, cue_of):
    scene = returning()
    scene = scene.only(scene.who == 0)
    assert first_and_last_ids(scene, scene.track(mode, cues={"a": cue_of(scene)}).ids) == [[1, 1]]


@both_modes
@both_kinds
def test_a_telling_cue_splits_a_swapped_identity(mode, cue_of):
    scene = bouncing()
    assert any(first != last for first, last in first_and_last_ids(scene, scene.track(mode).ids))
    assert all(
        first == last for first, last in first_and_last_ids(scene, scene.track(mode, cues={"a": cue_of(scene)}).ids)
    )


def test_a_shared_cue_says_little_for_a_match_and_much_against_one():
    scene = along(lanes(8, 200))
    result = scene.track(cues={"team": ["red" if who % 2 else "blue" for who in scene.who]})
    row = 8 * 100
    assert 0 < result.explain(row, row + 8 + 2).evidence["team"] < 1
    assert result.explain(row, row + 8 + 1).evidence["team"] < -8


@both_modes
def test_a_shared_cue_does_not_join_strangers(mode):
    scene = returning()
    assert scene.track(mode, cues={"team": ["red" if who % 2 else "blue" for who in scene.who]}).ids.max() == 6


@both_modes
@pytest.mark.parametrize("kind", ["two values", "many values", "vector"])
def test_a_cue_of_pure_noise_costs_almost_nothing(data, mode, kind):
    pytest.importorskip("trackeval")
    random, costs = np.random.default_rng(0), []
    for folder in sorted((data / "soccer").iterdir())[:4]:
        detections, truth = lp.read(folder, lp.Config(use_cues=False)), read_tracks(folder / "gt/gt.txt")
        count, config = len(detections), lp.Config(mode=mode)
        noise = (
            random.normal(size=(count, 16))
            if kind == "vector"
            else random.integers(0, 2 if "two" in kind else 50, count)
        )
        columns = (detections.times, detections.boxes, detections.scores, None)
        plain, noisy = (
            lp.track(lp.Detections(*columns, cues, frames=detections.frames), config) for cues in (None, {"a": noise})
        )
        costs.append(
            score_tracks(truth, plain.tracks, hota=True)["HOTA"] - score_tracks(truth, noisy.tracks, hota=True)["HOTA"]
        )
    assert np.mean(costs) < 0.3


def test_reliability_is_learned():
    scene = along(roaming(frames=200))
    cues = {"number": scene.who, "noise": np.random.default_rng(0).integers(0, 8, len(scene.who))}
    fitted = scene.track(cues=cues).fitted
    assert fitted["number reliability (0 to 1)"] > 0.95
    assert fitted["noise reliability (0 to 1)"] < 0.1


@both_modes
def test_the_result_says_who_each_track_is(mode):
    scene = along(lanes(2))
    values = np.where(scene.who == 0, np.where(scene.times < 1, "1", "7"), None)
    values[-1] = "3"
    cues = {"number": lp.Readings(values, np.where(values == "7", 0.9, 0.3))}
    identities = scene.track(mode, classes=["person"] * len(values), cues=cues).identities
    assert [identities[k].readings["number"].value for k in (1, 2)] == ["7", "3"]
    assert identities[1].readings["number"].confidence > 0.8 > 0.3 > identities[2].readings["number"].confidence
    assert identities[1].class_name == "person"


@both_modes
@pytest.mark.parametrize("seed", range(3))
def test_a_person_and_a_bicycle_on_one_spot(mode, seed):
    scene = along(lanes(1).repeat(2, axis=1), seed=seed)
    assert scene.held(scene.track(mode, classes=scene.who).ids) == 1


@both_modes
@pytest.mark.parametrize("frames_as_truck", [1, 15])
def test_one_vehicle_of_changing_class(mode, frames_as_truck):
    classes = ["car"] * 20 + ["truck"] * frames_as_truck + ["car"] * 20
    result = along(lanes(1, len(classes))).track(mode, classes=classes)
    assert set(result.ids) == {1}
    assert result.identities[1].class_name == "car"


def match_with_a_bystander():
    """Ten players; one drops out for 5 s, and meanwhile a bystander walks in where he was."""
    paths = lanes(11, 400)
    paths[:, 10] = paths[:, 0] + (1, 0.3)
    paths[100:225, 0] = paths[:185, 10] = np.nan
    scene = along(paths)
    return scene, {"number": read_in_bursts(scene, [*range(20, 30), None], length=0.4)}


@both_modes
@pytest.mark.parametrize("cap", [0, 10])
def test_a_roster_gives_each_player_his_place_in_it_and_the_bystander_none(mode, cap):
    scene, cues = match_with_a_bystander()
    ids = scene.track(mode, cues=cues, roster=range(29, 19, -1), max_identities=cap).ids
    assert [ids[scene.who == who][-1] for who in range(10)] == list(range(10, 0, -1))
    assert not set(ids[scene.who == 10]) & set(range(1, 11))
    assert not cap or ids.max() == cap


@both_modes
def test_a_cap_alone_gives_returning_targets_the_free_ids(mode):
    scene = returning()
    ids = scene.track(mode, max_identities=4).ids
    assert ids.max() == 4
    assert (ids > 0).mean() > 0.99


@both_modes
def test_under_a_cap_the_bystander_takes_no_id_of_a_numbered_player(mode):
    scene, cues = match_with_a_bystander()
    ids = scene.track(mode, cues=cues, max_identities=10).ids
    assert set(ids[scene.who == 10]) == {-1}
    assert all(first == last for first, last in first_and_last_ids(scene.only(scene.who < 10), ids[scene.who < 10]))


def test_explanations_name_each_graph():
    scene = returning()
    result = scene.track(cues={"number": read_in_bursts(scene, ["7", "9", "11", "4"])})
    mine, other = (np.flatnonzero(scene.who == who) for who in (0, 1))
    near, distant = result.explain(mine[30], mine[31]), result.explain(mine[70], mine[80])
    assert near.same_id and near.evidence["motion"] > 5
    assert distant.same_id and distant.evidence["motion"] == 0 and distant.evidence["number"] > 2.5
    assert result.explain(mine[70], other[80]).evidence["number"] < -2.5
    assert result.explain(mine[0], other[0]).evidence["exclusion"] == -np.inf
    with pytest.raises(ValueError, match="no row"):
        result.explain(0, len(scene.who))


@both_modes
def test_settings_can_silence_a_cue(mode):
    scene = returning()
    cues = {"look": embedded_in_bursts(scene)}
    assert scene.track(mode, cues=cues, rejoin_on_vectors=False).ids.max() == 6
    assert scene.track(mode, cues=cues, cue_weights={"look": 0}).ids.max() == 6


def test_settings_that_cannot_apply_are_pointed_out(caplog):
    along(lanes()).track(roster=["7"], cue_weights={"team": 2})
    assert [message.split("'")[1] for message in caplog.messages] == ["team", "number"]
    with pytest.raises(lp.InputError, match="roster has 2"):
        lp.Config(roster=["7", "9"], max_identities=1)

"""The online tracker's contract."""

import copy
import logging
import pickle

import numpy as np
import pytest
from scenes import along, bouncing, embedded_in_bursts, lanes, read_in_bursts, returning, roaming

import lp_tracker as lp

BOX = [[10, 10, 50, 110]]


def run(scene, tracker=None, cues=None):
    tracker = tracker or lp.OnlineTracker()
    cues = {name: np.asarray(cue) for name, cue in (cues or {}).items()}
    return [
        tracker.update(scene.boxes[rows], time=time, cues={name: cue[rows] for name, cue in cues.items()})
        for time, rows in scene.frames()
    ]


def ids_of(frames):
    return np.concatenate([frame.ids for frame in frames])


def test_a_new_target_has_its_lasting_id_within_five_detections():
    paths = lanes(3)
    paths[:30, 2] = np.nan
    scene = along(paths)
    assert set(ids_of(run(scene))[scene.who == 2][4:]) == {3}


def test_ids_follow_the_input_rows_and_mark_the_untracked():
    scene, tracker, random = along(lanes(7)), lp.OnlineTracker(), np.random.default_rng(0)
    for time, rows in scene.frames():
        clutter = random.uniform(2000, 4000, (3, 2)) @ np.tile(np.eye(2), 2) + (0, 0, 30, 80)
        order = random.permutation(10)
        step = tracker.update(np.r_[scene.boxes[rows], clutter][order], np.r_[[0.9] * 7, [0.1] * 3][order], time=time)
        assert step.ids.tolist() == np.r_[1:8, -1, -1, -1][order].tolist()


def test_tracks_have_velocities_and_coast_briefly():
    tracker = lp.OnlineTracker()
    last = run(along(lanes(1), noise=0.002), tracker)[-1]
    assert last.tracks.velocities[0] == pytest.approx([40, 0], abs=5)
    coasted = tracker.update(time=last.time + 0.1).tracks
    assert coasted.rows.tolist() == [-1]
    assert coasted.boxes[0, 0] - last.tracks.boxes[0, 0] == pytest.approx(4, abs=1)
    assert not len(tracker.update(time=last.time + 2).tracks)


@pytest.mark.parametrize("empty", [[], np.empty((0, 4)), np.array([[]]), None])
def test_empty_frames_age_the_tracks(empty):
    tracker = lp.OnlineTracker()
    for frame in range(300):
        seen = frame < 20 or 30 <= frame < 40 or frame > 290
        step = tracker.update(BOX if seen else empty, [0.9] if seen else empty, time=frame / 25)
        assert step.ids.tolist() in (([1],) if frame < 40 else ([-1], [2])) if seen else not len(step.ids)
    assert step.ids.tolist() == [2]


@pytest.mark.parametrize("broken", [[300, 480, 350, 480], [5, 5, 5, 5], [0, 0, np.nan, 9], [0, 0, np.inf, 9]])
def test_a_broken_box_changes_no_other_track(broken, caplog):
    scene, tracker = along(lanes()), lp.OnlineTracker()
    with caplog.at_level(logging.WARNING):
        for (time, rows), clean in zip(scene.frames(), run(scene), strict=True):
            extra = [broken, broken] if time == 1 else []
            step = tracker.update([*extra, *scene.boxes[rows]], time=time)
            assert step.ids.tolist() == [-1] * len(extra) + clean.ids.tolist()
            assert step.broken == len(extra)
            assert (step.tracks.boxes == clean.tracks.boxes).all()
        offline = lp.track(lp.Detections([1, *scene.times], [broken, *scene.boxes]))
    assert offline.ids.tolist() == [-1, *scene.track().ids]
    assert [record.getMessage()[:12] for record in caplog.records] == ["2 detections", "1 detections"]


def test_late_and_repeated_times_are_dropped_and_a_jump_is_refused():
    tracker = lp.OnlineTracker()
    for frame in range(20):
        tracker.update(BOX, time=50 + frame / 10)
    for time in (51.9, 51.2):
        step = tracker.update(BOX, time=time)
        assert step.dropped and step.ids.tolist() == [-1]
    with pytest.raises(lp.TimeJumpError, match="reset"):
        tracker.update(BOX, time=12)
    assert tracker.update(BOX, time=52).ids.tolist() == [1]
    tracker.reset()
    assert tracker.update(BOX, time=12).ids.tolist() == [1]


def test_without_times_it_says_what_rate_it_assumed(caplog):
    tracker = lp.OnlineTracker()
    assert [tracker.update(BOX).time for _ in range(2)] == pytest.approx([0, 1 / 30])
    assert ["30 frames a second" in record.getMessage() for record in caplog.records] == [True]


@pytest.mark.parametrize(
    "bad",
    [
        {"boxes": [[1, 2, 3]]},
        {"boxes": [["a", 2, 3, 4]]},
        {"scores": [1, 2]},
        {"time": np.nan},
        {"time": "noon"},
        {"classes": [1, 2]},
        {"cues": {"look": [[1.0, 2.0]]}},
        {"cues": {"fresh": ["a"], "look": ["7"]}},
        {"cues": {"number": ["1", "2"]}},
        {"cues": [1]},
        {"boxes": None, "points": [[1, 2]]},
        {"boxes": np.ones((10_001, 4))},
        {"camera": "left"},
    ],
)
def test_a_rejected_call_leaves_the_tracker_as_it_was(bad):
    scene, tracker = along(roaming(4, 40)), lp.OnlineTracker()
    cues = {"look": embedded_in_bursts(scene)}
    steps = run(scene.only(slice(80)), tracker, {"look": cues["look"][:80]})
    with pytest.raises(lp.InputError):
        tracker.update(**{"boxes": BOX, "time": 0.78} | bad)
    steps += run(scene.only(slice(80, None)), tracker, {"look": cues["look"][80:]})
    for step, clean in zip(steps, run(scene, cues=cues), strict=True):
        assert (step.tracks.boxes == clean.tracks.boxes).all() and (step.ids == clean.ids).all()


def test_trackers_share_no_state():
    scene, first, second = along(roaming()), lp.OnlineTracker(), lp.OnlineTracker()
    for (time, rows), alone in zip(scene.frames(), run(scene), strict=True):
        second.update(scene.boxes[rows] * 2, time=time)
        if time == 2:
            second.reset()
        assert (first.update(scene.boxes[rows], time=time).tracks.boxes == alone.tracks.boxes).all()


def test_with_a_lag_every_frame_settles_once_and_is_revised():
    paths = lanes(3)
    paths[:30, 2] = paths[50:60, 1] = np.nan
    scene, tracker = along(paths), lp.OnlineTracker(lp.Config(lag=1))
    steps = run(scene, tracker)
    assert all(step.time - frame.time == pytest.approx(1) for step in steps for frame in step.settled)
    settled = [frame for step in steps for frame in step.settled] + tracker.flush()
    assert [frame.time for frame in settled] == [step.time for step in steps]
    assert scene.held(ids_of(steps)) < scene.held(ids_of(settled)) == 1
    assert settled[58].tracks.ids.tolist() == [1, 2, 3]
    assert tracker.flush() == []


@pytest.mark.parametrize("lag", [0, 0.5, 0.51])
def test_output_depends_on_nothing_later_than_the_lag(lag):
    scene = along(roaming(10, 150, field=4), noise=0.03)
    scene = scene.only(np.random.default_rng(0).random(len(scene.who)) > 0.2)
    whole, short = (each.track("online", lag=lag).tracks for each in (scene, scene.only(scene.times < 4.01)))
    early = [tracks[tracks.times < 4.035 - lag] for tracks in (whole, short)]
    assert np.array_equal(early[0].boxes, early[1].boxes) and np.array_equal(early[0].ids, early[1].ids)


@pytest.mark.parametrize("scene", [returning(), bouncing(), along(roaming(12, 200, field=3), noise=0.05)])
def test_applying_the_revisions_to_the_published_ids_gives_the_settled_ones(scene):
    tracker = lp.OnlineTracker(lp.Config(lag=60))
    steps = run(scene, tracker, {"number": read_in_bursts(scene, range(12))})
    ids = np.full(len(scene.who), -1)
    for (_, rows), step in zip(scene.frames(), steps, strict=True):
        before = ids.copy()
        for old_id, new_id, start, end in step.revisions:
            ids[(before == old_id) & (scene.times >= start) & (scene.times <= end)] = new_id
        ids[rows] = step.ids
    assert any(step.revisions for step in steps)
    assert (ids == ids_of(tracker.flush()))[ids > 0].all()


def test_a_late_cue_brings_the_old_id_back():
    scene, tracker = returning(), lp.OnlineTracker()
    numbers, frames = np.array(read_in_bursts(scene, ["7", "9", "11", "4"])), scene.frames()
    for index, (time, rows) in enumerate(frames):
        step = tracker.update(scene.boxes[rows], time=time)
        if index >= 10:
            assert tracker.attach(frames[index - 10][0], {"number": numbers[frames[index - 10][1]]})
    assert step.ids.tolist() == [1, 2, 3, 4]
    assert tracker.identities[2].readings["number"].value == "9"
    assert not tracker.attach(0.0, {"number": ["1"] * 4})
    with pytest.raises(lp.InputError, match="1 rows for 4"):
        tracker.attach(step.time, {"number": ["1"]})


def passers_by(tracker, count, reading):
    """One at a time, each for 1 s, in turn on seven spots."""
    for person in range(count):
        for frame in range(5):
            box = np.add(BOX, 400 * (person % 7))
            step = tracker.update(box, time=4.0 * person + frame / 5, cues={"plate": [reading(person, frame)]})
        yield step.ids[0]


def test_summaries_are_capped_and_the_least_useful_go_first():
    tracker = lp.OnlineTracker(lp.Config(max_summaries=5))
    ids = list(
        passers_by(tracker, 30, lambda person, frame: "often" if person in (0, 29) else None if frame else person)
    )
    assert ids[-1] == ids[0]
    assert len(tracker.identities) <= 5 + 3


def test_state_stays_bounded():
    tracker = lp.OnlineTracker(lp.Config(max_summaries=20))
    sizes = []
    for person, _ in enumerate(passers_by(tracker, 4000, lambda person, frame: f"{person}/{frame // 2}")):
        if person in (1000, 3999):
            sizes.append(len(pickle.dumps(tracker)))
    assert sizes[1] < sizes[0] + 60_000  # the vocabulary of texts fills and empties; all 4000 people's would be more


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda tracker: pickle.loads(pickle.dumps(tracker))])
def test_a_copy_goes_on_as_the_original_does(duplicate):
    scene, tracker = along(roaming(frames=400)), lp.OnlineTracker()
    run(scene.only(slice(400)), tracker, {"number": scene.who})
    twin, rest = duplicate(tracker), scene.only(slice(400, None))
    for step, same in zip(run(rest, tracker), run(rest, twin), strict=True):
        assert np.array_equal(step.tracks.boxes, same.tracks.boxes) and np.array_equal(step.ids, same.ids)
    assert np.array_equal(duplicate(scene.track(preset="paper")).ids, scene.track(preset="paper").ids)


def test_with_no_cue_the_places_of_those_who_have_gone_are_used_again():
    tracker, sizes = lp.OnlineTracker(lp.Config(camera_motion=False)), []
    for frame in range(6000):
        corners = np.random.default_rng(frame // 5).uniform(0, 10**4, (10, 2))  # ten newcomers a second
        step = tracker.update(np.c_[corners, corners + 20], time=frame / 5)
        if frame in (1499, 5999):
            sizes.append(len(pickle.dumps(tracker)))
    assert step.ids.max() > 10_000 and sizes[1] < 1.05 * sizes[0]

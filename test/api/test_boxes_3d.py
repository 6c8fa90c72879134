"""Upright 3D boxes, through the public names."""

import copy
import pickle

import numpy as np
import pytest
from scenes_3d import CAR, RATE, angles_apart, box, filmed, has_one_id_each, ids_by_target

import lp_tracker as lp

MODES = pytest.mark.parametrize("mode", ["offline", "online"])


def tracked(scene, mode="offline", settings=(), **columns):
    detections = lp.Detections(scene.times, boxes_3d=scene.boxes, **columns)
    return lp.track(detections, lp.Config(mode=mode, **dict(settings)))


def street(time):
    return [box(10 * time, 0, 0, CAR), box(60 - 8 * time, 3.5, np.pi, CAR), box(20, 6 + time, np.pi / 2)]


def circling(time):
    return [box(10 * np.cos(time / 2), 10 * np.sin(time / 2), time / 2 + np.pi / 2, CAR)]


@MODES
def test_tracks_have_the_boxes_and_their_velocities(mode):
    scene = filmed(street)
    result = tracked(scene, mode)
    tracks = result.tracks[result.tracks.times > 2]
    assert has_one_id_each(scene, result.ids) and tracks.boxes is None
    assert tracks.boxes_3d[:, :6] == pytest.approx(scene.truth[tracks.rows, :6], abs=0.35)
    assert angles_apart(tracks.boxes_3d[:, 6], scene.truth[tracks.rows, 6]).max() < 0.1
    assert np.array_equal(tracks.points, tracks.boxes_3d[:, :2])
    for who, velocity in enumerate([(10, 0), (-8, 0), (0, 1)]):
        mean = tracks.velocities[scene.who[tracks.rows] == who].mean(axis=0)
        assert np.linalg.norm(mean - velocity) < 0.04 * np.linalg.norm(velocity)


@MODES
@pytest.mark.parametrize("field", ["boxes_3d", "points"])
def test_a_speed_does_not_jump_when_the_unit_is_learned_anew(mode, field):
    times = np.arange(300) / 30
    rows = np.c_[np.c_[times, 0 * times] + np.random.default_rng(0).normal(0, 0.1, (300, 2)), np.zeros((300, 5))]
    detections = lp.Detections(times, **{field: rows if field == "boxes_3d" else rows[:, :2]})
    assert lp.track(detections, lp.Config(mode=mode)).tracks.velocities[60:, 0] == pytest.approx(1, abs=0.25)


@MODES
@pytest.mark.parametrize("flipped_share", [0, 0.25])
def test_yaw_wraps_around_and_outvotes_flips(mode, flipped_share):
    scene = filmed(circling, seconds=30)
    flips = (np.random.default_rng(1).random(len(scene.boxes)) < flipped_share) & (scene.frames > 3)
    scene.boxes[:, 6] = np.angle(np.exp(1j * (scene.boxes[:, 6] + np.pi * flips)))
    tracks = tracked(scene, mode).tracks
    assert set(tracks.ids) == {1} and np.abs(tracks.boxes_3d[:, 6]).max() <= np.pi
    assert angles_apart(tracks.boxes_3d[:, 6], scene.truth[tracks.rows, 6]).max() < 0.2


@pytest.mark.parametrize(("mode", "wrong_frames"), [("offline", 0), ("online", 2)])
def test_a_first_detection_that_faces_backwards_is_outvoted(mode, wrong_frames):
    scene = filmed(circling)
    scene.boxes[0, 6] += np.pi
    tracks = tracked(scene, mode).tracks
    assert (angles_apart(tracks.boxes_3d[:, 6], scene.truth[tracks.rows, 6]) > 0.2).sum() == wrong_frames


@MODES
def test_a_box_whose_length_and_width_change_places_keeps_its_footprint(mode):
    scene = filmed(lambda time: [box(5 * time, 0, 0.3, CAR)])
    scene.boxes[::3] = scene.boxes[::3][:, [0, 1, 2, 4, 3, 5, 6]] + np.eye(7)[6] * np.pi / 2
    _, _, _, length, width, _, yaw = tracked(scene, mode).tracks.boxes_3d.T
    assert np.sort(np.c_[length, width]) == pytest.approx(np.tile([1.8, 4.2], (len(yaw), 1)), rel=0.1)
    assert np.abs(np.sin(yaw + (width > length) * np.pi / 2 - 0.3)).max() < 0.1


@MODES
@pytest.mark.parametrize(
    "pair",
    [
        lambda x: [box(x, 0, z=1), box(x, 0, z=4)],
        lambda x: [box(x, 0, z=1, size=(0.4, 0.4, 0.4)), box(x, 0, z=1, size=(3, 1, 1))],
    ],
    ids=["level", "size"],
)
def test_targets_on_one_spot_are_told_apart_by_their(pair, mode):
    scene = filmed(pair)
    assert has_one_id_each(scene, tracked(scene, mode).ids)
    as_points = lp.track(lp.Detections(scene.times, points=scene.boxes[:, :2]), lp.Config(mode=mode))
    assert not has_one_id_each(scene, as_points.ids)


@MODES
def test_constant_sizes_do_not_link_what_is_far_apart(mode):
    scene = filmed(
        lambda time: (
            [box(time, 0) if time < 3 else None, box(time, 4) if time > 3.2 else None]
            + [box(10 + 3 * k, time) for k in range(6)]
        )
    )
    scene.boxes[:, 2:] = scene.truth[:, 2:]
    assert has_one_id_each(scene, tracked(scene, mode).ids)


@MODES
def test_a_small_fast_ball_is_tracked(mode):
    scene = filmed(lambda time: [box(6 * time, 5 * k, size=(0.1, 0.1, 0.1)) for k in range(5)])
    assert has_one_id_each(scene, tracked(scene, mode).ids)


@MODES
@pytest.mark.parametrize("unit", [1, 1000])
def test_boxes_with_no_size_are_tracked_as_their_points_are(mode, unit):
    scene = filmed(lambda time: [box(k + np.sin(time + k), time * (-1) ** k, size=(0, 0, 0), z=1) for k in range(6)])
    scene.boxes[:, :2] *= unit
    result = tracked(scene, mode)
    as_points = lp.track(lp.Detections(scene.times, points=scene.boxes[:, :2]), lp.Config(mode=mode))
    assert result.ids.tolist() == as_points.ids.tolist()
    assert result.tracks.points == pytest.approx(as_points.tracks.points, abs=0.01 * unit)
    assert not result.tracks.boxes_3d[:, 3:6].any() and result.tracks.boxes_3d[:, 2] == pytest.approx(1, abs=0.1)


@MODES
def test_an_unknown_size_neither_shrinks_a_box_nor_breaks_its_track(mode):
    scene = filmed(street)
    scene.boxes[(scene.frames % 2 == 1) | (scene.frames > 40), 3:6] = 0
    result = tracked(scene, mode)
    tracks = result.tracks[result.tracks.times > 1]
    assert has_one_id_each(scene, result.ids)
    assert tracks.boxes_3d[:, 3:6] == pytest.approx(scene.truth[tracks.rows, 3:6], rel=0.1)


@pytest.mark.parametrize(("column", "value"), [(2, np.nan), (3, -1), (5, np.inf), (6, np.nan)])
def test_a_broken_row_gets_no_id(column, value):
    boxes = np.array(street(0), float)
    boxes[1, column] = value
    step = lp.OnlineTracker().update(boxes_3d=boxes, time=0)
    assert step.ids.tolist() == [1, -1, 2] and step.broken == 1


def away(time):
    """Two people leave for longer than motion reaches, and come back in each other's place."""
    return [None, None] if 4 < time < 9 else [box(time % 9, 5 * (k != (time > 4))) for k in range(2)]


@MODES
def test_a_cue_brings_an_identity_back(mode):
    scene = filmed(away, seconds=14)
    numbers = np.where(scene.frames % 10 < 4, np.array(["7", "23"], object)[scene.who], None)
    result = tracked(scene, mode, {"lag": 3}, cues={"number": numbers})
    assert has_one_id_each(scene, result.ids) and not has_one_id_each(scene, tracked(scene, mode).ids)
    assert result.identities[result.ids[0]].readings["number"].value == "7"


def test_pins_bring_an_identity_back():
    scene = filmed(away, seconds=14)
    result = tracked(scene, pins=np.where(np.isin(scene.frames, [5, 120]) & (scene.who == 1), "Bo", None))
    (identity,) = ids_by_target(scene, result.ids)[1]
    assert result.identities[identity].name == "Bo" and len(result.doubts(3))


@MODES
def test_classes_keep_like_boxes_on_one_spot_apart(mode):
    scene = filmed(lambda time: [box(time, 0)] * 2)
    result = tracked(scene, mode, classes=np.array(["person", "bicycle"])[scene.who])
    assert has_one_id_each(scene, result.ids) and result.identities[result.ids[1]].class_name == "bicycle"


@MODES
def test_the_papers_preset_tracks_their_centres(mode):
    scene = filmed(lambda time: [box(time, 5 * k) for k in range(3)])
    result = tracked(scene, mode, {"preset": "paper", "lag": 3})
    assert has_one_id_each(scene, result.ids) and result.tracks.boxes_3d[:, 5] == pytest.approx(1.7, rel=0.1)


def test_updates_coast_and_predict():
    scene, tracker = filmed(street), lp.OnlineTracker()
    for frame in np.unique(scene.frames):
        tracker.update(boxes_3d=scene.boxes[scene.frames == frame], time=frame / RATE)
    assert tracker.update(time=6.1).tracks.boxes_3d.shape == (3, 7)
    ahead = tracker.predict(6.3)
    assert np.sort(ahead.boxes_3d[:, 0]) == pytest.approx([9.6, 20, 63], abs=0.4)
    with pytest.raises(lp.InputError, match="boxes_3d or points, not both"):
        tracker.update(points=[[0, 0]], time=7)


def test_no_detections_give_no_3d_boxes():
    assert lp.track(lp.Detections([], boxes_3d=[])).tracks.boxes_3d.shape == (0, 7)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"boxes_3d": [[1] * 6]}, "boxes_3d must be N × 7, not 1 × 6"),
        ({"boxes_3d": [[1] * 7], "boxes": [[0, 0, 1, 1]]}, "boxes or boxes_3d, not both"),
        ({"boxes_3d": [[1] * 7], "points": [[2, 2]]}, "points or boxes_3d, not both"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(lp.InputError, match=cause):
        lp.Detections([0], **arguments)
    with pytest.raises(lp.InputError, match=cause):
        lp.OnlineTracker().update(time=0, **arguments)


@pytest.mark.parametrize(
    "copied", [lambda each: each[[0, 1, 2]], copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))]
)
def test_a_program_that_changes_the_points_changes_what_is_tracked(copied):
    detections = copied(lp.Detections([0, 0, 0], boxes_3d=street(0)))
    detections.points -= (1, 0)
    assert lp.track(detections).tracks.boxes_3d[:, 0].tolist() == [-1, 19, 59]
    detections.points = 2 * detections.points
    assert lp.track(detections[[0, 2]]).tracks.points[:, 0].tolist() == [-2, 38]


def test_a_flickering_track_of_middling_logits_is_clutter_and_a_steady_one_is_not():
    scene = filmed(lambda time: [*street(time), box(0, 20), box(0, 30) if round(time * RATE) % 3 else None])
    logits = np.array([9, 9, 9, 2.8, 2.8])[scene.who]
    assert list(map(len, ids_by_target(scene, tracked(scene, scores=logits).ids))) == [1, 1, 1, 1, 0]
    assert has_one_id_each(scene, tracked(scene, scores=logits.clip(max=3)).ids)
    pins = np.where((scene.who == 4) & (scene.frames == 10), "Ann", None)
    assert has_one_id_each(scene, tracked(scene, scores=logits, pins=pins).ids)

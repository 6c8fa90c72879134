"""Frames that the detector skips, and predictions."""

import numpy as np
import pytest
import rig_scenes
from scenes import HEIGHT, along, lanes

import lp_tracker as lp


def skipping(scene, looks, tracker):
    """The step of every frame, of which only those in `looks` have their detections."""
    return [
        tracker.update(scene.boxes[rows] if frame in looks else [], time=time)
        for frame, (time, rows) in enumerate(scene.frames())
    ]


def error_of(tracks, feet):
    """The largest, in heights, of targets that are in the order of their ids."""
    return np.abs(np.c_[tracks.boxes[:, ::2].mean(axis=1), tracks.boxes[:, 3]] / HEIGHT - feet).max()


@pytest.mark.parametrize("lag", [0, 0.1, 1.5])
@pytest.mark.parametrize(("rate", "stride"), [(30, 2), (30, 5), (60, 20), (7, 5), (10, 12)])
def test_skipped_frames_show_every_target(rate, stride, lag):
    paths, tracker = lanes(3, 12 * stride, rate), lp.OnlineTracker(lp.Config(lag=lag))
    steps = skipping(along(paths, rate), range(0, len(paths), stride), tracker)
    frames = [frame for step in steps for frame in step.settled] + tracker.flush() if lag else steps
    assert [frame.tracks.ids.tolist() for frame in frames[stride:]] == [[1, 2, 3]] * 11 * stride
    assert max(error_of(frames[k].tracks, paths[k]) for k in range(4 * stride, len(paths))) < 0.25


def test_the_frames_after_the_very_first_show_its_targets():
    steps = skipping(along(lanes(2, 50)), [0], lp.OnlineTracker())
    assert [len(step.tracks) for step in steps[:5]] == [2] * 5 and not len(steps[-1].tracks)


def test_a_detector_may_keep_an_uneven_pace():
    looks = np.cumsum(np.resize([5, 4, 6, 5, 6, 4], 24)) - 5
    steps = skipping(along(lanes(3, looks[-1])), looks, lp.OnlineTracker())
    assert {len(step.tracks) for step in steps} == {3}


def test_a_new_target_is_shown_in_every_frame_once_it_has_an_id():
    paths = lanes(3)
    paths[:40, 2] = np.nan
    counts = [len(step.tracks) for step in skipping(along(paths), range(0, 100, 5), lp.OnlineTracker())]
    assert counts == sorted(counts) and counts[55] == 3


def test_one_miss_is_bridged_and_a_target_that_has_gone_is_dropped():
    paths = lanes(3, 150, 30)
    paths[30, 1] = paths[90:, 1] = np.nan
    steps = skipping(along(paths, 30), range(0, 150, 5), lp.OnlineTracker())
    assert {len(step.tracks) for step in steps[:90]} == {3} and {len(step.tracks) for step in steps[95:]} == {2}


def test_nothing_is_shown_for_long_once_the_detector_is_overdue():
    steps = skipping(along(lanes(3)), range(0, 51, 5), lp.OnlineTracker())
    assert len(steps[55].tracks) == 3 and not any(len(step.tracks) for step in steps[65:])


@pytest.mark.parametrize(("mode", "lag", "bound"), [("online", 0, 0.25), ("online", 0.5, 0.1), ("offline", 0, 0.1)])
def test_skipped_frames_follow_the_cameras_pan(mode, lag, bound):
    paths, seconds = lanes(8, 176), np.arange(176) / 25
    paths[..., 0] -= 3 * np.maximum(seconds - 2, 0)[:, None]
    scene = along(paths)
    frames = np.round(scene.times * 25) + 1
    detections = lp.Detections(scene.times, scene.boxes, frames=frames)[frames % 7 == 1]
    tracks = lp.track(detections, lp.Config(mode=mode, lag=lag)).tracks
    assert max(error_of(tracks[tracks.frames == k + 1], paths[k]) for k in range(100, 176)) < bound
    assert tracks.velocities[tracks.frames > 100, 0] / HEIGHT == pytest.approx(-2.5, abs=0.7)


def test_a_rigs_skipped_frames_show_every_target_on_the_ground():
    tracker, counts = lp.OnlineTracker(rig=rig_scenes.rig_of()), []
    for frame in rig_scenes.film(rig_scenes.strolls(3), seconds=5, missed=0):
        boxes = frame.boxes if round(10 * frame.time) % 5 == 1 else []
        counts.append(len(tracker.update(boxes, time=frame.time, camera=frame.camera).ground))
    assert set(counts[len(counts) // 3 :]) == {3}


def updates_of(kind):
    """A tracker's arguments, those of each update, and the true positions at a time."""
    if kind == "rig":
        paths = rig_scenes.strolls(3)
        frames = rig_scenes.film(paths, seconds=3)
        return rig_scenes.rig_of(), [{"boxes": f.boxes, "time": f.time, "camera": f.camera} for f in frames], paths
    scene, scale = along(lanes(3, 50) + 1.5, noise=0.002), 1 if kind == "boxes" else 1 / HEIGHT
    coordinates = scene.boxes if kind == "boxes" else scale * scene.boxes[:, 2:]
    updates = [{kind: coordinates[rows], "time": time} for time, rows in scene.frames()]
    return None, updates, lambda time: lanes(3, 1)[0] + (1.7 + 0.5 * time, 1.5)


KINDS = [("boxes", "auto"), ("points", "auto"), ("rig", "auto"), ("boxes", "paper"), ("points", "paper")]


@pytest.mark.parametrize(("kind", "preset"), KINDS)
def test_a_prediction_is_where_the_targets_will_be(kind, preset):
    rig, updates, truth = updates_of(kind)
    tracker = lp.OnlineTracker(lp.Config(preset=preset, image_width=640, image_height=640), rig=rig)
    assert not len(tracker.predict(0))
    step = [tracker.update(**update) for update in updates][-1]
    now, time = step.ground if rig else step.tracks, step.time + 0.5
    ahead = tracker.predict(time)
    assert len(ahead) == 3 and ahead.ids.tolist() == now.ids.tolist()
    assert (ahead.times == time).all() and (ahead.rows == -1).all() and (ahead.variances > now.variances).all()
    positions = ahead.boxes[:, 2:] / HEIGHT if kind == "boxes" else ahead.points
    assert np.linalg.norm(positions[:, None] - truth(time), axis=2).min(axis=0).max() < (0.3 if rig else 0.08)
    assert not len(tracker.predict(time + 1000))


@pytest.mark.parametrize(("kind", "preset"), KINDS)
def test_predicting_changes_nothing(kind, preset):
    rig, updates, _ = updates_of(kind)
    asked, plain = (lp.OnlineTracker(lp.Config(preset=preset, lag=0.3), rig=rig) for _ in range(2))
    for update in updates:
        steps = asked.update(**update), plain.update(**update)
        for ahead in (0, 0.01, 1, 100):
            asked.predict(update["time"] + ahead)
        for first, second in zip(*([step, *step.settled] for step in steps), strict=True):
            np.testing.assert_equal(*((f.ids, vars(f.tracks), vars(f.ground or f.tracks)) for f in (first, second)))
    assert asked.fitted == plain.fitted and len(steps[0].tracks)


@pytest.mark.parametrize("settings", [{}, {"fill_gaps": False}, {"smooth": False}])
def test_a_prediction_goes_on_from_the_last_detections(settings):
    tracker = lp.OnlineTracker(lp.Config(**settings))
    step = skipping(along(lanes(3, 51)), range(0, 51, 5), tracker)[-1]
    assert tracker.predict(step.time).boxes == pytest.approx(step.tracks.boxes)
    expected = tracker.predict(step.time + 0.12).boxes
    tracker.update(time=step.time + 0.04)
    assert tracker.predict(step.time + 0.12).boxes == pytest.approx(expected)


@pytest.mark.parametrize("time", [4.9, None, "soon", np.nan, np.inf, [6, 7]])
def test_a_bad_time_is_refused(time):
    tracker = lp.OnlineTracker()
    tracker.update([[0, 0, 40, 100]], time=5)
    with pytest.raises(lp.InputError, match="time"):
        tracker.predict(time)
    tracker.reset()
    assert not len(tracker.predict(0))

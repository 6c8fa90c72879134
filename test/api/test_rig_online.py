import numpy as np
import pytest
from rig_scenes import CORNERS, film, purity, recording, rig_of, strolls

import lp_tracker as lp

PATHS = strolls()


def feed(tracker, shots):
    return [tracker.update(shot.boxes, time=shot.time, camera=shot.camera) for shot in shots]


def purity_of(frames, shots):
    return purity(np.concatenate([frame.ids for frame in frames]), np.concatenate([shot.people for shot in shots]))


def worst_error(ground, time):
    assert len(ground) == 5
    return np.linalg.norm(PATHS(time) - ground.points[:, None], axis=2).min(axis=1).max()


def test_camera_by_camera_equals_the_replay_on_the_ground():
    shots, rig = film(PATHS), rig_of(frame_rate=10)
    steps = feed(lp.OnlineTracker(rig=rig), shots)
    replayed = lp.track(recording(shots, rig)[0], lp.Config(mode="online")).tracks
    complete = [step.ground for step in steps[3::4]]
    np.testing.assert_array_equal(np.concatenate([ground.ids for ground in complete]), replayed.ids)
    np.testing.assert_allclose(np.concatenate([ground.points for ground in complete]), replayed.points)
    assert purity_of(steps, shots) > 0.98
    for step, shot in zip(steps[8:], shots[8:], strict=True):
        assert step.camera == shot.camera and not step.dropped and worst_error(step.ground, shot.time) < 0.4
        np.testing.assert_array_equal(step.tracks.boxes, shot.boxes[step.tracks.rows])
        np.testing.assert_array_equal(step.tracks.ids, step.ids[step.tracks.rows])


def test_frames_may_arrive_out_of_order_at_different_rates():
    shots = film(PATHS, clocks={"se": (25, 0.013), "ne": (4, 0.07)})
    random, latency = np.random.default_rng(0), {"sw": 0.0, "se": 0.05, "ne": 0.4, "nw": 0.15}
    shots.sort(key=lambda shot: shot.time + latency[shot.camera] + random.uniform(0, 0.03))
    steps = feed(lp.OnlineTracker(rig=rig_of()), shots)
    assert purity_of(steps[60:], shots[60:]) > 0.97
    assert np.mean([step.dropped for step in steps[60:]]) < 0.05


def test_a_silent_camera_stalls_nothing_and_may_return():
    shots = [shot for shot in film(PATHS) if shot.camera != "nw" and (shot.camera == "sw" or not 4 < shot.time < 8)]
    steps = feed(lp.OnlineTracker(rig=rig_of()), shots)
    assert purity_of(steps, shots) > 0.97
    alone = [step for step in steps if 4.5 < step.time < 8]
    assert all(worst_error(step.ground, step.time) < 0.6 for step in alone)
    assert all((step.ground.rows >= 0).sum() == len(step.ids) for step in alone)


def test_a_lag_hands_back_every_frame_once_with_its_first_ids():
    shots, tracker = film(PATHS, seconds=4)[:-1], lp.OnlineTracker(lp.Config(lag=1), rig=rig_of())
    steps = feed(tracker, shots)
    assert all(step.time - frame.time > 0.99 for step in steps for frame in step.settled)
    settled = [frame for step in steps for frame in step.settled] + tracker.flush()
    assert [(frame.camera, frame.time) for frame in settled] == [(shot.camera, shot.time) for shot in shots]
    assert purity_of(settled, shots) == 1 > purity_of(steps, shots)


def test_a_late_cue_from_one_camera_reaches_the_identity():
    shots, tracker = film(PATHS, seconds=4), lp.OnlineTracker(rig=rig_of())
    steps = feed(tracker, shots[:-1])
    for shot in (shots[-20], shots[-2]):  # one tracked already, and one that waits for the last camera
        assert tracker.attach(shot.time, {f"at {shot.time}": shot.people}, camera=shot.camera)
    assert not tracker.attach(shots[0].time, {"number": shots[0].people}, camera=shots[0].camera)
    feed(tracker, shots[-1:])
    for index in (-20, -2):
        shot, ids = shots[index], steps[index + 1].ids
        assert [tracker.identities[each].readings[f"at {shot.time}"].value for each in ids] == list(
            map(str, shot.people)
        )


def test_rejected_and_dropped_frames_leave_the_tracker_as_it_was(caplog):
    shots, tracker = film(PATHS, seconds=4), lp.OnlineTracker(rig=rig_of())
    expected = feed(lp.OnlineTracker(rig=rig_of()), shots)
    feed(tracker, shots[:100])
    boxes, now = shots[99].boxes, shots[99].time
    with pytest.raises(lp.InputError, match="no camera 'roof'"):
        tracker.update(boxes, time=now + 1, camera="roof")
    with pytest.raises(lp.TimeJumpError, match=r"'sw'.*reset"):
        tracker.update(boxes, time=0.5, camera="sw")
    assert tracker.update(boxes, time=now, camera="sw").dropped
    for shot, wanted in zip(shots[100:], expected[100:], strict=True):
        step = tracker.update(np.vstack([shot.boxes, [np.nan] * 4]), time=shot.time, camera=shot.camera)
        assert step.ids.tolist() == [*wanted.ids, -1] and step.broken == 1
        np.testing.assert_array_equal(step.ground.points, wanted.ground.points)
    assert len(caplog.messages) == len(CORNERS)


def test_a_camera_on_another_clock_is_named_and_left_out(caplog):
    shots = [shot._replace(time=shot.time - 37 * (shot.camera == "ne")) for shot in film(PATHS, seconds=3)]
    steps = feed(lp.OnlineTracker(rig=rig_of()), shots)
    assert all(step.dropped == (step.camera == "ne") for step in steps[4:])
    assert len(caplog.messages) == 1 and "'ne'" in caplog.text and "clock" in caplog.text
    assert worst_error(steps[-1].ground, 3) < 0.3


def test_warm_up_leaves_nothing_to_compile():
    from numba.core import event

    lp.warm_up(rig=rig_of())
    with event.install_recorder("numba:compile") as compiled:
        tracker = lp.OnlineTracker(lp.Config(lag=0.5), rig=rig_of())
        for shot in film(PATHS, seconds=2):
            tracker.update(shot.boxes, time=shot.time, camera=shot.camera, cues={"number": shot.people})
    assert not compiled.buffer

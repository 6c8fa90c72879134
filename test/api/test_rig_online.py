import numpy as np
import pytest
from rig_scenes import CORNERS, film, purity, recording, rig_of, strolls

import lp_tracker as lp

PATHS = strolls()


def feed(tracker, camera_frames):
    return [
        tracker.update(camera_frame.boxes, time=camera_frame.time, camera=camera_frame.camera)
        for camera_frame in camera_frames
    ]


def purity_of(frames, camera_frames):
    return purity(
        np.concatenate([frame.ids for frame in frames]),
        np.concatenate([camera_frame.people for camera_frame in camera_frames]),
    )


def worst_error(ground, time):
    assert len(ground) == 5
    return np.linalg.norm(PATHS(time) - ground.points[:, None], axis=2).min(axis=1).max()


def test_camera_by_camera_equals_the_replay_on_the_ground():
    camera_frames, rig = film(PATHS), rig_of(frame_rate=10)
    steps = feed(lp.OnlineTracker(rig=rig), camera_frames)
    replayed = lp.track(recording(camera_frames, rig)[0], lp.Config(mode="online")).tracks
    complete = [step.ground for step in steps[3::4]]
    np.testing.assert_array_equal(np.concatenate([ground.ids for ground in complete]), replayed.ids)
    np.testing.assert_allclose(np.concatenate([ground.points for ground in complete]), replayed.points)
    assert purity_of(steps, camera_frames) > 0.98
    for step, camera_frame in zip(steps[8:], camera_frames[8:], strict=True):
        assert (
            step.camera == camera_frame.camera
            and not step.dropped
            and worst_error(step.ground, camera_frame.time) < 0.4
        )
        np.testing.assert_array_equal(step.tracks.boxes, camera_frame.boxes[step.tracks.rows])
        np.testing.assert_array_equal(step.tracks.ids, step.ids[step.tracks.rows])


def test_frames_may_arrive_out_of_order_at_different_rates():
    camera_frames = film(PATHS, clocks={"se": (25, 0.013), "ne": (4, 0.07)})
    random, latency = np.random.default_rng(0), {"sw": 0.0, "se": 0.05, "ne": 0.4, "nw": 0.15}
    camera_frames.sort(
        key=lambda camera_frame: camera_frame.time + latency[camera_frame.camera] + random.uniform(0, 0.03)
    )
    steps = feed(lp.OnlineTracker(rig=rig_of()), camera_frames)
    assert purity_of(steps[60:], camera_frames[60:]) > 0.97
    assert np.mean([step.dropped for step in steps[60:]]) < 0.05


def test_a_silent_camera_stalls_nothing_and_may_return():
    camera_frames = [
        camera_frame
        for camera_frame in film(PATHS)
        if camera_frame.camera != "nw" and (camera_frame.camera == "sw" or not 4 < camera_frame.time < 8)
    ]
    steps = feed(lp.OnlineTracker(rig=rig_of()), camera_frames)
    assert purity_of(steps, camera_frames) > 0.97
    alone = [step for step in steps if 4.5 < step.time < 8]
    assert all(worst_error(step.ground, step.time) < 0.6 for step in alone)
    assert all((step.ground.rows >= 0).sum() == len(step.ids) for step in alone)


def test_a_lag_hands_back_every_frame_once_with_its_first_ids():
    camera_frames, tracker = film(PATHS, seconds=4)[:-1], lp.OnlineTracker(lp.Config(lag=1), rig=rig_of())
    steps = feed(tracker, camera_frames)
    assert all(step.time - frame.time > 0.99 for step in steps for frame in step.settled)
    settled = [frame for step in steps for frame in step.settled] + tracker.flush()
    assert [(frame.camera, frame.time) for frame in settled] == [
        (camera_frame.camera, camera_frame.time) for camera_frame in camera_frames
    ]
    assert all((frame.ids > 0).all() for frame in settled) and (steps[0].ids == -1).all()
    later = len(CORNERS)  # the first time step is grouped before any camera is proven, and may confuse neighbours
    assert purity_of(settled[later:], camera_frames[later:]) == 1
    assert purity_of(settled, camera_frames) > purity_of(steps, camera_frames)


def test_a_late_cue_from_one_camera_reaches_the_identity():
    camera_frames, tracker = film(PATHS, seconds=4), lp.OnlineTracker(rig=rig_of())
    steps = feed(tracker, camera_frames[:-1])
    for camera_frame in (
        camera_frames[-20],
        camera_frames[-2],
    ):  # one tracked already, and one that waits for the last camera
        assert tracker.attach(
            camera_frame.time, {f"at {camera_frame.time}": camera_frame.people}, camera=camera_frame.camera
        )
    assert not tracker.attach(
        camera_frames[0].time, {"number": camera_frames[0].people}, camera=camera_frames[0].camera
    )
    feed(tracker, camera_frames[-1:])
    for index in (-20, -2):
        camera_frame, ids = camera_frames[index], steps[index + 1].ids
        assert [tracker.identities[each].readings[f"at {camera_frame.time}"].value for each in ids] == list(
            map(str, camera_frame.people)
        )


def test_rejected_and_dropped_frames_leave_the_tracker_as_it_was(caplog):
    camera_frames, tracker = film(PATHS, seconds=4), lp.OnlineTracker(rig=rig_of())
    expected = feed(lp.OnlineTracker(rig=rig_of()), camera_frames)
    feed(tracker, camera_frames[:100])
    boxes, now = camera_frames[99].boxes, camera_frames[99].time
    with pytest.raises(lp.InputError, match="no camera 'roof'"):
        tracker.update(boxes, time=now + 1, camera="roof")
    with pytest.raises(lp.TimeJumpError, match=r"'sw'.*reset"):
        tracker.update(boxes, time=0.5, camera="sw")
    assert tracker.update(boxes, time=now, camera="sw").dropped
    for camera_frame, wanted in zip(camera_frames[100:], expected[100:], strict=True):
        step = tracker.update(
            np.vstack([camera_frame.boxes, [np.nan] * 4]), time=camera_frame.time, camera=camera_frame.camera
        )
        assert step.ids.tolist() == [*wanted.ids, -1] and step.broken == 1
        np.testing.assert_array_equal(step.ground.points, wanted.ground.points)
    assert len(caplog.messages) == len(CORNERS)


def test_a_camera_on_another_clock_is_named_and_left_out(caplog):
    camera_frames = [
        camera_frame._replace(time=camera_frame.time - 37 * (camera_frame.camera == "ne"))
        for camera_frame in film(PATHS, seconds=3)
    ]
    steps = feed(lp.OnlineTracker(rig=rig_of()), camera_frames)
    assert all(step.dropped == (step.camera == "ne") for step in steps[4:])
    assert len(caplog.messages) == 1 and "'ne'" in caplog.text and "clock" in caplog.text
    assert worst_error(steps[-1].ground, 3) < 0.3

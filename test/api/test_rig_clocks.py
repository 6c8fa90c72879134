"""Cameras that are out of step, through `lp.track`."""

import logging
import pickle

import numpy as np
import pytest
from clock_scenes import FACING, filmed, lines_in, shifted, single_file, walks
from rig_scenes import CORNERS, View, purity, rig_of, strolls

import lp_tracker as lp
from lp_tracker._pipeline import rig_batch

ALIGN = lp.Config(align_clocks=True)


@pytest.fixture(scope="module")
def hall():
    return filmed(walks(), seconds=24)


def warnings_in(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


def content_of(result):
    tracks = [vars(each) for each in (result.tracks, *result.camera_tracks.values())]
    return result.ids.tobytes(), [
        [None if part is None else part.tobytes() for part in each.values()] for each in tracks
    ]


def test_a_rig_in_step_is_left_alone(hall, caplog):
    caplog.set_level(logging.INFO, "lp_tracker")
    plain, aligned = lp.track(hall[0]), lp.track(hall[0], ALIGN)
    assert content_of(plain) == content_of(aligned) and plain.fitted == aligned.fitted and not caplog.messages
    assert all(abs(plain.fitted[f"{name} time offset (s)"]) < 0.02 for name in CORNERS)


def test_a_plain_run_warns_and_changes_nothing(hall, caplog, monkeypatch):
    wrong = shifted(hall[0], {"se": 2.4, "nw": -7})
    result = lp.track(wrong)
    assert lines_in(warnings_in(caplog)) == {"se": "time_offset: 2.4", "nw": "time_offset: -7"}
    assert "2.40 s behind" in caplog.messages[0] and "7.00 s ahead of" in caplog.messages[1]
    assert result.fitted["se time offset (s)"] == 2.4 and 0 < result.fitted["se time offset error (s)"] < 0.02
    monkeypatch.setattr(
        rig_batch,
        "track_with_clocks",
        lambda rig, rows, config, drive: drive(rig_batch.RigRecording(rig, rows, config)),
    )
    assert content_of(result) == content_of(lp.track(wrong))


@pytest.mark.parametrize("has_frames", [False, True])
def test_aligning_restores_the_tracks_and_keeps_each_cameras_frames(hall, caplog, has_frames):
    detections, people = hall
    wrong = shifted(detections, {"sw": 5, "ne": -3.4})
    wrong.frames = np.round(5 * wrong.times).astype(int) if has_frames else None
    before, result = pickle.dumps(wrong), lp.track(wrong, ALIGN)
    assert pickle.dumps(wrong) == before and not warnings_in(caplog)
    plain = lp.track(wrong)
    assert purity(result.ids, people) > 0.95 and purity(plain.ids, people) < 0.8
    assert result.fitted["sw time offset (s)"] == plain.fitted["sw time offset (s)"] == 5
    for name, tracks in result.camera_tracks.items():
        assert tracks.times == pytest.approx(detections.times[tracks.rows])
        _, own, others = np.intersect1d(tracks.rows, plain.camera_tracks[name].rows, return_indices=True)
        assert len(own) > 100 and (tracks.frames[own] == plain.camera_tracks[name].frames[others]).all()
    assert result.tracks.frames == pytest.approx(5 * result.tracks.times) and result.tracks.frames.min() == 1


def test_an_offset_of_no_whole_frames_is_applied_as_it_is():
    detections, people = filmed(walks(), FACING, seconds=24, clocks={"ne": (5, 0.08)})
    result = lp.track(shifted(detections, {"ne": 3.08}), ALIGN)
    tracks = result.camera_tracks["ne"]
    assert tracks.times == pytest.approx(detections.times[tracks.rows], abs=0.02) and purity(result.ids, people) > 0.9


def test_pins_confidences_and_explanations_follow_their_rows(hall):
    detections, people = hall
    wrong = shifted(detections, {"ne": 6})
    first, second = (np.flatnonzero((people == 2) & (wrong.cameras == name))[40] for name in ("sw", "ne"))
    wrong.pins = [{first: "Ada", second: "Ada"}.get(row) for row in range(len(wrong))]
    result = lp.track(wrong, ALIGN)
    assert result.identities[result.ids[second]].name == "Ada" and result.explain(first, second).same_id
    assert np.mean(result.ids[people == 2] == result.ids[first]) > 0.95 and result.confidences[second] == 1


def test_a_sound_rig_that_gives_nothing_to_go_by_says_so_only_when_asked(caplog):
    detections, _ = filmed(lambda time: strolls()(0), FACING, seconds=8)
    plain = lp.track(detections)
    assert not caplog.messages and not [name for name in plain.fitted if "offset" in name]
    assert content_of(lp.track(detections, ALIGN)) == content_of(plain)
    assert [message.partition(" its time")[0] for message in caplog.messages] == [
        f"camera {name!r}: cannot tell" for name in FACING
    ]


def test_a_camera_that_disagrees_is_told_of_unasked_and_the_others_are_still_aligned(hall, caplog):
    wrong = shifted(hall[0], {"ne": 5})
    wrong.rig = rig_of({**CORNERS, "ne": CORNERS["sw"]})
    lp.track(wrong)
    assert "camera 'ne': cannot tell" in caplog.messages[-1] and not lines_in(caplog.messages)
    result = lp.track(shifted(wrong, {"se": -4}), ALIGN)
    for name, times in {"ne": wrong.times, "se": hall[0].times}.items():
        assert result.camera_tracks[name].times == pytest.approx(times[result.camera_tracks[name].rows])


def test_a_large_offset_that_is_known_only_roughly_gives_a_guess_and_no_line(caplog):
    lp.track(shifted(filmed(single_file(1), FACING, seconds=60)[0], {"ne": 10}))
    (message,) = (message for message in caplog.messages if "cannot tell" in message)
    assert float(message.partition("may be some ")[2].split()[0]) == pytest.approx(10, abs=1)
    assert not lines_in(caplog.messages)


def test_each_room_is_aligned_by_itself(caplog):
    here, there = walks(4, seed=1), walks(4, seed=2)
    views = {f"a{index}": View((5, y, 9), (5, 4)) for index, y in enumerate((-3, 11))}
    views |= {f"b{index}": View((105, y, 9), (105, 4)) for index, y in enumerate((-3, 11))}
    detections, _ = filmed(lambda time: np.vstack([here(time), there(time) + np.array([100, 0])]), views)
    lp.track(shifted(detections, {"b0": 9, "b1": 12}))
    assert lines_in(caplog.messages) == {"b1": "time_offset: 3"}
    assert "cameras 'b0', 'b1': cannot tell their time offset from camera 'a0'" in caplog.messages[-1]


def test_online_it_says_that_it_does_nothing(hall, caplog):
    wrong = shifted(hall[0], {"se": 2})[:1200]
    result = lp.track(wrong, ALIGN.replace(mode="online"))
    assert result.confidences.any() and content_of(result) == content_of(lp.track(wrong, lp.Config(mode="online")))
    lp.warm_up(ALIGN, rig=wrong.rig)
    lp.OnlineTracker(ALIGN, rig=wrong.rig)
    assert sum("align_clocks has no effect online" in message for message in caplog.messages) == 2
    assert not lines_in(caplog.messages)


def test_one_camera_has_nothing_to_align(hall, caplog):
    alone = hall[0][hall[0].cameras == "sw"]
    alone.rig = rig_of({"sw": CORNERS["sw"]})
    for detections in (alone, alone[:0], lp.Detections(alone.times, alone.boxes)):
        assert content_of(lp.track(detections, ALIGN)) == content_of(lp.track(detections))
    assert caplog.messages == [f"align_clocks has no effect {why}" for why in ("with a single camera", "without a rig")]

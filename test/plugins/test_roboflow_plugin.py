import argparse
import inspect
import json
import subprocess
import sys

import numpy as np
import pytest
from plugin_problems import (
    RATE,
    UserProblems,
    assert_one_id_each,
    assert_told_by_color,
    film,
    hidden_for_ten_seconds,
    ids_of,
    swapped_out_of_sight,
    walkers,
)

import lp_tracker as lp
from lp_tracker._cli.main import main

sv = pytest.importorskip("supervision", reason="needs the roboflow extra")
trackers = pytest.importorskip("trackers", reason="needs the roboflow extra")

from lp_tracker.plugins import _trackers_command  # noqa: E402
from lp_tracker.plugins.roboflow import LabelPropagationTracker, track_clip  # noqa: E402


def as_sv(camera_frame):
    if not camera_frame.who:
        return sv.Detections.empty()
    data = {"who": camera_frame.who} | ({"number": camera_frame.numbers} if any(camera_frame.numbers) else {})
    detections = sv.Detections(
        np.zeros_like(camera_frame.boxes), confidence=camera_frame.scores, class_id=camera_frame.classes, data=data
    )
    detections.xyxy = camera_frame.boxes  # supervision refuses NaN only when it is built
    return detections


def cue_keys(camera_frames):
    return ["number"] if any(any(camera_frame.numbers) for camera_frame in camera_frames) else []


def online(camera_frames, start=0.0, **settings):
    tracker = LabelPropagationTracker(cue_keys=cue_keys(camera_frames), config=settings)
    return [
        tracker.update(as_sv(camera_frame), timestamp=start + camera_frame.frame / RATE).tracker_id
        for camera_frame in camera_frames
    ]


def offline(camera_frames, start=0.0, **settings):
    times = [start + camera_frame.frame / RATE for camera_frame in camera_frames]
    clip = track_clip(map(as_sv, camera_frames), cue_keys=cue_keys(camera_frames), config=settings, timestamps=times)
    return [detections.tracker_id for detections in clip]


class TestUserProblems(UserProblems):
    @pytest.fixture(params=[online, offline])
    def track(self, request):
        return request.param

    def test_epoch_times_give_the_same_ids(self, track):
        camera_frames = hidden_for_ten_seconds()
        assert np.array_equal(np.concatenate(track(camera_frames)), np.concatenate(track(camera_frames, start=1.7e9)))


@pytest.mark.parametrize("empty", [None, [], np.empty((0, 4)), np.array([[]]), sv.Detections.empty()])
def test_every_form_of_an_empty_frame(empty):
    for answer in (
        LabelPropagationTracker(RATE).update(empty),
        *track_clip([empty], RATE),
        *track_clip([empty], RATE, as_tracks=True),
    ):
        assert len(answer) == 0 and answer.tracker_id.shape == (0,)
    assert track_clip([], RATE) == []


def test_rows_masks_and_data_stay_in_order_and_the_input_is_untouched():
    clip = [as_sv(camera_frame) for camera_frame in film(range(1, 12), walkers)]
    for detections in clip:
        detections.mask, detections.metadata = np.eye(3, dtype=bool)[:, None], {"camera": "left"}
    tracker = LabelPropagationTracker(RATE)
    assert isinstance(tracker, trackers.core.base.BaseTracker)
    for tracked in (list(map(tracker.update, clip))[-1], track_clip(clip, RATE)[-1]):
        assert sorted(tracked.tracker_id) == [1, 2, 3]
        assert np.array_equal(tracked.xyxy, clip[-1].xyxy) and np.array_equal(tracked.mask, clip[-1].mask)
        assert tracked.data == clip[-1].data and tracked.metadata == {"camera": "left"}
        tracked.data["added"] = [1, 2, 3]
        assert clip[-1].tracker_id is None and "added" not in clip[-1].data


def test_tracked_objects_coast_and_identities_name_the_majority_class():
    def targets(frame):
        return {"car": (2 * frame, 100, "7", 7 if 30 < frame < 35 else 2), "post": (600, 100)}

    tracker = LabelPropagationTracker(RATE, cue_keys="number")
    for camera_frame in film(range(1, 40), targets):
        track_id = tracker.update(as_sv(camera_frame)).tracker_id[camera_frame.who.index("car")]
    assert tracker.identities[track_id].class_name == "2"
    assert tracker.identities[track_id].readings["number"].value == "7"
    tracker.update(sv.Detections.empty())
    (box,) = tracker.tracked_objects.xyxy[tracker.tracked_objects.tracker_id == track_id]
    assert np.allclose(box, [80, 100, 120, 200], atol=3)


def test_a_clip_as_tracks_has_its_gaps_filled_and_names_its_rows():
    camera_frames = film(range(1, 40), lambda frame: {} if frame in (20, 21) else walkers(frame))
    clip = track_clip(map(as_sv, camera_frames), RATE, as_tracks=True)
    assert [tracked.tracker_id.tolist() for tracked in clip] == [[1, 2, 3]] * 39
    assert clip[19].data["row"].tolist() == [-1] * 3 and clip[19].class_id.tolist() == [0] * 3
    assert np.allclose(clip[19].xyxy[:, 0], 140, atol=2)
    assert np.allclose(clip[30].xyxy, camera_frames[30].boxes[clip[30].data["row"]], atol=3)


def test_only_named_keys_are_cues_and_a_misspelt_one_is_reported(caplog):
    camera_frames = hidden_for_ten_seconds()
    tracker = LabelPropagationTracker(RATE, cue_keys="nubmer")
    ids = [tracker.update(as_sv(camera_frame)).tracker_id for camera_frame in camera_frames]
    assert ids_of("hidden", camera_frames[:70], ids[:70]).isdisjoint(ids_of("hidden", camera_frames[-25:], ids[-25:]))
    assert caplog.text.count("has no 'nubmer'") == 1


def test_confidences_weigh_the_readings():
    tracker = LabelPropagationTracker(RATE, cue_keys="number")
    for camera_frame in film(range(1, 40), lambda frame: {0: (2 * frame, 100, "1" if frame % 3 else "7")}):
        detections = as_sv(camera_frame)
        detections.data["number_confidence"] = np.array([0.99 if camera_frame.numbers == ["7"] else 0.02])
        (track_id,) = tracker.update(detections).tracker_id
    assert tracker.identities[track_id].readings["number"].value == "7"


def test_a_clips_embeddings_may_be_absent_from_some_frames():
    camera_frames, random = hidden_for_ten_seconds(), np.random.default_rng(0)
    looks = {name: random.normal(size=16) for name in camera_frames[0].who}
    clip = [as_sv(camera_frame) for camera_frame in camera_frames]
    for camera_frame, detections in list(zip(camera_frames, clip, strict=True))[::3]:
        detections.data["look"] = random.normal([looks[name] for name in camera_frame.who], 0.1)
    assert_one_id_each(["hidden"], camera_frames, [each.tracker_id for each in track_clip(clip, RATE, "look")])


def test_color_comes_from_the_frames_when_asked_for():
    camera_frames, images = swapped_out_of_sight()
    tracker = LabelPropagationTracker(RATE, color=True)
    assert_told_by_color(
        camera_frames, [each.tracker_id for each in map(tracker.update, map(as_sv, camera_frames), images)]
    )
    clip = track_clip(map(as_sv, camera_frames), RATE, color=True, frames=swapped_out_of_sight()[1])
    assert_told_by_color(camera_frames, [each.tracker_id for each in clip])
    with pytest.raises(ValueError, match="image of every frame"):
        tracker.update(as_sv(camera_frames[0]))
    with pytest.raises(ValueError, match="image of every frame"):
        track_clip(map(as_sv, camera_frames), RATE, color=True)


def test_resetting_one_tracker_leaves_another_untouched():
    camera_frames = film(range(1, 30), walkers)
    first, second = LabelPropagationTracker(RATE), LabelPropagationTracker(RATE)
    ids = []
    for camera_frame in camera_frames:
        ids.append(first.update(as_sv(camera_frame)).tracker_id)
        second.update(as_sv(camera_frame), timestamp=100.0 + camera_frame.frame)
        second.reset()
    assert len(second.tracked_objects) == 0
    assert np.array_equal(ids, [second.update(as_sv(camera_frame)).tracker_id for camera_frame in camera_frames])
    assert_one_id_each(range(3), camera_frames, ids)


def test_a_late_frame_is_skipped_and_a_jump_back_names_reset():
    camera_frames, tracker, ids = film(range(1, 40), walkers), LabelPropagationTracker(), []
    for camera_frame in camera_frames:
        time = 40 + camera_frame.frame / RATE
        ids.append(tracker.update(as_sv(camera_frame), timestamp=time).tracker_id)
        if camera_frame.frame == 20:
            for late in (time, time - 0.5, np.nan):
                with pytest.warns(UserWarning, match="skipped"):
                    assert tracker.update(as_sv(camera_frame), timestamp=late).tracker_id.tolist() == [-1] * 3
            with pytest.raises(lp.TimeJumpError, match="reset"):
                tracker.update(as_sv(camera_frame), timestamp=0.0)
    assert_one_id_each(range(3), camera_frames, ids)


def test_an_assumed_frame_rate_is_said_once(caplog):
    tracker = LabelPropagationTracker()
    for camera_frame in film(range(1, 4), walkers):
        tracker.update(as_sv(camera_frame))
    assert caplog.text.count("assuming 30") == 1 and tracker.last_step.time == pytest.approx(0.1)


@pytest.mark.parametrize(
    "call",
    [
        lambda: LabelPropagationTracker(frame_rate=-1),
        lambda: LabelPropagationTracker(config={"lagg": 1}),
        lambda: LabelPropagationTracker(config=3),
        lambda: LabelPropagationTracker().update(np.ones((2, 4))),
        lambda: LabelPropagationTracker().update(None, timestamp="noon"),
        lambda: track_clip([None], timestamps=[1, 2]),
        lambda: LabelPropagationTracker(lost_track_buffer=-1),
        lambda: LabelPropagationTracker(lost_track_buffer="long"),
        lambda: LabelPropagationTracker(30, 25),  # ByteTrackTracker's order
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(lp.InputError):
        call()


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_the_plugin_does_not_import_the_hosts_scripts():
    done = run_python("import sys, lp_tracker.plugins.roboflow; assert 'trackers.scripts' not in sys.modules")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("plugin", "host"), [("roboflow", "supervision"), ("tracklab", "tracklab")])
def test_without_its_host_a_plugin_says_what_to_install(plugin, host):
    done = run_python(f"import sys; sys.modules['{host}'] = None; import lp_tracker.plugins.{plugin}")
    assert f"pip install '.[{plugin}]'" in done.stderr.splitlines()[-1]


def test_other_trackers_keep_their_defaults_on_the_hosts_command_line(monkeypatch):
    from trackers.scripts.track import _extract_tracker_params, add_track_subparser

    def defaults():
        parser = argparse.ArgumentParser()
        add_track_subparser(parser.add_subparsers())
        return {name: _extract_tracker_params(name, parser.parse_args(["track"])) for name in others}

    registry = trackers.core.base.BaseTracker._registry
    others = set(registry) - {"lp"}
    with_ours = defaults()
    monkeypatch.delitem(registry, "lp")
    assert with_ours == defaults() and with_ours["bytetrack"]["frame_rate"] == 30


def idf1(capsys, sequence, tracks):
    capsys.readouterr()
    assert main(["eval", str(sequence), str(tracks), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["IDF1"]


@pytest.mark.filterwarnings("ignore:The trackers CLI is in beta")
def test_the_hosts_command_line_scores_as_ours_does(data, tmp_path, capsys, monkeypatch):
    sequence, written = data / "mot17" / "MOT17-09", tmp_path / "host.txt"
    arguments = ["track", "--tracker", "lp", "--detections", sequence / "det" / "det.txt", "--mot-output", written]
    monkeypatch.setattr(sys, "argv", ["lp-trackers", *map(str, arguments), "--tracker.frame_rate", "30"])
    assert _trackers_command.main() == 0
    written.write_text("".join(line for line in written.open() if line.split(",")[1] != "-1"))
    assert main(["track", str(sequence), "-o", str(tmp_path), "--mode", "online"]) == 0
    assert abs(idf1(capsys, sequence, written) - idf1(capsys, sequence, tmp_path)) <= 2

    (tmp_path / "settings.yaml").write_text("max_gapp: 1\n")
    sys.argv += ["--overwrite", "--tracker.config", str(tmp_path / "settings.yaml")]
    assert _trackers_command.main() == 2
    assert "settings.yaml, line 1" in capsys.readouterr().err


@pytest.mark.parametrize(("as_tracks", "flags"), [(True, []), (False, ["--set=fill_gaps=no", "--set=smooth=no"])])
def test_a_real_clip_scores_as_the_command_line_does(data, tmp_path, capsys, as_tracks, flags):
    from trackers.io.mot import _mot_frame_to_detections, _MOTOutput, load_mot_file

    sequence = data / "mot17" / "MOT17-09"
    frames = load_mot_file(sequence / "det" / "det.txt")
    clip = track_clip(map(_mot_frame_to_detections, frames.values()), 30, as_tracks=as_tracks)
    with _MOTOutput(tmp_path / "host.txt") as output:
        for number, tracked in zip(frames, clip, strict=True):
            output.write(number, tracked[tracked.tracker_id > 0])
    assert main(["track", str(sequence), "-o", str(tmp_path), *flags]) == 0
    assert abs(idf1(capsys, sequence, tmp_path / "host.txt") - idf1(capsys, sequence, tmp_path)) <= 2


@pytest.mark.parametrize("compact", [False, True])
def test_a_clip_as_tracks_keeps_data_masks_and_metadata(compact):
    def targets(frame):
        rows = {k: (100 + 2 * frame, 150 * k, None, 1 if frame == 10 else k) for k in range(3)}
        return {} if frame == 20 else {k: row for k, row in rows.items() if (frame, k) != (30, 1)}

    clip = [as_sv(camera_frame) for camera_frame in film(range(1, 40), targets)]
    for detections in filter(len, clip):
        masks = np.eye(3, dtype=bool)[detections.data["who"], None]
        detections.mask = sv.CompactMask.from_dense(masks, sv.mask_to_xyxy(masks), (1, 3)) if compact else masks
        detections.metadata = {"camera": "left"}
        detections.data["class_name"] = np.array(["cat", "horse", "ox"])[detections.class_id]
        detections.data["xyxyxyxy"] = detections.xyxy[:, [[0, 1], [2, 1], [2, 3], [0, 3]]]
    tracks = track_clip(clip, RATE, as_tracks=True)
    for tracked in tracks:
        who, seen = np.array(tracked.data["who"]), tracked.data["row"] >= 0
        assert np.array_equal(who, np.round(tracked.xyxy[:, 1] / 150)) and len(who) == 3
        assert tracked.data["class_name"].tolist() == [["cat", "horse", "ox"][k] for k in who]
        assert isinstance(tracked.mask, np.ndarray) != compact and tracked.metadata == {"camera": "left"}
        assert np.array_equal(np.asarray(tracked.mask)[:, 0], np.eye(3)[who] * seen[:, None])
        assert np.allclose(tracked.data["xyxyxyxy"].mean(axis=1), tracked.get_anchors_coordinates(sv.Position.CENTER))
    assert np.count_nonzero(sv.Detections.merge(tracks).data["row"] < 0) == 4


def test_a_key_that_the_frame_before_a_gap_lacks_is_none_there():
    camera_frames = film(range(1, 30), lambda frame: walkers(frame, 1 if frame == 20 else 2))
    clip = [as_sv(camera_frame) for camera_frame in camera_frames]
    clip[19].data["note"] = np.array(["alone"])
    tracked = track_clip(clip, RATE, as_tracks=True)[19]
    assert dict(zip(tracked.data["who"], tracked.data["note"], strict=True)) == {0: "alone", 1: None}


def test_unread_players_share_no_reading_in_an_array_of_text(caplog):
    clip = [as_sv(camera_frame) for camera_frame in film(range(1, 30), walkers)]
    tracker = LabelPropagationTracker(RATE, "number")
    for detections in clip:
        detections.data["number"] = np.array([np.nan if who else "7" for who in detections.data["who"]])
        detections.data["name"] = np.full(3, "nan")
        tracker.update(detections)
    assert [each.readings["number"].value for each in tracker.identities.values() if each.readings] == ["7"]
    track_clip(clip, RATE, "number,name")
    assert caplog.messages == ["detections.data['name'] has no reading in the whole clip"]


def test_logits_weigh_the_readings_too(caplog):
    tracker, clip = LabelPropagationTracker(RATE, cue_keys="number"), []
    for camera_frame in film(range(1, 40), lambda frame: {0: (2 * frame, 100, "1" if frame % 3 else "7")}):
        clip.append(as_sv(camera_frame))
        clip[-1].data["number_confidence"] = np.array([5.0 if camera_frame.numbers == ["7"] else -4.0])
        (track_id,) = tracker.update(clip[-1]).tracker_id
    assert tracker.identities[track_id].readings["number"].value == "7"
    assert {each.tracker_id[0] for each in track_clip(clip, RATE, "number")} == {1}
    assert caplog.text.count("read as logits") == 2


@pytest.mark.parametrize("name", sorted(set(trackers.core.base.BaseTracker._registry) - {"lp"}))
def test_every_argument_of_the_hosts_trackers_is_applied_or_warned_of(name, caplog):
    signature = inspect.signature(trackers.core.base.BaseTracker._lookup_tracker(name).tracker_class)
    arguments = {key: parameter.default for key, parameter in signature.parameters.items()}
    LabelPropagationTracker(**arguments)
    track_clip([], **arguments)
    first, second = caplog.messages
    assert first == second
    assert {key for key in arguments if key not in first} <= {"frame_rate", "lost_track_buffer", "enable_cmc"}
    assert "lost_track_buffer" not in first


def hidden_for_a_second():
    return film(range(1, 90), lambda frame: {} if 30 < frame < 56 else walkers(frame, 1))


@pytest.mark.parametrize(
    ("arguments", "id_count", "warning"),
    [
        ({"lost_track_buffer": 45}, 1, ""),
        ({"lost_track_buffer": 15}, 2, ""),
        ({"lost_track_buffer": 0}, 2, ""),
        ({"lost_track_buffer": 9000}, 1, "cut to 60 s"),
        ({"lost_track_buffer": 15, "config": {"max_gap": 2}}, 1, "config sets max_gap"),
    ],
)
def test_lost_track_buffer_bounds_a_gap(arguments, id_count, warning, caplog):
    clip = list(map(as_sv, hidden_for_a_second()))
    for tracked in (map(LabelPropagationTracker(RATE, **arguments).update, clip), track_clip(clip, RATE, **arguments)):
        assert len(set(np.concatenate([each.tracker_id for each in tracked])) - {-1}) == id_count
    assert warning in caplog.text and bool(warning) == bool(caplog.text)


def test_enable_cmc_is_camera_motion_and_a_misspelt_argument_is_refused():
    assert not LabelPropagationTracker(enable_cmc=False)._config.camera_motion
    with pytest.raises(TypeError, match="nearest is 'lost_track_buffer'"):
        LabelPropagationTracker(lost_track_bufer=30)
    with pytest.raises(TypeError, match="give it as config"):
        track_clip([], max_gap=1)


@pytest.mark.parametrize(
    ("flags", "id_count", "ignored"),
    [
        ([], 1, None),
        (["--tracker.lost_track_buffer", "15"], 2, None),
        (["--tracker.lost_track=15", "--tracker.delta_t", "3"], 2, "delta_t"),  # abbreviated, and the host's default
        (["--tracker.instant_first_frame_activation"], 1, "instant_first_frame_activation"),
    ],
)
def test_the_flags_of_the_hosts_trackers_are_applied_or_warned_of(
    tmp_path, monkeypatch, caplog, flags, id_count, ignored
):
    rows = [
        [each.frame, -1, *box[:2], 40, 100, 0.9, -1, -1, -1] for each in hidden_for_a_second() for box in each.boxes
    ]
    np.savetxt(tmp_path / "det.txt", rows, "%g", ",")
    files = ["--detections", str(tmp_path / "det.txt"), "--mot-output", str(tmp_path / "out.txt")]
    monkeypatch.setattr(sys, "argv", ["lp-trackers", "track", "--tracker", "lp", *files, *flags])
    assert _trackers_command.main() == 0
    assert len(set(np.loadtxt(tmp_path / "out.txt", delimiter=",")[:, 1]) - {-1}) == id_count
    assert [message.partition(":")[0] for message in caplog.messages] == ([f"ignoring {ignored}"] if ignored else [])


def test_settings_with_no_effect_are_named_once(caplog):
    clip = [sv.Detections(np.array([[0.0, 0, 10, 20]]))] * 3
    LabelPropagationTracker(25, "number", color=True, config={"lag": 1, "roster": ["4"], "smooth": False})
    track_clip(clip, 25, config={"smooth": False}, as_tracks=True)
    assert not caplog.messages
    LabelPropagationTracker(25, config={"max_speed": 3})
    track_clip(clip, 25, config={"smooth": False, "fixed_frame": "odom"})
    assert [line.partition(" has no effect")[0] for line in caplog.messages] == ["max_speed", "smooth", "fixed_frame"]

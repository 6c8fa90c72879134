"""What users of other trackers run into, brought to the command as files."""

import numpy as np
import pytest
from file_scenes import RATE, as_text, rows_in, run, walkers, write, write_sequence

ROWS = walkers()


@pytest.fixture(params=["offline", "online"])
def track(request, tmp_path_factory):
    """Tracks rows; returns the output's rows, and keeps the messages and identities of the last call."""

    def track(rows, *flags, cues=None, length=None):
        folder = tmp_path_factory.mktemp("run")
        write_sequence(folder / "s", rows, cues, length)
        done = run("track", folder / "s", "-o", folder, "--mode", request.param, *flags)
        assert done.status == 0, done.messages
        track.messages, track.identities = done.messages, (folder / "s.identities.csv").read_text().splitlines()
        return rows_in(folder / "s.txt")

    return track


def ids_by_lane(tracks):
    lanes = np.round((tracks[:, 3] - 50) / 200)
    return [set(tracks[lanes == lane, 1]) for lane in np.unique(lanes)]


def assert_one_id_a_walker(tracks, rows=ROWS):
    lanes = ids_by_lane(tracks)
    assert [len(ids) for ids in lanes] == [1] * len(set(rows[:, 1])) == [1] * len(set(tracks[:, 1]))
    assert len(tracks) > 0.85 * len(rows)


def numbers_of(rows, unread=()):
    return {"number": [f"{id:.0f}" if frame % 8 == 0 and id not in unread else None for frame, id in rows[:, :2]]}


def test_a_target_hidden_for_ten_seconds_gets_its_old_id_from_its_cue(track):
    rows = walkers(frames=14 * RATE)
    rows = rows[(rows[:, 1] != 1) | (rows[:, 0] <= 2 * RATE) | (rows[:, 0] > 12 * RATE)]
    rows[(rows[:, 1] == 1) & (rows[:, 0] > 12 * RATE), 2] -= 900
    tracks = track(rows, cues=numbers_of(rows))
    assert_one_id_a_walker(tracks[(tracks[:, 0] <= 2 * RATE) | (tracks[:, 0] > 13.5 * RATE)], rows[:9])
    without_cues = track(rows, "--no-cues", cues=numbers_of(rows))
    assert len(ids_by_lane(without_cues)[0]) == 2


@pytest.mark.parametrize("setting", ["roster=1,2,3,4,5,6,7,8,9,10", "max_identities=10"])
def test_a_bystander_takes_no_id_from_a_player_who_drops_out(track, setting):
    rows = walkers(count=11, frames=10 * RATE)
    meanwhile = (rows[:, 0] > 3 * RATE) & (rows[:, 0] < 7 * RATE)
    rows = rows[np.where(rows[:, 1] == 11, meanwhile, (rows[:, 1] != 1) | ~meanwhile)]
    tracks = track(rows, "--set", setting, cues=numbers_of(rows, unread=[11]))
    bystander = tracks[:, 3] > 50 + 200 * 9.5
    settled = tracks[~bystander & np.isin(tracks[:, 0] // RATE, [2, 9])]  # online, a player's id waits for readings
    assert [len(ids) for ids in ids_by_lane(settled)] == [1] * 10
    assert not set(tracks[bystander, 1]) & set(settled[:, 1])
    assert "roster" in setting or len(set(tracks[:, 1])) == 10


def test_an_empty_file_and_empty_frames(track):
    assert len(track("", length=50)) == 0
    rows = ROWS[(ROWS[:, 0] < 25) | (ROWS[:, 0] > 30)]
    assert_one_id_a_walker(track(rows), rows)


def test_broken_boxes_change_nothing_and_are_counted_once(track):
    clean = track(ROWS)
    broken = (
        "9,1,300,480,50,0,.9\n9,1,5,5,0,0,.9\n9,1,5,5,0,0,.9\n20,1,nan,5,9,9,.9\n21,1,5,5,inf,9,.9\n22,1,5,5,9,9,\n"
    )
    assert np.array_equal(track(as_text(ROWS) + broken), clean)
    (warning,) = track.messages
    assert " 6 " in warning


def test_ids_hold_when_frames_are_dropped_and_the_rate_changes(track):
    rows = walkers(frames=200)
    kept = np.flatnonzero(np.random.default_rng(0).random(201) > 1 / 3)
    rows = rows[np.isin(rows[:, 0], kept) & ((rows[:, 0] < 100) | (rows[:, 0] % 3 == 0))]
    assert_one_id_a_walker(track(rows), rows)


def test_a_person_and_a_bicycle_on_one_spot_are_two(track):
    rows = [[*row, name] for seed, name in enumerate(["person", "bicycle"]) for row in walkers(count=1, seed=seed)]
    assert set(track(as_text(rows, "frame,id,x,y,w,h,score,class"))[:, 1]) == {1, 2}
    assert sorted(line.split(",")[1] for line in track.identities[1:]) == ["bicycle", "person"]


def test_a_vehicle_whose_class_flickers_is_one_with_the_majority_class(track):
    rows = [[*row, "truck" if 25 < row[0] < 35 else "car"] for row in walkers(count=1)]
    assert set(track(as_text(rows, "frame,id,x,y,w,h,score,class"))[:, 1]) == {1}
    assert track.identities == ["id,class", "1,car"]


def test_one_input_leaves_the_next_untouched(track):
    first = track(ROWS)
    track(walkers(count=5, seed=1))
    assert np.array_equal(track(ROWS), first)


def test_an_hour_of_short_tracks_keeps_them_apart(track):
    visits = [walkers(count=1, frames=20, seed=n) + np.array([n * 30 * RATE, 0, 0, 0, 0, 0, 0]) for n in range(120)]
    tracks = track(np.concatenate(visits))
    assert len(set(tracks[:, 1])) == 120
    assert len(tracks) < 120 * 2 * RATE


def test_of_ten_detections_only_the_seven_targets_are_written(track):
    rows = walkers(count=7)
    strays = [[30, -1, 1500 + 150 * n, 1900, 40, 100, 0.1] for n in range(3)]
    assert_one_id_a_walker(track(np.concatenate([strays, rows])), rows)


def test_doubled_boxes_never_put_an_id_twice_in_a_frame(track):
    tracks = track(np.concatenate([ROWS, ROWS, ROWS + np.array([0, 0, 0.5, 0.5, 0, 0, 0])]))
    assert len(np.unique(tracks[:, :2], axis=0)) == len(tracks) > 0.85 * len(ROWS)


@pytest.mark.parametrize("length", [60, 62, None])
def test_the_output_suits_trackeval(track, length):
    tracks = track(ROWS, length=length)
    assert 1 <= tracks[:, 0].min() < 60 <= tracks[:, 0].max() <= (length or 60)
    assert set(tracks[:, 1]) == {1, 2, 3}
    assert tracks[:, :2].tolist() == sorted(tracks[:, :2].tolist())
    assert (tracks[:, 7:] == -1).all()


@pytest.mark.parametrize(("low", "high"), [(-0.5, 5), (0, 140), (0, 1)])
def test_scores_on_any_scale_tell_targets_from_clutter(track, low, high):
    random = np.random.default_rng(0)
    clutter = ROWS[::3].copy()
    clutter[:, 2:4] = random.uniform(1000, 3000, (len(clutter), 2))
    shares = np.concatenate([random.uniform(0.4, 1, len(ROWS)), random.uniform(0, 0.15, len(clutter))])
    assert_one_id_a_walker(
        track(np.column_stack([np.concatenate([ROWS, clutter])[:, :6], low + shares * (high - low)]))
    )


@pytest.mark.parametrize("score", [[1], [-1], []])
def test_scores_that_are_all_alike_or_absent(track, score):
    assert_one_id_a_walker(track([[*row[:6], *score] for row in ROWS]))


@pytest.mark.parametrize(("unit", "first_frame"), [(1 / 1920, 1), (4, 1), (1, 0), (1, 1_700_000_000 * RATE)])
def test_units_and_the_first_frame_change_no_identity(track, unit, first_frame):
    clean = track(ROWS)
    scale, shift = np.array([1, 1, unit, unit, unit, unit, 1]), np.array([first_frame - 1, 0, 0, 0, 0, 0, 0])
    tracks = (track(ROWS * scale + shift)[:, :7] - shift) / scale
    assert np.array_equal(tracks[:, :2], clean[:, :2])
    assert np.allclose(tracks, clean[:, :7], atol=0.05)


def test_the_order_of_rows_and_the_saved_form_change_no_track(track):
    order = np.random.default_rng(0).permutation(len(ROWS))
    saved = "\ufeffMatch 1\n" + as_text(ROWS[order], "Frame,ID,X,Y,W,H,Conf").replace(",", ";").replace(".", ",")
    assert np.array_equal(track(saved, cues=numbers_of(ROWS[order])), track(ROWS, cues=numbers_of(ROWS)))


def test_a_frame_number_of_a_billion_costs_nothing(track):
    tracks = track(np.concatenate([ROWS, ROWS + np.array([10**9, 0, 0, 0, 0, 0, 0])]))
    assert (len(set(tracks[:, 1])), tracks[-1, 0]) == (6, 10**9 + 60)


def test_a_formula_read_as_a_cue_stays_text(track):
    track(walkers(count=1), cues={"name": ["=1+1"] * 60})
    assert track.identities[1].startswith("1,,'=1+1,")


def test_a_cut_short_video_is_refused(tmp_path):
    import cv2

    write_sequence(tmp_path / "s", ROWS)
    video = cv2.VideoWriter(str(tmp_path / "s/video.avi"), cv2.VideoWriter_fourcc(*"MJPG"), RATE, (64, 48))
    for _ in range(10):
        video.write(np.zeros((48, 64, 3), np.uint8))
    video.release()
    done = run("track", tmp_path / "s", "-o", tmp_path / "out", "--color")
    assert (done.status, len(done.messages)) == (2, 1)
    assert "video.avi: the video is cut short" in done.messages[0]


def test_a_cue_file_of_the_wrong_length_is_refused(tmp_path):
    write(write_sequence(tmp_path / "s", ROWS) / "cues/number.txt", "7\n")
    done = run("track", tmp_path / "s", "-o", tmp_path / "out")
    assert (done.status, len(done.messages)) == (2, 1)
    assert "number.txt, line 2: has 1 rows for 180 detections" in done.messages[0]


def test_a_missing_value_from_r_costs_only_its_row(track):
    rows = [list(row) for row in ROWS]
    rows[40][2], rows[80][6] = "NA", "n/a"
    cues = {"number": [reading or "NA" for reading in numbers_of(ROWS, unread=(2, 3))["number"]]}
    assert_one_id_a_walker(track(rows, cues=cues))
    assert sorted(line.split(",")[2] for line in track.identities[1:]) == ["", "", "1"]

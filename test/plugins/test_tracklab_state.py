"""The command that tracks TrackLab's saved state, and the reading of TrackLab's tables. It needs no TrackLab."""

import json
import pickle
import pickletools
import zipfile

import numpy as np
import pandas as pd
import pytest
from plugin_problems import RATE, film, hidden_for_ten_seconds, walkers

from lp_tracker.plugins import tracklab_state
from lp_tracker.plugins._tracklab_columns import classes_of


def table_of(camera_frames, **columns):
    rows = [
        {"image_id": f"i{each.frame}", "bbox_ltwh": np.r_[box[:2], box[2:] - box[:2]], "who": str(who), "read": number}
        for each in camera_frames
        for who, box, number in zip(each.who, each.boxes, each.numbers, strict=True)
    ]
    return pd.DataFrame(rows).assign(video_id="1", **columns)


def save(path, *tables):
    images = pd.DataFrame({"frame": range(500)}, index=pd.Index([f"i{frame}" for frame in range(500)], name="id"))
    with zipfile.ZipFile(path, "w") as archive:
        for video, table in enumerate(tables):
            archive.writestr(f"{video}_image.pkl", pickle.dumps(images))
            if table is not None:
                archive.writestr(f"{video}.pkl", pickle.dumps(table))
    return path


@pytest.fixture
def track(tmp_path):
    def tracked(table, *flags, videos=1):
        state = save(tmp_path / "in.pklz", *[table] * videos)
        assert tracklab_state._main([str(state), "-o", str(tmp_path / "out.pklz"), f"--fps={RATE}", *flags]) == 0
        with zipfile.ZipFile(tmp_path / "out.pklz") as archive:
            return pickle.loads(archive.read("0.pkl"))

    return tracked


def test_a_state_of_the_users_at_the_output_is_kept_and_our_own_is_replaced(track, tmp_path):
    table = table_of(film(range(1, 20), walkers))
    own = save(tmp_path / "out.pklz", table).read_bytes()
    assert len(track(table)) == len(table) and len(track(table[:5])) == 5
    assert [path.read_bytes() for path in tmp_path.glob("*.bak*")] == [own]
    with zipfile.ZipFile(tmp_path / "out.pklz") as archive:
        assert archive.comment.startswith(b"lp-tracker")


def ids_of_hidden(table):
    return table.loc[table["who"] == "hidden", "track_id"].nunique()


def test_the_state_comes_back_whole_and_names_no_internals_of_pandas_or_numpy(track, tmp_path):
    table = table_of(film(range(1, 20), walkers), count=np.int32(3), seen=True, unread=None)
    table["embeddings"] = list(np.asfortranarray(np.random.default_rng(0).random((len(table), 2, 4), np.float32)))
    table["bbox_pitch"] = [{"x": np.float32(0.1), "in": np.True_, "none": np.empty((0, 2))}] * len(table)
    tracked = track(table.set_axis(7 * table.index))
    pd.testing.assert_frame_equal(tracked[table.columns[:-1]], table.set_axis(7 * table.index).iloc[:, :-1])
    place = tracked["bbox_pitch"].iloc[0]
    assert (place["x"], place["in"], place["none"].shape) == (np.float32(0.1), True, (0, 2))
    assert tracked["embeddings"].iloc[0].dtype == np.float32 and tracked["embeddings"].iloc[0].flags.writeable
    with zipfile.ZipFile(tmp_path / "out.pklz") as archive:
        assert json.loads(archive.read("summary.json"))["columns"] == {"detection": list(tracked), "image": ["frame"]}
        assert pickle.loads(archive.read("0_image.pkl")).index.name == "id"
        texts = {text for _, text, _ in pickletools.genops(archive.read("0.pkl")) if isinstance(text, str)}
    modules = {text for text in texts if text.startswith(("numpy", "pandas"))}
    assert modules <= {"numpy", pd.DataFrame.__module__, pd.Index.__module__}


def test_videos_with_no_detection_are_kept(tmp_path):
    table = table_of(film(range(1, 20), walkers))
    state, output = save(tmp_path / "in.pklz", None, table[:0], table), tmp_path / "out.pklz"
    assert tracklab_state._main([str(state), "-o", str(output)]) == 0
    with zipfile.ZipFile(state) as given, zipfile.ZipFile(output) as written:
        assert set(written.namelist()) == {*given.namelist(), "summary.json"}
        assert "track_id" in pickle.loads(written.read("1.pkl"))


@pytest.mark.parametrize(
    ("columns", "cue", "cause"),
    [
        ({}, "jersey_number", "there is no such column; run the module that fills it before track"),
        ({"jersey_number_detection": "7"}, "jersy_number", "the nearest is 'jersey_number'"),
        ({"jersey_number_detection": None, "jersey_number": "7"}, "jersey_number", "has no reading"),
        ({"embeddings": np.nan}, "embeddings", "has no reading"),
        ({"team": "left", "team_cluster": 0.0}, "team", "team was pooled"),
        ({"role": "player", "track_id": lambda table: table["who"]}, "role", "role was pooled"),
    ],
)
def test_a_cue_that_cannot_be_used_is_warned_of_once(track, caplog, columns, cue, cause):
    table = table_of(film(range(1, 20), walkers), **columns)
    track(table, "--cues", cue, "--set", "use_cues=no")
    track(table, "--cues", cue, videos=2)
    (message,) = caplog.messages
    assert repr(cue) in message and cause in message


@pytest.mark.parametrize(
    "columns",
    [
        {"number": lambda table: table["read"]},
        {"number_detection": lambda table: table["who"]},
        {"number": lambda table: table["who"], "person_id": lambda table: table["who"]},
        {"number_detection": lambda table: table["read"], "number_confidence": 6.5},
    ],
    ids=["sparse", "raw", "truth", "logits"],
)
def test_readings_of_their_own_are_used_in_a_state_that_was_tracked(track, columns):
    earlier = track(table_of(hidden_for_ten_seconds(), **columns), "--cues=")
    assert ids_of_hidden(earlier) == 2
    assert ids_of_hidden(track(earlier, "--cues=number")) == 1


def test_default_cues_are_missed_only_in_a_game_state_pipeline(track, caplog):
    table = table_of(film(range(1, 20), walkers))
    track(table)
    assert not caplog.messages
    track(table.assign(role_detection="player"))
    assert [message.partition(":")[0] for message in caplog.messages] == ["tracking without the cue 'jersey_number'"]


def test_soccernets_categories_give_only_the_role():
    table = pd.DataFrame(
        {"category": ["player_left_7", "player_right", "referee_main", "ball"], "category_id": range(4)}
    )
    assert classes_of(table) == ["player", "player", "referee", "ball"]
    assert classes_of(table.assign(category=["ball", "bat", "sports_car", "sports_bag"])) == [0, 1, 2, 3]


@pytest.mark.parametrize("confidence", [0.9, -2.0])
def test_rows_in_gaps_have_looks_and_change_no_vote(track, confidence):
    table = table_of(film(range(1, 40), lambda frame: {} if frame in (20, 21) else walkers(frame)))
    table = table.assign(
        embeddings=list(np.eye(3)[table["who"].astype(int), None]),
        role_detection=table["who"],
        role_confidence=confidence,
    )
    tracked = track(table, "--cues=", "--as-tracks")
    assert tracked["track_gap"].tolist() == [False] * len(table) + [True] * 6
    for _, rows in tracked.groupby("track_id"):
        assert np.stack(rows["embeddings"]).mean(axis=0).max() == 1
        votes = rows.groupby(rows["role_detection"].fillna("none"))["role_confidence"].agg(np.add.reduce)
        assert votes.idxmax() == rows["who"].iloc[0] and votes.sum(skipna=False) == pytest.approx(37 * confidence)
    assert track(tracked, "--cues=").index.equals(table.index)


@pytest.mark.parametrize(
    ("members", "flags", "complaint"),
    [
        (None, [], "in.pklz: is not a state that TrackLab saved"),
        ({}, [], "in.pklz: holds no video"),
        ({"0_image.pkl": b"", "1.pkl": b""}, [], "has 1.pkl without 1_image.pkl"),
        ({"0_image.pkl": b"junk"}, [], "0_image.pkl cannot be read by pandas"),
        ({"0_image.pkl": b"cno_such_package\nthing\n."}, [], "objects of no_such_package, which is not installed"),
        ({"0_image.pkl": pickle.dumps([])}, [], "holds a list, not a table"),
        (dict.fromkeys(["0.pkl", "0_image.pkl"], pickle.dumps(pd.DataFrame({"a": [1]}))), [], "no column image_id"),
        ({}, ["-o", "in.pklz"], "is the input"),
        ({}, ["--set=color=yes"], "needs the pictures"),
    ],
)
def test_bad_input_gets_one_line_and_nothing_is_lost(tmp_path, monkeypatch, capsys, members, flags, complaint):
    monkeypatch.chdir(tmp_path)
    for name in ("in.pklz", "out.pklz"):
        (tmp_path / name).write_text("earlier")
    if members is not None:
        with zipfile.ZipFile("in.pklz", "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)
    assert tracklab_state._main(["in.pklz", "-o", "out.pklz", "--fps=25", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert complaint in line
    assert (tmp_path / "out.pklz").read_text() == "earlier" and len(list(tmp_path.iterdir())) == 2

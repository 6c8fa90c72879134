"""`lp-tracker eval`, on scenes that can be scored by eye and against TrackEval."""

import json
import shutil
import sys

import numpy as np
import pytest
from file_scenes import as_text, run, write

RIG = "frame_rate: 4\narea: [0, 0, 10, 10]\ncameras:\n  a:\n    image_size: [64, 48]\n    homography: "
RIG += "[[0.1, 0, 0], [0, 0.1, 0], [0, 0.01, 1]]\n"


def boxes(identity, left, frames, *rest):
    return as_text([[frame, identity, left, 0, 30, 60, *(rest or [1])] for frame in frames])


def scores(*arguments):
    done = run("eval", *arguments, "--json")
    assert done.status == 0, done.messages
    return json.loads(done.output)


@pytest.fixture
def suite(tmp_path):
    """In `a`, the id changes after 6 of 10 frames, and the last is missed. In `b`, boxes overlap by just a half."""
    write(tmp_path / "truth/a/gt/gt.txt", boxes(5, 0, range(1, 11)))
    write(tmp_path / "out/a.txt", boxes(1, 0, range(1, 7)) + boxes(2, 0, range(7, 10)) + boxes(3, 99, [1]))
    write(tmp_path / "truth/b/gt/gt.txt", boxes(1, 0, range(1, 31)))
    write(tmp_path / "out/b.txt", boxes(1, 10, range(1, 31)))
    return tmp_path


@pytest.mark.parametrize("truth", ["truth/a", "truth/a/gt", "truth/a/gt/gt.txt"])
@pytest.mark.parametrize("tracks", ["out", "out/a.txt"])
def test_one_sequence(suite, truth, tracks):
    expected = {"IDF1": 60, "MOTA": 70, "MOTP": 100, "switches": 1, "misses": 1, "false_positives": 1}
    assert expected.items() <= scores(suite / truth, suite / tracks).items()


def test_a_folder_of_sequences_is_pooled_and_shown_as_a_table(suite):
    found = scores(suite / "truth", suite / "out")
    assert (found["IDF1"], found["MOTA"], found["sequences"]["b"]["MOTP"]) == (90, 92.5, 50)
    header, *_, pooled = map(str.split, run("eval", suite / "truth", suite / "out").output.splitlines())
    assert {"sequence": "all", "IDF1": "90.0", "MOTA": "92.5"}.items() <= dict(
        zip(header, pooled, strict=False)
    ).items()


def test_hota_needs_no_trackeval(suite, monkeypatch):
    """Two distributions install a `trackeval`, and each overwrites the other."""
    monkeypatch.setitem(sys.modules, "trackeval", None)
    done = run("eval", suite / "truth/a", suite / "out", "--json")
    # 6 matches score 6/10 and 3 score 3/10, among 9 matches, a miss and a false positive.
    assert json.loads(done.output)["HOTA"] == pytest.approx(100 * np.sqrt((3.6 + 0.9) / 11), abs=0.001)
    assert not done.messages


def test_empty_files(suite):
    empty = write(suite / "empty.txt", "")
    assert {"IDF1": 0, "MOTA": 0, "MOTP": None, "misses": 10}.items() <= scores(suite / "truth/a", empty).items()
    assert {"MOTA": None, "false_positives": 10}.items() <= scores(empty, suite / "out/a.txt").items()
    assert scores(empty, empty)["IDF1"] is None


@pytest.mark.parametrize(
    ("folder", "name", "flags", "false_positives"),
    [
        ("MOT17-02", "", [], 1),
        ("MOT20-01", "", [], 0),
        ("renamed", "MOT20-01", [], 0),
        ("renamed", "renamed", [], 1),
        ("renamed", "", ["--rules", "mot20"], 0),
        ("MOT17-02", "", ["--rules", "plain"], 2),
    ],
)
def test_boxes_on_distractors_are_excused(tmp_path, folder, name, flags, false_positives):
    pedestrian, reflection, pram = boxes(1, 0, [1], 1, 1, 1), boxes(2, 50, [1], 0, 12, 1), boxes(3, 99, [1], 0, 6, 1)
    write(tmp_path / folder / "gt/gt.txt", pedestrian + reflection + pram)
    write(tmp_path / folder / "seqinfo.ini", f"name={name}\n")
    found = scores(tmp_path / folder, write(tmp_path / "t.txt", pedestrian + reflection + pram), *flags)
    assert (found["false_positives"], found["misses"]) == (false_positives, 0)


def test_scored_classes_of_other_benchmarks_are_no_distractors(tmp_path):
    truth = write(tmp_path / "cars.txt", boxes(1, 0, [1], 1, 1, 1) + boxes(2, 50, [1], 1, 2, 1))
    assert scores(truth, write(tmp_path / "t.txt", boxes(1, 0, [1])))["misses"] == 1


def test_ground_tracks_match_within_a_metre_inside_the_area(tmp_path):
    write(tmp_path / "hall/rig.yaml", RIG)
    write(tmp_path / "hall/gt/ground.csv", "frame,id,x,y\n1,1,2,2\n2,1,2,2\n3,1,2,2\n4,1,2,2\n4,2,11,2\n")
    write(tmp_path / "hall.csv", "frame,id,x,y\n1,7,2.9,2\n2,7,2,2.3\n3,7,2,2\n4,7,3.1,2\n1,8,-5,2\n5,7,2,2\n")
    expected = {"IDF1": 75, "MOTA": 50, "MOTP": 0.4, "misses": 1, "false_positives": 1}
    assert expected.items() <= scores(tmp_path / "hall", tmp_path).items()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (boxes(1, 0, [1, 2, 2]), "b.txt, line 3: id 1 appears twice in frame 2"),
        (boxes(1, 0, [1]) + boxes(1, np.nan, [2]), "b.txt, line 2: a position is empty, NaN or infinite"),
        (boxes(1.5, 0, [1]), "b.txt, line 1: id must be a whole number"),
        ("frame,x1,y1,x2,y2\n1,0,0,1,1\n", "b.txt: the header has no column for id"),
        ("frame,id,x,y\n1,1,0,0\n", "b.txt: boxes cannot be scored against ground positions"),
        (as_text([[n // 50, n, 0, 0, 1, 1] for n in range(10_001)]), "the limit for scoring is 10,000"),
        (None, "out: has no b.txt"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_tracks_get_status_2_and_one_line(suite, content, complaint):
    (suite / "out/b.txt").unlink()
    if content:
        write(suite / "out/b.txt", content)
    done = run("eval", suite / "truth", suite / "out")
    assert (done.status, done.output, len(done.messages)) == (2, "", 1)
    assert complaint in done.messages[0]


@pytest.mark.parametrize(("sequence", "benchmark"), [("mot17/MOT17-02", "MOT17"), ("mot20/MOT20-01", "MOT20")])
def test_a_renamed_sequence_scores_as_in_trackeval(data, tmp_path, sequence, benchmark):
    trackeval = pytest.importorskip("trackeval")
    truth = write(tmp_path / "truth/clip/gt/gt.txt", "")
    shutil.copyfile(data / sequence / "gt/gt.txt", truth)
    random = np.random.default_rng(0)
    rows = np.loadtxt(truth, delimiter=",")[:, :6]
    length = int(rows[:, 0].max())
    rows = rows[random.random(len(rows)) > 0.15]
    rows[:, 1] = 100 * rows[:, 1] + (rows[:, 0] + 17 * rows[:, 1]) // 90
    rows[:, 2:4] += random.normal(0, 0.09 * rows[:, 4:6])
    tracks = write(tmp_path / "out/ours/data/clip.txt", as_text([[*row, 1, -1, -1, -1] for row in rows]))

    folders = {"GT_FOLDER": str(tmp_path / "truth"), "TRACKERS_FOLDER": str(tmp_path / "out"), "SKIP_SPLIT_FOL": True}
    dataset = trackeval.datasets.MotChallenge2DBox({**folders, "BENCHMARK": benchmark, "SEQ_INFO": {"clip": length}})
    prepared = dataset.get_preprocessed_seq_data(dataset.get_raw_seq_data("ours", "clip"), "pedestrian")
    theirs = {}
    for metric in (trackeval.metrics.HOTA, trackeval.metrics.CLEAR, trackeval.metrics.Identity):
        theirs.update(metric().eval_sequence(prepared))

    ours = scores(tmp_path / "truth/clip", tracks)
    assert ours["switches"] == theirs["IDSW"] > 100
    for name in ("HOTA", "IDF1", "MOTA", "MOTP"):
        assert ours[name] == pytest.approx(100 * np.mean(theirs[name]), abs=0.01)

"""`lp-tracker track --table`."""

import csv

import numpy as np
import pandas as pd
import pytest
from file_scenes import run, walkers, write, write_sequence

import lp_tracker as lp


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("settings", [{}, {"mode": "online"}, {"preset": "paper"}])
def test_every_input_row_is_there_in_its_order(tmp_path, settings):
    rows = np.random.default_rng(0).permutation(walkers())
    rows[5, 4] = np.nan
    write_sequence(tmp_path / "clip", rows)
    assert (
        run("track", "clip", "-o", "out", "--table", *(f"--set={key}={value}" for key, value in settings.items()))[0]
        == 0
    )
    table, detections = pd.read_csv("out/clip.table.csv"), lp.read("clip")
    result = lp.track(detections, lp.Config(**settings))
    assert ",".join(table) == "row,frame,time,x1,y1,x2,y2,score,class,id,confidence,name,track_class"
    assert table["id"].tolist() == result.ids.tolist() and table["id"][5] == -1 and table["id"].max() == 3
    assert table["frame"].tolist() == rows[:, 0].tolist()
    np.testing.assert_allclose(table[["x1", "y1", "x2", "y2"]], detections.boxes)
    np.testing.assert_allclose(table["confidence"], result.confidences, atol=1e-4)
    assert table["confidence"].median() > 0.5


@pytest.mark.parametrize(
    ("text", "written"),
    [("=1+1", "'=1+1"), ("@a;-b", "'@a;'-b"), ("07", "07"), ('Lee, "Ann"', 'Lee, "Ann"'), ("Zoë\xa0M", "Zoë M")],
)
def test_names_and_classes_stay_text(tmp_path, text, written):
    with open("points.csv", "w", newline="", encoding="utf-8") as file:
        classes = ["other" if frame == 3 else text for frame in range(20)]
        csv.writer(file).writerows([["frame", "x", "y", "class"], *([at, at / 10, 0, classes[at]] for at in range(20))])
    with open("pins.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["frame", "x", "y", "name"], [0, 0, 0, text]])
    assert run("track", "points.csv", "-o", "out", "--table", "--pins", "pins.csv", "--fps", "10")[0] == 0
    table = pd.read_csv("out/points.table.csv", dtype=str)
    assert table.loc[10, ["row", "x", "class", "name", "track_class"]].tolist() == [
        "10",
        "1",
        written,
        written,
        written,
    ]
    assert table["class"][3] == "other"
    assert (tmp_path / "out/points.table.csv").read_bytes().startswith(b"\xef\xbb\xbf") != text.isascii()


@pytest.mark.parametrize(
    ("sample", "columns"), [("version_2/rig", {"camera", "x1"}), ("version_3/lidar", {"z", "yaw"})]
)
def test_rigs_and_3d_boxes_have_their_columns(request, sample, columns):
    source = request.config.rootpath / "test/stored" / sample
    assert run("track", source, "-o", "out", "--table")[0] == 0
    table = pd.read_csv(f"out/{source.name}.table.csv")
    assert columns < set(table) and len(table) == len(lp.read(source))


def test_the_table_is_an_output_like_the_others(tmp_path):
    write_sequence(tmp_path / "clip", walkers())
    run("track", "clip", "-o", "out")
    assert not (tmp_path / "out/clip.table.csv").exists()
    for skipped in (0, 1):
        assert run("track", "clip", "-o", "out", "--table", "--resume")[2][0].startswith(f"skipping {skipped} of")
    assert (
        "would replace the input" in run("track", "clip", "--pins", "out/clip.table.csv", "-o", "out", "--table")[2][0]
    )
    write(tmp_path / "none.txt", "")
    assert run("track", "none.txt", "-o", "out", "--table")[0] == 0
    assert pd.read_csv("out/none.table.csv").empty

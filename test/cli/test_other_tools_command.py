"""Other tools' files, through the commands."""

import json

import numpy as np
import pytest
from file_scenes import rows_in, run, write
from tool_scenes import (
    BOXES,
    HEIGHT,
    NAMES,
    ROWS,
    WIDTH,
    coco_results,
    kitti_object,
    kitti_text,
    mot_text,
    points_text,
    supervision_csv,
    supervision_rows,
    trackmate_text,
    trackmate_xml,
    trackpy_text,
    write_labels,
)
from video_scenes import greys, write_video

from lp_tracker import read

SIZE = ("--set", f"image_width={WIDTH}", "--set", f"image_height={HEIGHT}")
INPUTS = {  # how each is written, and its classes; points have none
    "yolo": (write_labels, ("0", "1")),
    "objects": (lambda path: write_labels(path, kitti_object), NAMES),
    "coco.json": (lambda path: write(path, json.dumps(coco_results())), ("0", "1")),
    "sink.json": (lambda path: write(path, json.dumps(supervision_rows())), NAMES),
    "sink.csv": (lambda path: write(path, supervision_csv("video_frame")), NAMES),
    "kitti.txt": (lambda path: write(path, kitti_text()), NAMES),
    "trackpy.csv": (lambda path: write(path, trackpy_text()), None),
    "spots.csv": (lambda path: write(path, trackmate_text()), None),
    "spots.xml": (lambda path: write(path, trackmate_xml()), None),
}


@pytest.mark.parametrize("name", INPUTS)
def test_each_gives_the_clean_files_tracks_and_is_then_finished(tmp_path, name):
    save, classes = INPUTS[name]
    source, out, suffix = save(tmp_path / name), tmp_path / "out", ".txt" if classes else ".csv"
    clean = write(tmp_path / "clean.txt", mot_text() if classes else points_text())
    command = ("track", clean, source, "-o", out, "--fps", 10, *SIZE)
    assert run(*command).status == 0
    tracks = rows_in(out / (source.stem + suffix))
    assert tracks == pytest.approx(rows_in(out / f"clean{suffix}"), abs=0.01)
    assert len(tracks) >= len(ROWS) and set(tracks[:, 1]) == {1, 2}
    identities = (out / f"{source.stem}.identities.csv").read_text().splitlines()[1:]
    assert sorted(line.split(",")[1] for line in identities) == sorted(classes or ("", ""))
    assert "skipping 2 of 2" in run(*command, "--resume").messages[0]


@pytest.mark.parametrize("name", INPUTS)
def test_each_can_be_shown_and_written_as_a_bag(tmp_path, name):
    source = INPUTS[name][0](tmp_path / name)
    assert run("track", source, "-o", tmp_path / "out").status == 0
    tracks = tmp_path / "out" / (source.stem + (".txt" if INPUTS[name][1] else ".csv"))
    assert run("show", source, tracks, "-o", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert run("bag", source, "-o", tmp_path / "bag").status == 0
    assert len(read(tmp_path / "bag")) == len(ROWS)


@pytest.mark.parametrize("changed", ["labels/walk_3.txt", "labels/walk_999.txt", "classes.txt"])
def test_a_change_to_the_labels_is_tracked_again(tmp_path, changed):
    write(write_labels(tmp_path / "run/labels").parent / "classes.txt", "dog\nbus\n")
    command = ("track", tmp_path / "run", "-o", tmp_path / "out", "--resume")
    assert run(*command).status == 0
    write(tmp_path / "run" / changed, "cat\nbus\n" if changed == "classes.txt" else "0 0.5 0.5 0.1 0.1\n")
    assert "skipping 0 of 1" in run(*command).messages[0]


def test_a_video_gives_the_size_and_picks_its_own_labels(tmp_path):
    write(write_labels(tmp_path / "labels") / "other_1.txt", "0 0.5 0.5 0.1 0.1\n")
    video = write_video(tmp_path / "walk.mp4", greys(15, (WIDTH, HEIGHT)))
    assert run("track", tmp_path / "labels", "-o", tmp_path, "--video", video).status == 0
    assert np.sort(rows_in(tmp_path / "labels.txt")[:2, 2]) == pytest.approx(BOXES[:2, 0], abs=2)


def test_outputs_spare_the_labels_and_each_other(tmp_path):
    first, second = (write_labels(tmp_path / name / "labels") for name in "ab")
    assert "among its labels" in run("track", first.parent, "-o", first).messages[0]
    assert "give the folders above them" in run("track", first, second, "-o", tmp_path / "out").messages[0]

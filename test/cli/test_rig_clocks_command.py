"""A rig whose cameras were started by hand, through `track`."""

import numpy as np
import pytest
import yaml
from clock_scenes import lines_in, walks
from file_scenes import as_text, results_in, rows_in, run, write
from rig_scenes import CORNERS, MATRIX, SIZE, film

import lp_tracker as lp

RATE, SECONDS, PATHS = 5, 30, walks(4)
NAMES = {"01": "sw", "se": "se", "ne": "ne"}


def write_hall(folder, starts):
    """`starts` are the frames that each camera missed before it was started."""
    camera_frames, cameras = film(PATHS, seconds=SECONDS, rate=RATE), {}
    for name, corner in NAMES.items():
        pose = {key: value.tolist() for key, value in CORNERS[corner].pose().items()}
        cameras[name] = {"image_size": SIZE.tolist(), "intrinsics": MATRIX.tolist(), "pose": pose}
        own = [each for each in camera_frames if each.camera == corner][starts.get(name, 0) :]
        rows = [[frame, *box] for frame, each in enumerate(own, 1) for box in each.boxes]
        write(folder / name / "det/det.txt", as_text(rows, "frame,x1,y1,x2,y2"))
    write(folder / "rig.yaml", yaml.safe_dump({"frame_rate": RATE, "cameras": cameras}, sort_keys=False))
    return folder


def paste(folder, lines):
    rig = yaml.safe_load((folder / "rig.yaml").read_text())
    for name, line in lines.items():
        rig["cameras"][name] |= yaml.safe_load(line)
    write(folder / "rig.yaml", yaml.safe_dump(rig, sort_keys=False))


def warnings_of(done):
    assert done.status == 0
    return [line for line in done.messages if line.startswith("warning")]


@pytest.mark.parametrize("is_bag", [False, True], ids=["folder", "bag"])
def test_the_lines_count_what_the_file_has_and_pasting_them_equals_aligning(tmp_path, is_bag):
    hall = write_hall(tmp_path / "hall", {"01": 31})
    if is_bag:
        assert run("bag", hall, "-o", tmp_path / "bag").status == 0
        hall = tmp_path / "bag"
    paste(hall, {"01": "time_offset: -1.53"})
    lines = lines_in(warnings_of(run("track", hall, "-o", tmp_path / "plain")))
    assert lines == {"01": "time_offset: 6.2"}
    aligned = run("track", hall, "-o", tmp_path / "aligned", "--set", "align_clocks=true")
    assert not warnings_of(aligned) and lines_in(aligned.messages) == lines
    paste(hall, lines)
    assert not warnings_of(run("track", hall, "-o", tmp_path / "pasted"))
    assert results_in(tmp_path / "aligned") == results_in(tmp_path / "pasted") != results_in(tmp_path / "plain")


@pytest.mark.parametrize("how", ["aligned", "pasted"])
def test_what_a_camera_saw_before_the_majority_started_has_frames_before_the_first(tmp_path, how):
    hall = write_hall(tmp_path / "hall", {"01": 20, "ne": 20})
    if how == "pasted":
        paste(hall, {"se": "time_offset: -4"})
    done = run("track", hall, "-o", tmp_path / "out", "--set", f"align_clocks={how == 'aligned'}")
    assert not warnings_of(done)
    ground, early = (
        np.loadtxt(tracks := tmp_path / "out/hall.csv", delimiter=",", skiprows=1),
        rows_in(tmp_path / "out/hall/se.txt"),
    )
    assert set(ground[:, 0]) == set(range(-19, RATE * SECONDS - 19)) and set(early[:, 0]) == set(range(1, 151))
    errors = [np.linalg.norm(PATHS((frame + 20) / RATE) - (x, y), axis=1).min() for frame, _, x, y in ground]
    assert np.percentile(errors, 95) < 0.25
    assert run("eval", tracks, tracks).status == 0
    for name in ("paths.png", "start.mp4"):
        assert run("show", hall, tracks, "-o", tmp_path / name, "--frames", -19, 5).status == 0


def test_adding_to_every_offset_makes_the_ground_begin_at_frame_1(tmp_path):
    hall = write_hall(tmp_path / "hall", {"01": 20, "ne": 20})
    paste(hall, {"01": "time_offset: 4", "ne": "time_offset: 4"})
    assert set(lp.track(lp.read(hall)).tracks.frames) == set(range(1, RATE * SECONDS + 1))

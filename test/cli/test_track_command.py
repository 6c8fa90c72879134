"""`lp-tracker track`: its flags, outputs and exit statuses."""

import subprocess
import sys

import numpy as np
import pytest
from file_scenes import as_text, files_in, rows_in, run, walkers, write, write_sequence

import lp_tracker as lp
from lp_tracker._cli import console
from lp_tracker._formats.tracks import format_tracks

ROWS = walkers()


@pytest.fixture(autouse=True)
def sequence(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    numbers = [f"{row[1]:02.0f}" if row[0] % 10 == 0 else None for row in ROWS]
    return write_sequence(tmp_path / "clip.1", ROWS, {"number": numbers}, length=60)


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", {}),
        ("--mode online --lag 0.5", {"mode": "online", "lag": 0.5}),
        ("--preset paper", {"preset": "paper"}),
        ("--set smooth=false", {"smooth": False}),
        (
            "--config c.yaml --set mode=online --set frame_rate=50 --fps 5",
            {"mode": "online", "frame_rate": 5, "lag": 1},
        ),
    ],
)
def test_the_command_writes_what_python_returns(tmp_path, sequence, flags, settings):
    write(tmp_path / "c.yaml", "mode: offline\nlag: 1\n")
    assert run("track", sequence, "-o", "out", *flags.split())[:2] == (0, "")
    config = lp.Config(**settings)
    assert (tmp_path / "out/clip.1.txt").read_bytes() == format_tracks(
        lp.track(lp.read(sequence, config), config).tracks
    )
    assert set(rows_in(tmp_path / "out/clip.1.txt")[:, 1]) == {1, 2, 3}


def test_identities_say_who_each_track_is(tmp_path, sequence):
    run("track", sequence, "-o", "out")
    header, *lines = (line.split(",") for line in (tmp_path / "out/clip.1.identities.csv").read_text().splitlines())
    lanes = {int(row[1]): round((row[3] - 50) / 200) + 1 for row in rows_in(tmp_path / "out/clip.1.txt")}
    assert header == ["id", "class", "number", "number_confidence"]
    assert {int(line[0]): line[2] for line in lines} == {id: f"{lane:02}" for id, lane in lanes.items()}
    run("track", sequence, "-o", "out", "--no-cues")
    assert (tmp_path / "out/clip.1.identities.csv").read_text() == "id,class\n1,\n2,\n3,\n"


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_a_points_file_gives_ground_tracks(tmp_path, preset):
    write(tmp_path / "lidar.txt", as_text(ROWS[:, [0, 2, 3]] / [1, 60, 60], "frame,x,y"))
    done = run("track", "lidar.txt", "-o", "out", "--preset", preset)
    assert done.status == 0
    assert "warning: lidar.txt: gives no frame rate; assuming 30" in done.messages[0]
    assert (tmp_path / "out/lidar.csv").read_text().startswith("frame,id,x,y\n")
    assert np.allclose(np.sort(rows_in(tmp_path / "out/lidar.csv")[:, 3]), np.sort(ROWS[:, 3]) / 60, atol=0.05)


def test_fitted_values_and_explanations_are_those_of_the_result(sequence):
    done = run("track", sequence, "-o", "out", "--fitted", "--explain", "10:1", "20:1", "--explain", "10:1", "20:2")
    result = lp.track(lp.read(sequence))
    lines = [" ".join(line.split()) for line in done.output.splitlines()]
    assert result.fitted and {f"{name} {value:.4g}" for name, value in result.fitted.items()} <= set(lines)
    first, second = lines.index("10:1 and 20:1 got one id"), lines.index("10:1 and 20:2 did not get one id")
    assert f"number {result.explain(27, 57).evidence['number']:+.2f}" in lines[first:second]
    assert f"motion {result.explain(27, 58).evidence['motion']:+.2f}" in lines[second:]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("bad.txt", "bad.txt, line 2: top must be a number"),
        ("missing", "missing: no such file"),
        ("clip.1 --set smoth=no", "the nearest is 'smooth'"),
        ("clip.1 --set smooth", "KEY=VALUE"),
        ("clip.1 --config none.yaml", "none.yaml: no such file"),
        ("clip.1 --mode live", "one of offline, online"),
        ("clip.1 --fps nan", "frame_rate must be a number"),
        ("clip.1 --jobs 0", "--jobs"),
        ("clip.1 --colour", "--color"),
        ("clip.1 --color", "clip.1: there are no frames"),
        ("clip.1 --explain 1:1 1:4", "that frame has 3 detections"),
        ("clip.1 --explain 1 2", "FRAME:N"),
        ("clip.1 Clip.1.dat", "clip.1 and Clip.1.dat would both write"),
        ("...", "has no name to give its outputs"),
        ("clip.1 -o bad.txt/out", "bad.txt is not a folder"),
        ("clip.1/det/det.txt -o clip.1/det", "would replace the input"),
    ],
)
def test_bad_input_gets_status_2_and_one_line_and_changes_no_file(tmp_path, arguments, complaint):
    write(tmp_path / "bad.txt", "1,1,1,1,1,1,1\n1,1,1,x,1,1,1\n")
    write(tmp_path / "Clip.1.dat", as_text(ROWS))
    write(tmp_path / "out/bad.txt", "earlier tracks")
    before = files_in(tmp_path)
    done = run("track", "-o", "out", *arguments.split())
    assert (done.status, len(done.messages)) == (2, 1)
    assert complaint in done.messages[0]
    assert files_in(tmp_path) == before


def test_an_output_that_cannot_be_written_gets_status_1(tmp_path, sequence):
    (tmp_path / "out/clip.1.identities.csv").mkdir(parents=True)
    done = run("track", sequence, "-o", "out")
    assert (done.status, files_in(tmp_path / "out")) == (1, {})
    assert "clip.1.identities.csv: is a directory" in done.messages[-1]


def test_only_long_work_shows_progress(sequence, monkeypatch):
    monkeypatch.setattr(console, "_LOG_INTERVAL", 3600)
    assert run("track", sequence, "-o", "out", keep_progress=True).messages == []
    monkeypatch.setattr(console, "_LOG_INTERVAL", 0)
    assert "tracking clip.1 100%" in run("track", sequence, "-o", "out", keep_progress=True).messages


@pytest.mark.parametrize("arguments", [["--help"], ["track", "--help"]])
def test_help_loads_nothing_heavy(arguments):
    code = "import sys; from lp_tracker._cli.main import main; main(); print(*sys.modules)"
    lines = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True).stdout.splitlines()
    assert lines[0].startswith("Usage:") and "click" in (modules := set(lines[-1].split()))
    assert not {"numba", "scipy", "av", "PIL", "torch", "pandas", "rosbags", "distributed"} & modules

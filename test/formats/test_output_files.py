"""What is written, and that it appears whole or not at all."""

import csv
import io
import signal
import subprocess
import sys

import numpy as np
import pytest
from file_scenes import files_in, write

from lp_tracker import InputError, Result, Tracks
from lp_tracker._data.results import Identity, Reading
from lp_tracker._formats.output import write_files
from lp_tracker._formats.results import format_identities, result_files
from lp_tracker._formats.tracks import format_tracks, read_tracks

EARLIER = {"a.txt": b"earlier tracks\n", "a.identities.csv": b"earlier identities\n"}
REWRITE = "write_files(sys.argv[1], {'a.txt': b'new', 'a.identities.csv': b'x' * 100_000})"


def tracks_of(frames, ids, **coordinates):
    count = len(frames)
    zeros = np.zeros((count, 2))
    coordinates = {name: np.array(values, float) for name, values in coordinates.items()}
    return Tracks(
        zeros[:, 0], np.array(frames), np.array(ids), np.full(count, 0.5), np.arange(count), zeros, zeros, **coordinates
    )


def test_boxes_are_motchallenge_rows_sorted_by_frame_then_id():
    tracks = tracks_of([10**9, 2, 2], [1, 10, 9], boxes=[[1, 2, 4, 6], [0.1, 0.2, 0.4, 0.6], [7680.25, 0, 7690, 1]])
    assert format_tracks(tracks) == (
        b"2,9,7680.25,0,9.75,1,0.5,-1,-1,-1\n2,10,0.1,0.2,0.3,0.4,0.5,-1,-1,-1\n1000000000,1,1,2,3,4,0.5,-1,-1,-1\n"
    )


def test_ground_tracks_keep_millimetres_far_from_the_origin():
    tracks = tracks_of([0], [3], points=[[5_400_000.123, -2]])
    assert format_tracks(tracks) == b"frame,id,x,y\n0,3,5400000.1230,-2.0000\n"


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_boxes_read_back_in_any_unit(tmp_path, unit):
    boxes = unit * np.random.default_rng(0).uniform(1, 500, (9000, 2, 2)).cumsum(axis=1).reshape(-1, 4)
    tracks = tracks_of(np.arange(9000) // 3, np.arange(9000) % 3 + 1, boxes=boxes)
    again = read_tracks(write(tmp_path / "t.txt", format_tracks(tracks)))
    assert np.array_equal(again.frames, tracks.frames) and np.array_equal(again.ids, tracks.ids)
    assert np.allclose(again.boxes, boxes, rtol=2e-6, atol=0)


def test_identities_have_a_class_and_each_reading_with_its_confidence():
    identities = {
        2: Identity(None, {"team": Reading('red, "home"', 1.0), "id": Reading("Müller", 0.5)}),
        1: Identity("person", {"number": Reading("00", 0.9876)}),
    }
    assert format_identities(identities).decode() == (
        "id,class,id_cue,id_cue_confidence,number,number_confidence,team,team_confidence\n"
        "1,person,,,00,0.988,,\n"
        '2,,Müller,0.500,,,"red, ""home""",1.000\n'
    )


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(1)", "a;=1+1", "a\t=1+1", "a\r=1+1", 'a;"=1+1'])
@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_in_any_spreadsheet(text, separator):
    content = format_identities({1: Identity(text, {text: Reading(text, 1.0)})}).decode()
    cells = [cell for row in csv.reader(io.StringIO(content, newline=""), delimiter=separator) for cell in row]
    assert content.count(text[-3:]) == 4
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)


@pytest.mark.parametrize("cameras", [["../up"], ["/tmp/up"], ["..\\up"], [".."], [""], ["C:up"], ["a\0"], ["a", "A"]])
def test_a_camera_cannot_write_outside_its_own_file(cameras):
    boxes = tracks_of([1], [1], boxes=[[0, 0, 1, 1]])
    result = Result(np.ones(1), tracks_of([1], [1], points=[[0, 0]]), camera_tracks=dict.fromkeys(cameras, boxes))
    with pytest.raises(InputError, match="name"):
        result_files("rig", result)


def rewrite_in_a_process(folder, preparation):
    write_files(folder, EARLIER)
    code = f"import resource, signal, sys\nfrom lp_tracker._formats.output import write_files\n{preparation}\n{REWRITE}"
    return subprocess.run([sys.executable, "-B", "-c", code, folder], capture_output=True, text=True)


def test_a_disk_that_fills_leaves_earlier_outputs_whole(tmp_path):
    done = rewrite_in_a_process(tmp_path, "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))")
    assert f"File too large: '{tmp_path}/a.identities.csv'" in done.stderr
    assert files_in(tmp_path) == EARLIER


def test_a_run_killed_while_writing_leaves_earlier_outputs_whole_and_the_next_tidies_up(tmp_path):
    die_at_1000_bytes = (
        "signal.signal(signal.SIGXFSZ, signal.SIG_DFL); resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    )
    assert rewrite_in_a_process(tmp_path, die_at_1000_bytes).returncode == -signal.SIGXFSZ
    left = files_in(tmp_path)
    assert len(left) > len(EARLIER)
    assert {name: content for name, content in left.items() if not name.startswith(".")} == EARLIER
    write_files(tmp_path, dict.fromkeys(EARLIER, b"new"))
    assert files_in(tmp_path) == dict.fromkeys(EARLIER, b"new")

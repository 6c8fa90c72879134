"""Running again into the same place: whose files are replaced, and what `--resume` skips."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from file_scenes import as_text, files_in, remove_records, results_in, run, walkers, write, write_sequence
from PIL import Image
from video_scenes import greys, write_video

from lp_tracker._cli import demo
from lp_tracker._formats.origin import origin_of
from lp_tracker._formats.run_record import RunRecord
from lp_tracker._formats.videos import index_video
from lp_tracker._settings.config import Config

STORED = Path(__file__).parents[1] / "stored"
OUT = Path("out")
POINTS = as_text(walkers()[:, [0, 2, 3]] / [1, 60, 60], "frame,x,y")


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_sequence(Path("clip"), walkers(), {"team": ["red", "blue", None] * 60})


def track(*arguments, source="clip"):
    return run("track", source, "-o", OUT, *arguments)


def fresh(*arguments, source="clip"):
    shutil.rmtree("fresh", ignore_errors=True)
    assert run("track", source, "-o", "fresh", *arguments).status == 0
    return files_in(Path("fresh"))


def append(path, text=b"mine\n"):
    return write(path, path.read_bytes() + text).read_bytes()


def test_the_same_command_twice_says_nothing_and_gives_the_same():
    assert track("--table") == track("--table") == (0, "", [])
    assert files_in(OUT) == fresh("--table")


def test_a_table_does_not_outlast_its_run():
    track("--table")
    assert track("--set", "smooth=false") == (0, "", [])
    assert files_in(OUT) == fresh("--set", "smooth=false")


def test_nor_do_the_files_of_another_kind_of_input():
    shutil.copytree(STORED / "version_2/rig", "day1/clip")
    write(Path("day2/clip.csv"), POINTS)
    for source in ("day1/clip", "clip", "day2/clip.csv", "clip"):
        assert track(source=source).status == 0
        assert files_in(OUT) == fresh(source=source)
    assert not (OUT / "clip").exists()


@pytest.mark.parametrize("name", ["clip.txt", "clip.identities.csv", "clip.table.csv"])
def test_an_edited_output_stops_the_run_until_it_is_moved(name):
    track("--table")
    append(OUT / name)
    before = files_in(OUT)
    for flags in ([], ["--resume", "--no-cues"]):
        done = track("--table", *flags)
        assert done.status == 2 and f"{name}: has been edited" in done.messages[-1] and files_in(OUT) == before
    (OUT / name).rename("mine")
    assert track("--table") == (0, "", [])


def test_an_edited_table_stays_with_a_warning():
    track("--table")
    edited = append(OUT / "clip.table.csv")
    status, _, (warning,) = track()
    assert status == 0 and "clip.table.csv: is from an earlier run" in warning
    assert track() == (0, "", []) and track("--table").status == 2
    assert (OUT / "clip.table.csv").read_bytes() == edited


def test_an_earlier_output_that_is_now_an_input_stays():
    track("--table")
    table = (OUT / "clip.table.csv").read_bytes()
    done = run("track", "clip", OUT / "clip.table.csv", "-o", OUT)
    assert done.status == 0 and (OUT / "clip.table.csv").read_bytes() == table


@pytest.mark.parametrize("content", ["my notes\n", "1,1,10,10,5,5,1,-1,-1,-1\n"])
def test_a_users_file_with_a_name_like_ours_is_neither_replaced_nor_removed(content):
    theirs = {name: write(OUT / name, content).read_bytes() for name in ("clip.txt", "clip.csv", "clip.table.csv")}
    status, _, (message,) = track()
    assert status == 2 and "clip.txt: is not from an earlier run" in message and files_in(OUT) == theirs
    (OUT / "clip.txt").unlink()
    assert track() == track() == (0, "", [])
    assert files_in(OUT) == theirs | fresh()


def test_a_cameras_file_is_guarded_too_though_its_name_is_known_late():
    theirs = write(OUT / "rig/left.txt", "my notes\n").read_bytes()
    assert track(source=STORED / "version_2/rig").status == 2
    assert files_in(OUT) == {"rig/left.txt": theirs}


def test_tracks_never_land_among_the_cues():
    assert "would lie among its cues" in run("track", "clip", "-o", "clip/cues").messages[0]


@pytest.mark.parametrize("record", [None, "", '{"version": 1, "files": 7}'])
def test_with_no_record_what_changes_is_kept_under_another_name(record):
    track("--table")
    remove_records(OUT)
    append(OUT / "clip.txt", b"61,1,1,1,1,1,1,-1,-1,-1\n")
    before = files_in(OUT)
    if record is not None:
        write(OUT / ".clip.run.json", record)
    done = track("--resume")
    assert done.status == 0 and sum("it is kept as" in line for line in done.messages) == 2
    assert files_in(OUT) == fresh() | {f"{name}.bak": before[name] for name in ("clip.txt", "clip.table.csv")}


def test_a_newer_record_is_refused_and_kept():
    record = write(OUT / ".clip.run.json", '{"version": 2}').read_bytes()
    assert "has version 2" in track().messages[0] and files_in(OUT) == {".clip.run.json": record}


KILLED_AT_A_STEP = """
import itertools, os, sys
from pathlib import Path
from lp_tracker._formats.run_record import RunRecord

def strike(event, _, steps=itertools.count()):
    if event in ("os.rename", "os.remove") and next(steps) == int(sys.argv[1]):
        os._exit(9)

sys.addaudithook(strike)
RunRecord(Path("out"), ".run.json").save(dict.fromkeys(["a.txt", "a.ids", "a/new.txt"], b"second"), "second")
"""


def test_a_run_that_is_killed_at_any_step_leaves_files_of_one_run_and_the_next_goes_on():
    first = dict.fromkeys(["a.txt", "a.ids", "a.table", "a/old.txt"], b"first")
    for step in itertools.count():
        RunRecord(OUT, ".run.json").save(first, "first")
        assert {name for name in results_in(OUT) if ".partial" not in name} == set(first)
        if not (status := subprocess.run([sys.executable, "-c", KILLED_AT_A_STEP, str(step)]).returncode):
            break
        left = {name: content for name, content in results_in(OUT).items() if ".partial" not in name}
        assert status == 9 and len(set(left.values())) <= 1
        assert "a.txt" not in left or len(left) == {b"first": 4, b"second": 3}[left["a.txt"]]
        assert not (record := RunRecord(OUT, ".run.json")).is_whole() or set(left.values()) == {record.origin.encode()}
    assert step >= 8


def skips(*arguments, **source):
    done = track("--resume", *arguments, **source)
    assert done.status == 0, done.messages
    return "skipping 1 of 1 inputs, which are finished" in done.messages


def test_resume_compares_settings_however_they_are_given():
    assert not skips() and skips() and skips("--set", "smooth=true")
    assert not skips("--set", "smooth=false")
    assert skips("--config", write(Path("c.yaml"), "smooth: no\n"))
    assert not skips("--config", write(Path("c.yaml"), "max_gap: 3\n")) and not skips()
    assert not skips("--table") and skips("--table")
    assert "clip: fitted" in track("--resume", "--fitted").output


def test_resume_knows_an_input_by_its_content():
    other = write_sequence(Path("day2/clip"), walkers(count=2))
    assert not skips() and skips(source=shutil.copytree("clip", "moved/clip", copy_function=shutil.copyfile))
    assert not skips(source=other) and files_in(OUT) == fresh(source=other)


@pytest.mark.parametrize(
    ("sample", "changed"),
    [
        *(("version_1/sequence", name) for name in ("det/det.txt", "seqinfo.ini", "cues/number.txt", "cues/new.txt")),
        *(("version_2/rig", name) for name in ("rig.yaml", "pins.csv", "left/pins.csv", "left/det/det.txt")),
        ("version_3/lidar", "poses.csv"),
        ("version_4/video/clip", "times.txt"),
        ("version_4/tools/yolo", "classes.txt"),
    ],
)
def test_every_file_that_is_read_counts(sample, changed):
    folder = Path(shutil.copytree(STORED / sample, "input"))
    before = origin_of(folder, Config(), None, None, None)
    write(folder / "gt/gt.txt", "not read")
    assert origin_of(folder.absolute(), Config(), None, None, None) == before
    path = folder / changed
    write(path, (path.read_bytes() if path.exists() else b"") + b"\n")
    assert origin_of(folder, Config(), None, None, None) != before


def test_so_do_lens_files_and_the_frames_that_give_colour():
    rig = Path(shutil.copytree(STORED / "version_3/lenses", "rig"))
    before = origin_of(rig, Config(), None, None, None)
    write(rig / "camera_info.yaml", (rig / "camera_info.yaml").read_text().replace("600, 0, 640", "610, 0, 640"))
    assert origin_of(rig, Config(), None, None, None) != before
    origins = []
    for content in ("one", "other"):
        write(Path("clip/img1/1.jpg"), content)
        origins += [origin_of(Path("clip"), Config(color=color), None, None, None) for color in (False, True)]
    assert origins[0] == origins[2] and origins[1] != origins[3]


@pytest.mark.parametrize("name", ["a.png", "a.mp4", "a.webm", "a.html"])
def test_a_named_file_replaces_our_own_and_keeps_any_other(name):
    def draw(rate):
        command = ("review", "clip") if name == "a.html" else ("show", "clip", "out/clip.txt", "--frames", 1, rate)
        done = run(*command, "-o", path, "--fps", rate)
        assert done.status == 0
        return done.messages

    track()
    path = Path("shown", name)
    assert draw(2) == draw(2) == draw(3) == [] and os.listdir("shown") == [name]
    if name == "a.png":
        Image.open(path).verify()
    elif name != "a.html":
        assert len(index_video(path).times) == 3
    content = path.read_bytes()
    edited = write(path, content[:100] + b"edit" + content[104:]).read_bytes()
    assert f"kept as {name}.bak" in draw(3)[0]
    own = write_video(Path("own.mp4"), greys(2)).replace(path).read_bytes()
    draw(3)
    assert files_in(path.parent) == {name: content, f"{name}.bak": edited, f"{name}.bak2": own}


@pytest.mark.parametrize("name", ["bag", "a.mcap", "a.db3"])
def test_the_same_bag_again_is_no_error_but_another_is(name):
    assert run("bag", "clip", "-o", OUT / name).status == run("bag", "clip", "-o", OUT / name).status == 0
    before = files_in(OUT)
    assert "exists already" in run("bag", "clip", "-o", OUT / name, "--no-cues").messages[-1]
    assert files_in(OUT) == before and os.listdir(OUT) == [name]
    assert not skips(source=OUT / name) and skips(source=OUT / name)


def test_the_demo_shares_its_folder_with_track_and_with_the_user(monkeypatch):
    monkeypatch.setattr(demo, "MINUTES", 0.2)
    assert run("demo", "-o", OUT).status == 0
    first = files_in(OUT)
    remove_records(OUT)
    assert run("demo", "-o", OUT).status == track("--table", source=OUT / "match").status == 0
    assert run("demo", "-o", OUT, "--seed", 1).status == run("demo", "-o", OUT).status == 0
    assert files_in(OUT) == first
    edited = append(OUT / "match/det/det.txt")
    assert run("demo", "-o", OUT).status == 2 and files_in(OUT) == first | {"match/det/det.txt": edited}
    own = files_in(write_sequence(Path("own/match"), np.ones((1, 7))).parent)
    assert run("demo", "-o", "own").status == 2 and files_in(Path("own")) == own


def test_a_file_that_is_read_twice_is_warned_of_once():
    write(Path("clip/seqinfo.ini"), "[Sequence]\nname=café\nframeRate=25\n".encode("cp1252"))
    status, _, (warning,) = track()
    assert status == 0 and "is not UTF-8" in warning

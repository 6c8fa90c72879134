"""An output folder with the records of its run, and a picture and a video that hold their own."""

import shutil
from pathlib import Path

import pytest
from file_scenes import run, write

STORED = Path(__file__).parent
VIDEO = STORED / "version_4/video/clip.mp4"


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(STORED / "version_6/recorded", tmp_path / "out")


def test_its_files_are_known_for_ours(out):
    assert run("track", VIDEO, "-o", out, "--every", "4").status == 0
    for name in ("clip.png", "shown.webm"):
        assert run("show", out / "clip", out / "clip.txt", "-o", out / name).status == 0
    assert not (out / "clip.table.csv").exists() and not list(out.rglob("*.bak"))
    assert "\n3," not in (out / "clip/det/det.txt").read_text()


def test_an_edit_is_known_for_one(out):
    write(out / "clip.txt", (out / "clip.txt").read_bytes() * 2)
    assert "has been edited" in run("track", VIDEO, "-o", out, "--every", "2").messages[-1]


def test_a_folder_of_the_first_release_keeps_its_detections(tmp_path):
    out = shutil.copytree(VIDEO.parent, tmp_path / "out")
    status, _, messages = run("track", VIDEO, "-o", out, "--every", "2", "--table")
    assert status == 0 and "4 of 4 frames have saved detections" in messages[0]
    assert not [line for line in messages if "has been edited" in line] and not list(out.glob("clip/**/*.bak"))

"""Pins through the commands: what reaches the tracker, and where the names that it gives back appear."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from file_scenes import run, write

import lp_tracker as lp
from lp_tracker._data.results import Identity
from lp_tracker._pictures import pen

STORED = Path(__file__).parents[1] / "stored/version_2"
OWN_PINS = ["Müller, Zoë", None, None, "07", "-"]
OTHER_PINS = [None, "Bo", None, None, None]


@pytest.fixture(autouse=True)
def heard(tmp_path, monkeypatch):
    """The pins of each run of a stand-in tracker, which gives every row an id of its own, named by its pin."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(STORED / "sequence", "match")
    shutil.copytree(STORED / "rig", "rig")
    write(tmp_path / "other.csv", "frame,x,y,name\n1,320,100,Bo\n")
    runs = []

    def track(detections, config, progress):
        runs.append(None if detections.pins is None else detections.pins.tolist())
        rows, still = np.arange(len(detections)), np.zeros((len(detections), 2))
        columns = (detections.times, detections.frames, rows + 1, detections.scores, rows, still, still)
        identities = {row + 1: Identity(name=name) for row, name in enumerate(runs[-1] or ()) if name != "-"}
        return lp.Result(rows + 1, lp.Tracks(*columns, detections.boxes), identities, _evidence=lambda *rows: {})

    monkeypatch.setattr(lp, "track", track)
    return runs


@pytest.fixture
def tags(monkeypatch):
    drawn = set()
    monkeypatch.setattr(pen, "tag", lambda image, words, *_, **__: drawn.add(words))
    return drawn


def test_a_folders_pins_are_tracked_written_and_explained(heard):
    done = run("track", "match", "-o", "out", "--no-cues", "--explain", "1:1", "1:2")
    assert (done.status, heard) == (0, [OWN_PINS])
    assert "has id 1 (Müller, Zoë)\n" in done.output and "has id 2\n" in done.output
    assert Path("out/match.identities.csv").read_text("utf-8").startswith('id,class,name\n1,,"Müller, Zoë"\n2,,\n')


@pytest.mark.parametrize("source", ["match", "match/det/det.txt", "match.mcap"])
def test_the_option_takes_the_place_of_any_inputs_pins(heard, source):
    write(Path("match/pins.csv"), "not pins")
    recorded = run("bag", "match", "-o", "match.mcap")
    assert recorded.status == 0 and "a bag holds no pins" in recorded.messages[0]
    assert run("track", source, "-o", "out", "--pins", "other.csv").status == 0
    assert heard == [OTHER_PINS]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["match", "rig", "--pins", "other.csv"], "--pins needs a single input"),
        (["match", "--pins", "absent.csv"], "absent.csv: no such file"),
        (["match", "--pins", "out/match.txt"], "would replace the input"),
        (["rig", "--pins", "other.csv"], "other.csv, line 2: a rig's pin needs a camera"),
        (["match", "--preset", "paper"], "pins.csv, line 2: preset=paper"),
        (["match", "--set", "max_identities=1"], "pins.csv, line 3: max_identities=1 cannot hold '07'"),
    ],
)
def test_refusals_are_one_line_and_track_nothing(heard, arguments, cause):
    done = run("track", *arguments, "-o", "out")
    assert (done.status, len(done.messages), heard) == (2, 1, [])
    assert cause in done.messages[0]


def test_resuming_notices_pins_that_changed(heard):
    def resume(*flags):
        heard.clear()
        assert run("track", "match", "-o", "out", "--resume", *flags).status == 0
        return heard

    assert resume() == [OWN_PINS]
    assert resume() == []
    assert resume("--pins", "other.csv") == [OTHER_PINS]
    assert resume("--pins", "other.csv") == []
    os.utime("other.csv", (0, 0))
    Path("other.csv").replace("match/pins.csv")
    assert resume() == [OTHER_PINS]
    Path("match/pins.csv").unlink()
    assert resume() == [None]
    assert resume() == []


def test_pictures_show_the_names_that_were_written_with_the_tracks(tags):
    run("track", "match", "-o", "out")
    write(Path("match/pins.csv"), "not pins")
    assert run("show", "match", "out/match.txt", "-o", "match.png").status == 0
    assert tags == {"1 Müller, Zoë", "2", "3", "4 07", "5"}


def test_a_cameras_picture_shows_the_rigs_names(tags):
    write(Path("out/rig/left.txt"), "1,3,700,50,40,100,0.9\n")
    write(Path("out/rig.identities.csv"), "id,class,name\n3,,Ann\n")
    assert run("show", "rig/left", "out/rig/left.txt", "-o", "left.png").status == 0
    assert tags == {"3 Ann"}


def test_a_damaged_identities_file_costs_a_picture_only_its_names(tags):
    write(Path("out/match.txt"), "1,3,100,50,40,100,0.9\n")
    write(Path("out/match.identities.csv"), "id,class,name\nthree,,Ann\n")
    done = run("show", "match", "out/match.txt", "-o", "match.png")
    assert (done.status, tags) == (0, {"3"}) and "line 2" in done.messages[0]


@pytest.mark.parametrize("content", ["", "frame,x,y,name\n", "# none yet\n\n"])
def test_a_given_file_with_no_pins_is_named_in_a_warning(heard, content):
    write(Path("none.csv"), content)
    done = run("track", "match", "-o", "out", "--pins", "none.csv")
    (warning,) = done.messages
    assert done.status == 0 and heard == [None]
    assert "none.csv: has no pins" in warning and f"takes the place of {Path('match/pins.csv')}" in warning

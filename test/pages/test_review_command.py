"""`lp-tracker review`, short of a browser."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from file_scenes import run, write
from review_scenes import pictures_of, visits, write_filmed, write_scene
from scenes import along, bouncing, lanes
from video_scenes import write_video

import lp_tracker as lp
from lp_tracker._cli import review, track
from lp_tracker._pages.review import album, page, places, portraits


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def data_of(path="page.html"):
    return json.loads(re.search('id="data">(.*)</script>', Path(path).read_text())[1])


def test_it_has_the_options_of_track_but_those_of_a_batch_and_its_folder():
    own, tracks = ({flag for each in module.command.params[1:] for flag in each.opts} for module in (review, track))
    assert own == tracks - {"--table", "--jobs", "--cluster", "--resume"}


def test_the_commands_repeat_the_options_and_the_page_names_no_other_path(tmp_path):
    write_scene(Path("my match"), visits())
    write(Path("old.csv"), "")
    options = ["--no-cues", "--fps", "25", "--set", "max_gap=2", "--set", "window=4", "--fitted", "--pins", "old.csv"]
    done = run("review", "my match", "-o", "out/page.html", *options)
    assert done.status == 0 and done.output.startswith("my match: fitted")
    words = "'my match' --set max_gap=2 --set window=4 --fps 25 --no-cues --pins pins.csv -o"
    expected = [f"lp-tracker track {words} tracks", f"lp-tracker review {words} out/page.html"]
    assert data_of("out/page.html")["commands"] == expected
    assert str(tmp_path) not in Path("out/page.html").read_text()
    assert [path.name for path in Path("out").iterdir()] == ["page.html"]


def test_the_same_input_gives_the_same_bytes():
    write_filmed(Path("walk"), along(lanes(2, 30) + 2))
    pages = [(run("review", "walk", "-o", "page.html").status, Path("page.html").read_bytes()) for _ in range(2)]
    assert pages[0] == pages[1] and pages[0][0] == 0


def test_the_papers_preset_is_shown_and_its_pins_are_applied_with_auto():
    done = run("review", write_scene(Path("walk"), along(lanes(2))), "-o", "page.html", "--preset", "paper")
    assert done.status == 0 and "takes no pins" in done.messages[0]
    assert "--preset auto" in data_of()["commands"][0] and len(data_of()["identities"]) == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["walk", "-o", "walk/det/det.txt"], "ends in .html"),
        (["walk", "-o", "walk/seqinfo.ini/page.html"], "is not a folder"),
        (["absent", "-o", "page.html"], "absent: no such file"),
        (["walk", "-o", "page.html", "--pins", "absent.csv"], "absent.csv: no such file"),
        (["walk", "-o", "page.html", "--every", "2"], "need a video"),
    ],
)
def test_bad_input_is_named_and_leaves_an_earlier_page(arguments, cause):
    write_scene(Path("walk"), along(lanes(2)))
    write(Path("page.html"), "earlier")
    done = run("review", *arguments)
    assert done.status == 2 and cause in done.messages[-1] and Path("page.html").read_text() == "earlier"


@pytest.mark.parametrize(
    ("fault", "cause", "stills"),
    [
        ("no video", "is not a video", 0),
        ("short video", "ends with frame 10", 10),
        ("bad image", "cannot be decoded", 0),
    ],
)
def test_faulty_frames_cost_only_pictures(fault, cause, stills):
    scene = along(lanes(2, 30) + 2)
    folder = write_scene(Path("walk"), scene)
    if fault == "short video":
        write_video(folder / "video.avi", list(pictures_of(scene))[:10])
    for name in {"no video": ["video.mp4"], "bad image": [f"img1/{n}.jpg" for n in range(1, 31)]}.get(fault, ()):
        write(folder / name, "text")
    done = run("review", folder, "-o", "page.html")
    assert done.status == 0 and len(done.messages) == 1 and cause in done.messages[0]
    assert len((data_of()["views"][0].get("pictures") or {"stills": []})["stills"]) == stills


def test_even_noise_keeps_to_a_pictures_limit():
    scene, noise = along(lanes(1, 20) + 2), np.random.default_rng(0).integers(0, 256, (1080, 1920, 3), np.uint8)
    write_video(write_scene(Path("walk"), scene) / "video.avi", [noise] * 20, codec="mjpeg")
    assert run("review", "walk", "-o", "page.html").status == 0
    pictures = data_of()["views"][0]["pictures"]
    for kind, cut in {"stills": album.STILL, "closeUps": album.CLOSE_UP, "samples": album.SAMPLE}.items():
        assert 0 < max(end - start for _, start, end, *_ in pictures[kind]) <= cut.most_bytes


def stills_of_noise(monkeypatch, budget):
    """Of 60 frames that take some 25,000 bytes each at full size."""
    monkeypatch.setattr(page, "MOST_PICTURE_BYTES", budget)
    noise = np.random.default_rng(0).integers(0, 256, (180, 240, 3), np.uint8)
    write_video(write_scene(Path("walk"), along(lanes(1, 60) + 1)) / "video.avi", [noise] * 60, codec="mjpeg")
    assert run("review", "walk", "-o", "page.html").status == 0
    stills = np.array(data_of()["views"][0]["pictures"]["stills"])
    assert stills[-1, 2] < budget + album.STILL.most_bytes
    return stills[:, 0].tolist()


def test_frames_shrink_before_any_is_left_out(monkeypatch):
    assert stills_of_noise(monkeypatch, 600_000) == list(range(60))


def test_where_not_all_frames_fit_those_around_a_likely_swap_do(monkeypatch):
    monkeypatch.setattr(lp.Result, "confidences", np.where(np.arange(60) < 40, 0.95, 0.6))
    moments = stills_of_noise(monkeypatch, 300_000)
    assert set(range(34, 47)) < set(moments) and len(moments) < 30 and moments[0] == 0


@pytest.mark.parametrize("seed", range(5))
def test_crowded_rows_are_those_of_brute_force(seed):
    random = np.random.default_rng(seed)
    counts, moments = random.integers(0, 9, (80, 2)), random.integers(0, 4, 80)
    is_near = (np.abs(counts[:, None] - counts).max(axis=2) <= 1) & (moments[:, None] == moments)
    np.testing.assert_array_equal(places._is_crowded(counts, moments), is_near.sum(axis=1) > 1)


def test_a_portrait_is_a_pinned_row_or_else_one_that_reads_as_its_identity():
    scene = along(lanes(2, 200))
    numbers, pins = np.full((2, len(scene.who)), None)
    numbers[[100, 102, 104, 300]], pins[51] = ["7", "7", "7", "1"], "Ann"
    detections = lp.Detections(scene.times, scene.boxes, cues={"number": numbers}, pins=pins)
    samples = portraits.samples_of(detections, lp.track(detections), "number", np.ones(len(detections), bool))
    assert samples[1][0] in (100, 102, 104) and samples[2][0] == 51
    assert sorted(np.array(samples[1]) // 80) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("mode", ["offline", "online"])
def test_the_likeliest_ids_of_a_swap_are_the_two_that_met(mode):
    scene = bouncing()
    scene = scene.only((scene.who != 2) | (scene.times > 8))
    result = scene.track(mode)
    candidates = result._assessment.candidates
    met = {int(result.ids[(scene.who == who) & (scene.times == 1)][0]) for who in (0, 1)}
    row = np.flatnonzero(scene.who < 2)[result.confidences[scene.who < 2].argmin()]
    assert set(candidates.ids[candidates.tracklets[row], :2]) == met
    assert candidates.ids[candidates.tracklets[-1], 0] == result.ids[-1]

"""From a video to tracks, with a detector of coloured squares in the model's place. test/models has real ones."""

import json
import os
import re
import shlex
import shutil
import sqlite3
import sys
from importlib import metadata

import numpy as np
import pytest
from file_scenes import files_in, remove_records, rows_in, run, write, write_sequence
from video_scenes import moving_squares, write_video

import lp_tracker as lp
from lp_tracker._cli import console
from lp_tracker._detect import model
from lp_tracker._detect.boxes import distinct_boxes

EVEN = np.arange(30) / 10
UNEVEN = np.r_[0, np.cumsum([1 / 30] * 12 + [1 / 6] * 8 + [1 / 30] * 12)]
REAL_DETECTOR = model.Detector


class Squares:
    loaded, calls, interrupt_at = (), 0, None

    def __init__(self, name, device):
        self.labels = {0: "red square", 1: '=green, "lime"', 2: "blue"}
        Squares.loaded, Squares.device = (*Squares.loaded, name), device

    def __call__(self, image):
        if Squares.calls == Squares.interrupt_at:
            raise KeyboardInterrupt
        Squares.calls += 1
        masks = {label: np.argwhere(image[..., label] > 128)[:, ::-1] for label in self.labels}
        boxes = {label: [*mask.min(axis=0), *mask.max(axis=0) + 1] for label, mask in masks.items() if len(mask)}
        return distinct_boxes(list(boxes.values()), [0.9] * len(boxes), list(boxes))


@pytest.fixture(autouse=True)
def clip(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(model, "Detector", Squares)
    Squares.loaded, Squares.calls, Squares.interrupt_at = (), 0, None
    model.load_detector.cache_clear()
    return write_video(tmp_path / "clip.mp4", moving_squares(EVEN)[0])


@pytest.fixture
def uninstall(monkeypatch):
    def remove_the_extra():
        model.load_detector.cache_clear()
        monkeypatch.setattr(model, "Detector", REAL_DETECTOR)
        monkeypatch.setitem(sys.modules, "torch", None)

    return remove_the_extra


def assert_follows(path, boxes, last=None):
    rows = rows_in(path)
    rows = rows[rows[:, 0] <= (last or len(boxes))]
    assert len(rows) == 2 * (last or len(boxes)) and len(set(rows[:, 1])) == 2
    np.testing.assert_allclose(rows[:, 2:4], boxes[rows[:, 0].astype(int) - 1, (rows[:, 3] > 100) * 1, :2], atol=2)


def test_a_video_gives_tracks_and_a_sequence_that_gives_the_same(tmp_path, uninstall):
    assert run("track", "clip.mp4", "-o", "out") == (0, "", [])
    assert Squares.loaded == (model.DEFAULT_DETECTOR,)
    assert_follows(tmp_path / "out/clip.txt", moving_squares(EVEN)[1])
    detections = lp.read("out/clip")
    assert (detections.frame_rate, detections.last_frame, detections.image_size) == (10, 30, (320, 240))
    assert set(detections.classes) == {"red square", '\'=green, "lime"'}
    tracks = (tmp_path / "out/clip.txt").read_bytes()
    uninstall()
    assert run("track", "out/clip", "-o", "again")[0] == run("track", "clip.mp4", "-o", "out")[0] == 0
    assert (tmp_path / "again/clip.txt").read_bytes() == (tmp_path / "out/clip.txt").read_bytes() == tracks
    assert run("track", "out/clip", "-o", "again", "--color") == (0, "", [])
    assert run("track", "clip.mp4", "-o", "out", "--color")[0] == 0


@pytest.mark.parametrize("turn", [0, 90])
def test_a_phones_video_keeps_its_times_and_is_upright(tmp_path, turn):
    images, boxes = moving_squares(UNEVEN)
    write_video(tmp_path / "IMG_1.MOV", images, UNEVEN, rate=30, turn=turn)
    assert run("track", "IMG_1.MOV", "-o", "out") == (0, "", [])
    assert_follows(tmp_path / "out/IMG_1.txt", boxes)
    detections = lp.read("out/IMG_1")
    np.testing.assert_allclose(np.unique(detections.times) - detections.times[0], UNEVEN, atol=1e-4)
    assert detections.image_size == (320, 240)
    run("track", "IMG_1.MOV", "-o", "out", "--fps", "7")
    np.testing.assert_allclose(np.unique(lp.read("out/IMG_1").times), np.arange(1, len(UNEVEN) + 1) / 7)
    run("track", "IMG_1.MOV", "-o", "out")
    assert lp.read("out/IMG_1").times.tolist() == detections.times.tolist() and Squares.calls == len(UNEVEN)


def test_frames_between_detections_are_filled_at_their_own_times(tmp_path):
    times = np.r_[0, np.cumsum([1 / 30, 1 / 30, 1 / 5] * 10)]
    images, boxes = moving_squares(times)
    write_video(tmp_path / "phone.mp4", images, times, rate=30)
    assert run("track", "phone.mp4", "-o", "out", "--every", "3")[0] == 0
    assert_follows(tmp_path / "out/phone.txt", boxes)


def test_times_that_were_edited_overrule_the_videos(tmp_path):
    write_video(tmp_path / "phone.mp4", moving_squares(UNEVEN)[0], UNEVEN, rate=30)
    run("track", "phone.mp4", "-o", "out", "--every", "2")
    detections = lp.read("out/phone")
    detections.times = detections.times + 100
    assert lp.track(detections).tracks.times.min() > 100


def test_every_and_classes_choose_among_what_is_saved(tmp_path):
    assert run("track", "clip.mp4", "-o", "out", "--every", "4", "--classes", "Red_Square,blue")[0] == 0
    detections = lp.read("out/clip")
    assert detections.frames.tolist() == list(range(1, 30, 4)) and set(detections.classes) == {"red square"}
    run("track", "clip.mp4", "-o", "out", "--every", "2")
    assert Squares.calls == 15
    assert_follows(tmp_path / "out/clip.txt", moving_squares(EVEN)[1], last=29)
    run("track", "clip.mp4", "-o", "out", "--every", "4")
    assert Squares.calls == 15 and len(lp.read("out/clip")) == 16
    status, _, messages = run("track", "clip.mp4", "-o", "out", "--classes", "blue")
    assert status == 0 and "found nothing of these classes" in messages[-1]


def test_an_interrupted_run_resumes(tmp_path):
    Squares.interrupt_at = 12
    assert run("track", "clip.mp4", "-o", "out", "--detector", "mine")[0] == 130
    assert not (tmp_path / "out/clip/det").exists()
    Squares.interrupt_at = None
    assert run("track", "clip.mp4", "-o", "out")[2] == [
        "note: clip.mp4: 12 of 30 frames have saved detections from mine"
    ]
    assert Squares.calls == 30
    run("track", "clip.mp4", "-o", "whole")
    for name in ("clip.txt", "clip/det/det.txt", "clip/times.txt"):
        assert (tmp_path / "out" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_saved_detections_serve_only_their_own_video_and_weights(tmp_path, uninstall):
    write(tmp_path / "tuned/model.safetensors", "first")
    for change, calls in [
        (lambda: None, 30),
        (lambda: write(tmp_path / "tuned/model.safetensors", "other"), 60),
        (lambda: write_video(tmp_path / "clip.mp4", moving_squares(EVEN[::-1])[0]), 90),
        (lambda: os.utime(tmp_path / "clip.mp4"), 90),
        (lambda: (shutil.rmtree(tmp_path / "tuned"), uninstall()), 90),
    ]:
        change()
        assert run("track", "clip.mp4", "-o", "out", "--detector", "tuned")[0] == 0
        assert Squares.calls == calls
    assert_follows(tmp_path / "out/clip.txt", moving_squares(EVEN[::-1])[1])
    assert run("track", "clip.mp4", "-o", "out", "--detector", "another")[0] == 2


def test_resume_skips_a_finished_video_unless_other_detections_are_asked_for():
    run("track", "clip.mp4", "-o", "out")
    assert "skipping 1 of 1 inputs, which are finished" in run("track", "clip.mp4", "-o", "out", "--resume")[2]
    assert (
        "skipping 0 of 1 inputs, which are finished"
        in run("track", "clip.mp4", "-o", "out", "--resume", "--every", "2")[2]
    )


def test_a_bad_video_costs_the_others_nothing(tmp_path, clip):
    write(tmp_path / "bad.mp4", "no video")
    shutil.copy(clip, "second.mp4")
    status, _, messages = run("track", "bad.mp4", "clip.mp4", "gone.mp4", "second.mp4", "-o", "out")
    assert status == 2 and "bad.mp4: the video is damaged" in messages[-2] and "gone.mp4: no such file" in messages[-1]
    assert len(Squares.loaded) == 1
    assert sorted(path.name for path in (tmp_path / "out").iterdir() if path.is_dir()) == ["clip", "second"]


def test_progress_gives_the_time_left(monkeypatch):
    monkeypatch.setattr(console, "_LOG_INTERVAL", 0)
    messages = run("track", "clip.mp4", "-o", "out", keep_progress=True).messages
    assert [line for line in messages if line.startswith("detecting in clip 50%, ") and line.endswith(" left")]


def test_without_the_extra_the_error_says_how_to_install_it(tmp_path, uninstall, monkeypatch):
    uninstall()
    status, _, (message,) = run("track", "clip.mp4", "-o", "out")
    assert status == 2 and "pip install" in message and "[detect]" in message
    assert not (tmp_path / "out").exists()
    write(
        tmp_path / "info/direct_url.json", '{"url": "file:///src/lp", "vcs_info": {"vcs": "git", "commit_id": "ab1"}}'
    )
    monkeypatch.setattr(metadata, "distribution", lambda name: metadata.PathDistribution(tmp_path / "info"))
    assert run("track", "clip.mp4", "-o", "out")[2][0].endswith(
        "pip install 'lp_tracker[detect] @ git+file://localhost/src/lp@ab1'"
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("clip.mp4 --classes red-sqare", "no class 'red-sqare'; the nearest are red square"),
        ("clip.mp4 --classes 0", "no class '0'; it has red square, "),
        ("clip.mp4 --classes ,", "--classes needs a name"),
        ("clip.mp4 --every 0", "--every"),
        ("clip.mp4 --device gpu", "--device takes a name such as cpu, cuda"),
        ("clip.mp4 --device 0", "cuda:1"),
        ("clip.mp4 --video clip.mp4", "--video needs a single input"),
        ("det.txt --every 2", "need a video as INPUT"),
        ("det.txt --video gone.mp4", "gone.mp4: no such file"),
    ],
)
def test_bad_options_are_refused_before_any_frame(tmp_path, arguments, cause):
    write(tmp_path / "det.txt", "1,-1,10,10,30,40,0.9,-1,-1,-1\n")
    status, _, (message,) = run("track", *arguments.split(), "-o", "out")
    assert status == 2 and cause in message
    assert not Squares.calls and not (tmp_path / "out").exists()


def test_a_users_sequence_and_video_are_never_replaced(tmp_path, clip):
    before = (write_sequence(tmp_path / "out/clip", [[1, -1, 5, 5, 9, 9, 1]]) / "det/det.txt").read_bytes()
    assert "did not come from a video's detector" in run("track", "clip.mp4", "-o", "out")[2][0]
    assert (tmp_path / "out/clip/det/det.txt").read_bytes() == before
    (tmp_path / "video").mkdir()
    shutil.copy(clip, "video/video.mp4")
    assert run("track", "video/video.mp4", "-o", ".")[0] == 0
    assert (tmp_path / "video/video.mp4").read_bytes() == clip.read_bytes()


def test_the_frames_are_found_beside_the_tracks_of_a_video_called_video(tmp_path, clip):
    folder = write_sequence(tmp_path / "seq", [[1, -1, 5, 5, 9, 9, 1]])
    shutil.copy(clip, folder / "video.mp4")
    assert run("track", "seq/video.mp4", "-o", "seq")[0] == run("track", "seq", "-o", "out", "--color")[0] == 0


def test_a_store_that_is_damaged_or_newer_is_refused_and_kept(tmp_path):
    run("track", "clip.mp4", "-o", "out")
    store = tmp_path / "out/clip/detections.sqlite"
    sqlite3.connect(store).execute("PRAGMA user_version = 2").connection.close()
    assert "has version 2" in run("track", "clip.mp4", "-o", "out")[2][0]
    store.write_bytes(b"damaged" * 100)
    assert "is damaged" in run("track", "clip.mp4", "-o", "out")[2][0]
    assert store.read_bytes() == b"damaged" * 100


def test_the_review_of_a_video_has_its_frames_and_a_command_that_detects_nothing_again(tmp_path):
    assert run("review", "clip.mp4", "-o", "out/page.html", "--every", "2")[::2] == (0, [])
    data = json.loads(re.search('id="data">(.*)</script>', (tmp_path / "out/page.html").read_text())[1])
    assert len(data["views"][0]["pictures"]["stills"]) == Squares.calls == 15
    write(tmp_path / "pins.csv", "frame,x,y,name\n1,25,60,Ann\n")
    assert run(*shlex.split(data["commands"][0])[1:]).status == 0
    assert "Ann" in (tmp_path / "out/clip.identities.csv").read_text() and Squares.calls == 15


EDITS = {
    "det/det.txt": lambda text: "".join(line for line in text.splitlines(True) if not line.startswith("7,")),
    "seqinfo.ini": lambda text: re.sub("frameRate=.*", "frameRate=12", text).replace("frameTimes=times.txt", ""),
    "times.txt": lambda text: "".join(f"{2 * float(line)}\n" for line in text.splitlines()),
}


@pytest.mark.parametrize("has_records", [True, False])
@pytest.mark.parametrize("name", EDITS)
def test_edits_to_the_sequence_stay_and_are_tracked(tmp_path, name, has_records):
    write_video(tmp_path / "clip.mp4", moving_squares(UNEVEN)[0], UNEVEN, rate=30)
    run("track", "clip.mp4", "-o", "out", "--table")
    plain, path = (tmp_path / "out/clip.table.csv").read_bytes(), tmp_path / "out/clip" / name
    edited = write(path, EDITS[name](path.read_text())).read_bytes()
    if not has_records:
        remove_records(tmp_path / "out")
    run("track", "out/clip", "-o", "of_folder", "--table")
    for command in (("review", "-o", "out/a.html"), *[("track", "-o", "out", "--table", "--resume")] * 2):
        status, _, messages = run(*command, "clip.mp4")
        assert status == 0 and path.read_bytes() == edited
        assert any(f"{name}: has been edited, and is used" in line for line in messages)
    tables = [(tmp_path / folder / "clip.table.csv").read_bytes() for folder in ("out", "of_folder")]
    assert tables[0] == tables[1] != plain
    path.unlink()
    assert run("track", "clip.mp4", "-o", "out", "--table")[0] == 0
    assert (tmp_path / "out/clip.table.csv").read_bytes() == plain and Squares.calls == len(UNEVEN)


def test_edits_that_overrule_an_option_or_are_not_read_get_a_warning(tmp_path):
    run("track", "clip.mp4", "-o", "out", "--every", "2")
    for name in ("det/det.txt", "times.txt"):
        write(tmp_path / "out/clip" / name, EDITS[name]((tmp_path / "out/clip" / name).read_text()))
    said = "\n".join(run("track", "clip.mp4", "-o", "out", "--classes", "blue").messages)
    assert "--classes has no effect" in said and "count only if seqinfo.ini has frameTimes" in said
    assert Squares.calls == 15


def test_edits_are_never_taken_for_another_videos(tmp_path):
    run("track", "clip.mp4", "-o", "out")
    write(tmp_path / "out/clip/det/det.txt", "1,-1,10,10,30,40,0.9,-1,-1,-1\n")
    write_video(tmp_path / "clip.mp4", moving_squares(EVEN[::-1])[0])
    before = files_in(tmp_path / "out")
    status, _, (message,) = run("track", "clip.mp4", "-o", "out")
    assert status == 2 and "belongs to another video" in message and files_in(tmp_path / "out") == before


def test_a_folder_with_no_record_takes_other_options_and_loses_nothing(tmp_path):
    run("track", "clip.mp4", "-o", "out", "--every", "3", "--classes", "red square")
    remove_records(tmp_path / "out")
    earlier = (tmp_path / "out/clip/det/det.txt").read_bytes()
    assert run("track", "clip.mp4", "-o", "out")[0] == 0 and Squares.calls == 30
    assert_follows(tmp_path / "out/clip.txt", moving_squares(EVEN)[1])
    assert (tmp_path / "out/clip/det/det.txt.bak").read_bytes() == earlier


def test_tracks_do_not_outlast_their_detections_unsaid(tmp_path):
    run("track", "clip.mp4", "-o", "out")
    assert "out of date" in run("review", "clip.mp4", "-o", "out/a.html", "--every", "2").messages[-1]
    assert run("track", "clip.mp4", "-o", "out", "--every", "3", "--pins", "gone.csv").status == 2
    assert not list(tmp_path.glob("out/clip.*"))


def test_deleting_the_store_starts_afresh(tmp_path):
    run("track", "clip.mp4", "-o", "out")
    (tmp_path / "out/clip/detections.sqlite").unlink()
    assert run("track", "clip.mp4", "-o", "out") == (0, "", []) and Squares.calls == 60


def test_saved_detections_and_results_serve_any_device(uninstall):
    assert run("track", "clip.mp4", "-o", "out", "--device", "CUDA:1") == (0, "", []) and Squares.device == "cuda:1"
    uninstall()
    assert "skipping 1 of 1" in run("track", "clip.mp4", "-o", "out", "--device", "cpu", "--resume").messages[-1]
    assert "--device has no effect" in run("track", "out/clip", "-o", "out", "--device", "mps").messages[0]


def test_tracks_may_lie_in_the_videos_own_folder(tmp_path, clip):
    run("track", clip.rename("sequence.mp4"), "-o", "out")
    before = files_in(tmp_path / "out/sequence")
    assert run("track", "out/sequence", "-o", "out/sequence") == (0, "", [])
    assert files_in(tmp_path / "out/sequence").items() > before.items()

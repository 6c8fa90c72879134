"""Folders with a file for each frame: YOLO's, and KITTI's."""

import re

import numpy as np
import pytest
from file_scenes import write
from tool_scenes import (
    BOXES,
    HEIGHT,
    NAMES,
    SIZED,
    WIDTH,
    assert_is_the_scene,
    fractions,
    kitti_object,
    kitti_text,
    mot_text,
    write_labels,
    yolo_box,
)

from lp_tracker import Config, InputError, read
from lp_tracker._formats.tools import label_folders


def inside(box, places):
    return fractions(box[:2] + np.reshape(places, (-1, 2)) * np.subtract(box[2:], box[:2]))


def ring(box, corners):
    angles = np.arange(corners) * 2 * np.pi / corners
    return inside(box, (1 + np.c_[np.sin(angles), -np.cos(angles)]) / 2)


def pose(box, count, visibility=None):
    points = np.reshape(inside(box, np.random.default_rng(count).random((count, 2))), (-1, 2))
    if count > 5:
        points[3] = 0  # not seen
    if visibility is not None:
        points = np.c_[points, np.resize(visibility, count)]
    return [*yolo_box(box), *points.ravel()]


SHAPES = {
    "boxes": yolo_box,
    "masks": lambda box: ring(box, 4 * (2 + box[0] % 7)),
    "masks of one length": lambda box: ring(box, 28),
    "rectangles": lambda box: inside(box, [0, 0, 0, 1, 1, 1, 1, 0]),
    "oriented boxes": lambda box: inside(box, [0.2, 0, 1, 0.8, 0.8, 1, 0, 0.2]),
    "people's poses": lambda box: pose(box, 17, [0.9, 0.4, 0.99]),
    "labelled poses": lambda box: pose(box, 17, [2, 2, 1]),
    "poses with no visibility": lambda box: pose(box, 12),
    "two keypoints": lambda box: pose(box, 2, [0.9, 0.8]),
}


@pytest.mark.parametrize("tracked", [False, True], ids=["", "ids"])
@pytest.mark.parametrize("scored", [False, True], ids=["", "scores"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_kind_of_line_gives_the_boxes(tmp_path, caplog, shape, scored, tracked):
    def line(kind, box, score):
        has_id = tracked and box[0] not in (84, 554)  # a track is not confirmed at once
        return [kind, *SHAPES[shape](box), *[score] * scored, *[kind + 1] * has_id]

    assert_is_the_scene(read(write_labels(tmp_path, line), SIZED), scored=scored)
    assert not caplog.text


def test_boxes_may_stand_among_masks_and_an_id_before_the_score(tmp_path):
    mixed = write_labels(tmp_path / "a", lambda kind, box, _: [kind, *(ring(box, 8) if kind else yolo_box(box))])
    assert_is_the_scene(read(mixed, SIZED), scored=False)
    swapped = write_labels(tmp_path / "b", lambda kind, box, score: [kind, *yolo_box(box), 4, score])
    assert_is_the_scene(read(swapped, SIZED))


def test_a_mask_of_few_corners_is_no_box(tmp_path):
    write_labels(tmp_path, lambda kind, box, score: [kind, *SHAPES["masks"](box), score])
    write(tmp_path / "walk_20.txt", "0 0.5\n0 0.5 0.5 0.51 0.5 0.5\n0 0.9 0.2 0.9 0.4 1 0.4\n")
    empty, speck, triangle = read(tmp_path, SIZED).boxes[-3:]
    assert np.isnan(empty).all()
    assert [*speck, *triangle] == pytest.approx([400, 250, 408, 250, 720, 100, 800, 200])


@pytest.mark.parametrize(
    "name",
    ["{}.txt", "{:06}.txt", "frame{:04}.TXT", "cam2_2026.05_{}.txt", "labels/v_{}.txt", "v_mp4-{0}_jpg.rf.a{0}f9.txt"],
)
def test_frame_numbers_end_the_names(tmp_path, name):
    write(write_labels(tmp_path, name=name) / "._walk_1.txt", b"\0\5")
    assert_is_the_scene(read(tmp_path, SIZED))


@pytest.mark.parametrize("place", ["labels/classes.txt", "classes.txt", "obj.names"])
@pytest.mark.parametrize("given", ["", "labels"])
def test_a_list_of_classes_names_them(tmp_path, caplog, place, given):
    write_labels(tmp_path / "labels")
    write(tmp_path / place, "dog\r\nbus\r\n")
    assert_is_the_scene(read(tmp_path / given, SIZED), NAMES)
    assert not caplog.text


def test_empty_files_are_empty_frames_and_other_files_are_named(tmp_path, caplog):
    write(write_labels(tmp_path) / "walk_7.txt", "")
    write(tmp_path / "notes.txt", "rainy")
    assert_is_the_scene(read(tmp_path, SIZED))
    assert "leaving out notes.txt" in caplog.text


def test_with_no_size_the_boxes_stay_fractions_and_a_warning_says_so(tmp_path, caplog):
    assert read(write_labels(tmp_path)).boxes * [WIDTH, HEIGHT, WIDTH, HEIGHT] == pytest.approx(BOXES, abs=0.01)
    assert "--video, or set image_width and image_height" in caplog.text
    with pytest.raises(InputError, match="need both sides of the image"):
        read(tmp_path, Config(image_width=WIDTH))


def test_the_folder_may_have_a_seqinfo_and_pins(tmp_path):
    write(write_labels(tmp_path) / "seqinfo.ini", f"frameRate=4\nimWidth={WIDTH}\nimHeight={HEIGHT}\n")
    write(tmp_path / "pins.csv", "frame,x,y,name\n1,110,320,Rex\n")
    detections = read(tmp_path)
    assert_is_the_scene(detections)
    assert (detections.frame_rate, detections.pins[0]) == (4, "Rex")


def test_a_score_before_the_box_is_warned_of(tmp_path, caplog):
    read(write_labels(tmp_path, lambda kind, box, score: [kind, 0.99, *yolo_box(box)]), SIZED)
    assert "most boxes stick out of the image" in caplog.text


@pytest.mark.parametrize("scored", [False, True])
def test_kittis_objects_need_no_size(tmp_path, scored):
    write_labels(tmp_path, lambda *row: kitti_object(*row)[: 15 + scored], "label_2/{:06}.txt")
    write(tmp_path / "label_2/000000.txt", "DontCare -1 -1 -10 5 5 40 30 -1 -1 -1 -1000 -1000 -1000 -10\n")
    assert_is_the_scene(read(tmp_path), NAMES, scored)


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("run_3.txt", "", "'run_3.txt' and 'walk_1.txt' belong to different videos"),
        ("walk_01.txt", "", "are both frame 1"),
        ("walk_9999999999999.txt", "", "does not end with a frame number"),
        ("walk_7.txt", "\n0 0.5 0.5\n", "walk_7.txt, line 2: has 3 of the 5 values"),
        ("walk_7.txt", "0.97 dog\n", "walk_7.txt, line 1: expected a YOLO label"),
        ("walk_7.txt", "0 0.5 0.5 wide 0.1\n", "must be a number, not 'wide'"),
        ("walk_7.txt", "0 400 250 40 60\n", "whose box is in fractions"),
        ("walk_7.txt", "0 0.5 0.5 0.1 0.1\n" * 10_001, "line 10001: frame 7 has more than the limit"),
        ("walk_7.txt", "c" * 300 + " 0.5 0.5 0.1 0.1\n", "a category has 300 characters"),
        ("walk_7.txt", "0" + " 0.5" * 40_000, "past the limit of 131,072 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_folder_is_refused_with_the_cause(tmp_path, name, content, complaint):
    write(write_labels(tmp_path) / name, content)
    with pytest.raises(InputError, match=re.escape(complaint)):
        read(tmp_path, SIZED)


@pytest.mark.parametrize(("limit", "value"), [("MAX_LABEL_FILES", 5), ("MAX_FILE_BYTES", 500)])
def test_the_limits_hold_for_the_files_together(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(label_folders, limit, value)
    with pytest.raises(InputError, match=f"limit of {value} "):
        read(write_labels(tmp_path), SIZED)


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        ({"0001.jpg": "", "0002.jpg": ""}, "only images, so make a video"),
        ({"img1/0001.jpg": ""}, "only images, so make a video"),
        ({"a.mp4": ""}, "give a video itself"),
        ({"1.xml": "", "2.xml": "", "1.jpg": ""}, "Pascal VOC"),
        ({"bus.txt": "0 0.5 0.5 0.1 0.1"}, "names must end with their frames"),
        ({"labels/val/1.txt": "", "images/val/1.jpg": ""}, "give a folder of labels itself"),
        ({"MOT17-02.txt": mot_text(), "MOT17-04.txt": mot_text()}, "*.txt"),
        ({"a1.txt": mot_text(), "b2.txt": mot_text()}, "*.txt"),
        ({"0000.txt": kitti_text()}, "each of KITTI's tracking files"),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_folder_of_something_else_gets_a_way_forward(tmp_path, files, advice):
    for name, content in files.items():
        write(tmp_path / name, content)
    with pytest.raises(InputError, match=re.escape(advice)):
        read(tmp_path, SIZED)

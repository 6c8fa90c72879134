"""3D boxes and poses in files, from `track` to `eval` and `show`."""

import csv
import json

import cv2
import numpy as np
import pytest
from file_scenes import as_text, run, write
from scenes_3d import CAR, box, driving, filmed, seen_from

import lp_tracker as lp
from lp_tracker._formats.tracks import read_tracks
from lp_tracker._pictures import pen
from lp_tracker._pictures.scene import Scene

BOX, POSE = "x,y,z,length,width,height,yaw", "frame,x,y,z,qx,qy,qz,qw"
SCENE = filmed(lambda time: [box(5 * time, 8, 0, CAR), box(3, -time, -np.pi / 2)], seconds=4)
CLASSES = np.array(["Car", "Pedestrian"])[SCENE.who]


def table(*columns):
    return [[cell for part in row for cell in np.atleast_1d(part).tolist()] for row in zip(*columns, strict=True)]


def sequence(folder, classes=CLASSES):
    write(
        folder / "det/det.txt", as_text(table(SCENE.frames, seen_from(SCENE, driving), classes), f"frame,{BOX},class")
    )
    write(folder / "poses.csv", as_text([[frame, *driving(frame / 10)] for frame in range(40, 0, -1)], POSE))
    write(folder / "seqinfo.ini", "[Sequence]\nframeRate=10\n")
    return folder


@pytest.fixture
def drive(tmp_path):
    return sequence(tmp_path / "drive")


def written(source, *flags):
    assert run("track", source, "-o", source.parent / "out", *flags) == (0, "", [])
    with (source.parent / "out" / f"{source.stem}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("mode", ["offline", "online"])
def test_tracks_are_written_in_the_fixed_frame(drive, mode):
    car, person = sorted(written(drive, "--mode", mode)[-2:], key=lambda row: row["class"])
    assert ",".join(car) == f"frame,id,{BOX},vx,vy,class"
    assert (car.pop("class"), person.pop("class")) == ("Car", "Pedestrian")
    assert list(map(float, car.values()))[2:] == pytest.approx([20, 8, 0.75, *CAR, 0, 5, 0], abs=0.3)
    assert [float(person[name]) for name in ("yaw", "vx", "vy")] == pytest.approx([-np.pi / 2, 0, -1], abs=0.15)


def test_online_a_rows_class_does_not_depend_on_later_frames(tmp_path):
    folder = sequence(tmp_path / "drive", np.where((SCENE.who == 0) & (SCENE.frames <= 10), "Van", CLASSES))
    names = {
        mode: [row["class"] for row in written(folder, "--mode", mode) if float(row["y"]) > 5]
        for mode in ("offline", "online")
    }
    assert names == {"offline": ["Car"] * 40, "online": ["Van"] * 20 + ["Car"] * 20}


@pytest.mark.parametrize(
    ("given", "expected"), [("=1+1", "'=1+1"), ('"a, ""b"""', 'a, "b"'), ("100%d", "100%d"), ("Fußgänger",) * 2]
)
def test_a_class_stays_text(tmp_path, given, expected):
    folder = sequence(tmp_path / "drive", [given] * len(CLASSES))
    assert {row["class"] for row in written(folder)} == {expected}
    assert len(read_tracks(tmp_path / "out/drive.csv", class_name=expected.lstrip("'"))) == len(CLASSES)


@pytest.mark.parametrize(
    "header",
    [f"frame,{BOX}", "Frame,X (m),Y (m),Z (m),Length,Width,Height,Yaw (rad)", "frame_id,cx,cy,cz,l,w,h,heading"],
)
def test_the_usual_headers_are_3d_boxes(tmp_path, header):
    detections = lp.read(write(tmp_path / "a.csv", f"{header}\n1,1,2,3,4,5,6,0.5\n"))
    assert detections.boxes_3d.tolist() == [[1, 2, 3, 4, 5, 6, 0.5]] and detections.boxes is None


def test_3d_boxes_with_no_yaw_are_not_taken_for_boxes_in_an_image(tmp_path):
    with pytest.raises(lp.InputError, match="line 1: 3D boxes need a column for yaw"):
        lp.read(write(tmp_path / "a.csv", "frame,x,y,z,length,width,height\n1,1,2,3,4,5,6\n"))
    assert lp.read(write(tmp_path / "b.csv", "frame,x,y,z,width,height\n1,1,2,3,4,5\n")).boxes.tolist() == [
        [1, 2, 5, 7]
    ]


def test_an_output_never_replaces_a_file_of_3d_boxes(tmp_path):
    path = write(tmp_path / "a.csv", content := f"frame,{BOX}\n1,1,2,3,4,5,6,0.5\n")
    assert run("track", path, "-o", tmp_path).status == 2 and path.read_text() == content


def test_a_tilted_sensors_points_use_their_z(drive):
    write(drive / "det/det.txt", "frame,x,y,z\n1,1,0,4\n")
    write(drive / "poses.csv", f"{POSE}\n1,10,0,1,-0.5,0.5,-0.5,0.5\n")  # an optical frame that looks along x
    detections = lp.read(drive)
    assert detections.points.tolist() == [[14, -1]] and detections.boxes_3d is None


def test_boxes_in_an_image_pass_over_a_file_of_poses(drive, caplog):
    write(drive / "det/det.txt", "1,-1,10,20,30,40,0.9\n")
    write(drive / "poses.csv", "frame,nose_x,nose_y\n1,12,22\n")
    assert lp.read(drive).boxes.tolist() == [[10, 20, 40, 60]] and "poses.csv: is left out" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{POSE}\n1,0,0,0,0,0,0,1\n", "has no pose for frame 2, which has detections, nor for 38 more"),
        (f"{POSE}\n1,0,0,0,0,0,0,1\n2,0,0,0,0,0,0,0\n", "line 3: the pose has a quaternion of length 0"),
        (f"{POSE}\n1,0,0,,0,0,0,1\n", "line 2: the pose has a number that is not finite"),
        (f"{POSE}\n1,0,0,0,0,0,0,1\n1,5,0,0,0,0,0,1\n", "line 3: frame 1 has another pose on line 2"),
        ("1,0,0,0,0,0,0,1\n", f"needs the header {POSE}"),
        ("frame,x,y,z,roll,pitch,yaw\n1,0,0,0,0,0,0\n", f"needs the header {POSE}"),
        ("time,x,y,z,qx,qy,qz,qw\n1,0,0,0,0,0,0,1\n", f"needs the header {POSE}"),
        ("", f"needs the header {POSE}"),
        ("\0\0\0\0", "binary data"),
    ],
)
def test_bad_poses_are_refused_with_their_cause(drive, content, cause):
    write(drive / "poses.csv", content)
    done = run("track", drive, "-o", drive.parent / "out")
    assert done.status == 2 and "poses.csv" in done.messages[0] and cause in done.messages[0]


def test_a_pin_lies_in_the_fixed_frame_and_within_its_boxs_size(drive):
    write(drive / "pins.csv", "frame,x,y,name\n10,8,8,Taxi\n")
    assert np.flatnonzero(lp.read(drive).pins).tolist() == [18]
    write(drive / "pins.csv", "frame,x,y,name\n10,5,-1,Ann\n")
    with pytest.raises(lp.InputError, match="hits no detection"):
        lp.read(drive)


@pytest.mark.parametrize("columns", ["x,y", BOX])
def test_eval_scores_them_on_the_ground(drive, columns):
    truth = SCENE.truth[:, : columns.count(",") + 1] + np.eye(7)[0, : columns.count(",") + 1] * 3 * SCENE.who[:, None]
    write(drive / "gt/ground.csv", as_text(table(SCENE.frames, SCENE.who, truth, CLASSES), f"frame,id,{columns},class"))
    written(drive)
    choices = ([], ["--class", "Car"], ["--class", "Pedestrian"])
    scores = [json.loads(run("eval", drive, drive.parent / "out", "--json", *flags).output) for flags in choices]
    assert [each["IDF1"] for each in scores] == [50, 100, 0] and scores[1]["MOTP"] < 0.05
    assert "no row of the class 'car'" in run("eval", drive, drive.parent / "out", "--class", "car").messages[-1]


def test_eval_says_which_file_has_no_classes(drive):
    truth = write(drive / "gt/ground.csv", "frame,id,x,y\n1,1,0,0\n")
    assert "ground.csv: has no column for class" in run("eval", truth, truth, "--class", "Car").messages[0]


def test_show_draws_footprints_from_above(drive):
    write(drive / "cues/number.txt", "7\n-\n" * 40)
    written(drive)
    for name in ("a.png", "a.mp4"):
        assert run("show", drive, drive.parent / "out/drive.csv", "-o", drive.parent / name).status == 0
    assert cv2.imread(str(drive.parent / "a.png")).any()
    tracks = read_tracks(write(drive / "a.csv", f"frame,id,{BOX}\n1,1,0,0,1,10,5,2,{np.arctan2(3, 4)}\n"))
    scene = Scene(lp.read(drive), tracks, 10, None)
    corner, front_half, back_half, unturned = (2.5, 5), (2, 1.5), (-2, -1.5), (5, -2.5)
    for image in (scene.moment(1), scene.paths()):
        columns, rows = scene.stage.view([corner, front_half, back_half, unturned]).round().astype(int).T
        is_drawn = np.abs(image[rows, columns].astype(int) - pen.id_color(1)).max(axis=1) < 60
        assert is_drawn.tolist() == [True, True, False, False]


def test_real_lidar_boxes_are_tracked(data, tmp_path):
    folder = data / "kitti-3d/KITTI-0016"
    assert run("track", folder, "-o", tmp_path).status == 0
    assert json.loads(run("eval", folder, tmp_path, "--json", "--class", "Pedestrian").output)["IDF1"] > 75

"""A rig folder through `track` and `eval`."""

import json

import numpy as np
import pytest
import yaml
from file_scenes import as_text, files_in, rows_in, run, write
from rig_scenes import CORNERS, SIZE, film, strolls

RATE, SECONDS = 10, 4
MARKS = np.array([[0.0, 0, 0], [10, 0, 0], [10, 8, 0], [0, 8, 0], [5, 3, 0]])


@pytest.fixture
def hall(tmp_path):
    folder, paths, cameras = tmp_path / "hall 12:00", strolls(count=3), {}
    camera_frames = film(paths, seconds=SECONDS, rate=RATE)
    for name, view in CORNERS.items():
        pairs = np.stack([view.pixels(MARKS), MARKS[:, :2]], axis=1)
        cameras[name] = {"image_size": SIZE.tolist(), "points": pairs.round(2).tolist()}
        own = [
            (round(camera_frame.time * RATE), box)
            for camera_frame in camera_frames
            if camera_frame.camera == name
            for box in camera_frame.boxes
        ]
        write(folder / name / "det/det.txt", as_text([[frame, *box] for frame, box in own], "frame,x1,y1,x2,y2"))
    write(folder / "rig.yaml", yaml.safe_dump({"frame_rate": RATE, "area": [0, 0, 10, 8], "cameras": cameras}))
    truth = [[n, id, *position] for n in range(1, SECONDS * RATE + 1) for id, position in enumerate(paths(n / RATE))]
    write(folder / "gt/ground.csv", as_text(truth, "frame,id,x,y"))
    return folder


@pytest.mark.parametrize("mode", ["offline", "online"])
def test_a_rig_gives_ground_tracks_and_each_cameras_boxes(tmp_path, hall, mode):
    done = run("track", hall, "-o", tmp_path / "out", "--mode", mode)
    assert done.status == 0
    assert sum(line.startswith("note:") for line in done.messages) == len(CORNERS)  # each calibration's residual
    boxes = {f"{hall.name}/{camera}.txt" for camera in CORNERS}
    others = {f"{hall.name}.csv", f"{hall.name}.identities.csv", f".{hall.name}.run.json"}
    assert set(files_in(tmp_path / "out")) == {*others, *boxes}
    for name in (*boxes, f"{hall.name}.csv"):
        assert set(rows_in(tmp_path / "out" / name)[:, 1]) == {1, 2, 3}
    scores = json.loads(run("eval", hall, tmp_path / "out", "--json").output)
    assert scores["IDF1"] > 90 and scores["MOTP"] < 0.3


def test_a_detection_of_a_rig_is_named_with_its_camera(tmp_path, hall):
    done = run("track", hall, "-o", tmp_path / "out", "--explain", "sw:10:1", "ne:20:1")
    assert done.output.startswith("sw:10:1 and ne:20:1 ") and "motion" in done.output
    assert "CAMERA:FRAME:N" in run("track", hall, "-o", tmp_path / "out", "--explain", "10:1", "20:1").messages[-1]


@pytest.mark.parametrize(
    ("name", "homography"),
    [("../../escape", np.diag([0.01, -0.01, 1]).tolist()), ("flat", [[1, 2, 3], [2, 4, 6], [0, 0, 1]])],
)
def test_a_camera_that_leaves_the_folder_or_is_singular_is_refused_by_name(tmp_path, name, homography):
    folder = tmp_path / "a/b/rig"
    camera = {"image_size": [64, 48], "homography": homography}
    write(folder / "rig.yaml", yaml.safe_dump({"frame_rate": RATE, "cameras": {name: camera}}))
    write(folder / name / "det/det.txt", "1,1,5,5,9,9,1\n")
    before = files_in(tmp_path)
    done = run("track", folder, "-o", tmp_path / "a/b/out")
    assert (done.status, len(done.messages), files_in(tmp_path)) == (2, 1, before)
    assert f"camera {name!r}" in done.messages[0]

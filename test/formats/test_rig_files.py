import numpy as np
import pytest
import yaml
from file_scenes import as_text, rows_in, run, write
from rig_scenes import CORNERS, MATRIX, SIZE, film, strolls
from scipy.spatial.transform import Rotation

import lp_tracker as lp

PATHS = strolls()
VIEWS = {**CORNERS, "nw": CORNERS["nw"]._replace(distortion=(-0.1, 0.02, 0, 0, 0))}
MARKS = np.array([[0.0, 0], [10, 0], [10, 8], [0, 8], [5, 2]])


def clicked(view):
    pixels = view.pixels(np.column_stack([MARKS, np.zeros(len(MARKS))])).round()
    return [{"pixel": pixel, "ground": mark} for pixel, mark in zip(pixels.tolist(), MARKS.tolist(), strict=True)]


def entries():
    """Each camera is calibrated in another way."""
    se, ne, nw = (VIEWS[name].pose() for name in ("se", "ne", "nw"))
    homography = np.linalg.inv(MATRIX @ np.column_stack([se["rvec"][:, :2], se["tvec"]]))
    pose = {
        "position": list(VIEWS["nw"].position),
        "orientation": Rotation.from_matrix(nw["rvec"].T).as_quat().tolist(),
    }
    inline = {"intrinsics": MATRIX.tolist(), "pose": {key: value.tolist() for key, value in ne.items()}}
    return {
        "sw": {"image_size": SIZE.tolist(), "points": clicked(VIEWS["sw"])},
        "se": {"image_size": SIZE.tolist(), "homography": homography.tolist()},
        "ne": {"image_size": SIZE.tolist(), **inline},
        "nw": {"intrinsics": "nw.yaml", "pose": pose},
    }


def write_rig(folder, cameras, clocks=None):
    write(folder / "rig.yaml", yaml.safe_dump({"version": 1, "frame_rate": 10, "cameras": cameras}, sort_keys=False))
    lens = {
        "image_width": 1280,
        "image_height": 720,
        "camera_name": "narrow",
        "camera_matrix": {"rows": 3, "cols": 3, "data": MATRIX.ravel().tolist()},
        "distortion_model": "plumb_bob",
        "distortion_coefficients": {"rows": 1, "cols": 5, "data": list(VIEWS["nw"].distortion)},
    }
    write(folder / "nw.yaml", yaml.safe_dump(lens))
    camera_frames = film(PATHS, VIEWS, seconds=6, clocks=clocks)
    for name in VIEWS:
        own = enumerate((camera_frame for camera_frame in camera_frames if camera_frame.camera == name), 1)
        rows = [
            (frame, person, *box[:2], *(box[2:] - box[:2]), 0.9)
            for frame, camera_frame in own
            for person, box in zip(camera_frame.people, camera_frame.boxes, strict=True)
        ]
        write(folder / name / "det/det.txt", as_text(rows))
        if name == "se":
            write(folder / "se/cues/number.txt", "".join(f"{10 + row[1]}\n" for row in rows))
    return folder


@pytest.mark.parametrize("mode", ["offline", "online"])
def test_a_rig_folder_gives_ground_tracks_and_each_cameras_boxes(tmp_path, mode):
    cameras = entries()
    cameras["ne"] |= {"frame_rate": 4, "time_offset": 0.18}  # its frame 1 is at 0.28 s
    folder = write_rig(tmp_path / "court", cameras, clocks={"ne": (4, 0.03)})
    status, _, messages = run("track", folder, "-o", tmp_path / "out", "--mode", mode)
    assert status == 0 and not any("warning" in line for line in messages)
    assert any("'sw'" in line and "residual of 0.0" in line for line in messages)
    ground = rows_in(tmp_path / "out/court.csv")
    assert set(ground[:, 0]) == set(range(1, 61))
    numbers = {
        int(row[0]): int(row[2]) for row in np.genfromtxt(tmp_path / "out/court.identities.csv", delimiter=",")[1:]
    }
    errors = [np.linalg.norm(PATHS(frame / 10)[numbers[id_] - 10] - (x, y)) for frame, id_, x, y, *_ in ground]
    assert len(errors) > 290 and np.percentile(errors, 95) < 0.2
    for name in VIEWS:
        written, given = rows_in(tmp_path / f"out/court/{name}.txt"), rows_in(folder / name / "det/det.txt")
        sources = given[np.abs(written[:, None, 2:6] - given[:, 2:6]).sum(axis=2).argmin(axis=1)]
        assert len(written) > 0.95 * len(given) and (sources[:, 0] == written[:, 0]).all()
        assert np.mean([numbers[id_] - 10 for id_ in written[:, 1]] == sources[:, 1]) > 0.98


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("se", {"homography": [[1, 2, 3], [2, 4, 6], [0, 0, 1]]}, "singular"),
        ("se", {"homography": [["a", 2, 3]]}, "numbers"),
        ("se", {"image_size": None}, "image_size is missing"),
        ("se", {"homografy": 1}, "nearest is 'homography'"),
        ("se", {"frame_rate": 0}, "positive"),
        ("sw", {"points": clicked(VIEWS["sw"])[:3]}, "four or more"),
        ("nw", {"intrinsics": "absent.yaml"}, "absent.yaml"),
        ("nw", {"intrinsics": "rig.yaml"}, "no ROS calibration file"),
        ("nw", {"image_size": [640, 360]}, "differs"),
        ("roof", entries()["se"], "no folder"),
        ("../up", entries()["se"], "name"),
    ],
)
def test_a_fault_of_one_camera_names_it(tmp_path, name, change, cause):
    cameras = entries()
    cameras[name] = cameras.get(name, {}) | change
    status, _, messages = run("track", write_rig(tmp_path / "court", cameras), "-o", tmp_path / "out")
    assert status == 2 and len(messages) == 1 and f"camera {name!r}" in messages[0] and cause in messages[0]
    assert not list(tmp_path.glob("out/*"))


def test_a_bad_click_is_pointed_out(tmp_path):
    cameras = entries()
    cameras["sw"]["points"][4]["ground"] = [5, 3.5]
    _, _, messages = run("track", write_rig(tmp_path / "court", cameras), "-o", tmp_path / "out")
    assert any("warning" in line and "'sw'" in line and "pair 5 is the worst" in line for line in messages)


def test_a_camera_may_have_no_detections_but_not_another_kind_of_cue(tmp_path):
    folder = write_rig(tmp_path / "court", entries())
    write(folder / "ne/det/det.txt", "")
    result = lp.track(lp.read(folder))
    assert not len(result.camera_tracks["ne"]) and len(result.identities) == 5
    (folder / "sw/cues").mkdir()
    np.save(folder / "sw/cues/number.npy", np.ones((len(rows_in(folder / "sw/det/det.txt")), 3)))
    with pytest.raises(lp.InputError, match="camera 'sw' and camera 'se'"):
        lp.read(folder)

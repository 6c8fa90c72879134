"""Lenses from ROS calibration files, from Kalibr's files and from a bag's `CameraInfo`."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from bag_scenes import CameraFrame, messages_of, record
from file_scenes import as_text, rows_in, run, write
from lens_scenes import BARREL, DRIVERS, FULL_SIZE, GROUND, MILLIMETRES, POSE, REGION, STANDING, Driver, K

import lp_tracker as lp
from lp_tracker._formats.bags.cues import vectors_message
from lp_tracker._formats.bags.images import lens_of, supplied_by
from lp_tracker._formats.rig_file import read_rig_entries, read_rig_file

UNSAID = "its boxes are taken to be from the raw image"


def write_rig(folder, lens_file=None, name="wide", **entry):
    if lens_file is not None:
        write(folder / "lens.yaml", yaml.safe_dump(lens_file))
        entry["intrinsics"] = "lens.yaml"
    entry = entry if "points" in entry else {"pose": POSE, **entry}
    write(folder / "rig.yaml", yaml.safe_dump({"frame_rate": 25, "cameras": {name: entry}}))
    return folder


def bag_of(folder, driver, info=None):
    frames = [CameraFrame(frame / 25, driver.boxes()) for frame in range(1, 21)]
    return record(folder / "bag", [("/wide/camera_info", 0, info or driver.info()), *messages_of(frames, "/wide")])


def camera_in(bag, **entry):
    return lp.read(write_rig(bag, **entry)).rig.cameras["wide"]


@pytest.mark.parametrize("name", DRIVERS)
def test_a_ros_calibration_file(tmp_path, caplog, name):
    driver = DRIVERS[name]
    camera = read_rig_file(write_rig(tmp_path, driver.calibration_file(), rectified=driver.rectified)).cameras["wide"]
    assert driver.error_of(camera) < MILLIMETRES and camera.image_size == driver.size and not caplog.text


@pytest.mark.parametrize("name", DRIVERS)
def test_a_bags_camera_info(tmp_path, caplog, name):
    driver = DRIVERS[name]
    bag = bag_of(tmp_path, driver)
    assert lp.read(bag).image_size == driver.size and not caplog.text  # a lone camera
    camera = camera_in(bag, rectified=driver.rectified)
    assert driver.error_of(camera) < MILLIMETRES and camera.image_size == driver.size and not caplog.text


def test_people_are_tracked_where_they_stand_from_a_folder_and_from_its_bag(tmp_path):
    driver = DRIVERS["rectified, cropped and binned"]
    folder = write_rig(tmp_path / "hall", Driver().calibration_file(), rectified=True, binning=2, roi=list(REGION))
    rows = [(frame, -1, *box[:2], *(box[2:] - box[:2]), 0.9) for frame in range(1, 21) for box in driver.boxes()]
    write(folder / "wide/det/det.txt", as_text(rows))
    assert run("bag", folder, "-o", tmp_path / "bag").status == 0
    for name in ("hall", "bag"):
        status, _, messages = run("track", tmp_path / name, "-o", tmp_path / "out")
        assert status == 0 and not any("warning" in line for line in messages)
        np.testing.assert_allclose(rows_in(tmp_path / f"out/{name}.csv")[-3:, 2:4], STANDING, atol=0.02)


@pytest.mark.parametrize(("images", "rectified"), [(["image_rect"], True), (["image_rect", "image_raw"], False)])
def test_a_bags_only_image_topic_tells_which_image_the_boxes_are_from(tmp_path, caplog, images, rectified):
    driver = Driver(rectified=rectified)
    image = vectors_message(driver.info().header, np.ones((1, 1)))
    messages = [("/wide/camera_info", 0, driver.info()), *((f"/wide/{name}", 0, image) for name in images)]
    bag = record(tmp_path / "bag", messages + messages_of([CameraFrame(1, driver.boxes())], "/wide"))
    assert driver.error_of(camera_in(bag)) < MILLIMETRES and len(caplog.records) == 1


def test_one_warning_says_that_boxes_are_taken_to_be_raw(tmp_path):
    bag = write_rig(bag_of(tmp_path, Driver()))
    status, _, messages = run("track", bag, "-o", tmp_path / "out")
    (warning,) = [line for line in messages if "warning" in line]
    assert status == 0 and UNSAID in warning and "'wide'" in warning and "rectified: true" in warning
    assert Driver().error_of(lp.read(bag).rig.cameras["wide"]) < MILLIMETRES


@pytest.mark.parametrize("projection", [np.column_stack([K, [0, 0, 0]]), np.zeros(12), np.ones(12)])
def test_no_warning_where_the_images_hardly_differ_or_there_is_no_rectified_one(tmp_path, caplog, projection):
    driver = Driver(d=(-0.002, 0, 0, 0, 0))
    info = replace(driver.info(), p=projection.ravel())
    assert driver.error_of(camera_in(bag_of(tmp_path, driver, info))) < MILLIMETRES and not caplog.text


@pytest.mark.parametrize(
    ("topic", "entry", "rectified", "warning"),
    [
        ("/wide/image_rect_color", {}, True, "rectified image, going by the name /wide/image_rect_color"),
        ("/wide/rectified/detections", {}, True, "rectified image"),
        ("/wide/image_rect", {"lens_file": Driver().calibration_file()}, True, "rectified image"),
        ("/wide/image_rect", {"rectified": False}, False, ""),
        ("/direct/rectangles/unrectified", {}, False, UNSAID),
    ],
)
def test_a_topics_name_tells_unless_the_rig_file_does(tmp_path, caplog, topic, entry, rectified, warning):
    entries = read_rig_entries(write_rig(tmp_path, **entry))
    rig = entries.rig(supplied_by({"wide": lens_of(Driver().info(), [topic])}, entries.cameras))
    assert Driver(rectified=rectified).error_of(rig.cameras["wide"]) < MILLIMETRES
    assert len(caplog.records) == bool(warning) and warning in caplog.text


@pytest.mark.parametrize(
    "entry",
    [
        {"image_size": [500, 300]},
        {"image_size": list(FULL_SIZE)},
        {"lens_file": Driver().calibration_file()},
        {"image_size": list(FULL_SIZE), "intrinsics": K.tolist(), "distortion": list(BARREL)},
    ],
)
def test_the_drivers_binning_and_region_apply_to_a_calibration_of_the_full_image(tmp_path, caplog, entry):
    driver = DRIVERS["cropped and binned"]
    camera = camera_in(bag_of(tmp_path, driver), rectified=False, **entry)
    assert driver.error_of(camera) < MILLIMETRES and camera.image_size == (500, 300) and not caplog.text


@pytest.mark.parametrize(("size", "warning"), [({"image_size": [640, 360]}, ""), ({}, "is binned or cropped")])
def test_intrinsics_of_the_binned_image_are_not_binned_again(tmp_path, caplog, size, warning):
    driver, halved = DRIVERS["binned"], (K * [[0.5], [0.5], [1]]).tolist()
    camera = camera_in(bag_of(tmp_path, driver), intrinsics=halved, distortion=list(BARREL), **size)
    assert driver.error_of(camera) < MILLIMETRES and len(caplog.records) == bool(warning) and warning in caplog.text


def test_clicked_points_take_only_the_size_and_another_size_is_pointed_out(tmp_path, caplog):
    driver = Driver(d=(), binning=(2, 2))
    bag, points = bag_of(tmp_path, driver), np.column_stack([driver.pixels(GROUND), GROUND]).tolist()
    camera = camera_in(bag, points=points)
    assert driver.error_of(camera) < MILLIMETRES and camera.image_size == (640, 360) and not caplog.text
    camera_in(bag, points=points, image_size=list(FULL_SIZE))
    assert "calibrated for images of 1280 × 720, but its camera_info says 640 × 360" in caplog.text
    assert driver.error_of(camera_in(bag, image_size=[416, 416])) < MILLIMETRES
    assert "'wide' has an image_size of 416 × 416, but its lens is of images of 640 × 360" in caplog.text


def kalibr(topic, distortion_model="radtan", coefficients=BARREL[:4], **changes):
    return {
        "cam_overlaps": [],
        "camera_model": "pinhole",
        "distortion_coeffs": list(coefficients),
        "distortion_model": distortion_model,
        "intrinsics": K[[0, 1, 0, 1], [0, 1, 2, 2]].tolist(),
        "resolution": list(FULL_SIZE),
        "rostopic": topic,
        **changes,
    }


CHAIN = {
    "cam0": kalibr("/left/image_raw"),
    "cam1": kalibr("/right/image_raw", "equidistant", DRIVERS["fisheye"].d, T_cn_cnm1=np.eye(4).tolist()),
    "cam2": kalibr("/rear/image_raw", "none", []),
    "cam3": kalibr("/top/image_raw", camera_model="omni"),
    "cam4": kalibr("/side/image_raw", "fov", [0.9]),
    "cam5": kalibr("/front/image_raw", "none", [], camera_model="ds"),
    "cam6": kalibr("/low/image_raw", resolution=None),
}


@pytest.mark.parametrize(
    ("chain", "entry", "driver"),
    [
        ({"cam0": CHAIN["cam0"]}, {}, Driver()),
        (CHAIN, {"name": "right"}, DRIVERS["fisheye"]),
        (CHAIN, {"name": "cam2"}, Driver(d=())),
        (CHAIN, {"name": "right", "kalibr_camera": "cam0", "binning": 2}, DRIVERS["binned"]),
    ],
)
def test_a_kalibr_camchain(tmp_path, caplog, chain, entry, driver):
    (camera,) = read_rig_file(write_rig(tmp_path, chain, **entry)).cameras.values()
    assert driver.error_of(camera) < MILLIMETRES and camera.image_size == driver.size and not caplog.text


@pytest.mark.parametrize(
    ("lens_file", "entry", "cause"),
    [
        (CHAIN, {}, r"several cameras, cam0 \(/left/image_raw\), .*name one with kalibr_camera"),
        (CHAIN, {"kalibr_camera": "cam9"}, "no camera 'cam9', only cam0, cam1"),
        (CHAIN, {"name": "top"}, "cam3 has the model omni-radtan, which is not supported"),
        (CHAIN, {"name": "side"}, "pinhole-fov, which is not supported"),
        (CHAIN, {"name": "front"}, "ds-none, which is not supported"),
        (CHAIN, {"name": "low"}, "cam6 lacks resolution"),
        (CHAIN, {"name": "left", "rectified": True}, "need projection_matrix"),
        (None, {"kalibr_camera": "cam0"}, "needs the path of a camchain"),
        (Driver().calibration_file(), {"kalibr_camera": "cam0"}, "no Kalibr camchain"),
        (Driver().calibration_file(), {"rectified": "perhaps"}, "true or false"),
        (Driver().calibration_file() | {"roi": {"width": "all"}}, {}, "roi must be"),
        (Driver().calibration_file() | {"binning_x": "two"}, {}, "binning must be"),
        (Driver(binning=(2000, 1)).calibration_file(), {}, "leave no pixel"),
    ],
)
def test_a_bad_lens_file_names_the_camera_and_the_cause(tmp_path, lens_file, entry, cause):
    with pytest.raises(lp.InputError, match=f"camera '{entry.get('name', 'wide')}': .*{cause}"):
        read_rig_file(write_rig(tmp_path, lens_file, **entry))

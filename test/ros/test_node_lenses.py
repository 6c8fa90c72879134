import subprocess

import numpy as np
import pytest
import yaml
from bag_scenes import CameraFrame, walking
from lens_scenes import DRIVERS, POSE, STANDING, Driver
from ros1_bags import record_walkers

from lp_tracker._formats.bags import read_bag_tracks
from lp_tracker._formats.bags.images import lens_of
from lp_tracker._settings.config import Config
from lp_tracker._settings.node import NodeSettings

pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from ros_probe import START_TIMEOUT, node_command
from vision_msgs.msg import Detection3DArray

from lp_tracker_ros._calibration import Calibration


def rig_file(folder, **cameras):
    entries = {name: {"pose": POSE, **entry} for name, entry in cameras.items()}
    (folder / "rig.yaml").write_text(yaml.safe_dump({"frame_rate": 25, "cameras": entries}))
    return str(folder / "rig.yaml")


def ground_error(probe, driver, frames):
    """Announce the driver's image, and give the most metres by which the people in it are then misplaced."""
    ground = probe.listen("tracks_3d", Detection3DArray)
    expected = len(ground) + len(frames)
    for frame in frames:
        probe.send("wide/camera_info", driver.info())
        probe.play([CameraFrame(frame / 25, driver.boxes())], "wide/")
    probe.wait(lambda: len(ground) == expected)
    centres = [detection.bbox.center.position for detection in ground[-1].detections]
    return np.linalg.norm(np.array(sorted((each.x, each.y) for each in centres)) - STANDING, axis=1).max()


def test_rectified_boxes_of_a_camera_whose_binning_and_region_change(start, tmp_path):
    probe = start(rig_file=rig_file(tmp_path, wide={"rectified": True}))
    assert ground_error(probe, DRIVERS["rectified, cropped and binned"], range(1, 21)) < 0.02
    assert not probe.warnings()
    assert ground_error(probe, DRIVERS["rectified"], range(21, 41)) < 0.02
    (warning,) = probe.warnings()
    assert "the tracker is reset" in warning


def test_a_calibration_file_takes_the_drivers_binning(start, tmp_path):
    (tmp_path / "lens.yaml").write_text(yaml.safe_dump(Driver().calibration_file()))
    probe = start(rig_file=rig_file(tmp_path, wide={"intrinsics": "lens.yaml", "rectified": False}))
    assert ground_error(probe, DRIVERS["binned"], range(1, 21)) < 0.05 and not probe.warnings()


def test_a_remapped_image_topic_tells_that_the_boxes_are_rectified(start, tmp_path):
    probe = start("-r", "wide/image:=/wide/image_rect_color", rig_file=rig_file(tmp_path, wide={}))
    assert ground_error(probe, DRIVERS["rectified"], range(1, 21)) < 0.02
    (warning,) = probe.warnings()
    assert "going by the name /wide/image_rect_color" in warning


def test_each_camera_is_warned_of_once(tmp_path, caplog):
    calibration = Calibration(NodeSettings(rig_file=rig_file(tmp_path, a={}, b={})))
    assert [calibration.learn(name, lens_of(Driver().info())) for name in "baba"] == [True, True, False, False]
    assert [record.args[0] for record in caplog.records] == ["b", "a"] and "raw image" in caplog.text
    assert list(calibration.rig.cameras) == ["a", "b"]


def test_a_camera_info_that_adds_nothing_resets_nothing(tmp_path):
    (tmp_path / "lens.yaml").write_text(yaml.safe_dump(Driver().calibration_file()))
    calibration = Calibration(NodeSettings(rig_file=rig_file(tmp_path, wide={"intrinsics": "lens.yaml"})))
    assert not calibration.learn("wide", lens_of(Driver().info()))


def test_a_lone_cameras_size_is_that_of_its_images():
    calibration = Calibration(NodeSettings())
    calibration.learn(None, lens_of(DRIVERS["cropped and binned"].info()))
    assert calibration.sized(Config()) == Config(image_width=500, image_height=300)


def test_a_ros1_bag_is_replayed(start, tmp_path):
    bag, recorded = record_walkers(tmp_path / "old.bag", walking(3, 30), compression="LZ4"), tmp_path / "recorded"
    replay = node_command("replay_node", tmp_path, start().namespace, bag=str(bag), output=str(recorded), rate=0)
    subprocess.run(replay, check=True, timeout=START_TIMEOUT)
    tracks = read_bag_tracks(recorded)
    assert set(tracks.ids) == {1, 2, 3} and len(tracks) > 80

import json
import re

import cv2
import numpy as np
import pytest
import yaml
from bag_scenes import CameraFrame, walking
from file_scenes import rows_in, run
from lens_scenes import DRIVERS, FULL_SIZE, MILLIMETRES, POSE, K
from ros1_bags import START, boxes_2d, header, record_ros1, record_walkers

import lp_tracker as lp
from lp_tracker._formats.bags import codec, read_bag, read_bag_tracks
from lp_tracker._formats.bags.storage import Bag

TRANSFORMS = "tf2_msgs/msg/TFMessage"


def messages_in(path, topic):
    bag = Bag(path)
    return [codec.decode(record.data, bag.kinds[topic]) for record in bag.records([topic])]


@pytest.mark.parametrize("compression", [None, "BZ2", "LZ4"])
def test_boxes_classes_and_stamps(tmp_path, caplog, compression):
    camera_frames = walking(3, 30)
    foreign = [("/count", 0, "darknet_ros_msgs/msg/ObjectCount", {"count": 3})]
    read = read_bag(record_walkers(tmp_path / "a.bag", camera_frames, foreign, compression=compression), lp.Config())
    np.testing.assert_allclose(read.boxes, np.concatenate([each.boxes for each in camera_frames]))
    np.testing.assert_allclose(read.times[::3] - START, [each.time for each in camera_frames], atol=1e-6)
    assert (set(read.classes), set(read.scores), round(read.frame_rate)) == ({"1"}, {0.9}, 25) and not caplog.text


def test_3d_detections_keep_their_boxes_and_hypotheses(tmp_path):
    centre = {"position": {"x": 4.0, "y": -1.0, "z": 0.8}, "orientation": {"z": 0.6, "w": 0.8}}
    result = {"id": 0, "score": 0.7, "pose": {"pose": centre, "covariance": np.arange(36)}}
    cloud = {"fields": [{"name": "x", "datatype": 7, "count": 1}], "data": [0] * 12}
    detection = {"results": [result], "bbox": {"center": centre, "size": {"x": 2.0, "y": 1.0, "z": 1.6}}}
    fields = {"header": header(1, "/velodyne"), "detections": [detection | {"source_cloud": cloud}]}
    path = record_ros1(tmp_path / "a.bag", [("/objects", 1, codec.DETECTIONS_3D, fields)])
    (message,) = messages_in(path, "/objects")
    (found,) = message.detections
    assert (message.header.frame_id, found.bbox.center.orientation.z, found.bbox.size.z) == ("velodyne", 0.6, 1.6)
    assert (found.results[0].hypothesis.class_id, found.results[0].pose.covariance[35]) == ("0", 35)
    assert read_bag(path, lp.Config()).points.tolist() == [[4, -1]]


def test_transforms_of_tf_and_tf2_on_one_topic_typed_without_its_slash(tmp_path):
    def moved(seconds):
        transform = {"translation": {"x": seconds}, "rotation": {"w": 1.0}}
        return {"transforms": [{"header": header(seconds, "/odom"), "child_frame_id": "/base", "transform": transform}]}

    path = record_ros1(tmp_path / "a.bag", [("tf", 1, "tf/msg/tfMessage", moved(1)), ("tf", 2, TRANSFORMS, moved(2))])
    assert (Bag(path).kinds, Bag(path).counts) == ({"/tf": TRANSFORMS}, {"/tf": 2})
    assert [
        (each.header.stamp.sec - START, each.header.frame_id, each.child_frame_id, each.transform.translation.x)
        for message in messages_in(path, "/tf")
        for each in message.transforms
    ] == [(1, "odom", "base", 1), (2, "odom", "base", 2)]


def test_a_rig_takes_its_lens_from_camera_info(tmp_path):
    driver = DRIVERS["rectified, cropped and binned"]
    info = {"width": FULL_SIZE[0], "height": FULL_SIZE[1], "distortion_model": driver.model}
    info |= {"D": driver.d, "K": K, "R": driver.r, "P": driver.p, "binning_x": 2, "binning_y": 2}
    info["roi"] = dict(zip(("x_offset", "y_offset", "width", "height"), driver.roi, strict=True))
    more = [("/wide/camera_info", 0, codec.CAMERA_INFO, info)]
    path = record_walkers(tmp_path / "a.bag", [CameraFrame(1, driver.boxes())], more, "/wide/detections")
    (tmp_path / "rig.yaml").write_text(yaml.safe_dump({"cameras": {"wide": {"pose": POSE, "rectified": True}}}))
    assert driver.error_of(read_bag(path, lp.Config()).rig.cameras["wide"]) < MILLIMETRES


@pytest.mark.parametrize("kind", [codec.IMAGE, codec.COMPRESSED_IMAGE])
def test_images_give_colour(tmp_path, kind):
    pixels = np.zeros((60, 80, 3), np.uint8)
    pixels[:, :40, 2] = pixels[:, 40:, 0] = 255
    fields = {"height": 60, "width": 80, "encoding": "bgr8", "step": 240, "data": pixels}
    if kind == codec.COMPRESSED_IMAGE:
        fields = {"format": "png", "data": cv2.imencode(".png", pixels)[1]}
    frame = CameraFrame(1, [[2, 5, 18, 55], [22, 5, 38, 55], [50, 5, 66, 55]])
    path = record_walkers(tmp_path / "a.bag", [frame], [("/image", 1, kind, {"header": header(1), **fields})])
    red, also_red, blue = read_bag(path, lp.Config(color=True)).cues["color"]
    assert np.allclose(red, also_red) and not np.allclose(red, blue)


def test_tracking_ids_and_classes_as_text(tmp_path):
    boxes = [[0, 0, 10, 20], [50, 0, 60, 20]]
    messages = [
        ("/detections", 1, *boxes_2d(1, boxes, "person")),
        ("/tracks", 1, *boxes_2d(1, boxes, "person", ["4", "9"])),
    ]
    path = record_ros1(tmp_path / "a.bag", messages, tracking=True)
    assert read_bag_tracks(path).ids.tolist() == [4, 9] and set(read_bag(path, lp.Config()).classes) == {"person"}


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("a.bag.active", lambda data: re.sub(rb"(?s)(?<=index_pos=).{8}", bytes(8), data), "`rosbag reindex`"),
        ("a.bag", lambda data: data[: len(data) // 2], "cut short.*`rosbag reindex`"),
        ("a.bag", lambda data: b"", "cannot be read as a ROS 1 bag.*empty"),
        ("a.bag", lambda data: data.replace(b"V2.0", b"V1.2"), "version 102"),
        ("a.bag", lambda data: data.replace(b"BZh", b"XXX"), "cannot be read"),
        ("a.bag", lambda data: data.replace(b"size_x", b"length"), "/detections: .*not the vision_msgs/Detection2DA"),
    ],
)
def test_a_bad_file_names_its_cause(tmp_path, name, damage, cause):
    whole = record_walkers(tmp_path / "whole.bag", walking(), compression="BZ2")
    (tmp_path / name).write_bytes(damage(whole.read_bytes()))
    with pytest.raises(lp.InputError, match=f"{name}: .*{cause}"):
        read_bag(tmp_path / name, lp.Config())


def test_a_damaged_message_names_its_topic(tmp_path):
    path = record_walkers(tmp_path / "a.bag", walking(1, 2), [("/detections", 1, codec.DETECTIONS_2D, b"short")])
    with pytest.raises(lp.InputError, match="/detections: a message is damaged"):
        read_bag(path, lp.Config())


def test_the_commands_and_read_take_a_ros1_bag(tmp_path):
    pytest.importorskip("motmetrics")
    camera_frames = walking(3, 30)
    path = record_walkers(tmp_path / "old.bag", camera_frames)
    assert len(lp.read(path)) == 90 and run("track", path, "-o", tmp_path / "out").status == 0
    assert set(rows_in(tmp_path / "out/old.txt")[:, 1]) == {1, 2, 3}
    tracks = [("/tracks", each.time, *boxes_2d(each.time, each.boxes, "person", "123")) for each in camera_frames]
    scored = run("eval", tmp_path / "out/old.txt", record_ros1(tmp_path / "ids.bag", tracks, tracking=True), "--json")
    assert json.loads(scored.output)["IDF1"] == 100
    with pytest.raises(lp.InputError, match="each ROS 1 bag is an input of its own"):
        lp.read(tmp_path)
    (tmp_path / "old.bag.active").write_bytes(path.read_bytes()[:9000])
    with pytest.raises(lp.InputError, match="rosbag reindex"):
        lp.read(tmp_path / "old.bag.active")

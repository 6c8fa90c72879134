import numpy as np
import pytest
import robot_scenes as scenes
from bag_scenes import messages_of, record, walking
from file_scenes import run
from robot_scenes import START, Sensor, array, assert_one_id_each, ids_by_target, in_order, tf, transform

import lp_tracker as lp
from lp_tracker._formats.bags import codec, read_bag_tracks
from lp_tracker._formats.bags.messages import boxes_3d_message
from lp_tracker._formats.bags.storage import Record, new_bag
from lp_tracker._formats.bags.writing import write_bag

LEVEL = [0, 2, 1], (1, 1, -1)  # optical axes as right, forward and up
both_modes = pytest.mark.parametrize("mode", ["offline", "online"])


@pytest.fixture
def read(tmp_path):
    def written_and_read(messages, topic=None, **settings):
        path = tmp_path / f"bag{len(list(tmp_path.iterdir()))}"
        return lp.read(record(path, messages), lp.Config(**settings), topic=topic)

    return written_and_read


def found_in(detections, truth, mode="offline"):
    tracks = lp.track(detections, lp.Config(mode=mode)).tracks
    return ids_by_target(truth, tracks.times, tracks.points, tracks.ids)


def level_crossing(time):
    return scenes.crossing_in_depth(time)[:, LEVEL[0]] * LEVEL[1]


def optical_box(position):
    return scenes.lidar(position, size=(0.6, 1.7, 0.4))


def one(read, detection, frame="lidar"):
    return read(in_order([("/objects", 1, array(1, frame, [detection]))])).boxes_3d[0]


@both_modes
@pytest.mark.parametrize("layout", [optical_box, scenes.depthai])
def test_two_people_apart_in_depth_keep_their_ids_in_an_optical_frame(read, layout, mode):
    detections = read(scenes.depth_camera(layout))
    assert_one_id_each(found_in(detections, level_crossing, mode))
    np.testing.assert_allclose(detections.boxes_3d[:2, :3], level_crossing(1 / 15), atol=0.1)
    np.testing.assert_allclose(detections.boxes_3d[0, 3:], [0.6, 0.4, 1.7, 0] if layout is optical_box else 0)


def test_the_csv_of_an_optical_frame_has_right_and_forward(tmp_path):
    assert run("track", record(tmp_path / "oak", scenes.depth_camera(scenes.depthai)), "-o", tmp_path).status == 0
    assert (tmp_path / "oak.csv").read_text().startswith("frame,id,x,y")
    rows = np.loadtxt(tmp_path / "oak.csv", delimiter=",", skiprows=1, usecols=range(4))
    assert_one_id_each(ids_by_target(level_crossing, START + rows[:, 0] / 15, rows[:, 2:], rows[:, 1]))


@pytest.mark.parametrize("y_up", [False, True])
def test_the_pixels_show_whether_y_points_up(read, y_up):
    detections = read(scenes.depth_camera(lambda position: scenes.depthai(position, y_up=y_up), 2))
    np.testing.assert_allclose(detections.boxes_3d[6:, 2], -0.3, atol=0.1)


def test_a_failed_depth_is_no_target_at_the_camera_and_pixels_alone_are_refused(read, caplog):
    detections = read(scenes.depth_camera(lambda position: scenes.depthai(position, position[2] < 5), 2))
    assert len(detections) == 30 and (detections.points[:, 1] > 2).all()
    assert "/detections_3d: detections with no position in metres are left out" in caplog.text
    for frame in ("oak_rgb_camera_optical_frame", "oak"):
        with pytest.raises(lp.InputError, match=r"/detections_3d: .*in pixels.*Detection2DArray"):
            read(scenes.depth_camera(lambda position: scenes.depthai(position, False), 1, frame))


def test_each_drivers_fields_give_the_box(read):
    at, turned, nowhere = (4, 1, 0.5), scenes.yaw(0.7).as_quat(), scenes.pose(orientation=(0,) * 4)
    in_hypothesis = scenes.hypothesis("box", scenes.pose(at, turned))
    for detection, expected in [
        (scenes.lidar(at, turned), (*at, *scenes.PERSON, 0.7)),
        (scenes.lidar(at, (0,) * 4), (*at, *scenes.PERSON, 0)),
        (scenes.detection(nowhere, (1, 2, 3), in_hypothesis), (*at, 1, 2, 3, 0.7)),
        (scenes.detection(nowhere, (0, 0, 0), in_hypothesis), (*at, 0, 0, 0, 0.7)),
        (scenes.detection(scenes.pose((4, 1, 1)), (1, 2, 3), in_hypothesis), (4, 1, 1, 1, 2, 3, 0.7)),
        (scenes.lidar((4, 1, 0), size=(0.5, 0.4, 0)), (4, 1, 0, 0.5, 0.4, 0, 0)),  # a planar scanner's
        (scenes.lidar((400, 100, 0), size=(0, 0, 0)), (400, 100, 0, 0, 0, 0, 0)),
    ]:
        np.testing.assert_allclose(one(read, detection), expected, atol=1e-12)


@both_modes
@pytest.mark.parametrize("namespace", ["", "/robot"])
def test_twelve_people_round_a_turning_robot_get_twelve_ids(read, caplog, namespace, mode):
    stranger = in_order([("/other/tf", 3, tf(transform(3, "odom", "base_link", (50, 0, 0))))])
    detections = read(scenes.turning_robot(namespace=namespace) + stranger, fixed_frame="/odom")
    assert len(detections) == 12 * 80 and not caplog.text
    np.testing.assert_allclose(detections.boxes_3d[:, 3:], np.tile([*scenes.PERSON, 1], (960, 1)), atol=1e-3)
    assert_one_id_each(found_in(detections, lambda _: scenes.STANDING, mode))


def test_a_sensor_that_moves_is_warned_of_when_there_is_no_fixed_frame(read, caplog):
    at_rest = [each for each in scenes.turning_robot(2) if each[0] != "/tf"]
    read(at_rest + in_order(("/tf", time, tf(transform(time, "odom", "base_link"))) for time in (0, 1, 2)))
    assert not caplog.text
    read(scenes.turning_robot(2))
    assert "'lidar' moves in 'odom'" in caplog.text and "set fixed_frame" in caplog.text


def test_the_wait_for_a_transform_is_bounded_and_names_both_frames(read, caplog):
    messages = [each for each in scenes.turning_robot(6) if each[0] != "/tf" or not 2.2 < each[1] - START < 4.3]
    detections = read(messages, fixed_frame="odom")
    assert sorted(set(range(1, 61)) - set(detections.frames)) == list(range(20, 32))
    (warning,) = caplog.messages
    assert "from 'lidar' to 'odom'" in warning and "'base_link' in 'odom'" in warning and "(12 of 60 m" in warning
    assert len(read(messages, fixed_frame="odom", transform_timeout=3)) == 12 * 60
    with pytest.raises(lp.InputError, match=r"from 'lidar' to 'odmo'.*roots of the tree: odom"):
        read(messages, fixed_frame="odmo")


def test_broken_transforms_and_a_passing_loop_cost_only_their_frames(read, caplog):
    faults = [
        ("/tf", 1, tf(transform(0.75, "odom", "base_link", turn=(0, 0, 0, 0)))),
        ("/tf_static", 2, tf(transform(0, "lidar", "mast"))),
        ("/tf_static", 4, tf(transform(0, "base_link", "mast", scenes.MOUNT / 2))),
    ]
    detections = read(scenes.turning_robot(6) + in_order(faults), fixed_frame="odom")
    assert "/tf: the transform of 'base_link' in 'odom' is left out: its quaternion has the length 0" in caplog.text
    assert "has a loop" in caplog.text and 40 < len(set(detections.frames)) < 60
    assert_one_id_each(found_in(detections, lambda _: scenes.STANDING))


def test_a_damaged_tf_message_is_counted(tmp_path, caplog):
    with new_bag(tmp_path / "bag", {"/tf": codec.TRANSFORMS, "/objects": codec.DETECTIONS_3D}) as bag:
        bag.write(Record("/tf", 1, codec.encode(tf(transform(0, "map", "odom")))[:-9]))
        bag.write(Record("/objects", 2, codec.encode(array(0, "map", [scenes.lidar((1, 2, 3))]))))
    assert len(lp.read(tmp_path / "bag", lp.Config(fixed_frame="map"))) == 1
    assert "/tf: a message is damaged" in caplog.text


def test_a_looping_recording_and_a_late_static_transform_lose_nothing(read):
    lap = scenes.turning_robot(3)
    again = [(topic, arrival + (0.5 if "static" in topic else 4), each) for topic, arrival, each in lap]
    detections = read([each for each in lap if "static" not in each[0]] + again, fixed_frame="odom")
    np.testing.assert_allclose(detections.points, np.tile(scenes.STANDING[:, :2], (60, 1)), atol=0.15)


@both_modes
@pytest.mark.parametrize(
    "sensors",
    [
        (Sensor(), Sensor()),
        (Sensor(), Sensor(phase=0.05)),
        (Sensor(latency=0.3), Sensor(30, 0.013)),
        (Sensor(2), Sensor(30, 0.013)),
        (Sensor(5, topic="/lidar/objects"), Sensor(15, 0.02, 0.2, "/oak/nn/spatial_detections")),
        (Sensor(topic="/detections_3d"), Sensor(topic="/rear/detections_3d")),
    ],
)
def test_two_sensors_give_one_id_to_what_both_see_and_lose_nothing(read, sensors, mode, caplog):
    detections = read(scenes.two_sensors(*sensors), fixed_frame="base_link")
    assert_one_id_each(found_in(detections, scenes.walkers, mode))
    assert detections.last_frame == pytest.approx(8 * sensors[0].rate, abs=4) and not caplog.text


@both_modes
def test_a_target_keeps_its_id_from_one_sensor_to_another_that_names_its_class_differently(read, mode):
    def truth(time):
        return np.array([[2 + time, 0, 0.85], [2, 3, 0.85], [12, 3, 0.85]])

    messages = [("/tf_static", 0, tf(transform(0, "map", "lidar"), transform(0, "map", "camera", (0, 0.15, 0))))]
    for time in np.arange(1, 101) / 10:
        near = (scenes.lidar(each, label="Pedestrian") for each in truth(time) if each[0] < 8)
        far = (scenes.lidar(each, size=(0, 0, 0), label="0") for each in truth(time) if each[0] > 6)
        messages += [("/a", time, array(time, "lidar", near)), ("/b", time, array(time, "camera", far))]
    assert_one_id_each(found_in(read(in_order(messages), fixed_frame="map"), truth, mode))


def test_a_sensor_that_starts_late_costs_the_other_no_frames(read):
    detections = read(scenes.two_sensors(Sensor(), Sensor(phase=1), 3), fixed_frame="base_link")
    assert detections.last_frame >= 39


@pytest.mark.parametrize("lidar", [Sensor(0.5), Sensor(phase=-1000)])
def test_a_sensor_that_is_too_slow_or_on_another_clock_is_named(read, caplog, lidar):
    read(scenes.two_sensors(lidar, seconds=6), fixed_frame="base_link")
    assert "/detections_3d: the sensor 'lidar' sends nothing for over 1.1 s" in caplog.text


def test_what_needs_a_fixed_frame_says_so(read, caplog):
    with pytest.raises(lp.InputError, match=r"two frames, 'lidar' and 'camera_optical'; set fixed_frame"):
        read(scenes.two_sensors(seconds=1))
    apart = scenes.two_sensors(Sensor(topic="/a"), Sensor(topic="/b"), 1, misses=0)
    with pytest.raises(lp.InputError, match=r"/a, /b; pick one with --topic, or set fixed_frame"):
        read(apart)
    assert len(read(apart, "/a", fixed_frame="base_link")) == 50
    assert len(read(messages_of(walking()), fixed_frame="odom")) == 150
    assert "/detections: fixed_frame is ignored" in caplog.text


@pytest.mark.parametrize("topics", [("/objects", "/objects"), ("/a/objects", "/b/objects")])
def test_cues_follow_their_rows_through_transform_and_fusion(read, topics):
    messages, cues = scenes.two_sensors(Sensor(topic=topics[0]), Sensor(topic=topics[1]), 1, misses=0), []
    for topic, arrival, message in messages[2:]:
        frame, time = message.header.frame_id, message.header.stamp.sec - START + message.header.stamp.nanosec / 1e9
        centres = np.array([(d.bbox.center.position.x, d.bbox.center.position.y) for d in message.detections])
        if frame == "lidar":
            wanted = scenes.yaw(-2).apply(scenes.walkers(time)[3])[:2]
        else:
            wanted = scenes.pixels_of(scenes.OPTICAL.inv().apply(scenes.walkers(time)[0] - (0.5, 0.2, 0.6)))[0]
        point = centres[np.linalg.norm(centres - wanted, axis=1).argmin()]
        cues.append((topic.replace("objects", "cues/tag"), arrival, scenes.readings(time, frame, {frame: point})))
    detections = read(messages + cues, fixed_frame="base_link")
    for value, target in (("lidar", 3), ("camera_optical", 0)):
        rows = detections[detections.cues["tag"].values == value]
        frames = ids_by_target(scenes.walkers, rows.times, rows.points, rows.frames)[target]
        assert len(rows) == len(frames) == 10


def test_3d_boxes_and_their_cues_are_written_and_tracks_are_read(tmp_path):
    boxes = np.array([[1, 2, 0.8, 4, 2, 1.5, 3.0], [1.5, 2, 0.9, 0.6, 0.5, 1.7, -1], [9, 9, 2, 0, 0, 0, 0]])
    write_bag(lp.Detections([1] * 3, boxes_3d=boxes, cues={"tag": [None, "a", "b"]}, frames=[1] * 3), tmp_path / "bag")
    read = lp.read(tmp_path / "bag")
    np.testing.assert_allclose(read.boxes_3d, boxes)
    assert read.cues["tag"].values.tolist() == [None, "a", "b"]
    for frame in ("odom", "camera_optical_frame"):
        message = boxes_3d_message(codec.new_header(10**9, frame), boxes, np.ones(3), "aaa", "123")
        tracks = read_bag_tracks(record(tmp_path / frame, [("/tracks_3d", 1, message)]))
        np.testing.assert_allclose(np.c_[tracks.boxes_3d, tracks.points], np.c_[boxes, boxes[:, :2]], atol=1e-12)


@pytest.mark.parametrize(
    ("kind", "way"),
    [("yolo_msgs/msg/DetectionArray", "bbox, class_name"), ("ultralytics_ros/msg/YoloResult", "field `detections`")],
)
def test_a_topic_of_the_wrong_type_is_named_with_a_way_forward(tmp_path, kind, way):
    from rosbags.rosbag2 import Writer

    with Writer(tmp_path / "bag", version=8) as writer:
        writer.write(writer.add_connection("/yolo/out", kind, msgdef="int8 a", rihs01="x"), 1, b"\0\1\0\0\0")
    for topic in (None, "/yolo/out"):
        with pytest.raises(lp.InputError, match=f"/yolo/out: its type is {kind}, not vision_msgs.*{way}"):
            lp.read(tmp_path / "bag", topic=topic)

import sqlite3

import numpy as np
import pytest
import yaml
from bag_scenes import CameraFrame, messages_of, record, walking
from file_scenes import run
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Writer

import lp_tracker as lp
from lp_tracker._formats.bags import codec
from lp_tracker._formats.bags.cues import cue_of, vectors_message
from lp_tracker._formats.bags.images import size_message
from lp_tracker._formats.bags.messages import boxes_message
from lp_tracker._formats.bags.storage import Bag, Record, new_bag
from lp_tracker._formats.bags.writing import write_bag
from lp_tracker_ros._launching import bag_parameters, rig_parameters

HEADER = codec.new_header(10**9, "lens")
OVERHEAD = {"image_size": [1280, 720], "homography": [[0.02, 0, -12], [0, -0.03, 22], [0, 0.002, 1]]}


def refusal(*arguments):
    status, _, (line,) = run(*arguments)
    assert status == 2
    return line


def text_message():
    return codec.classes("std_msgs/String")[0]("hello")


def assert_same(read, original):
    """Rows may come in another order."""
    read, original = (
        each[np.lexsort((each.frames, np.asarray(each.cameras, str).repeat(1 if each.rig else len(each))))]
        for each in (read, original)
    )
    np.testing.assert_array_equal(read.frames, original.frames)
    np.testing.assert_allclose(np.diff(read.times), np.diff(original.times), atol=1e-8)
    for name in ("boxes", "points", "scores"):
        if getattr(original, name) is not None:
            np.testing.assert_allclose(getattr(read, name), getattr(original, name), atol=1e-9)
    np.testing.assert_array_equal(read.classes, original.classes)
    assert read.cues.keys() == original.cues.keys()
    for name, cue in original.cues.items():
        np.testing.assert_array_equal(getattr(read.cues[name], "values", read.cues[name]), getattr(cue, "values", cue))


@pytest.fixture
def scene():
    frames = np.repeat([2, 3, 5], 2)
    looks = np.arange(18.0).reshape(6, 3)
    looks[1:4] = np.nan
    return lp.Detections(
        frames / 30,
        [[10, 10, 30, 60], [25, 10, 45, 60]] * 3,
        np.linspace(0.4, 0.9, 6),
        ["person", "ball"] * 3,
        {"number": lp.Readings(["00", None, None, "7", None, None], [0.5] * 6), "look": looks},
        frames=frames,
        frame_rate=30,
        last_frame=7,
        image_size=(640, 480),
    )


def test_the_definitions_have_the_type_hashes_of_the_real_vision_msgs():
    assert [codec.typestore().hash_rihs01(kind) for kind in (codec.DETECTIONS_2D, codec.DETECTIONS_3D)] == [
        "RIHS01_214274120007f4a683866481336b70310268cfa107aebe9d594a6acf75bda968",
        "RIHS01_793f5eab9595ac1c0da07873cc859db42eae51f0ee76056db8562515d830e018",
    ]


@pytest.mark.parametrize(
    ("name", "storage"),
    [("bag", "sqlite3"), ("run #2/bag?", "sqlite3"), ("bag", "mcap"), ("b.mcap", "sqlite3"), ("b.db3", "mcap")],
)
def test_a_written_bag_reads_back_with_its_late_cues(tmp_path, scene, name, storage):
    write_bag(scene, tmp_path / name, storage=storage, cue_delay=0.5)
    read = lp.read(tmp_path / name)
    assert_same(read, scene)
    assert (read.frame_rate, read.last_frame, read.image_size) == (30, 7, (640, 480))
    assert read.cues["number"].confidences[0] == 0.5
    assert not lp.read(tmp_path / name, lp.Config(use_cues=False)).cues
    assert [path.name for path in (tmp_path / name).parent.iterdir()] == [name.split("/")[-1]]


def test_points_and_their_cues_go_through_detections_3d(tmp_path):
    frames = np.array([1, 1, 2])
    points = lp.Detections(
        frames / 10, points=[[0, 0], [2.5, -1], [0.1, 0]], cues={"tag": ["a", "b", None]}, frames=frames
    )
    write_bag(points, tmp_path / "bag")
    assert Bag(tmp_path / "bag").kinds["/detections_3d"] == codec.DETECTIONS_3D
    assert_same(lp.read(tmp_path / "bag"), points)


@pytest.mark.parametrize("name", ["soccer/SNMOT-116", "reid/MOT17-09-SDP", "cmc/CMC1"])
def test_a_real_input_gives_the_same_tracks_as_its_bag(data, tmp_path, name):
    source, bag = data / name, tmp_path / name
    assert run("bag", source, "-o", bag, "--cue-delay", 0.2).status == 0
    assert_same(lp.read(bag), lp.read(source))
    assert (
        run("track", source, "-o", tmp_path / "direct").status
        == run("track", bag, "-o", tmp_path / "replayed").status
        == 0
    )
    for path in [*(tmp_path / "direct").rglob("*.txt"), *(tmp_path / "direct").glob(f"{source.name}.csv")]:
        other = tmp_path / "replayed" / path.relative_to(tmp_path / "direct")
        np.testing.assert_allclose(*(np.loadtxt(each, delimiter=",", skiprows=1) for each in (path, other)), atol=0.02)


def test_humbles_bags_have_no_definitions_and_may_list_another_qos(tmp_path):
    bag = record(tmp_path / "bag", messages_of(walking()))
    with sqlite3.connect(next(bag.glob("*.db3"))) as database:
        database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3")
    span = {"sec": 1, "nsec": 0}
    qos = dict.fromkeys(("history", "depth", "reliability", "durability", "liveliness"), 1)
    qos.update(deadline=span, lifespan=span, liveliness_lease_duration=span, avoid_ros_namespace_conventions=False)
    metadata = yaml.safe_load((bag / "metadata.yaml").read_text())
    (topic,) = metadata["rosbag2_bagfile_information"]["topics_with_message_count"]
    topic["topic_metadata"]["offered_qos_profiles"] = yaml.safe_dump([qos])
    (bag / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    assert len(lp.read(bag)) == 150


def test_split_files_without_metadata_are_read_in_order(tmp_path):
    (tmp_path / "bag").mkdir()
    for part in range(11):
        record(tmp_path / f"bag/bag_{part}.mcap", messages_of(walking(1, 2, start=1 + 2 * part)))
    np.testing.assert_allclose(lp.read(tmp_path / "bag").times, np.arange(1, 23) / 25)


@pytest.mark.parametrize("mode", [CompressionMode.FILE, CompressionMode.MESSAGE])
def test_a_compressed_bag_with_service_events(tmp_path, mode):
    writer = Writer(tmp_path / "bag", version=9)
    writer.set_compression(mode, CompressionFormat.ZSTD)
    with writer:
        events = writer.add_connection("/add/_service_event", "demo/srv/Add_Event", msgdef="int8 a\n---\n", rihs01="x")
        writer.write(events, 1, b"\0\1\0\0\0")
        topic = writer.add_connection("/yolo/output", codec.DETECTIONS_2D, typestore=codec.typestore())
        for camera_frame in walking():
            writer.write(topic, camera_frame.stamp, codec.encode(camera_frame.detections()))
    assert len(lp.read(tmp_path / "bag")) == 150


@pytest.mark.parametrize("name", ["bag.db3", "bag.mcap"])
def test_a_damaged_bag_is_refused_or_read_and_never_crashes(tmp_path, name):
    whole = record(tmp_path / name, messages_of(walking(2, 8))).read_bytes()
    random = np.random.default_rng(0)
    for length in (0, 7, len(whole) // 2):
        (tmp_path / name).write_bytes(whole[:length])
        with pytest.raises(lp.InputError, match=name):
            lp.read(tmp_path / name)
    for _ in range(60):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[random.choice(np.flatnonzero(damaged), 3)] = random.integers(0, 256, 3)
        (tmp_path / name).write_bytes(damaged.tobytes())
        try:
            assert len(lp.read(tmp_path / name)) <= 16
        except lp.InputError as error:
            assert name in str(error) and "\n" not in str(error)


def test_refusals_name_the_cause(tmp_path):
    def refused(name, *options):
        return refusal("track", tmp_path / name, "-o", tmp_path / "out", *options)

    record(tmp_path / "chat", [("/chatter", 1, text_message())])
    assert "no detection topic" in refused("chat") and "/chatter (std_msgs/msg/String)" in refused("chat")
    record(tmp_path / "two", messages_of(walking(), "/left") + messages_of(walking(2), "/right"))
    assert "/left/detections, /right/detections" in refused("two") and "rig.yaml" in refused("two")
    assert "/right/detections" in refused("two", "--topic", "/rihgt/detections")
    assert "image topic" in refused("two", "--topic", "left/detections", "--color")
    with new_bag(tmp_path / "foxy", {"/detections": codec.DETECTIONS_2D}) as bag:
        bag.write(Record("/detections", 1, codec.encode(walking()[0].detections())[:-30]))
    assert "/detections, message 1" in refused("foxy")
    next((tmp_path / "two").glob("*.db3")).unlink()
    assert "two.db3" in refused("two")
    assert not list(tmp_path.glob("out/*"))


def test_the_bag_command_overwrites_nothing_and_allocates_nothing_for_a_huge_frame(tmp_path):
    (tmp_path / "det.txt").write_text("1,-1,0,0,10,20,1\n1000000000,-1,0,0,10,20,1\n")
    assert "limit" in refusal("bag", tmp_path / "det.txt", "-o", tmp_path / "bag", "--fps", 25)
    assert "exists" in refusal("bag", tmp_path / "det.txt", "-o", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["det.txt"]


def test_an_empty_file_becomes_a_bag_without_detections(tmp_path):
    (tmp_path / "det.txt").touch()
    assert run("bag", tmp_path / "det.txt", "-o", tmp_path / "bag").status == 0
    assert len(lp.read(tmp_path / "bag")) == 0


def test_a_failed_write_leaves_nothing(tmp_path):
    with pytest.raises(OSError, match="full"), new_bag(tmp_path / "bag", {"/detections": codec.DETECTIONS_2D}):
        raise OSError("full")
    assert not list(tmp_path.iterdir())


def test_cameras_are_found_by_the_rig_file_and_a_topic_picks_one(tmp_path, caplog):
    left, right = walking(3), walking(2)
    left[4].numbers = {1: "7"}
    infos = [("/robot/_2/camera_info", 0, size_message(HEADER, 1280, 720))]
    bag = record(tmp_path / "bag", messages_of(left, "/robot/left_cam") + messages_of(right, "/robot/_2") + infos)
    cameras = {"left-cam": OVERHEAD, "2": {"homography": OVERHEAD["homography"]}, "spare": OVERHEAD}
    (bag / "rig.yaml").write_text(yaml.safe_dump({"cameras": cameras}, sort_keys=False))
    read = lp.read(bag)
    assert (read.cameras == "left-cam").sum() == 150 and (read.cameras == "2").sum() == 100
    assert read.cameras[read.cues["number"].values == "7"].tolist() == ["left-cam"]
    assert "'spare' has no detections" in caplog.text
    alone = lp.read(bag, topic="/robot/_2/detections")
    assert (len(alone), alone.rig, alone.cues, alone.image_size) == (100, None, {}, (1280, 720))
    rig_file = str(bag / "rig.yaml")
    assert rig_parameters(str(bag)) == {"rig_file": rig_file, "cameras": ["left-cam", "2", "spare"]}
    assert bag_parameters(str(bag)) == {
        "rig_file": rig_file,
        "cameras": ["left-cam", "2"],
        "categorical_cues": ["number"],
    }


def test_zero_stamps_take_the_time_of_recording(tmp_path, caplog):
    camera_frames = [
        CameraFrame(0, camera_frame.boxes, numbers={0: str(index)}) for index, camera_frame in enumerate(walking(1, 4))
    ]
    read = lp.read(record(tmp_path / "bag", messages_of(camera_frames)))
    np.testing.assert_allclose(read.times, [0, 0.04, 0.08, 0.12])
    assert read.cues["number"].values.tolist() == ["0", "1", "2", "3"]
    assert "/detections: zero stamps" in caplog.text


def test_a_reading_belongs_to_the_box_that_contains_it():
    boxes = np.array([[0, 0, 40, 100], [15, 0, 55, 100], [np.nan] * 4, [200, 0, 240, 100]])
    digits = np.array([[30, 20, 39, 40], [16, 20, 24, 40], [100, 20, 110, 40], [210, 20, 220, 40], [212, 20, 222, 40]])
    cue = cue_of(boxes_message(HEADER, digits, np.array([1, 1, 1, 0.8, 0.3]), ["5", "6.0", "7", "8", "9"]), boxes)
    assert cue.values.tolist() == ["6", "5", None, "8"] and cue.confidences[3] == 0.8


def test_wrong_shaped_cues_are_counted_and_the_rest_is_kept(tmp_path, caplog):
    camera_frames = walking(2, 5)
    shapes = [(2, 4), (3, 4), (2, 4), (2, 5)]
    cues = [
        ("/cues/look", camera_frame.time, vectors_message(codec.new_header(camera_frame.stamp, ""), np.ones(shape)))
        for camera_frame, shape in zip(camera_frames, shapes, strict=False)
    ]
    read = lp.read(record(tmp_path / "bag", messages_of(camera_frames) + cues))
    assert np.isfinite(read.cues["look"]).all(axis=1)[::2].tolist() == [True, False, True, False, False]
    assert "/cues/look: a vector cue has 3 rows for 2 detections (1 of 4 messages)" in caplog.text
    assert "1 messages differ in shape" in caplog.text

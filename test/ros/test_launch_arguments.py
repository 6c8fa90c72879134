"""What the launch files make of their arguments, as rcl reads it. No `launch` is needed."""

import subprocess
import sys
from pathlib import Path

import pytest
import robot_scenes
from bag_scenes import record

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2; .ci/ros runs these tests on a machine without it")

from lp_tracker import InputError  # noqa: E402
from lp_tracker_ros import _launch_arguments as arguments  # noqa: E402
from lp_tracker_ros._launching import bag_parameters  # noqa: E402

ROOT = Path(__file__).parents[2]
NAMES = ["N", "S", "y", "on", "1", "1e3", "null", "~", "010", "0x1F", ".inf", "nan", "True", "[a]", "a: b", "#1"]
NAMES += ['say "so"', "it's", "back\\slash", "caméra", "📷", "$(var x)", "a long path/" * 20, ""]


@pytest.fixture
def node_with(ros):
    nodes = []

    def made(*words, namespace="/robot"):
        options = {
            "cli_args": ["--ros-args", *map(str, words)],
            "automatically_declare_parameters_from_overrides": True,
        }
        nodes.append(rclpy.create_node("lp_tracker", namespace=namespace, **options))
        return nodes[-1]

    yield made
    for node in nodes:
        node.destroy_node()


def test_rcl_reads_text_as_text_and_truth_as_truth(node_with, tmp_path):
    given = {"cameras": NAMES, "use_sim_time": True, "loop": False} | {f"p{i}": name for i, name in enumerate(NAMES)}
    (file := tmp_path / "own.yaml").write_text(arguments.parameter_text(given, "/robot/lp_tracker"))
    node = node_with("--params-file", file)
    assert {name: node.get_parameter(name).value for name in given} == given


@pytest.mark.parametrize(
    "sections", [["/**"], ["/robot/lp_tracker"], ["/**", "/robot/lp_tracker"], ["/robot/lp_tracker", "/**"]], ids=str
)
def test_an_argument_overrules_any_section_of_the_parameter_file(node_with, tmp_path, sections):
    users, own = tmp_path / "users.yaml", tmp_path / "own.yaml"
    users.write_text("".join(f"{name}:\n  ros__parameters: {{fixed_frame: map, lag: 2.0}}\n" for name in sections))
    own.write_text(arguments.parameter_text({"fixed_frame": "odom"}, "/robot/lp_tracker"))
    node = node_with("--params-file", users, "--params-file", own)
    assert [node.get_parameter(name).value for name in ("fixed_frame", "lag")] == ["odom", 2.0]


@pytest.mark.parametrize(
    ("section", "frame"),
    [
        ("/**: {ros__parameters: {fixed_frame: odom}}", "odom"),
        ("/**: {ros__parameters: {lag: 1.0}}", ""),
        ("/robot/lp_tracker: {ros__parameters: {fixed_frame: '1'}}", "1"),
        ("robot: {lp_tracker: {ros__parameters: {fixed_frame: odom}}}", "odom"),
        ("/**/lp_tracker: {ros__parameters: {fixed_frame: odom}}", "odom"),
        ("/robot/planner: {ros__parameters: {fixed_frame: odom}}", ""),
        ("lp_tracker: {ros__parameters: {fixed_frame: odom}}", ""),
    ],
)
def test_the_replay_finds_the_fixed_frame_that_the_tracker_is_given(node_with, tmp_path, section, frame):
    (file := tmp_path / "users.yaml").write_text(section)
    assert arguments.text_in_file(file, "/robot/lp_tracker", "fixed_frame") == frame
    assert (node_with("--params-file", file).get_parameter_or("fixed_frame").value or "") == frame


def test_with_a_fixed_frame_a_bags_3d_topics_are_sensors(tmp_path):
    sensors = robot_scenes.Sensor(topic="/N/detections_3d"), robot_scenes.Sensor(topic="/oak/out")
    bag = str(record(tmp_path / "bag", robot_scenes.two_sensors(*sensors, 1)))
    assert bag_parameters(bag, fixed_frame="base_link") == {"sensors": ["N", "oak_out"]}
    assert bag_parameters(bag, "/oak/out", "base_link") == {}


def test_every_usual_spelling_of_use_sim_time_and_what_an_empty_argument_leaves():
    def overrides(use_sim_time="", fixed_frame=""):
        return arguments.tracker_overrides({"use_sim_time": use_sim_time, "fixed_frame": fixed_frame})

    for words, meaning in (("true True TRUE 1 yes on", True), ("false False FALSE 0 no off", False)):
        assert all(overrides(word)["use_sim_time"] is meaning for word in words.split())
    assert overrides() == {} and overrides(fixed_frame="1") == {"fixed_frame": "1"}
    with pytest.raises(InputError, match="use_sim_time must be true or false, not 'ture'"):
        overrides("ture")


def test_rcl_follows_the_remappings(node_with):
    remap = "N/detections:=/north, 1/cues/my-cue:=on  left-cam/image:=/left _2/image:=/two /tf:=tf image:=/first"
    given = {"remap": remap, "detections": "null", "image": "/second", "camera_info": ""}
    rules = arguments.remappings(given, ("detections", "image", "camera_info"))
    node = node_with(*(word for rule in rules for word in ("-r", ":=".join(rule))))
    expected = {
        "N/detections": "/north",
        "_1/cues/my_cue": "/robot/on",
        "left_cam/image": "/left",
        "_2/image": "/two",
        "/tf": "/robot/tf",
        "image": "/first",
        "detections": "/robot/null",
        "camera_info": "/robot/camera_info",
    }
    assert {topic: node.resolve_topic_name(topic) for topic in expected} == expected


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"remap": "detections=/yolo"}, "^remap: 'detections=/yolo' is not of the form ours:=yours"),
        ({"remap": "detections:="}, "^remap: .* must not be empty"),
        ({"remap": "detections:=/my-yolo"}, "^remap: .* must not contain characters .* '/my-yolo'$"),
        ({"image": "1e3"}, "^image: .* must not start with a number: '1e3'$"),
    ],
)
def test_a_bad_topic_is_refused_with_its_argument(given, cause):
    with pytest.raises(InputError, match=cause):
        arguments.remappings({"remap": "", "image": "image", **given}, ("image",))


@pytest.mark.parametrize(
    ("namespace", "pushed", "full"),
    [
        ("", "", "/"),
        ("gym", "", "/gym"),
        ("", "/robot", "/robot"),
        ("front", "/robot", "/robot/front"),
        ("/front", "/robot", "/front"),
        ("/", "/robot", "/"),
        ("robot", "/fleet/robot", "/fleet/robot"),
        ("bot", "/robot", "/robot/bot"),
    ],
)
def test_the_namespace_lies_in_the_includers_and_is_not_doubled(namespace, pushed, full):
    assert arguments.full_namespace(namespace, pushed) == full


def test_a_bad_namespace_and_what_is_missing_are_named():
    with pytest.raises(InputError, match=r"^namespace: .* starts with a number: '/1'$"):
        arguments.full_namespace("1", "")
    with pytest.raises(InputError, match="rig is required"):
        arguments.required({"rig": ""}, "rig")
    with pytest.raises(InputError, match="tema_sports is neither a file nor"):
        arguments.parameter_file("tema_sports", ROOT / "config")
    assert arguments.parameter_file("team_sports", ROOT / "config") == ROOT / "config/team_sports.yaml"


def test_loading_a_launch_file_needs_nothing_from_pip():
    """No error at that time can be kept from an includer."""
    code = "import sys, lp_tracker_ros._launch_arguments; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout.split()
    assert not {"numba", "rosbags", "motmetrics"} & set(loaded)

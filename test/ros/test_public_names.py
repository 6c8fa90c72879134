"""What a running node offers, as released. The settings' defaults are frozen in test/api/released.txt."""

import re
from pathlib import Path

from rcl_interfaces.srv import ListParameters

RELEASED = (Path(__file__).parents[1] / "api/released.txt").read_text()
BOXES, POINTS = "vision_msgs/msg/Detection2DArray", "vision_msgs/msg/Detection3DArray"
SUBSCRIBED = {
    "detections": BOXES,
    "detections_3d": POINTS,
    "camera_info": "sensor_msgs/msg/CameraInfo",
    "cues/number": BOXES,
    "cues/look": "sensor_msgs/msg/Image",
}
PUBLISHED = {
    "tracks": BOXES,
    "tracks_settled": BOXES,
    "tracks_3d": POINTS,
    "tracks_3d_settled": POINTS,
    "velocities": "sensor_msgs/msg/MultiDOFJointState",
    "markers": "visualization_msgs/msg/MarkerArray",
    "/diagnostics": "diagnostic_msgs/msg/DiagnosticArray",
}


def test_topics_services_and_parameters_are_kept(start):
    probe = start(categorical_cues=["number"], vector_cues=["look"], lag=1.0)

    def offers(ask, expected):
        if ("lp_tracker", probe.namespace) not in probe.node.get_node_names_and_namespaces():
            return False
        found = {
            name.removeprefix(f"{probe.namespace}/"): kinds[0] for name, kinds in ask("lp_tracker", probe.namespace)
        }
        return expected.items() <= found.items()

    probe.wait(lambda: offers(probe.node.get_subscriber_names_and_types_by_node, SUBSCRIBED))
    probe.wait(lambda: offers(probe.node.get_publisher_names_and_types_by_node, PUBLISHED))
    probe.wait(
        lambda: offers(probe.node.get_service_names_and_types_by_node, {"lp_tracker/reset": "std_srvs/srv/Trigger"})
    )
    parameters = set(re.findall(r"^parameter (\w+),", RELEASED, re.MULTILINE))
    assert len(parameters) > 50 and parameters <= set(probe.call(ListParameters, "list_parameters").result.names)


def test_the_replay_nodes_parameters_are_kept():
    from lp_tracker_ros.replay_node import REPLAY_SETTINGS

    released = {"bag": "", "topic": "", "output": "", "rate": 1.0, "loop": False, "tracker": "lp_tracker"}
    assert released.items() <= {name: setting.default for name, setting in REPLAY_SETTINGS.items()}.items()

"""The ROS 2 node's own parameters. Every setting of `Config` is a parameter too."""

from dataclasses import dataclass, fields, replace

from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.declare import Setting, setting

MAX_QUEUE_SIZE = 200  # messages; Fast DDS keeps at most 400 of a topic, and the node must see an overflow to count it


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    """The node"""

    cameras: tuple[str, ...] = setting((), "Cameras, whose topics lie under `<camera>/`. By default, all of the rig's.")
    sensors: tuple[str, ...] = setting((), "3D detectors, each on a topic `<sensor>/detections_3d` of its own.")
    rig_file: str = setting("", "The cameras' calibration: a path, or a `package://` address.")
    categorical_cues: tuple[str, ...] = setting((), "Cues that arrive on `cues/<name>` as detection arrays.")
    vector_cues: tuple[str, ...] = setting((), "Cues that arrive on `cues/<name>` as `32FC1` images.")
    world_frame: str = setting("map", "The frame of a rig's ground, and of the markers of cameras.")
    queue_size: int = setting(
        100, "Messages of one topic that may wait; older ones are dropped and counted.", low=1, high=MAX_QUEUE_SIZE
    )
    silence_timeout: float = setting(5.0, "Seconds without detections after which an input is silent.", 0.1, 3600)


NODE_SETTINGS: dict[str, Setting] = {field.name: field.metadata["setting"] for field in fields(NodeSettings)}
# A node is always online, and computes colour whenever somebody publishes its `image` topic.
TRACKER_SETTINGS = {
    **SETTINGS,
    "mode": replace(SETTINGS["mode"], default="online", choices=("online",)),
    "color": replace(SETTINGS["color"], default=True),
}

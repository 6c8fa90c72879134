"""Parameters that can have no effect. It needs no rclpy."""

from collections.abc import Sized

from lp_tracker._data.readings import COLOR_CUE
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import EffectWarnings, live_use
from lp_tracker._settings.node import NODE_SETTINGS, TRACKER_SETTINGS, NodeSettings


def warn_of_idle_parameters(config: Config, node: NodeSettings, cameras: Sized) -> None:
    """A node's parameters say which cues, cameras and sensors it will ever have."""
    declared, values = TRACKER_SETTINGS | NODE_SETTINGS, vars(config) | vars(node)
    has_color = config.color and not node.sensors
    use = live_use(
        config,
        len(cameras) if node.rig_file else 0,
        in_image=False if node.sensors or node.rig_file else None,
        cues=[*node.categorical_cues, *node.vector_cues, *[COLOR_CUE] * has_color],
        has_vectors=has_color or bool(node.vector_cues),
        has_frames=not node.sensors and COLOR_CUE not in node.vector_cues,
        is_ros=True,
    )
    EffectWarnings(config, given=[name for name in values if values[name] != declared[name].default]).warn(use)

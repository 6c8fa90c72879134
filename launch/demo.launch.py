"""Track a simulated match, over and over. It needs no data and no detector."""

import shutil

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, player, tracker


def generate_launch_description():
    has_rviz = "true" if shutil.which("rviz2") else "false"
    return described(
        lambda arguments: [tracker(arguments, {"categorical_cues": ["number"]}), player(arguments, {"loop": True})],
        DeclareLaunchArgument("rviz", default_value=has_rviz, description="true or false."),
    )

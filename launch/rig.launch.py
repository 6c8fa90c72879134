"""Track every camera of a rig file, each under `<camera>/`."""

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, tracker
from lp_tracker_ros._launching import rig_parameters


def generate_launch_description():
    return described(
        lambda arguments: [tracker(arguments, rig_parameters(arguments["rig"]))],
        DeclareLaunchArgument("rig", description="A rig file, or the folder that holds rig.yaml."),
    )

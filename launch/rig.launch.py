"""Track every camera of a rig file, each under `<camera>/`."""

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, tracker
from lp_tracker_ros._launch_arguments import required


def nodes(arguments):
    from lp_tracker_ros._launching import rig_parameters  # here, a missing dependency cannot stop an includer

    return [tracker(arguments, rig_parameters(required(arguments, "rig")))]


def generate_launch_description():
    return described(
        nodes,
        DeclareLaunchArgument("rig", default_value="", description="Required: a rig file, or the folder of rig.yaml."),
    )

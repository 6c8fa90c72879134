"""Play a bag through the tracker, record the tracks, and stop."""

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, player, tracker
from lp_tracker_ros._launching import bag_parameters


def nodes(arguments):
    return [
        tracker(arguments, bag_parameters(arguments["bag"], arguments["topic"])),
        player(arguments, {name: arguments[name] for name in ("bag", "topic", "output", "rate")}),
    ]


def generate_launch_description():
    return described(
        nodes,
        DeclareLaunchArgument("bag", description="The bag to play. Its cameras and cues are found."),
        DeclareLaunchArgument("output", description="The new bag for the tracks."),
        DeclareLaunchArgument("topic", default_value="", description="The detection topic, if there are several."),
        DeclareLaunchArgument("rate", default_value="1", description="Times real time; 0 is as fast as possible."),
    )

"""Play a bag through the tracker, record the tracks, and stop."""

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, fixed_frame, player, tracker
from lp_tracker_ros._launch_arguments import required


def nodes(arguments):
    from lp_tracker_ros._launching import bag_parameters  # here, a missing dependency cannot stop an includer

    bag, output = required(arguments, "bag"), required(arguments, "output")
    topic, frame = arguments["topic"], fixed_frame(arguments)  # these decide which of the bag's topics are played
    played = {"bag": bag, "output": output, "topic": topic, "fixed_frame": frame, "rate": arguments["rate"]}
    return [tracker(arguments, bag_parameters(bag, topic, frame)), player(arguments, played)]


def generate_launch_description():
    return described(
        nodes,
        DeclareLaunchArgument(
            "bag", default_value="", description="Required: the bag to play. Its cameras and cues are found."
        ),
        DeclareLaunchArgument("output", default_value="", description="Required: the new bag for the tracks."),
        DeclareLaunchArgument("topic", default_value="", description="The detection topic, if there are several."),
        DeclareLaunchArgument("rate", default_value="1", description="Times real time; 0 is as fast as possible."),
    )

"""Track one camera, or one 3D detector."""

from launch.actions import DeclareLaunchArgument

from lp_tracker_ros._launch_actions import described, tracker

INPUTS = ("detections", "detections_3d", "image", "camera_info")


def generate_launch_description():
    return described(
        lambda arguments: [tracker(arguments, {}, INPUTS)],
        *(DeclareLaunchArgument(name, default_value=name, description=f"The topic of {name}.") for name in INPUTS),
    )

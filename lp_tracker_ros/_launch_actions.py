"""The arguments and nodes that the launch files share."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.action import Action
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node

from lp_tracker._base.errors import InputError

PACKAGE = "lp_tracker"
Arguments = Mapping[str, str]


def described(nodes: Callable[[Arguments], list[Action]], *own: DeclareLaunchArgument) -> LaunchDescription:
    """`nodes` is given the value of each argument. The first declaration of an argument sets its default."""
    shared = [
        DeclareLaunchArgument("params", default_value="default", description="A parameter file, or a name in config/."),
        DeclareLaunchArgument("namespace", default_value="", description="Of the nodes and their topics."),
        DeclareLaunchArgument("use_sim_time", default_value="false", choices=["true", "false"]),
        DeclareLaunchArgument("rviz", default_value="false", choices=["true", "false"]),
    ]
    declared = [*own, *(each for each in shared if each.name not in {mine.name for mine in own})]

    def start(context: LaunchContext) -> list[Action]:
        arguments = context.launch_configurations
        return [*nodes(arguments), _rviz(arguments)]

    return LaunchDescription([*declared, OpaqueFunction(function=start)])


def tracker(arguments: Arguments, parameters: Mapping[str, Any], remappings: Sequence[tuple[str, str]] = ()) -> Node:
    """`parameters` overrule the parameter file."""
    own = {"use_sim_time": arguments["use_sim_time"] == "true", **parameters}
    return _node("tracker_node", arguments, [_parameter_file(arguments["params"]), own], remappings)


def player(arguments: Arguments, parameters: Mapping[str, Any]) -> Node:
    return _node("replay_node", arguments, [dict(parameters)], ())


def _node(executable: str, arguments: Arguments, parameters: list[Any], remappings: Sequence[tuple[str, str]]) -> Node:
    return Node(
        package=PACKAGE,
        executable=executable,
        namespace=arguments["namespace"] or None,
        parameters=parameters,
        remappings=list(remappings),
        output="screen",
        on_exit=Shutdown(),
    )


def _rviz(arguments: Arguments) -> Node:
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=arguments["namespace"] or None,
        arguments=["-d", str(_config_folder() / "tracks.rviz")],
        condition=IfCondition(arguments["rviz"]),
    )


def _parameter_file(name: str) -> Path:
    """`launch_ros` only warns of a missing file, and would start the node with its defaults."""
    for path in (_config_folder() / f"{name}.yaml", Path(name).expanduser()):
        if path.is_file():
            return path.resolve()
    raise InputError(f"params: {name} is neither a file nor the name of one in {_config_folder()}")


def _config_folder() -> Path:
    return Path(get_package_share_directory(PACKAGE)) / "config"

"""The arguments and nodes that the launch files share.

An exception or a `Shutdown` would end a whole bringup that includes them. So they stop only their own nodes, and
raise only when `ros2 launch` was given them directly, for the sake of its exit status.
"""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix, get_package_share_directory
from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
)
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited, ShutdownProcess
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.logging import get_logger, launch_config
from launch_ros.actions import Node

from lp_tracker._base.errors import InputError
from lp_tracker_ros._launch_arguments import (
    Arguments,
    full_namespace,
    is_true,
    parameter_file,
    parameter_text,
    remappings,
    text_in_file,
    tracker_overrides,
)

PACKAGE = "lp_tracker"
NODE_NAMES = {"tracker_node": "lp_tracker", "replay_node": "lp_tracker_replay"}


def described(nodes: Callable[[Arguments], list[Node]], *own: DeclareLaunchArgument) -> LaunchDescription:
    """`nodes` is given the value of each argument. The first declaration of an argument sets its default."""
    shared = [
        DeclareLaunchArgument("params", default_value="default", description="A parameter file, or a name in config/."),
        DeclareLaunchArgument("namespace", default_value="", description="Of the nodes and their topics."),
        DeclareLaunchArgument("use_sim_time", default_value="", description="true or false; it overrules params."),
        DeclareLaunchArgument("fixed_frame", default_value="", description="To track in; it overrules params."),
        DeclareLaunchArgument("remap", default_value="", description="Topics, as 'ours:=yours ours:=yours'."),
        DeclareLaunchArgument("rviz", default_value="false", description="true or false."),
    ]
    declared = [*own, *(each for each in shared if each.name not in {mine.name for mine in own})]

    def start(context: LaunchContext) -> list[Action]:
        arguments, alone = context.launch_configurations, _runs_alone(context)
        try:
            needed, viewers = nodes(arguments), _rviz(arguments)
        except Exception as error:
            if alone:
                raise
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            get_logger(PACKAGE).error(f"the tracker is not started: {cause}")
            return []
        return [_ending_together(needed, viewers, alone), *needed, *viewers]

    # The group keeps our defaults from the includer, which may declare a `namespace` or `params` of its own later.
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=start)])])


def tracker(arguments: Arguments, parameters: Mapping[str, Any], topics: tuple[str, ...] = ()) -> Node:
    """`parameters` overrule the parameter file. Each of `topics` has an argument that remaps it."""
    file = parameter_file(arguments["params"], _config_folder())
    return _node("tracker_node", arguments, [file], {**tracker_overrides(arguments), **parameters}, topics)


def player(arguments: Arguments, parameters: Mapping[str, Any]) -> Node:
    return _node("replay_node", arguments, [], parameters, ())


def fixed_frame(arguments: Arguments) -> str:
    """The one that the tracker will have."""
    file = parameter_file(arguments["params"], _config_folder())
    return arguments["fixed_frame"] or text_in_file(file, _full_name("tracker_node", arguments), "fixed_frame")


def _node(
    executable: str, arguments: Arguments, files: list[Path], parameters: Mapping[str, Any], topics: tuple[str, ...]
) -> Node:
    if parameters:
        handle, path = tempfile.mkstemp(".yaml", f"{executable}_", launch_config.log_dir)
        with os.fdopen(handle, "w") as file:
            file.write(parameter_text(parameters, _full_name(executable, arguments)))
        files = [*files, Path(path)]
    return Node(
        package=PACKAGE,
        executable=executable,
        namespace=_namespace(arguments),
        parameters=files,
        remappings=remappings(arguments, topics),
        output="screen",
    )


def _rviz(arguments: Arguments) -> list[Node]:
    if not is_true(arguments, "rviz"):
        return []
    try:
        get_package_prefix("rviz2")
    except PackageNotFoundError:
        get_logger(PACKAGE).warning("rviz: the package rviz2 is not installed, so the tracker starts without it")
        return []
    viewer = Node(
        package="rviz2",
        executable="rviz2",
        namespace=_namespace(arguments),
        arguments=["-d", str(_config_folder() / "tracks.rviz")],
        remappings=remappings(arguments),
    )
    return [viewer]


def _ending_together(needed: Sequence[Node], viewers: Sequence[Node], alone: bool) -> Action:
    """When a needed node ends, so do the others. A launch that has nothing else to run then ends by itself."""
    ended = False

    def on_exit(event: ProcessExited, context: LaunchContext) -> list[Action]:
        nonlocal ended
        if ended or context.is_shutdown:
            return []
        ended = True
        if alone and event.returncode:
            raise RuntimeError(f"{event.process_name} ended with status {event.returncode}")
        others = [node for node in (*needed, *viewers) if node is not event.action]
        return [EmitEvent(event=ShutdownProcess(process_matcher=lambda action: action in others))]

    return RegisterEventHandler(OnProcessExit(target_action=lambda action: action in needed, on_exit=on_exit))


def _runs_alone(context: LaunchContext) -> bool:
    """`ros2 launch` runs a description that holds nothing but the inclusion of the file that it was given."""
    variables = context.get_locals_as_dict()
    match getattr(getattr(variables.get("event"), "launch_description", None), "entities", None):
        case [IncludeLaunchDescription(launch_description_source=source)]:
            return os.path.abspath(source.location) == variables.get("current_launch_file_path")
    return False


def _namespace(arguments: Arguments) -> str:
    return full_namespace(arguments["namespace"], arguments.get("ros_namespace", ""))


def _full_name(executable: str, arguments: Arguments) -> str:
    return f"{_namespace(arguments).rstrip('/')}/{NODE_NAMES[executable]}"


def _config_folder() -> Path:
    return Path(get_package_share_directory(PACKAGE)) / "config"

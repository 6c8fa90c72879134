"""From the text of launch arguments to what a node is started with. It needs rclpy, but no `launch`."""

import math
import re
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import yaml
from rclpy.exceptions import NameValidationException
from rclpy.validate_namespace import validate_namespace
from rclpy.validate_topic_name import validate_topic_name

from lp_tracker._base.errors import InputError
from lp_tracker._settings.declare import Setting

Arguments = Mapping[str, str]
Remapping = tuple[str, str]


def required(arguments: Arguments, name: str) -> str:
    """`launch` has a check of its own, which would stop the launch that includes ours."""
    if not arguments[name]:
        raise InputError(f"the launch argument {name} is required")
    return arguments[name]


def is_true(arguments: Arguments, name: str) -> bool:
    return Setting(False, "").checked(name, arguments[name])


def tracker_overrides(arguments: Arguments) -> dict[str, Any]:
    """An empty argument leaves the value of the parameter file, or that of an includer's `SetParameter`."""
    overrides: dict[str, Any] = {}
    if arguments["use_sim_time"]:
        overrides["use_sim_time"] = is_true(arguments, "use_sim_time")
    if arguments["fixed_frame"]:
        overrides["fixed_frame"] = arguments["fixed_frame"]
    return overrides


def parameter_file(name: str, config_folder: Path) -> Path:
    """`launch_ros` only warns of a missing file, and would start the node with its defaults."""
    for path in (config_folder / f"{name}.yaml", Path(name).expanduser()):
        if path.is_file():
            return path.resolve()
    raise InputError(f"params: {name} is neither a file nor the name of one in {config_folder}")


def text_in_file(file: Path, full_name: str, parameter: str) -> str:
    """The text that a parameter file gives the node `full_name`, or none."""

    def values(section: Any, name: str) -> Iterator[str]:
        for key, entries in section.items() if isinstance(section, dict) else ():
            if key != "ros__parameters":
                yield from values(entries, f"{name}/{key.strip('/')}")
            elif parameter in entries and fnmatchcase(full_name, name.replace("/**", "*")):
                yield str(entries[parameter])

    return ["", *values(yaml.load(file.read_text(), yaml.BaseLoader), "")][-1]


def parameter_text(parameters: Mapping[str, Any], full_name: str) -> str:
    """A parameter file that overrules earlier ones, for the node `full_name`.

    All text is quoted. `launch_ros` quotes only what PyYAML would retype, and rcl also retypes `N`, `y` and `1e3`.
    An earlier file's section for the node's own name outranks `/**`, so there is a section for each.
    """

    def written(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(written, value))}]"
        if isinstance(value, str):
            return yaml.safe_dump(value, default_style='"', width=math.inf).strip()
        return str(value).lower()

    section = "".join(f"    {name}: {written(value)}\n" for name, value in parameters.items())
    return "".join(f"{node}:\n  ros__parameters:\n{section}" for node in ("/**", full_name))


def full_namespace(namespace: str, pushed: str) -> str:
    """`pushed` is the includer's namespace.

    A bringup often pushes its own argument `namespace`, which reaches ours by its name. It then counts once.
    """
    own, outer = namespace.strip("/"), "" if namespace.startswith("/") else pushed.strip("/")
    parts = [outer] if f"/{outer}".endswith(f"/{own}") else [outer, own]
    full = "/" + "/".join(filter(None, parts))
    try:
        validate_namespace(full)
    except NameValidationException as error:
        raise InputError(f"namespace: {_reason(error)}") from None
    return full


def remappings(arguments: Arguments, topics: tuple[str, ...] = ()) -> list[Remapping]:
    """Those of the argument `remap`, and then of the arguments that are named after `topics`. The first match holds."""
    rules = []
    for rule in re.findall(r"[^\s,]+", arguments["remap"]):
        source, arrow, target = rule.partition(":=")
        if not arrow:
            raise InputError(f"remap: {rule!r} is not of the form ours:=yours, such as left/detections:=/yolo/left")
        rules.append((_checked_topic("remap", _as_the_node_spells(source)), _checked_topic("remap", target)))
    return rules + [
        (name, _checked_topic(name, arguments[name])) for name in topics if arguments[name] not in ("", name)
    ]


def _as_the_node_spells(topic: str) -> str:
    """So that a camera or cue may be given by its name, such as `left-cam` or `1`."""
    from lp_tracker._formats.bags.topics import topic_token  # slow to import, and seldom needed

    return topic if topic.startswith(("/", "~")) else "/".join(map(topic_token, topic.split("/")))


def _checked_topic(argument: str, topic: str) -> str:
    try:
        validate_topic_name(topic)
    except NameValidationException as error:
        raise InputError(f"{argument}: {_reason(error)}") from None
    return topic


def _reason(error: NameValidationException) -> str:
    """On one line, without the caret that points at the fault."""
    return " ".join(str(error).replace("^\n", "").rstrip("^").split())

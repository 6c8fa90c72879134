"""Configuration files: flat YAML, or a ROS 2 parameter file."""

from collections.abc import Iterator
from typing import Any

from lp_tracker._formats.text import PathLike, blamed_on, error_at
from lp_tracker._formats.yaml_files import YamlMapping, read_yaml
from lp_tracker._settings.config import SETTINGS, Config
from lp_tracker._settings.node import NODE_SETTINGS

_ROS_KEY = "ros__parameters"
_NODE_ONLY = {*NODE_SETTINGS, "use_sim_time", "qos_overrides", "start_type_description_service"}


def load_config(path: PathLike | None, /, **overrides: Any) -> Config:
    """The settings in the file at `path`, if one is given, with `overrides` on top."""
    if path is None:
        return Config(**overrides)
    for name, value in overrides.items():
        _check_alone(name, value)
    content = read_yaml(path, numbers=False)  # each setting parses its own text, so a roster keeps 00 and 1.10
    nodes = dict(_ros_nodes(content, ""))
    settings = {}
    for section in _our_sections(path, nodes) if nodes else [content]:
        for name, value in section.items():
            if nodes and name.partition(".")[0] in _NODE_ONLY:
                continue
            if value is not None or name not in SETTINGS:
                with blamed_on(path, section.lines[name]):
                    _check_alone(name, value)
                settings[name] = value
    with blamed_on(path):
        return Config(**{**settings, **overrides})


def _check_alone(name: str, value: Any) -> None:
    if name in SETTINGS:
        SETTINGS[name].checked(name, value)
    else:
        Config(**{name: value})  # refuses it, naming the nearest setting


def _ros_nodes(mapping: YamlMapping, name: str) -> Iterator[tuple[str, YamlMapping]]:
    for key, value in mapping.items():
        if key == _ROS_KEY and isinstance(value, YamlMapping | None):
            yield name, value or YamlMapping()
        elif isinstance(value, YamlMapping):
            yield from _ros_nodes(value, f"{name}/{key}")


def _our_sections(path: PathLike, nodes: dict[str, YamlMapping]) -> list[YamlMapping]:
    """Sections for every node, then the tracker's own, which overrules them."""
    named = [name for name in nodes if not name.endswith("*")]
    ours = [name for name in named if "tracker" in name.rpartition("/")[2]] or named
    if len(ours) > 1:
        raise error_at(path, None, f"holds the parameters of several nodes ({', '.join(map(repr, ours))}); keep one")
    return [nodes[name] for name in [*(name for name in nodes if name not in named), *ours]]

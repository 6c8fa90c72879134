"""The public surface, one fact a line. `python surface.py > released.txt` freezes it for a release."""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import click

import lp_tracker as lp
from lp_tracker._cli.main import COMMANDS, _group
from lp_tracker._formats.bags import topics
from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.node import NODE_SETTINGS


def of_callable(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_") and parameter.name != "self":
            where = position if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name.lower()
            default = "required" if parameter.default is parameter.empty else f"default {parameter.default!r}"
            yield f"{name} takes {parameter.name} at {where}, {default}"


def of_class(name, kind, instance=None):
    yield f"{name} is a {kind.__mro__[1].__name__}"
    if not issubclass(kind, Exception):
        yield from of_callable(name, kind)
    members = {
        member: value
        for base in kind.__mro__[::-1]
        if "lp_tracker" in base.__module__
        for member, value in vars(base).items()
    }
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in sorted({*members, *fields, *getattr(instance, "__dict__", ())}):
        if not member.startswith("_") or member in ("__len__", "__getitem__"):
            yield f"{name} has {member}"
            if inspect.isfunction(members.get(member)):
                yield from of_callable(f"{name}.{member}", members[member])


def of_module(module, instances=()):
    for name in module.__all__:
        value, full = getattr(module, name), f"{module.__name__}.{name}"
        instance = next((each for each in instances if type(each) is value), None)
        yield from of_class(full, value, instance) if inspect.isclass(value) else of_callable(full, value)


def of_python():
    camera = lp.Camera((100, 100), homography=[[1, 0, -50], [0, 0, 500], [0, 0.1, 1]])
    yield from of_module(lp, [camera, lp.Rig({"a": camera}), lp.Detections([]), lp.Readings([])])
    results = importlib.import_module(lp.Result.__module__)
    for name in ("Frame", "Revision", "Identity", "Reading", "Explanation"):  # users get these from the others
        yield from of_class(name, getattr(results, name))


def of_commands():
    for name in COMMANDS:
        for position, parameter in enumerate(_group.get_command(click.Context(_group), name).params):
            names = " ".join(parameter.opts) if isinstance(parameter, click.Option) else f"argument {position}"
            form = "a flag" if getattr(parameter, "is_flag", False) else f"nargs {parameter.nargs}"
            form += ", repeated" * parameter.multiple + ", required" * parameter.required
            yield f"lp-tracker {name} takes {names}, {form}"
            yield from (
                f"lp-tracker {name} takes {names} {choice}" for choice in getattr(parameter.type, "choices", ())
            )


def of_settings():
    for name, setting in (SETTINGS | NODE_SETTINGS).items():
        yield f"parameter {name}, default {setting.default!r}, from {setting.low} to {setting.high}"
        yield from (f"parameter {name} takes {choice}" for choice in setting.choices)


def of_topics():
    for name, kind in [*((name, kind) for kind, name in topics.INPUT_OF_KIND.items()), *topics.OUTPUTS.items()]:
        yield f"topic {topics.topic_of('left-cam', name)} of {kind}"
    yield from (f"topic {name}" for name in (topics.IMAGE_TOPIC, topics.INFO_TOPIC, topics.cue_topic("1", "my cue")))


def of_launch_files():
    """Read as text, since `launch` cannot be installed with pip."""
    root = Path(__file__).parents[2]
    for path in [*sorted(root.glob("launch/*.py")), root / "lp_tracker_ros/_launch_actions.py"]:
        owner = path.name if path.parent.name == "launch" else "every launch file"
        names = re.findall(r'DeclareLaunchArgument\(\s*"(\w+)"', path.read_text())
        yield from (f"{owner} exists", *(f"{owner} takes {name}" for name in names))


def of_roboflow():
    return of_module(importlib.import_module("lp_tracker.plugins.roboflow"))


def core():
    return [*of_python(), *of_commands(), *of_settings(), *of_topics(), *of_launch_files()]


if __name__ == "__main__":
    print(*core(), *of_roboflow(), sep="\n")

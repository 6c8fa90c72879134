"""The options that choose settings, shared by the commands that track."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError
from lp_tracker._formats.settings import load_config
from lp_tracker._settings.config import SETTINGS, Config

PATH = click.Path(path_type=Path, readable=False)  # the readers say what is wrong with a path
video_option = click.option("--video", metavar="FILE", type=PATH, help="The frames that belong to the detections.")


def setting_option(flag: str, name: str, metavar: str | None = None) -> Callable[[Any], Any]:
    """A flag for one setting, described by its declaration. It gives text, or None if it is absent."""
    declared = SETTINGS[name]
    metavar = "|".join(declared.choices) or metavar
    return click.option(flag, name, metavar=metavar, help=f"{declared.help}  [default: {declared.default}]")


def config_from(file: Path | None, assignments: Sequence[str], flags: dict[str, Any]) -> Config:
    """Flags overrule `--set`, which overrules the file."""
    settings = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {assignment!r}")
        settings[name.strip().replace("-", "_")] = value.strip()
    settings.update({name: value for name, value in flags.items() if value is not None})
    return load_config(file, **settings)

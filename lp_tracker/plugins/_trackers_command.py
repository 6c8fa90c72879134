"""`lp-trackers`: the command line of Roboflow's `trackers`, with `--tracker lp` among its choices."""

import argparse
import importlib
import sys
from typing import Any

from lp_tracker._base.errors import InputError
from lp_tracker._cli.console import BAD_INPUT, say
from lp_tracker.plugins._shared import as_config

_PARAMETER_PREFIX = "tracker_"  # of the names under which the host parses --tracker.NAME


def main() -> int:
    try:
        plugin = importlib.import_module("lp_tracker.plugins.roboflow")  # defining the class registers it
    except ModuleNotFoundError as error:
        say(f"error: {error}")
        return BAD_INPUT
    from trackers.scripts.__main__ import main as host_main

    try:
        arguments = _track_arguments(plugin.LabelPropagationTracker) if sys.argv[1:2] == ["track"] else None
        return host_main() if arguments is None else arguments.func(arguments)
    except InputError as error:
        say(f"error: {error}")
        return BAD_INPUT


def _track_arguments(tracker: Any) -> argparse.Namespace | None:
    """None for another tracker. The host would drop the flags of its own trackers, so they go into our `config`."""
    from trackers.scripts.track import add_track_subparser

    from lp_tracker.plugins._roboflow_arguments import with_host_arguments

    commands = argparse.ArgumentParser(prog="lp-trackers").add_subparsers()
    add_track_subparser(commands)
    parser, words = commands.choices["track"], sys.argv[2:]
    arguments = parser.parse_args(words)
    if arguments.tracker != tracker.tracker_id:
        return None
    ours = {_PARAMETER_PREFIX + name for name in tracker._lookup_tracker(tracker.tracker_id).parameters}
    theirs = [name for name in vars(arguments) if name.startswith(_PARAMETER_PREFIX) and name not in ours]
    typed = vars(parser.parse_args(words, argparse.Namespace(**dict.fromkeys(theirs))))  # these get no default
    given = {name.removeprefix(_PARAMETER_PREFIX): typed[name] for name in theirs if typed[name] is not None}
    arguments.tracker_config = with_host_arguments(as_config(arguments.tracker_config), given)
    return arguments

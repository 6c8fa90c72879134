"""The options that say how an input is tracked, which `track` and `review` share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FRAME_NUMBER
from lp_tracker._cli.jobs import Job
from lp_tracker._cli.options import PATH, config_from, setting_option, video_option
from lp_tracker._cli.questions import parse_mention
from lp_tracker._cli.videos import request_from
from lp_tracker._detect.model import DEFAULT_DETECTOR
from lp_tracker._detect.run import Request
from lp_tracker._formats.inputs import name_of
from lp_tracker._formats.pins import PINS_FILE
from lp_tracker._formats.videos import is_video
from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.effects import EffectWarnings, Use

_OPTIONS = (
    setting_option("--mode", "mode"),
    setting_option("--lag", "lag", "SECONDS"),
    setting_option("--preset", "preset"),
    click.option(
        "--config", "config_file", metavar="FILE", type=PATH, help="Settings in YAML, or a ROS parameter file."
    ),
    click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Any setting; may be repeated."),
    setting_option("--fps", "frame_rate", "N"),
    click.option(
        "--detector",
        metavar="NAME",
        help=f"For a video: a model on the Hugging Face hub, or a folder.  [default: {DEFAULT_DETECTOR}]",
    ),
    click.option("--classes", metavar="NAME,...", multiple=True, help="For a video: track only these classes."),
    click.option(
        "--every", metavar="N", type=click.IntRange(1, MAX_FRAME_NUMBER), help="For a video: detect on every Nth frame."
    ),
    click.option(
        "--device",
        metavar="cpu|cuda|mps|...",
        help="For a video: where the detector runs.  [default: a GPU if there is one]",
    ),
    video_option,
    click.option("--color", is_flag=True, help=SETTINGS["color"].help),
    click.option("--no-cues", is_flag=True, help="Ignore the cues that come with the detections."),
    click.option("--align-clocks", is_flag=True, help=SETTINGS["align_clocks"].help),
    click.option("--pins", "pins_file", metavar="FILE", type=PATH, help="Pins to use instead of the input's pins.csv."),
    click.option("--topic", metavar="NAME", help="In a bag, the topic of the detections."),
    click.option("--fitted", is_flag=True, help="Print what was learned from each input."),
    click.option(
        "--explain",
        metavar="FRAME:N FRAME:N",
        nargs=2,
        multiple=True,
        help="Print why two detections, each the Nth of its frame, did or did not get one id. "
        "In a rig: CAMERA:FRAME:N.",
    ),
)


def tracking_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """The command passes their values on to `jobs_from`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def jobs_from(
    inputs: Sequence[Path],
    *,
    config_file: Path | None,
    assignments: tuple[str, ...],
    detector: str | None,
    classes: tuple[str, ...],
    every: int | None,
    device: str | None,
    video: Path | None,
    color: bool,
    no_cues: bool,
    align_clocks: bool,
    pins_file: Path | None,
    topic: str | None,
    fitted: bool,
    explain: tuple[tuple[str, str], ...],
    table: bool = False,
    **flags: Any,
) -> tuple[list[Job], Request]:
    """A job for each input, and what is asked of the detector if some are videos."""
    flags.update(color=color or None, use_cues=False if no_cues else None, align_clocks=align_clocks or None)
    config = config_from(config_file, assignments, flags)
    questions = tuple((parse_mention(first), parse_mention(second)) for first, second in explain)
    if questions and (len(inputs) > 1 or config.mode != "offline"):
        raise InputError("--explain needs a single input, tracked offline")
    if pins_file and len(inputs) > 1:
        raise InputError(f"--pins needs a single input; with several, put a {PINS_FILE} in each one's folder")
    if video and (len(inputs) > 1 or is_video(inputs[0])):
        raise InputError("--video needs a single input, which holds that video's detections")
    jobs = [Job(path, name_of(path), config, topic, fitted, questions, pins_file, video, table) for path in inputs]
    request = request_from(jobs, detector, classes, every, device)
    EffectWarnings(config).warn(Use())  # once for the batch; each job adds what depends on its input
    return jobs, request

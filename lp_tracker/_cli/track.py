"""`lp-tracker track`."""

from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FRAME_NUMBER
from lp_tracker._cli.batch import check_outputs, is_finished, run_batch
from lp_tracker._cli.console import say
from lp_tracker._cli.jobs import Job, Outcome
from lp_tracker._cli.options import PATH, config_from, setting_option, video_option
from lp_tracker._cli.questions import parse_mention
from lp_tracker._cli.videos import detect_videos, request_from
from lp_tracker._cli.workers import Outcomes, on_cluster, on_processes, serially
from lp_tracker._detect.model import DEFAULT_DETECTOR
from lp_tracker._formats.inputs import name_of
from lp_tracker._formats.pins import PINS_FILE
from lp_tracker._formats.videos import is_video
from lp_tracker._settings.config import SETTINGS


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", metavar="OUT", required=True, type=PATH, help="The folder for the tracks.")
@setting_option("--mode", "mode")
@setting_option("--lag", "lag", "SECONDS")
@setting_option("--preset", "preset")
@click.option("--config", "config_file", metavar="FILE", type=PATH, help="Settings in YAML, or a ROS parameter file.")
@click.option("--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Any setting; may be repeated.")
@setting_option("--fps", "frame_rate", "N")
@click.option(
    "--detector",
    metavar="NAME",
    help=f"For a video: a model on the Hugging Face hub, or a folder.  [default: {DEFAULT_DETECTOR}]",
)
@click.option("--classes", metavar="NAME,...", multiple=True, help="For a video: track only these classes.")
@click.option(
    "--every", metavar="N", type=click.IntRange(1, MAX_FRAME_NUMBER), help="For a video: detect on every Nth frame."
)
@video_option
@click.option("--table", is_flag=True, help="Also write each input row with its id, confidence, name and class.")
@click.option("--color", is_flag=True, help=SETTINGS["color"].help)
@click.option("--no-cues", is_flag=True, help="Ignore the cues that come with the detections.")
@click.option("--pins", "pins_file", metavar="FILE", type=PATH, help="Pins to use instead of the input's pins.csv.")
@click.option("--topic", metavar="NAME", help="In a bag, the topic of the detections.")
@click.option("--jobs", metavar="N", type=click.IntRange(min=1), default=1, help="Track N inputs at a time.")
@click.option("--cluster", metavar="ADDRESS", help="Track the inputs on the workers of this Dask scheduler.")
@click.option("--resume", is_flag=True, help="Skip inputs whose outputs exist and are no older than they are.")
@click.option("--fitted", is_flag=True, help="Print what was learned from each input.")
@click.option(
    "--explain",
    metavar="FRAME:N FRAME:N",
    nargs=2,
    multiple=True,
    help="Print why two detections, each the Nth of its frame, did or did not get one id. In a rig: CAMERA:FRAME:N.",
)
def command(
    inputs: tuple[Path, ...],
    output: Path,
    config_file: Path | None,
    assignments: tuple[str, ...],
    detector: str | None,
    classes: tuple[str, ...],
    every: int | None,
    video: Path | None,
    table: bool,
    color: bool,
    no_cues: bool,
    pins_file: Path | None,
    topic: str | None,
    jobs: int,
    cluster: str | None,
    resume: bool,
    fitted: bool,
    explain: tuple[tuple[str, str], ...],
    **flags: Any,
) -> int:
    """Track each INPUT: a video, a sequence folder, a file or folder of detections, a rig folder or a bag."""
    flags.update(color=color or None, use_cues=False if no_cues else None)
    config = config_from(config_file, assignments, flags)
    questions = tuple((parse_mention(first), parse_mention(second)) for first, second in explain)
    if questions and (len(inputs) > 1 or config.mode != "offline"):
        raise InputError("--explain needs a single input, tracked offline")
    if pins_file and len(inputs) > 1:
        raise InputError(f"--pins needs a single input; with several, put a {PINS_FILE} in each one's folder")
    if video and (len(inputs) > 1 or is_video(inputs[0])):
        raise InputError("--video needs a single input, which holds that video's detections")
    if cluster and jobs > 1:
        raise InputError("give --jobs or --cluster, not both: a cluster's workers set how many inputs run at a time")
    work = [Job(path, name_of(path), config, topic, fitted, questions, pins_file, video, table) for path in inputs]
    request = request_from(work, detector, classes, every)
    check_outputs(work, output)
    work, failed = detect_videos(work, request, output)
    if resume:
        work = [job for job in work if not is_finished(job, output)]
        say(f"skipping {len(inputs) - len(failed) - len(work)} of {len(inputs)} inputs, which are finished")
    return run_batch(_outcomes(failed, work, jobs, cluster), len(failed) + len(work), output)


def _outcomes(failed: list[tuple[Job, Outcome]], work: list[Job], processes: int, cluster: str | None) -> Outcomes:
    yield from failed
    if cluster and work:
        yield from on_cluster(work, cluster)
    else:
        yield from on_processes(work, processes) if min(processes, len(work)) > 1 else serially(work)

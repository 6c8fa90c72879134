"""`lp-tracker track`."""

from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError
from lp_tracker._cli.batch import check_outputs, is_finished, run_batch
from lp_tracker._cli.console import say
from lp_tracker._cli.jobs import Job
from lp_tracker._cli.options import PATH, config_from, setting_option
from lp_tracker._cli.questions import parse_mention
from lp_tracker._cli.workers import on_cluster, on_processes, serially
from lp_tracker._formats.inputs import name_of
from lp_tracker._formats.pins import PINS_FILE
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
    """Track each INPUT: a sequence folder, a detection or points file, a rig folder or a bag."""
    flags.update(color=color or None, use_cues=False if no_cues else None)
    config = config_from(config_file, assignments, flags)
    questions = tuple((parse_mention(first), parse_mention(second)) for first, second in explain)
    if questions and (len(inputs) > 1 or config.mode != "offline"):
        raise InputError("--explain needs a single input, tracked offline")
    if pins_file and len(inputs) > 1:
        raise InputError(f"--pins needs a single input; with several, put a {PINS_FILE} in each one's folder")
    if cluster and jobs > 1:
        raise InputError("give --jobs or --cluster, not both: a cluster's workers set how many inputs run at a time")
    work = [Job(path, name_of(path), config, topic, fitted, questions, pins_file) for path in inputs]
    check_outputs(work, output)
    if resume:
        work = [job for job in work if not is_finished(job, output)]
        say(f"skipping {len(inputs) - len(work)} of {len(inputs)} inputs, which are finished")
    if cluster and work:
        return run_batch(on_cluster(work, cluster), len(work), output)
    return run_batch(on_processes(work, jobs) if min(jobs, len(work)) > 1 else serially(work), len(work), output)

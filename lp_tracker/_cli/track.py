"""`lp-tracker track`."""

from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError, log
from lp_tracker._cli.batch import OutputFolder, run_batch
from lp_tracker._cli.console import say
from lp_tracker._cli.jobs import Job, Outcome
from lp_tracker._cli.options import PATH
from lp_tracker._cli.tracking import jobs_from, tracking_options
from lp_tracker._cli.videos import detect_videos
from lp_tracker._cli.workers import Outcomes, on_cluster, on_processes, serially


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", metavar="OUT", required=True, type=PATH, help="The folder for the tracks.")
@tracking_options
@click.option("--table", is_flag=True, help="Also write each input row with its id, confidence, name and class.")
@click.option("--jobs", metavar="N", type=click.IntRange(min=1), default=1, help="Track N inputs at a time.")
@click.option("--cluster", metavar="ADDRESS", help="Track the inputs on the workers of this Dask scheduler.")
@click.option("--resume", is_flag=True, help="Skip inputs whose outputs came from the same files and settings.")
def command(
    inputs: tuple[Path, ...], output: Path, jobs: int, cluster: str | None, resume: bool, **options: Any
) -> int:
    """Track each INPUT: a video, a sequence folder, a file or folder of detections, a rig folder or a bag."""
    work, request = jobs_from(inputs, **options)
    if cluster and jobs > 1:
        raise InputError("give --jobs or --cluster, not both: a cluster's workers set how many inputs run at a time")
    if jobs > 1 and len(inputs) == 1:
        log.warning("--jobs has no effect with a single input")
    folder = OutputFolder(output, work)
    work, refused = (work, []) if resume else folder.unobstructed(work)
    work, failed = detect_videos(work, request, output, folder.clear)
    if resume:  # an edited output is in nobody's way if its input is finished
        work = [job for job in work if not folder.is_finished(job)]
        say(f"skipping {len(inputs) - len(failed) - len(work)} of {len(inputs)} inputs, which are finished")
        work, refused = folder.unobstructed(work)
    failed += refused
    return run_batch(_outcomes(failed, work, jobs, cluster), len(failed) + len(work), folder.save)


def _outcomes(failed: list[tuple[Job, Outcome]], work: list[Job], processes: int, cluster: str | None) -> Outcomes:
    yield from failed
    if cluster and work:
        yield from on_cluster(work, cluster)
    else:
        yield from on_processes(work, processes) if min(processes, len(work)) > 1 else serially(work)

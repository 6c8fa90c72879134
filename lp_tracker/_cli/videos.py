"""Videos among the inputs of `track`: each becomes a sequence folder, which is then tracked as any other."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from lp_tracker._base.errors import InputError, log
from lp_tracker._cli.background import compiling_meanwhile
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.jobs import Job, Outcome, guarded
from lp_tracker._detect.model import checked_device
from lp_tracker._detect.run import Request, detect_video
from lp_tracker._formats.videos import is_video


def request_from(
    jobs: Sequence[Job], detector: str | None, classes: Sequence[str], every: int | None, device: str | None
) -> Request:
    names = tuple(name.strip() for listed in classes for name in listed.split(",") if name.strip())
    has_video = any(is_video(job.path) for job in jobs)
    if (detector is not None or classes or every) and not has_video:
        raise InputError("--detector, --classes and --every need a video as INPUT, such as clip.mp4")
    if detector == "" or (classes and not names):
        raise InputError(f"{'--detector' if detector == '' else '--classes'} needs a name")
    if device is not None:
        device = checked_device(device)
        if not has_video:
            log.warning("--device has no effect without a video as INPUT, since only the detector uses it")
    return Request(detector, names, every or 1, jobs[0].config.frame_rate, device)


def detect_videos(
    jobs: Sequence[Job], request: Request, output: Path, before_change: Callable[[Job], None]
) -> tuple[list[Job], list[tuple[Job, Outcome]]]:
    """The jobs that are ready to track, and the failures. One video at a time, since a detector uses all it gets.

    `before_change` is called with a video whose sequence folder is about to change.
    """

    def detect(job: Job) -> Outcome:
        with compiling_meanwhile(job.config), progress_bar(f"detecting in {job.name}") as progress:
            detect_video(job.path, output / job.name, request, progress, lambda: before_change(job))
        return Outcome()

    ready, failed = [], []
    for job in jobs:
        if not is_video(job.path):
            ready.append(job)
        elif (outcome := guarded(job, detect, aloud=True)).status:
            failed.append((job, outcome))
        else:
            ready.append(replace(job, path=output / job.name, video=job.path if job.config.color else None))
    return ready, failed

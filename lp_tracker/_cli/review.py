"""`lp-tracker review`."""

import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import log
from lp_tracker._cli.batch import check_folder, run_batch
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.jobs import Job, Outcome, guarded, track_input
from lp_tracker._cli.options import PATH
from lp_tracker._cli.tracking import jobs_from, tracking_options
from lp_tracker._cli.videos import detect_videos
from lp_tracker._cli.workers import Outcomes
from lp_tracker._formats.output import write_files
from lp_tracker._formats.pins import PINS_FILE
from lp_tracker._formats.results import IDENTITIES_SUFFIX
from lp_tracker._formats.sealed_files import replacing
from lp_tracker._formats.text import one_line
from lp_tracker._formats.videos import is_video
from lp_tracker._pages.document import check_page_path

TRACKS_FOLDER = "tracks"  # that the page's command suggests
_NOT_REPEATED = ("pins_file", "fitted", "explain")


@click.command()
@click.argument("source", metavar="INPUT", type=PATH)
@click.option("-o", "--output", metavar="FILE.html", required=True, type=PATH, help="The page to write.")
@tracking_options
def command(source: Path, output: Path, **options: Any) -> int:
    """Track INPUT, and write a page that shows who is who, asks about the doubts and saves the answers as pins."""
    (job,), request = jobs_from([source], **options)
    check_page_path(output)
    check_folder(output.parent)
    if job.config.preset == "paper":
        log.warning("preset=paper takes no pins, so the page's commands apply them with preset=auto")
        options["preset"] = "auto"
    commands = _commands(source, output, options)
    ready, failed = detect_videos([job], request, output.parent, lambda job: _warn_of_old_tracks(job, output.parent))
    video = source if is_video(source) else job.video

    def outcomes() -> Outcomes:
        yield from failed
        for each in ready:
            yield each, guarded(each, lambda job: _review(job, video, commands, output), aloud=True)

    def save(_: Job, outcome: Outcome) -> None:
        with replacing(output):
            write_files(output.parent, outcome.files)

    if not (status := run_batch(outcomes(), 1, save)):
        click.echo(one_line(f"Open {output} in a browser, answer the questions, and save {PINS_FILE}."))
    return status


def _warn_of_old_tracks(job: Job, folder: Path) -> None:
    if (folder / (job.name + IDENTITIES_SUFFIX)).exists():
        log.warning("%s changes, so the tracks beside it are out of date; track it again", folder / job.name)


def _review(job: Job, video: Path | None, commands: tuple[str, str], output: Path) -> Outcome:
    from lp_tracker._pages.review.films import Origin  # slow to load, and `--help` needs none of it
    from lp_tracker._pages.review.page import Review, review_page

    detections, pins, result, report = track_input(job, show_progress=True, is_drawn=True)
    origin = Origin(job.path, video, job.topic)
    review = Review(job.name, origin, job.config, detections, pins, result, commands, job.pins_file)
    with progress_bar(f"drawing {output.name}") as progress:
        return Outcome({output.name: review_page(review, progress)}, report)


def _commands(source: Path, page: Path, options: Mapping[str, Any]) -> tuple[str, str]:
    """This run again with the saved pins: as `track`, and as `review`. Paths stay as they were typed."""
    words = [_path_word(source), *_option_words(options), "--pins", PINS_FILE, "-o"]
    folder = _path_word(page.parent) if is_video(source) else TRACKS_FOLDER  # a video's boxes are found there again
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["lp-tracker", "track", *words, folder]), join(["lp-tracker", "review", *words, _path_word(page)])


def _option_words(options: Mapping[str, Any]) -> Iterator[str]:
    for parameter in command.params:
        given = options.get(parameter.name or "") if parameter.name not in _NOT_REPEATED else None
        for value in given or () if parameter.multiple else [given]:
            if value is True:
                yield parameter.opts[0]
            elif value is not None and value is not False:
                yield from (parameter.opts[0], str(value))


def _path_word(path: Path) -> str:
    return os.path.join(os.curdir, path) if str(path).startswith("-") else str(path)

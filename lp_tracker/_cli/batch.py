"""A batch of inputs: where their outputs go, which are finished, and what failed."""

import contextlib
import os
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from lp_tracker._base.errors import InputError
from lp_tracker._cli.console import say, tell
from lp_tracker._cli.jobs import Job, Outcome, failure, guarded
from lp_tracker._cli.workers import Outcomes
from lp_tracker._formats.inputs import kind_of, read_without_pins
from lp_tracker._formats.pins import PINS_FILE
from lp_tracker._formats.results import IDENTITIES_SUFFIX, record_of_results
from lp_tracker._formats.row_table import TABLE_SUFFIX
from lp_tracker._formats.sequences import CUES_FOLDER, DETECTIONS_FILE
from lp_tracker._formats.text import one_line
from lp_tracker._formats.tools.choice import is_on_ground
from lp_tracker._formats.tools.label_folders import SUBFOLDERS, label_inputs
from lp_tracker._formats.tracks import BOXES_SUFFIX, GROUND_SUFFIX
from lp_tracker._formats.videos import is_video


def check_folder(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: cannot hold the output, since {nearest} is not a folder that you can write in")


class OutputFolder:
    """Where a batch's results go. It refuses outputs that cannot be written, share a name or replace an input."""

    def __init__(self, folder: Path, jobs: Sequence[Job]) -> None:
        check_folder(folder)
        self._folder = folder
        self._inputs = {
            os.path.realpath(path)
            for job in jobs
            for path in (job.path, job.path / DETECTIONS_FILE, job.pins_file or job.path / PINS_FILE)
        }
        self._check_names(jobs)

    def is_finished(self, job: Job) -> bool:
        """Whether the same input and settings gave the files that are there, and nothing is to be printed."""
        if job.show_fitted or job.questions:
            return False
        try:
            record = record_of_results(self._folder, job.name)
            return record.is_whole() and record.digests.keys() >= {*_table_file(job)} and record.origin == job.origin()
        except (OSError, InputError):
            return False

    def unobstructed(self, jobs: Sequence[Job]) -> tuple[list[Job], list[tuple[Job, Outcome]]]:
        """The jobs worth tracking, and the failures of those whose results would replace a user's file."""
        outcomes = [(job, guarded(job, self._refuse_if_obstructed, aloud=True)) for job in jobs]
        return [job for job, outcome in outcomes if not outcome.status], [pair for pair in outcomes if pair[1].status]

    def clear(self, job: Job) -> None:
        """Remove the results of a video whose detections are about to change."""
        self._check_files(job)
        if (record := record_of_results(self._folder, job.name)).exists:
            record.save({}, "", inputs=self._inputs)

    def save(self, job: Job, outcome: Outcome) -> None:
        record = record_of_results(self._folder, job.name)
        record.save(outcome.files, outcome.origin, outdated=[job.name + TABLE_SUFFIX], inputs=self._inputs)

    def _check_names(self, jobs: Sequence[Job]) -> None:
        folder, owners = self._folder, dict[str, Job]()
        for job in jobs:
            if not job.name.strip("."):
                raise InputError(f"{job.path}: has no name to give its outputs")
            for kind, place in _folders_read_whole(job.path).items():
                if os.path.realpath(place) == os.path.realpath(folder):
                    cause = f"its tracks would lie among its {kind}, and pass for one"
                    raise InputError(f"{job.path}: {cause}; choose another -o")
            for name in (*_track_files(job), job.name + IDENTITIES_SUFFIX, *_table_file(job)):
                other = owners.setdefault(name.casefold(), job)  # some file systems ignore case
                if other is not job:
                    remedy = "give the folders above them" if job.name in SUBFOLDERS else "rename one"
                    raise InputError(f"{other.path} and {job.path} would both write {folder / name}; {remedy}")
                if os.path.realpath(folder / name) in self._inputs:
                    cause = f"its output would replace the input {folder / name}"
                    raise InputError(f"{job.path}: {cause}; choose another -o")

    def _check_files(self, job: Job) -> None:
        """Those whose names are known before the input is read. Saving checks them all."""
        tracks = _track_files(job)
        names = [*(tracks if len(tracks) == 1 else ()), job.name + IDENTITIES_SUFFIX, *_table_file(job)]
        record_of_results(self._folder, job.name).check(names)

    def _refuse_if_obstructed(self, job: Job) -> Outcome:
        try:
            self._check_files(job)
        except InputError:
            if not is_video(job.path):  # nobody should give up a file for an input that then cannot be read
                read_without_pins(job.path, job.config.replace(color=False), job.topic, video=job.video)
            raise
        return Outcome()


def run_batch(outcomes: Outcomes, count: int, save: Callable[[Job, Outcome], None]) -> int:
    """Save each result as it comes, end by naming every failure, and return the exit status."""
    failures = []
    with contextlib.closing(outcomes):
        for done, (job, outcome) in enumerate(outcomes, 1):
            for kind, message in outcome.messages:
                tell(kind, message)
            try:
                if not outcome.status:
                    save(job, outcome)
            except (OSError, InputError) as error:
                outcome = failure(job, error)
            outcome.files.clear()
            for line in outcome.report:
                click.echo(one_line(line))
            if outcome.status:
                failures.append(outcome)
            if count > 1:
                say(f"[{done}/{count}] {job.name} {'failed' if outcome.status else 'done'}")
    if failures and count > 1:
        say(f"{len(failures)} of {count} inputs failed:")
    for cause in sorted(outcome.cause for outcome in failures):
        tell("error", cause)
    return min((outcome.status for outcome in failures), default=0)


def _track_files(job: Job) -> list[str]:
    """The names that the main track file could have. What a bag holds is not known until it is read."""
    try:
        kind = kind_of(job.path)
        if kind == "bag":
            return [job.name + BOXES_SUFFIX, job.name + GROUND_SUFFIX]
        if kind in ("video", "labels"):
            return [job.name + BOXES_SUFFIX]
        table = job.path / DETECTIONS_FILE if kind == "sequence" else job.path
        return [job.name + (GROUND_SUFFIX if kind == "rig" or is_on_ground(table) else BOXES_SUFFIX)]
    except InputError:
        return []  # it fails in its turn, and costs no other input its result


def _table_file(job: Job) -> list[str]:
    return [job.name + TABLE_SUFFIX] if job.with_table else []


def _folders_read_whole(source: Path) -> dict[str, Path]:
    """By what each file in them is taken for."""
    try:
        return {"labels": label_inputs(source)[0]} if kind_of(source) == "labels" else {"cues": source / CUES_FOLDER}
    except (OSError, InputError):
        return {}

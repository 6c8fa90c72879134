"""The work on one input. It writes nothing, so it runs alike in this process, in another, or on a cluster."""

import contextlib
import functools
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import lp_tracker
from lp_tracker._base.errors import InputError
from lp_tracker._cli.console import BAD_INPUT, FAILED, describe, messages_to, progress_bar, tell
from lp_tracker._cli.questions import Mention, explanation, fitted_values, row_of
from lp_tracker._data.detections import Detections
from lp_tracker._data.results import Result
from lp_tracker._data.uses import use_of
from lp_tracker._formats.inputs import kind_of, read_without_pins
from lp_tracker._formats.origin import origin_of
from lp_tracker._formats.pin_table import Pin
from lp_tracker._formats.pins import names_by_row, place_pins
from lp_tracker._formats.results import result_files, track_classes
from lp_tracker._formats.row_table import TABLE_SUFFIX, format_row_table
from lp_tracker._formats.text import blamed_on, starts_with_path
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import EffectWarnings, Use, effects_unchecked


@dataclass(frozen=True)
class Job:
    path: Path
    name: str
    config: Config
    topic: str | None = None
    show_fitted: bool = False
    questions: tuple[tuple[Mention, Mention], ...] = ()
    pins_file: Path | None = None  # takes the place of the input's own pins
    video: Path | None = None  # the frames that belong to the detections
    with_table: bool = False

    def origin(self) -> str:
        return origin_of(self.path, self.config, self.topic, self.video, self.pins_file)


@dataclass
class Outcome:
    """Either the files to write and the lines to print, or an exit status and its cause."""

    files: dict[str, bytes] = field(default_factory=dict)
    report: list[str] = field(default_factory=list)
    messages: list[tuple[str, str]] = field(default_factory=list)  # each one's kind and text
    status: int = 0
    cause: str = ""
    origin: str = ""  # a digest of what the files were made from


class Tracked(NamedTuple):
    detections: Detections
    pins: dict[int, Pin]  # by row
    result: Result
    report: list[str]


def failure(job: Job, error: BaseException) -> Outcome:
    status = BAD_INPUT if isinstance(error, InputError) else FAILED
    return Outcome(status=status, cause=about(job, describe(error)))


def about(job: Job, message: str) -> str:
    """The message, made to name the job's input."""
    return message if starts_with_path(message, job.path) else f"{job.path}: {message}"


def run_job(job: Job, aloud: bool = False) -> Outcome:
    """Track one input. Aloud, it warns and shows progress as it goes; otherwise the outcome holds its messages."""
    return guarded(job, lambda job: _track(job, aloud), aloud)


def guarded(job: Job, work: Callable[[Job], Outcome], aloud: bool) -> Outcome:
    """Whatever `work` logs or raises names the job's input, and ends no other job."""
    messages: list[tuple[str, str]] = []

    @functools.cache  # each once, though a file may be read for its digest too
    def receive(kind: str, message: str) -> None:
        if aloud:
            tell(kind, about(job, message))
        else:
            messages.append((kind, about(job, message)))

    with messages_to(receive):
        try:
            outcome = work(job)
        except Exception as error:
            outcome = failure(job, error)
            if not isinstance(error, InputError | OSError | MemoryError):
                messages += [("bug", line) for line in traceback.format_exc().splitlines()]
    outcome.messages = messages
    return outcome


def track_input(job: Job, show_progress: bool, is_drawn: bool = False) -> Tracked:
    def bar(verb: str) -> contextlib.AbstractContextManager[Callable[[float], None] | None]:
        return progress_bar(f"{verb} {job.name}") if show_progress else contextlib.nullcontext()

    with bar("reading") as progress:
        detections = read_without_pins(job.path, job.config, job.topic, progress, job.video)
    pins = place_pins(job.path, detections, job.config, job.pins_file)
    detections.pins = names_by_row(pins, len(detections))
    with blamed_on(job.path):
        pairs = [(row_of(first, detections), row_of(second, detections)) for first, second in job.questions]
    kind = kind_of(job.path)
    known = {"is_ros": kind == "bag", "is_live": kind == "bag", "scales_by_size": is_drawn or kind == "labels"}
    EffectWarnings(job.config, told=Use()).warn(use_of(detections, job.config, **known))
    with effects_unchecked(), bar("tracking") as progress:
        result = lp_tracker.track(detections, job.config, progress=progress)
    report = fitted_values(job.name, result) if job.show_fitted else []
    for question, rows in zip(job.questions, pairs, strict=True):
        report += explanation(question, rows, detections, result)
    return Tracked(detections, pins, result, report)


def _track(job: Job, show_progress: bool) -> Outcome:
    origin = job.origin()  # first, so that a file which changes meanwhile is tracked again
    detections, _, result, report = track_input(job, show_progress)
    classes = track_classes(result, detections.classes, job.config.mode == "online")
    table = {job.name + TABLE_SUFFIX: format_row_table(detections, result)} if job.with_table else {}
    del detections
    result._evidence = None  # frees the graphs, so that writing adds nothing to the peak of memory
    return Outcome(result_files(job.name, result, classes) | table, report, origin=origin)

"""A bag's 3D detections, placed and fused as the node would have done when they were recorded."""

import math
from collections import Counter
from collections.abc import Collection

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.bags.absences import Absences
from lp_tracker._formats.bags.codec import NANOSECONDS
from lp_tracker._formats.bags.placing import NO_DEPTH, Placer, Scan
from lp_tracker._formats.bags.storage import Bag, Record
from lp_tracker._formats.bags.transforms import (
    add_transforms,
    cause_of,
    may_move,
    motion_in,
    static_buffer,
    transform_topics,
)
from lp_tracker._rig.sensor_steps import SensorStep, SensorSteps
from lp_tracker._settings.config import Config

FIRST_WAIT = 2.5  # seconds in which the sensors show their rates, before the first time step
MAX_COMPLAINTS = 20  # distinct ones about transforms; the rest are counted with the last


class BagPlacer:
    """Hears the records of `topics` and the scans, in the order of recording, and counts what is wrong."""

    def __init__(
        self, bag: Bag, detections: Collection[str], config: Config, problems: Counter[tuple[str, str]]
    ) -> None:
        self._bag, self._detections, self._problems = bag, detections, problems
        self._recorded = transform_topics(bag, detections)
        self.topics = self._recorded if config.fixed_frame else {}
        self._buffer = static_buffer(bag, self.topics)
        self._placer = Placer(config, self._buffer)
        self._complaints: dict[tuple[str, ...], tuple[str, str]] = {}
        self._placed = self._rows = self._located = 0

    def hear(self, record: Record) -> None:
        for problem in add_transforms(self._buffer, record.data, self.topics[record.topic]):
            self._complain(record.topic, problem, problem.rpartition(": ")[0])
        self._release(record.arrival / NANOSECONDS)

    def add(self, scan: Scan) -> None:
        self._placer.add(scan)
        self._rows, self._located = self._rows + len(scan.located), self._located + int(scan.located.sum())
        if not scan.located.all():
            self._problems[scan.topic, NO_DEPTH] += 1
        self._release(scan.arrival)

    def finish(self) -> None:
        """Refuse a bag of which nothing is left."""
        self._release(math.inf)
        bag, frame = self._bag, self._placer.frame
        if not self._placed:
            causes = (f"{topic}: {text}" for topic, text in self._complaints.values())
            raise InputError(f"{bag.path}: {'. '.join(causes)}")
        if self._rows and not self._located:
            raise InputError(f"{bag.path}: {', '.join(self._detections)}: {NO_DEPTH}")
        if not self._placer.is_fixed and may_move(frame) and (complaint := motion_in(bag, self._recorded, frame)):
            log.warning("%s: %s", bag.path, complaint)

    def _release(self, now: float) -> None:
        for scan in self._placer.release(now):
            self._placed += not scan.failure
            if scan.failure:
                self._complain(scan.topic, self._placer.complaint(scan), scan.frame, cause_of(scan.failure))

    def _complain(self, topic: str, text: str, *about: str) -> None:
        """The first text stands for those about the same thing, which differ in their numbers."""
        key = (topic, *about)
        if key not in self._complaints and len(self._complaints) >= MAX_COMPLAINTS:
            key, text = (topic,), "further transforms are broken or missing"
        self._problems[self._complaints.setdefault(key, (topic, text))] += 1


def steps_of(scans: list[Scan], config: Config, problems: Counter[tuple[str, str]]) -> list[SensorStep[Scan]]:
    """Of scans with times. In a recording none need be late, since they can be sorted."""
    steps: SensorSteps[Scan] = SensorSteps(config.late_tolerance)
    scans, released, absences = sorted(scans, key=lambda scan: scan.time), [], Absences()
    for scan in scans:
        steps.add(scan)
        if scan.time > scans[0].time + FIRST_WAIT:
            released += steps.release()
    released += steps.release(everything=True)
    problems.update(absence for step in released for absence in absences.begun_by(step))
    return released

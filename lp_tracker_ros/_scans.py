"""3D detections on their way to the tracker: they wait for their transform, and then for the other sensors."""

import contextlib
import dataclasses
import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lp_tracker import Config
from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.readings import Cue
from lp_tracker._formats.bags.absences import Absences
from lp_tracker._formats.bags.bodies import pose_of
from lp_tracker._formats.bags.codec import Message
from lp_tracker._formats.bags.cues import merged_cue
from lp_tracker._formats.bags.messages import Sighting
from lp_tracker._formats.bags.placing import NO_DEPTH, Placer, Scan, scan_of
from lp_tracker._formats.bags.transforms import MotionWatch, cause_of, may_move
from lp_tracker._rig.sensor_fusion import Fused, fuse
from lp_tracker._rig.sensor_steps import SensorSteps
from lp_tracker_ros._health import Health
from lp_tracker_ros._inbox import Input
from lp_tracker_ros._transforms import TransformListener

_LATE = "a frame repeats a stamp, or comes after its time step, and is not used; sensors must share one clock"


@dataclasses.dataclass(eq=False)
class Passage:
    """One message. Its cues gather here until its time step is `tracked`, which gives that step's time and rows."""

    source: Input
    header: Message
    poses: list[Message | None]
    scan: Scan
    cues: dict[Input, Cue] = dataclasses.field(default_factory=dict)
    tracked: tuple[float, Fused] | None = None


class TimeStep(NamedTuple):
    """`variances` are N × 6, of each target's pose as a detector gave them, with 0 where none did."""

    pacing: Passage
    fused: Fused
    cues: dict[Input, Cue]
    variances: FloatArray


class Scans:
    def __init__(self, config: Config, listener: TransformListener) -> None:
        self.placer, self._listener, self._patience = Placer(config, listener.buffer), listener, config.late_tolerance
        self._waiting: dict[Scan, Passage] = {}  # for a transform
        self._has_placed: dict[str, Health] = {}  # by topic
        self._watch = MotionWatch()
        self.start_again()

    def start_again(self) -> None:
        """After a jump in time. What waits for a transform goes on waiting."""
        self._steps: SensorSteps[Scan] = SensorSteps(self._patience)
        self._grouped: dict[Scan, Passage] = {}  # for the other sensors
        self._absences = Absences()

    def add(self, source: Input, message: Message, sighting: Sighting, stamp: int, seconds: float) -> Passage:
        """The wait is timed by the steady clock, since simulated time may stand still."""
        scan = scan_of(source.health.topic, sighting, stamp, time.monotonic())
        scan.time = seconds
        self.placer.add(scan)
        if missing := int((~scan.located).sum()):
            source.health.problem("no_depth", NO_DEPTH, missing)
        self._waiting[scan] = Passage(source, message.header, list(map(pose_of, message.detections)), scan)
        return self._waiting[scan]

    def placed(self) -> Iterator[Passage]:
        """Those whose wait is over, with or without a transform."""
        self._listener.take()
        now = time.monotonic()
        for scan in self.placer.release(now):
            passage = self._waiting.pop(scan)
            passage.source.health.waited(now - scan.arrival)
            if scan.failure:
                complaint = self.placer.complaint(scan)
                passage.source.health.problem("no_transform", complaint, cause=cause_of(scan.failure))
            else:
                self._has_placed[scan.topic] = passage.source.health
            yield passage

    def report_waits(self) -> None:
        """A topic is not well before any of its transforms has come."""
        for scan, passage in self._waiting.items():
            if scan.failure and scan.topic not in self._has_placed:
                passage.source.health.note(f"waiting for the transform from {scan.frame!r} to {self.placer.frame!r}")

    def watch_sensor(self, sources: Iterable[Input], has_transforms: bool) -> None:
        """Without `fixed_frame`, hear the transforms that are published, to tell whether one is needed."""
        if self.placer.is_fixed or not may_move(self.placer.frame):
            return
        if has_transforms and not self._watch.complaint:
            with contextlib.suppress(InputError):  # tf2_msgs may be missing where nobody has asked for transforms
                self._listener.listen(True)
            self._watch.look(self._listener.buffer, self.placer.frame)
        if self._watch.complaint:
            self._listener.listen(False)
            for source in sources:
                source.health.problem("moving_frame", self._watch.complaint)

    def group(self, passage: Passage) -> None:
        """Raises TimeJumpError, as the tracker does."""
        if self._steps.add(passage.scan):
            self._grouped[passage.scan] = passage
        elif not self._steps.is_joining(passage.scan):
            passage.source.health.problem("late", _LATE)

    def complete_steps(self, everything: bool = False) -> Iterator[TimeStep]:
        for step in self._steps.release(everything):
            for topic, warning in self._absences.begun_by(step):
                self._has_placed[topic].problem("silences", warning, cause="absence")
            fused, pacing = fuse(step), self._grouped[step.pacing]
            cues: dict[Input, Cue] = {}
            variances = np.zeros((len(fused.scores), 6))
            for scan in step.frames:
                passage = self._grouped.pop(scan)
                passage.tracked = step.pacing.time, fused
                for reader, cue in passage.cues.items():
                    cues[reader] = merged_cue(cues.get(reader), fused.cue_from(scan, cue))
                _note_variances(passage, fused, variances)
            yield TimeStep(pacing, fused, cues, variances)

    def header_of(self, passage: Passage) -> Message:
        """Its own stamp, in the frame of the tracks."""
        keeps_its_own = not self.placer.is_fixed and passage.header.frame_id
        return passage.header if keeps_its_own else dataclasses.replace(passage.header, frame_id=self.placer.frame)


def _note_variances(passage: Passage, fused: Fused, variances: FloatArray) -> None:
    """diag(R·Σ·Rᵀ), of the position and of the angles, where a detector has given all three variances of either."""
    rotation, targets = passage.scan.rotation, fused.rows[passage.scan]
    posed = {row: pose.covariance for row, pose in enumerate(passage.poses) if pose is not None and targets[row] >= 0}
    rows, given = list(posed), np.reshape(list(posed.values()), (-1, 6, 6))
    if rotation is None or not given.any():
        return
    for part in (slice(0, 3), slice(3, 6)):
        blocks = given[:, part, part]
        is_given = np.isfinite(blocks).all(axis=(1, 2)) & (np.einsum("nii->ni", blocks) > 0).all(axis=1)
        variances[targets[rows][is_given], part] = np.einsum("ij,njk,ik->ni", rotation, blocks[is_given], rotation)

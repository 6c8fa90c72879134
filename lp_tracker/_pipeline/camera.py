"""The Source of one camera, or of any one sensor: each detection is a node."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import Cue, rows_of, with_classes, with_pins
from lp_tracker._data.results import Result, Tracks
from lp_tracker._data.timeline import timeline_of
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.ordering import for_kernels, sorted_frame, sorted_timeline
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rows import ONE_CAMERA


class CameraFrame(NamedTuple):
    """Its arrays are contiguous, and are not read after its step."""

    time: float
    number: int
    coordinates: FloatArray
    scores: FloatArray
    cues: Mapping[str, Cue]


class CameraSource:
    tunings = ONE_CAMERA

    def __init__(self, geometry: type[Geometry]) -> None:
        self.geometry = geometry()
        self._times, self._numbers, self._starts = np.zeros(1), np.zeros(1, np.int64), np.zeros(2, np.int64)  # reused

    def nodes(self, given: CameraFrame, graph: TrackGraph, ids: IntArray) -> NodeBatch:
        self._times[0], self._numbers[0], coordinates, scores, cues = given
        order = sorted_frame(self.geometry, coordinates, scores)
        self._starts[1] = len(order)
        return NodeBatch(self._times, self._numbers, self._starts, order, coordinates, scores, cues)

    def fitted(self, graph: TrackGraph) -> dict[str, float]:
        return {}


class CameraRecording:
    passes = 1

    def __init__(
        self, geometry: type[Geometry], coordinates: FloatArray, detections: Detections, config: Config
    ) -> None:
        """There must be at least one detection. They have these coordinates."""
        self.source = CameraSource(geometry)
        self._coordinates, self._scores = for_kernels(coordinates), for_kernels(detections.scores)
        self.times, self.cues = (
            detections.times,
            with_pins(with_classes(detections.cues, detections.classes), detections.pins),
        )
        timeline = timeline_of(detections, config)
        self._timeline = sorted_timeline(self.source.geometry, self._coordinates, detections, timeline)
        self.frame_rate, self.frame_count = timeline.frame_rate, len(timeline.times)
        self._is_replayed = False

    def nodes(self, graph: TrackGraph) -> NodeBatch:
        graph.cues.table.check(self.cues)
        times, numbers, starts, order, _ = self._timeline
        return NodeBatch(times, numbers, starts, order, self._coordinates, self._scores, self.cues)

    def refine(self, graph: TrackGraph, tracks: IntArray, is_last: bool) -> None:
        """Its nodes do not depend on the tracks."""

    def batch_rows(self) -> IntArray:
        return np.arange(len(self.times))

    def frames(self) -> Iterator[CameraFrame]:
        timeline, self._is_replayed = self._timeline, True
        for index, (time, number) in enumerate(zip(timeline.times.tolist(), timeline.numbers.tolist(), strict=True)):
            rows = timeline.rows_of(index)
            yield CameraFrame(time, number, self._coordinates[rows], self._scores[rows], rows_of(self.cues, rows))

    def result(self, tracks: Tracks) -> Result:
        if self._is_replayed:
            tracks.rows = np.append(self._timeline.order, -1)[tracks.rows]
        ids = np.full(len(self._scores) + 1, -1)  # the last takes the filled rows
        ids[tracks.rows] = tracks.ids
        return Result(ids[:-1], tracks)

"""The paper's method behind the `Associator` protocol. The Kalman filter only smooths its output."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lp_tracker._association.forward import advance
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.offline import fitting_pass
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._cues.table import CueTable
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.chains import NONE, POSITION_AXES, predecessors_in
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import CLASS_CUE, Cue, Readings, rows_of
from lp_tracker._data.results import Progress
from lp_tracker._data.scene import Scene
from lp_tracker._geometry.base import Geometry
from lp_tracker._output.ids import ids_of
from lp_tracker._paper.incremental import IncrementalLabeler
from lp_tracker._paper.offline import Labeling, label
from lp_tracker._paper.solve.general import Loss
from lp_tracker._paper.solve.nodewise import NO_LABEL
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rows import KEEP_ALL, Tunings
from lp_tracker._settings.tuned.timing import TIME_SLACK


class PaperAssociator:
    reidentifies = False

    def __init__(self, config: Config, scene: Scene, loss: Loss | None = None) -> None:
        self._config, self._scene, self._loss, self.window = config, scene, loss, config.window
        self._labeler = IncrementalLabeler(config, scene.in_image, scene.image_size)
        self._labeling: Labeling | None = None
        self._labels: IntArray = np.empty(0, np.int64)  # online, of every node in the graph
        self._passes: BoolArray = np.empty(0, bool)

    @property
    def memory(self) -> float:
        return self._labeler.frames_held / self._labeler.frame_rate

    def new_graph(self, geometry: Geometry, tunings: Tunings, table: CueTable) -> TrackGraph:
        every_detection = Tunings(*(row._replace(least_confidence=KEEP_ALL) for row in tunings))
        return TrackGraph(geometry, every_detection, self._config.replace(window=0, camera_motion=False), table)

    def solve(self, graph: TrackGraph, batch: NodeBatch, progress: Progress) -> IntArray:
        rows = batch.order
        cues, classes = _without_classes(rows_of(batch.cues, rows))
        seen: dict[str, Any] = {"boxes" if self._scene.in_image else "points": self._boxes_or_points(batch, rows)}
        detections = Detections(
            np.repeat(batch.times, np.diff(batch.starts)),
            scores=batch.scores[rows],
            classes=classes,
            cues=cues,
            frame_rate=self._scene.frame_rate,
            **seen,
        )
        self._labeling = label(detections, self._config, loss=self._loss, progress=progress)
        predecessors = predecessors_in(self._labeling.labels)
        fitting_pass(graph, lambda share: None, predecessors)
        graph.relink(predecessors)
        return ids_of(self._labeling.labels) - 1

    def explain(self, graph: TrackGraph, first: int, second: int) -> dict[str, float]:
        return {} if self._labeling is None or NONE in (first, second) else self._labeling.evidence(first, second)

    def step(self, graph: TrackGraph, batch: NodeBatch, new: slice) -> None:
        rows = graph.chains.nodes["row"][new]
        cues, classes = _without_classes(rows_of(batch.cues, rows))
        self._labeler.step(float(batch.times[0]), self._boxes_or_points(batch, rows), batch.scores[rows], cues, classes)
        self.window = max(self._config.window, self._config.observation_window / self._labeler.frame_rate)
        self._labels = np.append(self._labels, np.full(len(rows), NO_LABEL))
        self._passes = np.append(self._passes, np.zeros(len(rows), bool))
        predecessors = self._take_labels(graph)
        advance(graph, graph.chains.frame_count, predecessors[new])
        _relink(graph, predecessors)

    def read_late(self, graph: TrackGraph, frame: int, cues: Mapping[str, Cue]) -> None:
        rows = graph.chains.nodes["row"][graph.chains.nodes_of(frame)]
        if self._labeler.attach(graph.chains.frames["given_time"][frame], rows_of(cues, rows)):
            _relink(graph, self._take_labels(graph))

    def forget(self, nodes: int) -> None:
        self._labels, self._passes = self._labels[nodes:], self._passes[nodes:]

    def vetted(self, lag: float) -> BoolArray | None:
        """The post-filter, if the lag is long enough for a new track to have passed it."""
        return None if lag * self._labeler.frame_rate < self._config.min_track_length else self._passes

    def fitted(self, graph: TrackGraph) -> dict[str, float]:
        return (self._labeling or self._labeler).fitted

    def _boxes_or_points(self, batch: NodeBatch, rows: IntArray) -> FloatArray:
        """The paper knows these two. Of any other Geometry it sees the position."""
        return batch.coordinates[rows] if self._scene.in_image else batch.coordinates[rows, :POSITION_AXES]

    def _take_labels(self, graph: TrackGraph) -> IntArray:
        """Copy the labels of the nodes that may still be revised, and return the node before each in its label."""
        labels, passes = self._labeler.window()
        count = min(len(labels), len(self._labels))
        if count:
            times = graph.chains.links["time"][len(self._labels) - count : len(self._labels)]
            revisable = (times > times[-1] - self.window + TIME_SLACK) | (times == times[-1])
            self._labels[-count:][revisable], self._passes[-count:] = labels[-count:][revisable], passes[-count:]
        return predecessors_in(self._labels)


def _relink(graph: TrackGraph, predecessors: IntArray) -> None:
    (changed,) = np.nonzero(predecessors != graph.chains.links["previous"][: len(predecessors)])
    graph.relink(predecessors, int(changed.min(initial=len(predecessors))))


def _without_classes(cues: dict[str, Cue]) -> tuple[dict[str, Cue], TextArray | None]:
    classes = cues.pop(CLASS_CUE, None)
    return cues, classes.values if isinstance(classes, Readings) else None

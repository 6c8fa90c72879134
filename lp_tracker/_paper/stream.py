"""The incremental method behind the online tracker, which turns its labels into ids, lag and revisions."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._auto.columns import CLASS_NAME
from lp_tracker._auto.labelling import heads_of, relink
from lp_tracker._auto.stream import Stream
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._data.results import Frame
from lp_tracker._graphs.priors import GIVEN_LABELS, TIME_SLACK
from lp_tracker._paper.incremental import IncrementalLabeler
from lp_tracker._paper.solve.nodewise import NO_LABEL
from lp_tracker._settings.config import Config


class PaperStream(Stream):
    """The shared filter only places the tracks here; it decides no link."""

    def __init__(self, config: Config, of_boxes: bool, image_size: tuple[float, ...] | None = None) -> None:
        super().__init__(config.replace(window=0, camera_motion=False), of_boxes, GIVEN_LABELS, config.window)
        self._config = config
        self._labeler = IncrementalLabeler(config, of_boxes, image_size)
        self._labels: IntArray = np.empty(0, np.int64)  # of every node in the buffer
        self._passes: BoolArray = np.empty(0, bool)

    def attach(self, time: float, cues: Mapping[str, Cue]) -> None:
        super().attach(time, cues)
        index = self._open_frame(time)
        assert index is not None
        frame = self.forward.graph.frames[index]
        rows = self.forward.graph.nodes["row"][frame.first : frame.last]
        if self._labeler.attach(self._given[index].time, {name: cue[rows] for name, cue in cues.items()}):
            self._relink(self._take_labels())

    def fitted(self) -> dict[str, float]:
        return self._labeler.fitted

    def _label(self, new: slice, time: float, places: FloatArray, scores: FloatArray, cues: Mapping[str, Cue]) -> None:
        nodes = self.forward.graph.nodes
        rows = nodes["row"][new]
        readings = {name: cue[rows] for name, cue in cues.items()}
        classes = readings.pop(CLASS_NAME, None)
        class_names = classes.values if isinstance(classes, Readings) else None
        self._labeler.step(time, places[rows], scores[rows], readings, class_names)
        self._window = max(self._config.window, self._config.observation_window / self._labeler.frame_rate)
        self.publisher.book.ledger["window"] = self._window
        self._labels = np.append(self._labels, np.full(len(rows), NO_LABEL))
        self._passes = np.append(self._passes, np.zeros(len(rows), bool))
        heads = self._take_labels()
        nodes["given_head"][new] = heads[new]
        self.forward.advance()
        self._relink(heads)

    def _take_labels(self) -> IntArray:
        """Copy the labels of the nodes that may still be revised, and return the node before each in its label."""
        labels, passes = self._labeler.window()
        count = min(len(labels), len(self._labels))
        if count:
            times = self.forward.graph.links["time"][len(self._labels) - count : len(self._labels)]
            revisable = times > times[-1] - self._window + TIME_SLACK
            revisable |= times == times[-1]
            self._labels[-count:][revisable], self._passes[-count:] = labels[-count:][revisable], passes[-count:]
        return heads_of(self._labels)

    def _relink(self, heads: IntArray) -> None:
        graph, model = self.forward.graph, self.forward.model
        (changed,) = np.nonzero(heads != graph.links["before"][: len(heads)])
        if len(changed):
            relink(graph, heads, int(changed[0]))
            model.first_changed = min(model.first_changed, changed[0])

    def _forget(self, now: float, at_least: float = 0.0) -> int:
        count = super()._forget(now, max(at_least, self._labeler.frames_held / self._labeler.frame_rate))
        self._labels, self._passes = self._labels[count:], self._passes[count:]
        return count

    def _settled_frame(self, index: int) -> Frame:
        """Post-filtered, if the lag is long enough for a new track to have passed."""
        frame = self._frame(index)
        if self._lag * self._labeler.frame_rate < self._config.min_track_length:
            return frame
        passed = np.unique(self.forward.graph.nodes["id"][: len(self._passes)][self._passes])
        ids = np.where(np.isin(frame.ids, passed), frame.ids, -1)
        return Frame(frame.time, ids, frame.tracks[np.isin(frame.tracks.ids, passed)])

"""One source of frames, tracked online: checked arrays in, steps out."""

from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import pools_of
from lp_tracker._auto.stepping import take_late_readings
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Frame, Identity, Revision, Step
from lp_tracker._graphs.priors import TIME_SLACK, Priors
from lp_tracker._graphs.scores import learn_scores
from lp_tracker._output.assemble import as_tracks
from lp_tracker._output.placing import frame_columns, place_frames
from lp_tracker._output.publisher import Publisher
from lp_tracker._settings.config import Config

SAME_FRAME = 1e-4  # seconds; a late cue's time may differ from its frame's by this


class _Given(NamedTuple):
    """A frame as the caller gave it."""

    time: float
    number: int
    row_count: int


class Stream:
    """Times must rise. Subclasses decide the labels otherwise, in `_label`."""

    def __init__(
        self, config: Config, of_boxes: bool, priors: Priors | None = None, window: float | None = None
    ) -> None:
        self.of_boxes = of_boxes
        self.forward = ForwardPass(config, of_boxes, priors)
        self._lag, self._window = config.lag, config.window if window is None else window
        self.publisher = Publisher(self.forward, config, self._window)
        self._origin: float | None = None  # times are counted from it, which keeps their precision
        self._given: deque[_Given] = deque()  # one for each frame of the graph
        self._unsettled = 0

    def step(
        self, time: float, number: int, places: FloatArray, scores: FloatArray, cues: Mapping[str, Cue], order: IntArray
    ) -> Step:
        """Track a frame whose usable rows are `order`, in order of x."""
        forward = self.forward
        self._origin = origin = time if self._origin is None else self._origin
        settled = self._settle(time - self._lag - TIME_SLACK) if self._unsettled else []
        if forward.is_full(len(order), 1):
            self._forget(time - origin)
        learn_scores(forward.graph.model, scores[order])
        new = forward.add(np.array((time - origin,)), np.array((0, len(order))), order, places, scores, cues)
        self._given.append(_Given(time, number, len(places)))
        self._label(new, time, places, scores, cues)
        revisions = [
            Revision(old_id, new_id, self._given_time(start), self._given_time(end))
            for old_id, new_id, start, end in self.publisher.publish(new.stop - new.start)
        ]
        if self._lag:
            self._unsettled += 1
            settled += self._settle(time - self._lag + TIME_SLACK)
        frame = self._frame(forward.frame_count - 1)
        return Step(time, frame.ids, frame.tracks, None, None, settled, revisions, len(places) - len(order))

    def row_count_at(self, time: float) -> int | None:
        """How many rows the frame at `time` had, if it can still take cues."""
        index = self._open_frame(time)
        return None if index is None else self._given[index].row_count

    def attach(self, time: float, cues: Mapping[str, Cue]) -> None:
        """Add readings to a frame for which `row_count_at` has answered."""
        forward, index = self.forward, self._open_frame(time)
        forward.admit(cues)
        frame = forward.graph.frames[index]
        nodes = slice(int(frame.first), int(frame.last))
        readings = forward.graph.cues.readings[nodes]
        earlier = readings.copy()
        forward.columns.write(cues, forward.graph.nodes["row"][nodes], readings)
        take_late_readings(forward.graph, nodes.start, earlier)
        self.publisher.recheck(nodes.start + np.flatnonzero((readings != earlier).any(axis=1)))

    def flush(self) -> list[Frame]:
        return self._settle(np.inf)

    def identities(self) -> dict[int, Identity]:
        return self.publisher.identities()

    def identities_of(self, ids: IntArray, cues: Mapping[str, Cue]) -> dict[int, Identity]:
        """Who the ids of a whole recording are, given all its rows' cues."""
        columns, rows = self.forward.columns, np.flatnonzero(ids > 0)
        readings = np.zeros((len(rows), columns.width), np.float32)
        columns.write(cues, rows, readings)
        used, labels = np.unique(ids[rows], return_inverse=True)
        pools = pools_of(self.forward.graph.cues._replace(readings=readings), labels, len(used))
        return columns.identities(used, pools, self.forward.model.sharpness)

    def fitted(self) -> dict[str, float]:
        return self.forward.fitted()

    def _label(self, new: slice, time: float, places: FloatArray, scores: FloatArray, cues: Mapping[str, Cue]) -> None:
        self.forward.advance()

    def _forget(self, now: float, at_least: float = 0.0) -> int:
        nodes = self.publisher.forget(now, at_least)
        while len(self._given) > self.forward.frame_count:
            self._given.popleft()
        return nodes

    def _settle(self, until: float) -> list[Frame]:
        frames = []
        while self._unsettled and self._given[-self._unsettled].time <= until:
            frames.append(self._settled_frame(len(self._given) - self._unsettled))
            self._unsettled -= 1
        return frames

    def _settled_frame(self, index: int) -> Frame:
        return self._frame(index)

    def _frame(self, index: int) -> Frame:
        time, number, row_count = self._given[index]
        wholes, reals = place_frames(self.forward.graph, index, index + 1)
        ids, times, numbers = frame_columns(wholes, row_count, time, number)
        return Frame(time, ids, as_tracks(wholes, reals, times, numbers, self.of_boxes))

    def _open_frame(self, time: float) -> int | None:
        for age, given in enumerate(reversed(self._given)):
            if given.time < self._given[-1].time - self._window - TIME_SLACK:
                break
            if abs(given.time - time) < SAME_FRAME:
                return len(self._given) - 1 - age
        return None

    def _given_time(self, graph_time: float) -> float:
        """A frame's time exactly as it was given, where the frame is still known."""
        index = int(np.searchsorted(self.forward.graph.frames["time"][: len(self._given)], graph_time))
        known = index > 0 or self.forward.graph.frames["time"][0] == graph_time
        return self._given[index].time if known else graph_time + (self._origin or 0.0)

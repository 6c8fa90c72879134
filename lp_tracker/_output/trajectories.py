"""Where each identity is in a frame, from all that the graph knows now."""

import functools
import math

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import IntArray, Record, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import NONE, POSITION_AXES
from lp_tracker._data.results import Tracks
from lp_tracker._motion.kalman import model_mismatch_of, velocity_deficit
from lp_tracker._motion.modes import longest_gap
from lp_tracker._motion.smoother import Smoother, smooth, smoothing_noise
from lp_tracker._output.between import Pan, camera_at
from lp_tracker._output.presence import Presence
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.output import DETECTED_SHARE, SMOOTHED_AT_ONCE, SMOOTHED_DETECTED_SHARE
from lp_tracker._settings.tuned.timing import TIME_SLACK


@functools.cache
def _row_type(columns: int) -> np.dtype:
    pair = ("f8", POSITION_AXES)
    return record_type(
        time="f8", frame="i8", id="i8", score="f8", row="i8", velocity=pair, variance=pair, coordinates=("f8", columns)
    )


class Trajectories(Struct):
    presence: Presence
    smoother: Smoother
    smooth: bool
    state: Records  # one, as scratch

    def __init__(self, graph: TrackGraph, config: Config) -> None:
        self.presence, self.smoother = (
            Presence(graph, config.fill_gaps),
            Smoother(graph.motion, graph.chains, graph.max_gap),
        )
        self.smooth, self.state = config.smooth, graph.motion.new_states(1)
        self._graph, self._row_type = graph, _row_type(graph.geometry.columns)

    def of_frame(self, ids: IntArray, frame: int, row_count: int) -> tuple[IntArray, Tracks]:
        """Given each node's id: the id of each of the frame's `row_count` rows, and its tracks."""
        return self.of_chosen(ids, self.presence.choose(ids, frame, frame + 1), row_count)

    def of_chosen(self, ids: IntArray, count: int, row_count: int) -> tuple[IntArray, Tracks]:
        """As `of_frame`, for the `count` rows that `presence` has just chosen."""
        rows, row_ids = np.empty(count, self._row_type), np.empty(row_count, np.int64)
        _write_rows(self, ids, 0, 0.0, rows, row_ids)
        return row_ids, self._as_tracks(rows)

    def ahead(self, ids: IntArray, time: float) -> Tracks:
        """The newest frame's targets at a later time, as far as motion could still link them."""
        graph, newest = self._graph, self._graph.chains.frame_count - 1
        rows = np.empty(self.presence.choose(ids, newest, newest + 1), self._row_type)
        seconds = max(time - float(graph.chains.frames["given_time"][newest]), 0.0)
        if seconds > longest_gap(graph.motion) + TIME_SLACK:
            rows = rows[:0]
        _write_rows(self, ids, 0, seconds, rows, ids[:0])
        rows["time"], rows["row"] = time, NONE
        rows["frame"] += seconds > 0
        return self._as_tracks(rows)

    def of_recording(self, ids: IntArray) -> Tracks:
        """It goes back in time block by block, and frees the states as it fills the rows, which are as large."""
        motion, chains = self._graph.motion, self._graph.chains
        frames, blocks = chains.frames[: chains.frame_count], np.arange(0, chains.frame_count, SMOOTHED_AT_ONCE)
        with smoothing_noise(motion, chains):
            rows = np.empty(self.presence.choose(ids, 0, len(frames)), self._row_type)
            starts = self.presence.shown["frame"][: len(rows)].searchsorted(np.r_[blocks, len(frames)]).tolist()
            for index in reversed(range(len(blocks))):
                lasts = frames["last"][blocks[index] :][:SMOOTHED_AT_ONCE]
                self.smoother.keep(lasts[0], lasts[-1])
                motion.release(lasts[-1])
                _write_rows(self, ids, starts[index], 0.0, rows[starts[index] : starts[index + 1]], ids[:0])
        return self._as_tracks(rows)

    def _as_tracks(self, rows: Records) -> Tracks:
        return Tracks(
            rows["time"],
            rows["frame"],
            rows["id"],
            rows["score"],
            rows["row"],
            rows["velocity"],
            rows["variance"],
            **self._graph.geometry.as_fields(rows["coordinates"]),
        )


@kernel
def _write_rows(
    trajectories: Trajectories, ids: IntArray, first: int, ahead: float, rows: Records, row_ids: IntArray
) -> None:
    """Fill `rows` with what is shown from the index `first` on, `ahead` seconds later. Note ids in `row_ids`."""
    for row in range(len(row_ids)):
        row_ids[row] = -1
    chains, last_frame, camera = trajectories.presence.graph.chains, NONE, ((0.0, 0.0), (0.0, 0.0))
    for index in range(len(rows)):
        shown, written = trajectories.presence.shown[first + index], rows[index]
        written.id = ids[shown.node]
        if shown.frame != last_frame:
            last_frame = shown.frame + 0  # widened to 64 bits
            camera = camera_at(chains, last_frame, chains.frames[last_frame].time + ahead)
        _write_row(trajectories, last_frame, shown.node + 0, ahead, camera, written)
        if 0 <= written.row < len(row_ids):
            row_ids[written.row] = written.id


@inner
def _write_row(trajectories: Trajectories, index: int, node: int, ahead: float, camera: Pan, written: Record) -> None:
    """The smoothed state, moved a share of the way to the detection, with the camera's motion put back."""
    graph, state = trajectories.presence.graph, trajectories.state[0]
    frame, latest = graph.chains.frames[index], graph.chains.nodes[node]
    is_seen, is_smoothed = node >= frame.first, smooth(trajectories.smoother, node, frame.time + ahead, state)
    share = 1.0 if not trajectories.smooth else SMOOTHED_DETECTED_SHARE if is_smoothed else DETECTED_SHARE
    at_node = state if is_smoothed else graph.motion.states[node]  # a prediction goes on from the last row
    share += (1 - share) * math.sqrt(model_mismatch_of(state))  # the filter knows least of such a target
    if is_seen and is_smoothed:
        graph.geometry.reconcile(state.mean, latest.measurement)
    for axis in range(len(state.mean) if is_seen or not is_smoothed else 0):
        state.mean[axis] += share * graph.geometry.difference(axis, latest.measurement[axis], at_node.mean[axis])
    written.time, written.frame, written.score = frame.given_time, frame.number, latest.score
    written.row = latest.row if is_seen else NONE
    shift, velocity = camera
    for axis in range(POSITION_AXES):
        state.mean[axis] += shift[axis]
        deficit = velocity_deficit(graph.motion.states[node], axis) / (1 + is_smoothed)  # smoothing mends half of it
        written.velocity[axis] = state.velocity[axis] * (1 + deficit) * state.unit + velocity[axis]
        written.variance[axis] = state.variance[axis] * state.unit**2
    graph.geometry.emit(state.mean, written.coordinates)

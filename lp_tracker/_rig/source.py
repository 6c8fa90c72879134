"""A rig online: each time step's sightings are grouped together with the tracks' predictions."""

import itertools

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._cues.summaries import summaries_by_group
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.chains import NONE
from lp_tracker._data.results import Tracks
from lp_tracker._rig.fitted_rig import FittedRig
from lp_tracker._rig.frames import RigFrame, TimeStep
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.grouping import Appearance, Grouping, group_sightings
from lp_tracker._rig.lift import joined
from lp_tracker._rig.model import locate
from lp_tracker._rig.nodes import targets_of, tunings_at
from lp_tracker._rig.predictions import filtered_predictions
from lp_tracker._rig.sample import Sample
from lp_tracker._settings.tuned.rows import GROUND


class RigSource:
    tunings = GROUND

    def __init__(self, rig: FittedRig) -> None:
        self.rig, self.geometry = rig, Ground()
        self._sample, self._count = Sample(rig), 0

    def nodes(self, given: TimeStep, graph: TrackGraph, ids: IntArray) -> NodeBatch:
        """Its rows are groups. It notes in the step's frames which rows were grouped, and how."""
        graph.adopt(tunings_at(given.frame_rate, given.slowest_period))
        given.frames.sort(key=lambda frame: frame.camera)
        model, frames = self.rig.model, given.frames
        running = np.zeros((1, len(model.views)), bool)
        for frame in frames:
            frame.sightings["delay"], running[0, frame.camera] = (
                frame.time - given.time,
                len(frame.boxes) > frame.broken,
            )
        every = joined([frame.sightings for frame in frames])
        self._sample.prepare(every)
        locate(every, model, is_unproven=True)
        sightings = every[every["usable"]]
        bounds = np.searchsorted(sightings["camera"], [*(frame.camera for frame in frames), len(model.views)]).tolist()
        shares = [(frame, slice(*ends)) for frame, ends in zip(frames, itertools.pairwise(bounds), strict=True)]
        for frame, own in shares:
            frame.rows = sightings["row"][own].copy()
        readings = _readings(frames, graph)
        predictions, grouping = self._group(sightings, readings, given.time, graph, ids)
        for frame, own in shares:
            frame.groups = grouping.groups[own]
        targets = targets_of(model, sightings, grouping, predictions, running)
        self._sample.add(given.time, every, grouping.groups, running[0])
        self._count += 1
        summaries = summaries_by_group(graph.cues.table, readings, grouping.groups, len(targets.scores))
        order = targets.order(graph.cues.table, summaries)
        return NodeBatch(
            np.array((given.time,)),
            np.array((self._count,)),
            np.array((0, len(order))),
            order,
            targets.rows(self.rig.unit, graph.tuning),
            targets.scores,
            {},
            summaries,
            np.append(predictions["node"], NONE)[grouping.predictions] - graph.chains.node_count,
        )

    def guess(self, frame: RigFrame, graph: TrackGraph, ids: IntArray) -> tuple[IntArray, Tracks]:
        """From one camera alone, and changing no track: the rows that match a published track, and those tracks."""
        locate(frame.sightings, self.rig.model, is_unproven=True)
        sightings, unit, chains = frame.sightings[frame.sightings["usable"]], self.rig.unit, graph.chains
        time = (
            max(frame.time, chains.frames["given_time"][chains.frame_count - 1]) if chains.frame_count else frame.time
        )
        sightings["delay"], frame.rows = frame.time - time, sightings["row"]
        predictions, grouping = self._group(sightings, _readings([frame], graph), time, graph, ids)
        matched = grouping.predictions[grouping.groups]
        found, firsts = np.unique(np.append(ids[predictions["node"]], 0)[matched], return_index=True)
        found, firsts = found[found > 0], firsts[found > 0]
        rows, chosen = frame.rows[firsts], predictions[matched[firsts]]
        times, numbers = np.full(len(rows), frame.time), np.full(len(rows), frame.number)
        motion = unit * chosen["velocity"], unit**2 * chosen["covariance"][:, :2]
        return rows, Tracks(
            times, numbers, found, frame.scores[rows], rows, *motion, None, unit * chosen["position"][:, :2]
        )

    def fitted(self, graph: TrackGraph) -> dict[str, float]:
        return self.rig.fitted()

    def _group(
        self, sightings: Records, readings: FloatArray, time: float, graph: TrackGraph, ids: IntArray
    ) -> tuple[Records, Grouping]:
        predictions = filtered_predictions(graph, ids, time - graph.chains.origin, self.rig.unit)
        appearance = Appearance(graph.cues, readings, graph.cues.prefixes)
        return predictions, group_sightings(sightings, predictions, appearance, self.rig.model)


def group_summaries(time_step: TimeStep, graph: TrackGraph) -> FloatArray:
    """All readings of each group of a step that has been tracked. So a cue that one camera reads names it in all."""
    groups = time_step.groups()
    return summaries_by_group(graph.cues.table, _readings(time_step.frames, graph), groups, groups.max(initial=-1) + 1)


def _readings(frames: list[RigFrame], graph: TrackGraph) -> FloatArray:
    """A summary for each of the frames' grouped rows."""
    for frame in frames:
        for cues in frame.cues:
            graph.cues.admit(cues)
    readings, start = graph.cues.table.new_summaries(sum(len(frame.rows) for frame in frames)), 0
    for frame in frames:
        for cues in frame.cues:
            graph.cues.table.encode(cues, frame.rows, readings[start : start + len(frame.rows)])
        start += len(frame.rows)
    return readings

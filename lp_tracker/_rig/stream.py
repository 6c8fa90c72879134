"""A rig's instants, in order, through the stream that boxes use."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from lp_tracker._auto.stepping import take_late_readings
from lp_tracker._auto.stream import Stream
from lp_tracker._base.arrays import FloatArray, IntArray, Records
from lp_tracker._chains import NONE
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Step, Tracks
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._rig.anchors import predicted_anchors
from lp_tracker._rig.arrivals import Instant, Shot, shot_at
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.grouping import Appearance, Grouping, group_instant
from lp_tracker._rig.model import locate
from lp_tracker._rig.nodes import GROUND_PRIORS, Targets, node_readings, prepare, refine_nodes, targets_of
from lp_tracker._rig.sample import Sample
from lp_tracker._rig.sightings import joined
from lp_tracker._settings.config import Config


class GroundStream(Stream):
    """Its frames are instants, and their rows are groups of sightings."""

    def __init__(self, ground: Ground, config: Config) -> None:
        super().__init__(config, False, GROUND_PRIORS)
        self.instants: deque[Instant] = deque()  # one for each frame of the graph
        self._ground, self._sample, self._count = ground, Sample(ground), 0
        self._targets: Targets
        self._heads: IntArray  # of each group, counted back from the end, since a step may forget old nodes

    def take(self, instant: Instant, frame_rate: float, slowest_period: float) -> Step:
        """Group the instant's sightings together with the predicted labels, and track the groups."""
        prepare(self.forward, frame_rate, slowest_period)
        model, shots = self._ground.model, sorted(instant.shots, key=lambda shot: shot.camera)
        instant.shots, running = shots, np.zeros((1, len(model.views)), bool)
        for shot in shots:
            shot.sightings["delay"], running[0, shot.camera] = shot.time - instant.time, len(shot.boxes) > shot.broken
        every = joined([shot.sightings for shot in shots])
        self._sample.prepare(every)
        locate(every, model, 1.0)
        sightings = every[every["usable"]]
        bounds = np.searchsorted(sightings["camera"], [*(shot.camera for shot in shots), len(model.views)]).tolist()
        for shot, start, stop in zip(shots, bounds, bounds[1:], strict=False):
            shot.rows = sightings["row"][start:stop].copy()
        anchors, grouping = self._group(sightings, shots, instant.time)
        for shot, start, stop in zip(shots, bounds, bounds[1:], strict=False):
            shot.groups = grouping.groups[start:stop]
        self._targets = targets = targets_of(model, sightings, grouping, anchors, running)
        self._heads = np.append(anchors["node"], NONE)[grouping.anchors] - self.forward.node_count
        self._count += 1
        self.instants.append(instant)
        points = self._ground.unit * targets.places[:, :2]
        step = self.step(instant.time, self._count, points, targets.scores, {}, targets.order())
        while len(self.instants) > self.forward.frame_count:
            self.instants.popleft()
        self._sample.add(instant.time, every, grouping.groups, running[0])
        return step

    def guess(self, shot: Shot) -> tuple[IntArray, Tracks]:
        """From one camera alone, and changing nothing: the rows that match a published track, and those tracks."""
        locate(shot.sightings, self._ground.model, 1.0)
        sightings, unit = shot.sightings[shot.sightings["usable"]], self._ground.unit
        time = max(shot.time, self.instants[-1].time) if self.instants else shot.time
        sightings["delay"], shot.rows = shot.time - time, sightings["row"]
        anchors, grouping = self._group(sightings, [shot], time)
        chosen = grouping.anchors[grouping.groups]
        ids, firsts = np.unique(
            np.append(self.forward.graph.nodes["id"][anchors["node"]], 0)[chosen], return_index=True
        )
        ids, firsts = ids[ids > 0].astype(np.int64), firsts[ids > 0]
        rows, chosen, count = shot.rows[firsts], chosen[firsts], len(ids)
        velocities, variances = unit * anchors["velocity"][chosen], unit**2 * anchors["covariance"][chosen, :2]
        times, frames, points = (
            np.full(count, shot.time),
            np.full(count, shot.number),
            unit * anchors["place"][chosen, :2],
        )
        return rows, Tracks(times, frames, ids, shot.scores[rows], rows, velocities, variances, None, points)

    def open_shot(self, camera: int, time: float) -> tuple[int, Shot] | None:
        """The index of the instant that holds this frame, and the frame, while it can still take cues."""
        for age, instant in enumerate(reversed(self.instants)):
            if instant.time < self.instants[-1].time - self._window - TIME_SLACK:
                break
            if shot := shot_at(instant, camera, time):
                return len(self.instants) - 1 - age, shot
        return None

    def reread(self, index: int) -> None:
        """Take up the cues that have been added to the shots of an instant."""
        frame = self.forward.graph.frames[index]
        nodes = slice(int(frame.first), int(frame.last))
        pooled = self._node_readings(self.instants[index], nodes)
        readings = self.forward.graph.cues.readings[nodes]
        earlier, readings[:] = readings.copy(), pooled
        take_late_readings(self.forward.graph, nodes.start, earlier)
        self.publisher.recheck(nodes.start + np.flatnonzero((readings != earlier).any(axis=1)))

    def _group(self, sightings: Records, shots: list[Shot], time: float) -> tuple[Records, Grouping]:
        readings, graph = self._readings(shots), self.forward.graph
        anchors = predicted_anchors(graph, time - (self._origin or 0.0), self._ground.unit)
        appearance = Appearance(graph.model, graph.cues.specs, readings, graph.cues.heads)
        return anchors, group_instant(sightings, anchors, appearance, self._ground.model.stature_spread[0])

    def _readings(self, shots: list[Shot]) -> FloatArray:
        """A pool for each of the shots' grouped rows."""
        for shot in shots:
            for cues in shot.cues:
                self.forward.admit(cues)
        columns, start = self.forward.columns, 0
        readings = np.zeros((sum(len(shot.rows) for shot in shots), columns.width), np.float32)
        for shot in shots:
            for cues in shot.cues:
                columns.write(cues, shot.rows, readings[start : start + len(shot.rows)])
            start += len(shot.rows)
        return readings

    def _node_readings(self, instant: Instant, nodes: slice) -> FloatArray:
        groups = np.concatenate([np.empty(0, np.int64), *(shot.groups for shot in instant.shots)])
        return node_readings(self.forward, nodes, self._readings(instant.shots), groups, groups.max(initial=-1) + 1)

    def _label(self, new: slice, time: float, places: FloatArray, scores: FloatArray, cues: Mapping[str, Cue]) -> None:
        forward = self.forward
        refine_nodes(forward, new, self._targets, self._ground.unit)
        if forward.columns.width:
            forward.graph.cues.readings[new] = self._node_readings(self.instants[-1], new)
        nodes = forward.graph.nodes[new]
        nodes["given_head"] = np.maximum(self._heads[nodes["row"]] + new.start, NONE)
        forward.advance()

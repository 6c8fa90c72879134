"""A rig's whole recording: group sightings around the tracks, refit the cameras, label the groups, and repeat."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from lp_tracker._auto.columns import Columns, with_classes
from lp_tracker._auto.evidence import Evidence
from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import labels_of, pools_of
from lp_tracker._auto.offline import run_forward, settle, supported
from lp_tracker._auto.rejoining import Identities
from lp_tracker._base.arrays import IntArray
from lp_tracker._data.detections import Detections, places_of
from lp_tracker._data.results import Identity, Result, Tracks, no_tracks
from lp_tracker._graphs.layout import Cues
from lp_tracker._output.assemble import assemble, ids_of
from lp_tracker._rig.anchors import NO_ANCHORS, smoothed_anchors
from lp_tracker._rig.diagnosis import report_residuals
from lp_tracker._rig.fitting import fit_errors, fit_statures
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.grouping import Appearance, Grouping, group_instant
from lp_tracker._rig.instants import Schedule, schedule_of
from lp_tracker._rig.model import locate
from lp_tracker._rig.nodes import GROUND_PRIORS, node_readings, prepare, refine_nodes, targets_of
from lp_tracker._rig.replay import replay_rig
from lp_tracker._rig.sample import SPACING
from lp_tracker._rig.sightings import joined
from lp_tracker._settings.config import Config

CALIBRATION_ROUNDS = 3  # before there are any tracks
TRACKING_ROUNDS = 4
MAX_FITTED = 100_000  # sightings
GOLDEN_RATIO = (1 + 5**0.5) / 2
REACH = 3  # instants beyond its ends in which a track may take sightings


def track_rig(detections: Detections, config: Config, progress: Callable[[float], None]) -> Result:
    assert detections.rig is not None and detections.cameras is not None
    ground = Ground(detections.rig, config)
    names, name_of_row = np.unique(detections.cameras, return_inverse=True)
    cameras = np.array([ground.index_of(name) for name in names], np.int64)[name_of_row]
    nothing = Result(np.full(len(detections), -1), no_tracks(False))
    nothing.camera_tracks = dict.fromkeys(ground.names, no_tracks(True))
    if not len(detections):
        return nothing
    schedule = schedule_of(detections, cameras, config)
    report_residuals(ground.rig, ground.unit)
    if config.mode == "online":
        tracks, groups, stream = replay_rig(ground, detections, cameras, schedule, config, progress)
        result = _result(ground, detections, cameras, schedule, tracks, groups)
        result.identities = stream.identities_of(result.ids, with_classes(detections.cues, detections.classes))
        result.fitted = ground.fitted(stream.forward)
    else:
        recording = _Recording(ground, detections, cameras, schedule, config)
        recording.solve(progress)
        if not (recording.tracks >= 0).any():
            return nothing
        tracks, identities = recording.assemble()
        groups = recording.groups_of_rows()
        result = _result(ground, detections, cameras, schedule, tracks, groups)
        result.identities, result.fitted = identities, ground.fitted(recording.forward)
        result._evidence = _RowEvidence(Evidence(recording.forward), groups)
    progress(1.0)
    return result


def _result(
    ground: Ground, detections: Detections, cameras: IntArray, schedule: Schedule, tracks: Tracks, groups: IntArray
) -> Result:
    """From ground tracks whose rows are groups, and each input row's group or −1."""
    of_group = np.full(groups.max() + 2, -1)
    of_group[tracks.rows] = np.arange(len(tracks))
    of_group[-1] = -1
    track_rows, camera_tracks = of_group[groups], {}
    tracked = np.flatnonzero(track_rows >= 0)
    tracked = tracked[np.argsort(track_rows[tracked], kind="stable")]
    for camera, name in enumerate(ground.names):
        rows = tracked[cameras[tracked] == camera]
        seen = tracks[track_rows[rows]]
        seen.times, seen.frames = detections.times[rows], schedule.frames[rows]
        camera_tracks[name] = ground.in_image(camera, seen, rows, places_of(detections), detections.scores)
    by_score = tracked[np.lexsort((cameras[tracked], detections.scores[tracked]))]
    tracks.rows[track_rows[by_score]] = by_score  # the best detection stands for its group
    return Result(np.append(tracks.ids, -1)[track_rows], schedule.on_frames(tracks), camera_tracks=camera_tracks)


class _Recording:
    """`tracks` numbers each ground node's track from 0, with −1 for none."""

    def __init__(
        self, ground: Ground, detections: Detections, cameras: IntArray, schedule: Schedule, config: Config
    ) -> None:
        self._ground, self._detections, self._schedule, self._config = ground, detections, schedule, config
        timeline, parts = schedule.timeline, []
        for camera in range(len(ground.names)):
            own = cameras[timeline.order] == camera
            rows, instants = timeline.order[own], schedule.instants[own]
            parts.append(ground.sight(camera, places_of(detections), detections.scores, rows, instants))
        sightings = joined(parts)
        self._all = sightings = sightings[np.argsort(sightings["instant"], kind="stable")]
        sightings["delay"] = detections.times[sightings["row"]] - timeline.times[sightings["instant"]]
        self._running = np.zeros((len(timeline.times), len(ground.names)), bool)
        self._running[schedule.instants, cameras[timeline.order]] = True
        fit_statures(ground.model, sightings)
        locate(sightings, ground.model, 1.0)
        self._sightings = sightings[sightings["usable"]]
        cues, columns = with_classes(detections.cues, detections.classes), Columns(config)
        columns.check(cues)
        columns.admit(cues)
        self._readings = np.zeros((len(self._sightings), columns.width), np.float32)
        columns.write(cues, self._sightings["row"], self._readings)
        self.forward = self._new_forward(columns)
        self._anchors, self.tracks = NO_ANCHORS, np.empty(0, np.int64)
        self._grouping = Grouping(self.tracks, self.tracks)

    def solve(self, progress: Callable[[float], None]) -> None:
        rounds = CALIBRATION_ROUNDS + TRACKING_ROUNDS
        for round_ in range(rounds):
            self.regroup()
            if round_ >= CALIBRATION_ROUNDS:
                self.relabel()
            if round_ < rounds - 1:
                self.refit()
            progress((round_ + 1) / (rounds + 1))
        self.review()

    def regroup(self) -> None:
        """Group each instant's sightings, together with the smoothed tracks."""
        sightings, graph, model = self._sightings, self.forward.graph, self._ground.model
        locate(sightings, model, 1.0)
        anchors = smoothed_anchors(graph, self.tracks, REACH, self._ground.unit)
        self._anchors = anchors = anchors[np.argsort(anchors["instant"], kind="stable")]
        pools = pools_of(graph.cues, self.tracks, int(self.tracks.max(initial=-1)) + 1)
        every = np.arange(len(self._running) + 1)
        starts, firsts = (np.searchsorted(each["instant"], every).tolist() for each in (sightings, anchors))
        groups, chosen, count = np.empty(len(sightings), np.int64), [self.tracks[:0]], 0
        for instant in np.flatnonzero(np.diff(starts)).tolist():
            own, first = slice(starts[instant], starts[instant + 1]), firsts[instant]
            appearance = Appearance(graph.model, graph.cues.specs, self._readings[own], pools)
            found = group_instant(
                sightings[own], anchors[first : firsts[instant + 1]], appearance, model.stature_spread[0]
            )
            groups[own] = found.groups + count
            chosen.append(np.where(found.anchors < 0, -1, found.anchors + first))
            count += len(found.anchors)
        self._grouping = Grouping(groups, np.concatenate(chosen))

    def refit(self) -> None:
        """On a share of the instants, spread so that it falls in step with no camera."""
        rate, sightings = self._schedule.timeline.frame_rate, self._sightings
        share = min(1.0, 1 / (SPACING * rate), MAX_FITTED / max(len(sightings), 1))
        chosen = sightings["instant"] * GOLDEN_RATIO % 1 < share
        period = 1 / (share * rate)
        fit_errors(self._ground.model, sightings[chosen], self._grouping.groups[chosen], self._running, period)

    def relabel(self) -> None:
        """Make each group a node, and label the nodes as boxes are labelled."""
        targets = targets_of(self._ground.model, self._sightings, self._grouping, self._anchors, self._running)
        order, times, unit = targets.order(), self._schedule.timeline.times, self._ground.unit
        self.tracks = np.empty(0, np.int64)
        if not len(order):
            return
        self.forward = forward = self._new_forward(self.forward.columns)
        starts = np.searchsorted(targets.instants[order], np.arange(len(times) + 1))
        new = forward.add(times - times[0], starts, order, unit * targets.places[:, :2], targets.scores, {})
        refine_nodes(forward, new, targets, unit)
        groups, count = self._grouping.groups, len(targets.places)
        forward.graph.cues.readings[new] = node_readings(forward, new, self._readings, groups, count)
        run_forward(forward, lambda share: None)
        settle(forward, lambda share: None)
        chains = labels_of(forward.graph.links, forward.node_count)
        self.tracks = ids_of(np.where(supported(forward, chains)[chains], chains, -1)) - 1

    def review(self) -> None:
        groups, usable = np.full(len(self._all), -1), self._all["usable"]
        groups[usable], self._all[usable] = self._grouping.groups, self._sightings
        self._ground.review(self._all, groups, self._running)

    def assemble(self) -> tuple[Tracks, Mapping[int, Identity]]:
        forward, timeline, config = self.forward, self._schedule.timeline, self._config
        node_ids = ids_of(Identities(forward, self.tracks, config).labels(), len(config.roster))
        return assemble(forward, node_ids, timeline.times, timeline.numbers)

    def groups_of_rows(self) -> IntArray:
        groups = np.full(len(self._detections), -1)
        groups[self._sightings["row"]] = self._grouping.groups
        return groups

    def _new_forward(self, columns: Columns) -> ForwardPass:
        """All passes share their columns: the categories' codes, and how far each cue is trusted."""
        forward = ForwardPass(self._config, False, GROUND_PRIORS)
        forward.columns, no_pools = columns, self._readings[:0]
        forward.graph = forward.graph._replace(cues=Cues(columns.specs, no_pools, no_pools, no_pools))
        prepare(forward, self._schedule.timeline.frame_rate, self._schedule.slowest_period)
        return forward


class _RowEvidence:
    """The evidence between the ground nodes of two input rows."""

    def __init__(self, evidence: Evidence, group_of_row: IntArray) -> None:
        self._evidence, self._groups = evidence, group_of_row

    def __call__(self, first_row: int, second_row: int) -> dict[str, float]:
        first, second = self._groups[[first_row, second_row]].tolist()
        return self._evidence(first, second) if min(first, second) >= 0 else {"score": -math.inf}

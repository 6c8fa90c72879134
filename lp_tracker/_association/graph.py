"""The graph that every stage works on. docs/architecture.md says who may change each of its parts."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._association.calibration import Calibration
from lp_tracker._association.confidence import ScoreModel
from lp_tracker._association.nodes import append_frames
from lp_tracker._association.search import Search
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.struct import Struct
from lp_tracker._cues.along_tracks import resummarise, take_late_readings
from lp_tracker._cues.model import Cues
from lp_tracker._cues.table import CueTable
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.chains import Chains
from lp_tracker._data.groups import NO_CLASSES, Groups
from lp_tracker._data.pins import is_named
from lp_tracker._data.readings import PIN_CUE, Cue
from lp_tracker._geometry.base import Geometry
from lp_tracker._motion.camera import CameraMotion
from lp_tracker._motion.kalman import refilter
from lp_tracker._motion.model import Motion
from lp_tracker._motion.noise import derive_noise
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rows import KEEP_ALL, Tuning, Tunings

_NO_PINS = np.empty(0, bool)


class TrackGraph(Struct):
    """`add` frames, and let an Associator link their nodes."""

    geometry: Geometry
    chains: Chains
    motion: Motion
    camera: CameraMotion
    cues: Cues
    scores: ScoreModel
    groups: Groups
    calibration: Calibration
    search: Search
    tuning: Tuning  # the row in use
    rates_scores: bool  # or else its Source says how far each node can be believed
    max_gap: float  # seconds across which motion may link nodes
    window: float  # seconds in which a step may change earlier links

    def __init__(self, geometry: Geometry, tunings: Tunings, config: Config, table: CueTable) -> None:
        self.geometry, self.tunings, self.tuning = geometry, tunings, tunings.online
        self.chains, self.groups, self.calibration = Chains(geometry.node_type()), Groups(), Calibration()
        self.motion = Motion(geometry, self.tuning, self.chains, config)
        derive_noise(self.motion)
        self.camera = CameraMotion(self.motion, config.camera_motion and geometry.in_image)
        self.cues, self.scores, self.search = (
            Cues(table, self.tuning, self.chains.node_capacity),
            ScoreModel(),
            Search(self.motion),
        )
        self.max_gap, self.window = config.max_gap, config.window
        self.rates_scores = self.tuning.least_confidence > KEEP_ALL

    def tune(self, tuning: Tuning) -> None:
        self.tuning = self.motion.tuning = self.cues.tuning = tuning

    def adopt(self, tunings: Tunings) -> None:
        """For a Source whose tuning follows its input."""
        if tunings != self.tunings:
            self.tunings = tunings
            self.tune(tunings.online)

    def add(self, batch: NodeBatch) -> slice:
        """Append frames, and return their nodes, which are not linked yet."""
        times, numbers, starts, order, coordinates, scores, cues, summaries, _ = batch
        chains = self.chains
        if cues:
            self.cues.admit(cues)
        if not chains.has_room(len(order), len(times)):
            chains.reserve(2 * chains.node_count + len(order), 2 * chains.frame_count + len(times))
        is_pinned = _NO_PINS if PIN_CUE not in cues else is_named(cues[PIN_CUE])
        classes, first = self.groups.classes_of(cues) if cues else NO_CLASSES, chains.node_count
        count = append_frames(self, times, numbers, starts, order, coordinates, scores, classes, is_pinned)
        new = slice(first, count)
        if self.cues.table.width:
            self.cues.clear(new)
            self.cues.read(new, chains.nodes["row"][new], cues, summaries)
        return new

    def read_late(self, frame: int, cues: Mapping[str, Cue], summaries: FloatArray | None) -> None:
        """Add readings to a frame, as `NodeBatch` has them."""
        self.cues.admit(cues)
        nodes = self.chains.nodes_of(frame)
        earlier = self.cues.readings[nodes].copy()
        self.cues.read(nodes, self.chains.nodes["row"][nodes], cues, summaries)
        take_late_readings(self.cues, self.chains, self.motion.interval, nodes.start, earlier)

    def relink(self, predecessors: IntArray, first: int = 0) -> None:
        """Give all nodes these predecessors, which differ from the present ones only from node `first` on."""
        self.chains.link(predecessors, first)
        self.refresh(first)

    def refresh(self, first: int = 0) -> None:
        """Recompute the states, link scores and summaries from node `first` on."""
        self.motion.restore()
        refilter(self.motion, self.chains, first)
        if self.cues.width:
            resummarise(self.cues, self.chains, first)

    def longest_wait(self) -> float:
        """Seconds for which the oldest track that may still go on has been unseen."""
        chains, search = self.chains, self.search
        if not search.end_count:
            return 0.0
        return float(chains.frames["time"][chains.frame_count - 1] - chains.links["time"][search.track_ends[0]])

    def forget(self, time: float) -> int:
        """Drop the frames before `time`, but never the last two, and return how many nodes went."""
        chains, used = self.chains, self.chains.node_count
        frames = min(int(chains.frames["time"][: chains.frame_count].searchsorted(time)), chains.frame_count - 2)
        if frames <= 0:
            return 0
        nodes = chains.forget(frames)
        self.motion.forget(frames, nodes, used)
        self.cues.forget(nodes, used)
        self.search.forget(frames, nodes)
        if 4 * chains.node_count > 3 * len(chains.nodes) or 4 * chains.frame_count > 3 * len(chains.frames):
            chains.reserve(2 * chains.node_count, 2 * chains.frame_count)  # or forgetting would recur in every frame
        return nodes

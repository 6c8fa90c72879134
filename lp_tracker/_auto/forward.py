"""The forward pass: the `auto` graphs over a growing run of frames. Online tracking is this with `forget`."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._auto.columns import CLASS_NAME, Columns
from lp_tracker._auto.stepping import advance
from lp_tracker._base.arrays import FloatArray, IntArray, Record, bytes_of
from lp_tracker._chains import LINK, NONE
from lp_tracker._data.readings import Cue
from lp_tracker._graphs import noise
from lp_tracker._graphs.layout import FRAME, MODEL, NODE, STATE, ChainGraph, Cues
from lp_tracker._graphs.nodes import add_frames
from lp_tracker._graphs.pools import VECTOR
from lp_tracker._graphs.priors import Priors
from lp_tracker._graphs.recovery import WITNESSES
from lp_tracker._settings.config import Config
from lp_tracker._solve.moves import PROPOSAL

MAX_PROPOSALS = 2048  # moves that wait at one time; more are found again later
SCRATCH_STATES = 3 + WITNESSES
AXIS_NAMES = ("x", "y", "width", "height")


def resized(array: np.ndarray, *shape: int) -> np.ndarray:
    """A larger array that begins with `array`."""
    larger = np.zeros(shape, array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger


class ForwardPass:
    """Holds the graph. `add` frames, then `advance` over them; in between, a caller may refine the new nodes."""

    def __init__(self, config: Config, of_boxes: bool, priors: Priors | None = None) -> None:
        self.columns = Columns(config)
        self.proposals = np.zeros(MAX_PROPOSALS, PROPOSAL)
        self.node_count = self.frame_count = self._frames_stepped = 0
        no_pools = np.zeros((0, self.columns.width), np.float32)
        self.graph = ChainGraph(
            links=np.zeros(0, LINK),
            nodes=np.zeros(0, NODE),
            states=np.zeros(0, STATE),
            frames=np.zeros(0, FRAME),
            model=_first_model(config, of_boxes, priors or Priors()),
            heads=np.zeros(0, np.int64),
            scratch=np.zeros(SCRATCH_STATES, STATE),
            cues=Cues(self.columns.specs, no_pools, no_pools, no_pools),
        )

    @property
    def model(self) -> Record:
        return self.graph.model[0]

    def add(
        self,
        times: FloatArray,
        starts: IntArray,
        order: IntArray,
        places: FloatArray,
        scores: FloatArray,
        cues: Mapping[str, Cue],
    ) -> slice:
        """Append frames, as `add_frames` takes them, and return their nodes. Scores must have been learned."""
        if cues:
            self.admit(cues)
        if self.is_full(len(order), len(times)):
            self._reserve(2 * self.node_count + len(order), 2 * self.frame_count + len(times))
        new = slice(self.node_count, add_frames(self.graph, times, starts, order, places, scores))
        self.node_count, self.frame_count = new.stop, self.frame_count + len(times)
        if self.columns.width:
            readings = self.graph.cues.readings[new]
            readings[:] = 0
            self.columns.write(cues, self.graph.nodes["row"][new], readings)
        return new

    def advance(self, last_frame: int | None = None) -> None:
        """Label the frames that were added, or those before `last_frame`."""
        last_frame = self.frame_count if last_frame is None else last_frame
        advance(self.graph, self._frames_stepped, last_frame, self.proposals)
        self._frames_stepped = last_frame

    def rewind(self) -> None:
        """Unlink all nodes, so that the next `advance` starts from the first frame again."""
        for field in ("before", "after", "rivals"):
            self.graph.links[field] = NONE
        self._frames_stepped = self.model.head_count = 0

    def admit(self, cues: Mapping[str, Cue]) -> None:
        """Make room for cues that have not been read before."""
        if self.columns.admit(cues):
            self._reserve(len(self.graph.nodes), len(self.graph.frames))

    def is_full(self, nodes: int, frames: int) -> bool:
        """Whether so many more would make the arrays grow."""
        return self.node_count + nodes > len(self.graph.nodes) or self.frame_count + frames > len(self.graph.frames)

    def forget(self, time: float) -> tuple[int, int]:
        """Drop the frames before `time`, but never the last two; return how many frames and nodes went."""
        graph = self.graph
        frames = min(int(np.searchsorted(graph.frames["time"][: self.frame_count], time)), self.frame_count - 2)
        if frames <= 0:
            return 0, 0
        nodes = int(graph.frames["first"][frames])
        for array in (graph.links, graph.nodes, graph.states, graph.cues.readings, graph.cues.heads):
            raw = bytes_of(array)
            raw[: self.node_count - nodes] = raw[nodes : self.node_count]
        graph.frames[: self.frame_count - frames] = graph.frames[frames : self.frame_count]
        self.node_count, self.frame_count = self.node_count - nodes, self.frame_count - frames
        self._frames_stepped -= frames
        for field in ("before", "after", "rivals"):
            indices = graph.links[field][: self.node_count]
            np.maximum(indices - nodes, NONE, out=indices)
        graph.nodes["frame"][: self.node_count] -= frames
        for field in ("first", "last"):
            graph.frames[field][: self.frame_count] -= nodes
        heads = graph.heads[: self.model.head_count] - nodes
        heads = heads[heads >= 0]
        graph.heads[: len(heads)] = heads
        self.model.head_count, self.model.first_changed = len(heads), max(self.model.first_changed - nodes, 0)
        self.model.node_count, self.model.frame_count = self.node_count, self.frame_count
        if 4 * self.node_count > 3 * len(graph.nodes) or 4 * self.frame_count > 3 * len(graph.frames):
            self._reserve(2 * self.node_count, 2 * self.frame_count)  # or forgetting would recur in every frame
        return frames, nodes

    def fitted(self) -> dict[str, float]:
        """What has been learned, by name. Lengths are in target heights."""
        model = self.model
        fitted = {
            "frame interval (s)": model.interval,
            "typical score (0 to 1)": 1 / (1 + np.exp(-model.typical_logit)),
        }
        for axis in np.flatnonzero(model.measured).tolist():
            name = AXIS_NAMES[axis]
            fitted[f"{name} noise"] = np.sqrt(model.measurement_variance[axis])
            fitted[f"{name} {'acceleration' if axis < 2 else 'drift'}"] = np.sqrt(model.process_variance[axis])
        for axis in range(2):
            fitted[f"{AXIS_NAMES[axis]} speed"] = model.speed[axis]
            if model.camera_motion:
                shake = max(model.shake[axis], 0) / model.shake_samples
                fitted[f"{AXIS_NAMES[axis]} camera shake (input units)"] = np.sqrt(shake)
        for name, index in self.columns.index.items():
            spec = self.columns.specs[index]
            if spec.kind == VECTOR:
                fitted[f"{name} separation (deviations)"] = spec.separation
            elif name != CLASS_NAME:
                fitted[f"{name} trust (0 to 1)"] = spec.trust
                fitted[f"{name} shared by chance"] = spec.other[1] / max(spec.other[0], 1)
        return {name: float(value) for name, value in fitted.items()}

    def _reserve(self, nodes: int, frames: int) -> None:
        graph = self.graph
        nodes, frames = max(nodes, len(graph.nodes)), max(frames, len(graph.frames))
        self.graph = graph._replace(
            links=resized(graph.links, nodes),
            nodes=resized(graph.nodes, nodes),
            states=resized(graph.states, nodes),
            frames=resized(graph.frames, frames),
            heads=resized(graph.heads, nodes),
            cues=Cues(self.columns.specs, *(resized(pools, nodes, self.columns.width) for pools in graph.cues[1:])),
        )


def _first_model(config: Config, of_boxes: bool, priors: Priors) -> np.ndarray:
    models = np.zeros(1, MODEL)
    model = models[0]
    for name, value in priors._asdict().items():
        model[name] = value
    model.of_boxes, model.measured = of_boxes, (True, True, of_boxes, of_boxes)
    model.learning, model.camera_motion = True, config.camera_motion and of_boxes
    model.smooth, model.fill_gaps = config.smooth, config.fill_gaps
    model.max_gap, model.window = config.max_gap, config.window
    model.jitter, model.manoeuvre, model.speed = noise.FIRST_JITTER, noise.FIRST_MANOEUVRE, noise.FIRST_SPEED
    if not of_boxes:  # the ground has no preferred direction
        model.manoeuvre[1], model.speed[1] = model.manoeuvre[0], model.speed[0]
    model.jitter_samples = model.manoeuvre_samples = noise.LEAST_SAMPLES
    model.shake_samples, model.haste, model.last_seen = 1, 1, -np.inf
    model.lowest_score, model.highest_score = np.inf, -np.inf
    model.extent = (np.inf, np.inf, -np.inf, -np.inf)
    noise.derive_noise(model)
    return models

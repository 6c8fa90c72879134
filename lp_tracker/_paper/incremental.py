"""The paper's incremental method: graphs that grow frame by frame, labelled node-wise inside a sliding window."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records, TextArray
from lp_tracker._data.readings import Cue, Readings, has_reading
from lp_tracker._paper.graphs.edges import symmetrized
from lp_tracker._paper.graphs.tracklets import averaged, predecessors, spans_of
from lp_tracker._paper.growing import GrowingGraphs, Nodes
from lp_tracker._paper.memory import ROW, Memory
from lp_tracker._paper.recipe import Recipe, once_a_frame
from lp_tracker._paper.scene import Clock, Entrances
from lp_tracker._paper.solve.descent import descend
from lp_tracker._paper.solve.nodewise import NO_LABEL, Labels
from lp_tracker._paper.solve.stored import StoredGraph
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.paper import HALF_FRAME


class IncrementalLabeler:
    """Takes checked frames at rising times. What it holds is bounded by its windows."""

    def __init__(self, config: Config, in_image: bool, image_size: tuple[float, ...] | None = None) -> None:
        self._config, self._recipe = config, Recipe(config, in_image)
        self._clock, self._entrances = Clock(config.frame_rate), Entrances(config, image_size)
        self._memory, self._graphs = Memory(), GrowingGraphs(self._recipe)
        self._node_count = self._first_unused = 0
        self._forgotten_tallies: dict[int, IntArray] = {}  # by label, while a held row still has it
        reach = max(self._recipe.motion_window, config.cue_memory + HALF_FRAME)
        self.frames_held = config.observation_window + reach  # no free node is linked to anything older

    @property
    def frame_rate(self) -> float:
        return self._clock.rate

    @property
    def fitted(self) -> dict[str, float]:
        return {**self._clock.fitted, **self._entrances.fitted, **self._graphs.fitted}

    def step(
        self,
        time: float,
        coordinates: FloatArray,
        scores: FloatArray,
        cues: Mapping[str, Cue],
        classes: TextArray | None = None,
    ) -> None:
        self._clock.advance(time)
        self._forget()
        if len(coordinates):
            first = len(self._memory.rows)
            self._memory.append(self._new_rows(coordinates, scores, classes))
            nodes, rows = self._nodes(), self._memory.rows[first:]
            new = rows["names"][:, 0] == NO_LABEL
            if new.any():
                distances = self._entrances.distances(coordinates, self._clock.frame)[new]
                rows["source_weight"][new] = self._graphs.link_motion(nodes, nodes.of_row[first:][new], distances)
            self._read(first, cues, nodes)
            self._propagate(nodes)

    def attach(self, time: float, cues: Mapping[str, Cue]) -> bool:
        """Add late readings to the frame at `time`; False if it is not in the window."""
        (rows,) = np.nonzero(self._memory.rows["time"] == time)
        if not len(rows) or rows[0] < self._first_reported():
            return False
        nodes = self._nodes()
        self._read(rows[0], cues, nodes)
        self._propagate(nodes)
        return True

    def window(self) -> tuple[IntArray, BoolArray]:
        """The latest detections in arrival order: their labels or −1, and whether these pass the post-filter."""
        rows, first = self._memory.rows, self._first_reported()
        labels = once_a_frame(rows["names"][:, 0], rows["time"], rows["score"])
        judged = rows["frame"] < self._clock.frame - self._config.min_track_length  # a newer stretch may yet grow
        labels[self._recipe.strays(labels, rows["frame"], rows["score"]) & judged] = NO_LABEL
        names, indices, tallies = self._recipe.tallies(labels, rows["score"])
        for name, tally in self._forgotten_tallies.items():
            tallies[names == name] += tally
        return labels[first:], (self._recipe.passes(tallies)[indices] & (labels != NO_LABEL))[first:]

    def _first_reported(self) -> int:
        """The first row that was free, or within the lag or the window for late cues, before the last step."""
        config, clock, rows = self._config, self._clock, self._memory.rows
        free = np.searchsorted(rows["frame"], clock.previous_frame - config.observation_window - HALF_FRAME)
        recent = np.searchsorted(rows["time"], clock.previous_time - max(config.lag, config.window))
        return int(min(free, recent))

    def _forget(self) -> None:
        rows, oldest = self._memory.rows, self._clock.frame - self.frames_held
        count = min(int(np.searchsorted(rows["frame"], oldest)), self._first_reported())
        names, _, tallies = self._recipe.tallies(rows["names"][:count, 0], rows["score"][:count])
        for name, tally in zip(names.tolist(), tallies, strict=True):
            self._forgotten_tallies[name] = tally + self._forgotten_tallies.get(name, 0)
        held = set(np.unique(rows["names"][count:, 0]).tolist())
        self._forgotten_tallies = {name: tally for name, tally in self._forgotten_tallies.items() if name in held}
        self._memory.forget(count)

    def _new_rows(self, coordinates: FloatArray, scores: FloatArray, classes: TextArray | None) -> Records:
        """Each detection either extends a tracklet, or is a new node with a uniform label."""
        recipe, held = self._recipe, self._memory.rows
        rows = np.zeros(len(coordinates), ROW)
        rows["time"], rows["frame"], rows["score"] = self._clock.time, self._clock.frame, scores
        rows["position"], rows["kind"] = recipe.positions(coordinates), recipe.class_codes(classes, len(rows))
        rows["names"] = NO_LABEL
        before = held[np.searchsorted(held["time"], held["time"][-1]) :] if len(held) else held
        if self._config.estimate_sigma:
            self._graphs.observe_motion(rows["position"], before["position"])
        continued = np.full(len(rows), -1)
        if recipe.uses_tracklets:
            both, radius = np.concatenate([before, rows]), self._config.tracklet_radius
            continued = predecessors(both["frame"], both["position"], both["kind"], len(rows), radius)
        for field in ("node", "names", "shares", "source_weight", "source_label"):
            rows[field][continued >= 0] = before[field][continued[continued >= 0]]
        (new,) = np.nonzero(continued < 0)
        new = new[np.argsort(-scores[new] * self._config.strongest_first, kind="stable")]
        rows["node"][new] = self._node_count + np.arange(len(new))
        rows["source_label"][new] = self._first_unused + np.arange(len(new))
        self._node_count, self._first_unused = self._node_count + len(new), self._first_unused + len(new)
        return rows

    def _nodes(self) -> Nodes:
        rows = self._memory.rows
        serials, first_rows, of_row = np.unique(rows["node"], return_index=True, return_inverse=True)
        exclusion = self._recipe.exclusion(spans_of(of_row, rows["frame"], rows["position"]), self._clock.rate)
        return Nodes(serials, first_rows, of_row, rows["kind"][first_rows], exclusion)

    def _read(self, first: int, cues: Mapping[str, Cue], nodes: Nodes) -> None:
        """Take in the readings of the frame whose first row is `first`."""
        memory = self._memory
        for name in memory.read(first, {name: cue for name, cue in cues.items() if self._recipe.alpha(name)}):
            cue, held = cues[name], memory.cues[name]
            read = np.flatnonzero(has_reading(cue))
            if isinstance(cue, Readings):
                for row in first + read[self._entrances.awaited(name, cue.values[read])]:
                    memory.rows["source_weight"][nodes.of_row == nodes.of_row[row]] += self._recipe.alpha(name)
            elif not isinstance(held, Readings):
                earlier = np.flatnonzero(has_reading(held[:first]))
                times = memory.rows["time"][earlier]
                self._graphs.observe_cue(name, cue[read], held[earlier[times == times.max(initial=-np.inf)]])
            of_nodes = averaged(held, nodes.of_row, len(nodes.serials))
            self._graphs.link_cue(name, of_nodes, nodes, np.sort(nodes.of_row[first + read]))

    def _propagate(self, nodes: Nodes) -> None:
        """Update the new nodes, then the whole observation window; older ones stay frozen."""
        config, rows = self._config, self._memory.rows
        of_nodes = rows[nodes.first_rows]
        labels = Labels(of_nodes["names"].copy(), of_nodes["shares"].copy())
        free = nodes.exclusion.spans.ends >= self._clock.frame - config.observation_window - HALF_FRAME
        problem = StoredGraph(
            symmetrized(self._graphs.edges(nodes, free), len(free)),
            nodes.exclusion,
            labels=labels,
            sources=(of_nodes["source_weight"].copy(), of_nodes["source_label"].copy()),
            free_nodes=np.flatnonzero(free),
            first_unused=self._first_unused,
        )
        problem.update_nodes(only=np.flatnonzero(labels.names[:, 0] == NO_LABEL))
        descend(problem, moves=False, rounds=config.max_sweeps)
        self._first_unused = problem.first_unused
        rows["names"], rows["shares"] = labels.names[nodes.of_row], labels.shares[nodes.of_row]

"""The default preset behind the `Associator` protocol."""

import math
from collections.abc import Mapping

import numpy as np

from lp_tracker._association.confirmation import confirmed_chains
from lp_tracker._association.evidence import evidence_between
from lp_tracker._association.forward import advance
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.offline import fitting_pass, improve_links
from lp_tracker._base.arrays import BoolArray, IntArray
from lp_tracker._cues.table import CueTable
from lp_tracker._data.batch import NodeBatch
from lp_tracker._data.chains import NONE
from lp_tracker._data.readings import Cue
from lp_tracker._data.results import Progress
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.rows import Tunings


class AutoAssociator:
    reidentifies, memory = True, 0.0

    def __init__(self, config: Config) -> None:
        self._config, self.window = config, config.window
        self._is_refreshed = False

    def new_graph(self, geometry: Geometry, tunings: Tunings, table: CueTable) -> TrackGraph:
        return TrackGraph(geometry, tunings, self._config, table)

    def solve(self, graph: TrackGraph, batch: NodeBatch, progress: Progress) -> IntArray:
        fitting_pass(graph, lambda share: progress(0.3 * share))
        improve_links(graph, lambda share: progress(0.3 + 0.7 * share))
        chains = graph.chains.numbered()
        confirmed = confirmed_chains(graph, chains)
        return np.where(confirmed, np.cumsum(confirmed) - 1, -1)[chains]

    def explain(self, graph: TrackGraph, first: int, second: int) -> dict[str, float]:
        if NONE in (first, second):
            return {"score": -math.inf}  # too weak or broken to be a node
        if not self._is_refreshed:  # the smoother has left its own states
            graph.refresh()
            self._is_refreshed = True
        return evidence_between(graph, min(first, second), max(first, second))

    def step(self, graph: TrackGraph, batch: NodeBatch, new: slice) -> None:
        if batch.predecessors is None:
            advance(graph, graph.chains.frame_count)
        else:
            advance(graph, graph.chains.frame_count, batch.predecessors[graph.chains.nodes["row"][new]] + new.start)

    def read_late(self, graph: TrackGraph, frame: int, cues: Mapping[str, Cue]) -> None:
        """The next step finds the readings in the graph."""

    def forget(self, nodes: int) -> None:
        """All that it keeps is in the graph."""

    def vetted(self, lag: float) -> BoolArray | None:
        return None

    def fitted(self, graph: TrackGraph) -> dict[str, float]:
        of_scores = graph.scores.fitted() | graph.calibration.fitted(graph.groups) if graph.rates_scores else {}
        of_motion = graph.geometry.fitted() | graph.motion.fitted(graph.groups) | graph.camera.fitted()
        return of_scores | of_motion | graph.cues.table.fitted()

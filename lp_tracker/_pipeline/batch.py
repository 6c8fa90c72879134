"""The batch driver: a whole recording, offline."""

import functools
from typing import Any

import numpy as np

from lp_tracker._cues.table import CueTable
from lp_tracker._data.results import Progress, Result
from lp_tracker._identity.offline import identities_of
from lp_tracker._output.ids import describe_ids, ids_of
from lp_tracker._output.trajectories import Trajectories
from lp_tracker._pipeline.assessment import Solution, assess
from lp_tracker._pipeline.protocols import Associator, Recording
from lp_tracker._pipeline.shared import fitted_of, propagates
from lp_tracker._settings.config import Config

_LINKING = 0.9  # its share of the work, for the progress bar


def track_batch(recording: Recording[Any], associator: Associator, config: Config, progress: Progress) -> Result:
    source, table = recording.source, CueTable(config)
    for done in range(recording.passes):
        graph = associator.new_graph(source.geometry, source.tunings, table)
        batch, tracks = recording.nodes(graph), np.empty(0, np.int64)
        if graph.add(batch).stop:
            tracks = associator.solve(graph, batch, _part_of(progress, done, recording.passes))
        recording.refine(graph, tracks, is_last=done == recording.passes - 1)
    fitted: dict[str, float] = {}
    if len(tracks) and propagates(associator, config, table):
        tracks, predecessors, fitted = identities_of(graph, tracks, config)
        graph.relink(predecessors)
        del predecessors
    ids = ids_of(tracks, len(config.roster))
    del tracks  # the output needs the memory
    result = recording.result(Trajectories(graph, config).of_recording(ids))
    result.identities = describe_ids(graph, ids)
    result.fitted = fitted_of(source, associator, graph) | fitted
    solution = Solution(graph, recording, ids, config)
    result._evidence, result._assess = (
        functools.partial(_explain, associator, solution),
        functools.partial(assess, solution),
    )
    return result


def _part_of(progress: Progress, done: int, passes: int) -> Progress:
    return lambda share: progress(_LINKING * (done + share) / passes)


def _explain(associator: Associator, solution: Solution, *rows: int) -> dict[str, float]:
    return associator.explain(solution.graph, *solution.nodes_of_rows()[list(rows)].tolist())

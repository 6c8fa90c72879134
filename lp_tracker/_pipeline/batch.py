"""The batch driver: a whole recording, offline."""

import functools
from typing import Any

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._cues.table import CueTable
from lp_tracker._data.chains import NONE
from lp_tracker._data.results import Progress, Result
from lp_tracker._identity.offline import identities_of
from lp_tracker._output.ids import describe_ids, ids_of
from lp_tracker._output.trajectories import Trajectories
from lp_tracker._pipeline.protocols import Associator, Recording
from lp_tracker._pipeline.shared import fitted_of, reidentifies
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
    if reidentifies(associator, config, table):
        tracks = identities_of(graph, tracks, config)
    ids = ids_of(tracks, len(config.roster))
    del tracks  # the output needs the memory
    result = recording.result(Trajectories(graph, config).of_recording(ids))
    result.identities = describe_ids(graph.cues, ids, graph.cues.readings)
    result.fitted = fitted_of(source, associator, graph)
    result._evidence = functools.partial(_explain, associator, graph, recording)
    return result


def _part_of(progress: Progress, done: int, passes: int) -> Progress:
    return lambda share: progress(_LINKING * (done + share) / passes)


def _explain(associator: Associator, graph: TrackGraph, recording: Recording[Any], *rows: int) -> dict[str, float]:
    of_nodes = graph.chains.nodes["row"][: graph.chains.node_count]
    first, second = (int(np.flatnonzero(of_nodes == recording.batch_row(row)).max(initial=NONE)) for row in rows)
    return associator.explain(graph, first, second)

"""What a Source hands to the tracker."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.readings import Cue


class NodeBatch(NamedTuple):
    """Frame k is at `times[k]`, has `numbers[k]`, and holds the rows `order[starts[k]:starts[k + 1]]`, in order of x.

    Attributes:
        coordinates: By row, in the form that the Source's Geometry measures.
        scores: By row.
        cues: By name and row, the classes among them.
        summaries: By row, in place of `cues`, where a row stands for several detections.
        predecessors: By row, if the Source has matched its rows to tracks: the node that each follows, counted back
            from the graph's last node, which is −1.
    """

    times: FloatArray
    numbers: IntArray
    starts: IntArray
    order: IntArray
    coordinates: np.ndarray
    scores: FloatArray
    cues: Mapping[str, Cue]
    summaries: FloatArray | None = None
    predecessors: IntArray | None = None

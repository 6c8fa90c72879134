"""From a whole recording's labels to its result."""

from collections.abc import Mapping

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import pools_of, refilter
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.results import Identity, Tracks
from lp_tracker._graphs.layout import POSITION_AXES
from lp_tracker._output import placing


def as_tracks(wholes: IntArray, reals: FloatArray, times: FloatArray, numbers: IntArray, of_boxes: bool) -> Tracks:
    """Name the columns of `place_frames`."""
    return Tracks(
        times,
        numbers,
        wholes[:, placing.ID],
        reals[:, placing.SCORE],
        wholes[:, placing.ROW],
        reals[:, placing.VELOCITY : placing.VELOCITY + 2],
        reals[:, placing.VARIANCE : placing.VARIANCE + 2],
        reals[:, placing.BOX : placing.BOX + 4] if of_boxes else None,
        None if of_boxes else reals[:, placing.BOX : placing.BOX + 2],
    )


def ids_of(labels: IntArray, reserved: int = 0) -> IntArray:
    """Ids from 1, in order of first appearance, and 0 for a label of −1. The labels below `reserved` come first."""
    values, firsts, inverse = np.unique(labels, return_index=True, return_inverse=True)
    ids = np.where(values < reserved, values + 1, 0)
    free = np.flatnonzero(values >= reserved)
    ids[free[np.argsort(firsts[free])]] = reserved + 1 + np.arange(len(free))
    return ids[inverse]


def assemble(
    forward: ForwardPass, ids: IntArray, times: FloatArray, numbers: IntArray
) -> tuple[Tracks, Mapping[int, Identity]]:
    """The smoothed tracks and who they are, given each node's id."""
    graph, model = forward.graph, forward.model
    graph.nodes["id"][: len(ids)] = ids
    tracking_noise = model.process_variance.copy()
    model.process_variance[:POSITION_AXES] *= model.smoothing_noise
    refilter(graph, 0)
    wholes, reals = placing.place_frames(graph, 0, forward.frame_count)
    model.process_variance = tracking_noise
    refilter(graph, 0)
    frames = wholes[:, placing.FRAME]
    tracks = as_tracks(wholes, reals, times[frames], numbers[frames], bool(model.of_boxes))
    used = np.flatnonzero(np.bincount(ids, minlength=1)[1:]) + 1
    pools = pools_of(graph.cues, ids, int(ids.max(initial=0)) + 1)
    return tracks, forward.columns.identities(used, pools[used], model.sharpness)

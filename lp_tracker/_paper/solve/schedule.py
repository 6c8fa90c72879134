"""Which nodes may be updated at the same time."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from lp_tracker._base.arrays import IntArray

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MIN_LANE_NODES = 256  # fewer are not worth handing to a thread

Wave: TypeAlias = list[IntArray]


def non_interfering_waves(attraction: "csr_matrix", reach: IntArray) -> list[Wave]:
    """Split the nodes into waves of lanes, such that no edge of any graph joins two lanes of one wave.

    One node from each lane thus makes a non-interfering set, and the lanes may run at any pace. Lanes are stretches
    of time so long that exclusion reaches only the next one: the even ones, then the odd ones. A node with a
    longer edge back into its own wave waits for a last wave of one lane.
    """
    count = len(reach)
    farthest = np.maximum.accumulate(reach[:, 1])
    bounds = [0]
    while bounds[-1] < count:
        bounds.append(min(count, max(bounds[-1] + MIN_LANE_NODES, farthest[max(bounds[-1] - 1, 0)])))
    lane_of = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
    origins, targets = attraction.nonzero()
    lanes_back = lane_of[origins] - lane_of[targets]
    waits = np.zeros(count, bool)
    waits[origins[(lanes_back > 0) & (lanes_back % 2 == 0)]] = True
    lanes = [lane[~waits[lane]] for lane in np.split(np.arange(count), bounds[1:-1])]
    return [lanes[0::2], lanes[1::2], [np.flatnonzero(waits)]]

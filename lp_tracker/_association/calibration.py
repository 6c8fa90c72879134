"""How far a weak detection is believed, learned for each group of like targets and each band of scores.

Clutter flickers, or sits on another box. Where nearly all like detections are steady and clear, they are real.
"""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record, Records, record_type
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import Chains, X, Y, first_right_of
from lp_tracker._data.groups import CLASSES, GROUPS, SIZES, Groups
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.association import (
    CLEAR_OVERLAP,
    STEADY_CONFIDENCE,
    STEADY_REACH,
    STEADY_SHARES,
    WEAK_CONFIDENCE,
    WEAK_SLOPE,
)
from lp_tracker._settings.tuned.motion import GROUP_MEMORY, GROUP_PRIOR

_BANDS = 4  # of one logit each, from `WEAK_CONFIDENCE` down
_COUNTS = record_type(samples="f4", steady_share="f4")


class Calibration(Struct):
    counts: Records  # by group and band. After the groups come the classes, each with all its sizes
    strong: FloatArray  # by group: its other detections, counted as far as `samples` are

    def __init__(self) -> None:
        self.counts, self.strong = np.zeros((GROUPS + CLASSES, _BANDS), _COUNTS), np.zeros(GROUPS)

    def fitted(self, groups: Groups) -> dict[str, float]:
        samples, shares = self.counts["samples"][:GROUPS], self.counts["steady_share"][:GROUPS]
        return {
            f"steady share of weak detections ({groups.name_of(group)})": float(
                np.average(shares[group], weights=samples[group])
            )
            for group in np.flatnonzero(samples.sum(axis=1) > GROUP_PRIOR).tolist()
        }


@inner
def calibrate(calibration: Calibration, nodes: Records, first: int, last: int) -> None:
    """Set the confidences of some nodes by what is known now, and with them their link priors."""
    for index in range(first, last):
        node = nodes[index]
        confidence = _confidence(calibration, node) if node.raw_confidence < WEAK_CONFIDENCE else node.confidence
        if confidence != node.confidence:
            node.link_prior += weakness_prior(confidence) - weakness_prior(node.confidence)
            node.confidence = confidence


recalibrate = kernel(calibrate)


@inner
def weakness_prior(confidence: float) -> float:
    """log σ(slope·(c − weak)), for the confidence c."""
    return -math.log(1 + math.exp(WEAK_SLOPE * (WEAK_CONFIDENCE - confidence)))


@inner
def learn_calibration(calibration: Calibration, geometry: Geometry, chains: Chains, frame: Record) -> None:
    """Count a frame's weak nodes, once the camera's motion is out of it."""
    for index in range(frame.first, frame.last if frame.first else 0):
        node, previous = chains.nodes[index], chains.frames[chains.nodes[frame.first - 1].frame]
        if node.raw_confidence < WEAK_CONFIDENCE:
            is_steady = node.overlap < CLEAR_OVERLAP and _is_steady(geometry, chains, node, previous)
            for row in (node.group + 0, GROUPS + node.group // SIZES):
                counts = calibration.counts[row, _band(node)]
                counts.samples = min(counts.samples + 1, GROUP_MEMORY)
                counts.steady_share += (is_steady - counts.steady_share) / (counts.samples + 1)
        else:
            calibration.strong[node.group] = min(calibration.strong[node.group] + 1, GROUP_MEMORY)


@inner
def _confidence(calibration: Calibration, node: Record) -> float:
    """The share of the whole class stands in for that of a size that is new, or that can also score high."""
    own = calibration.counts[node.group, _band(node)]
    wider = calibration.counts[GROUPS + node.group // SIZES, _band(node)].steady_share
    weight = own.samples / max(own.samples + GROUP_PRIOR * calibration.strong[node.group], 1.0)
    share, (low, high) = wider + weight * (own.steady_share - wider), STEADY_SHARES
    steadiness = min(max((share - low) / (high - low), 0.0), 1.0)
    return node.raw_confidence + steadiness * (STEADY_CONFIDENCE - node.raw_confidence)


@inner
def _band(node: Record) -> int:
    return min(int(WEAK_CONFIDENCE - node.raw_confidence), _BANDS - 1)


@inner
def _is_steady(geometry: Geometry, chains: Chains, node: Record, previous: Record) -> bool:
    """Whether a like detection was near in the previous frame. The more room it has to itself, the further is near."""
    size, room = geometry.log_unit(node.measurement), max(node.link_prior - weakness_prior(node.confidence), 0.0)
    reach = STEADY_REACH * math.exp(size + room / 2)
    for other in range(first_right_of(chains, previous, node.measurement[X] - reach), previous.last):
        earlier = chains.nodes[other].measurement
        if earlier[X] > node.measurement[X] + reach:
            break
        if abs(earlier[Y] - node.measurement[Y]) < reach and abs(geometry.log_unit(earlier) - size) < STEADY_REACH:
            return True
    return False

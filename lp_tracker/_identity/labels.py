"""Each tracklet's label: a distribution over a few candidate identities."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Records, record_type
from lp_tracker._base.capacity import sized
from lp_tracker._base.jit import inlined, inner
from lp_tracker._base.struct import Struct
from lp_tracker._cues.votes import Votes
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import Identities
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._settings.tuned.identity import LABEL_SLOTS, SEED_WEIGHT

SHARE = record_type(
    identity="i4",
    share="f4",  # y
    cues="f4",  # log L
    transition="f4",  # the part of log L that the transition from the identity's last track, and to its next, gives
    distance_bin="i2",  # of the first of those transitions
    gap_bin="i2",
    before="f8",  # log of f / (u·L): the weight of the identity's paths up to the tracklet
    after="f8",  # log g: the weight of its paths from there on
    outside="f8",  # the part of `before` that comes from no tracklet in the window
    later="f8",  # log Σ u·L·g, over the tracklets of a higher index
    later_total="f8",  # the part of log Z that touches only those, or none
    # Online, the part of `before` that has left the window
    frozen_paths="f8",  # log Σ f, over tracklets that ended before this one
    frozen_links="f8",  # log Σ w·f, over its edges
)

PATHS = record_type(
    passed="f8",  # log Σ of the messages of the tracklets that a sweep has left behind
    total="f8",  # log Z
    neighbour="i8",  # the last tracklet that a sweep has met, of those that it was given
    shrunk="f8",  # nats by which that may have fallen since it was summed afresh
)


class Labels(Struct):
    tracklets: Tracklets
    identities: Identities
    shares: Records  # by tracklet and slot; the first slot is the stranger's
    sizes: IntArray  # by tracklet: its slots in use
    sharpness: float  # the factor on all logarithms, which annealing raises
    seed_weight: float  # nats for an identity at its seed
    inertia: float  # nats for the identity that a tracklet has
    revisable: float  # the time from which decisions may change
    began: float  # time of the first node
    scratch: Votes  # one row
    odds: FloatArray  # scratch, by slot
    crossing: IntArray  # scratch: the tracklets that, or whose edges, may reach past the one at hand
    crossing_count: int
    # Scratch, by identity
    slots: IntArray  # its slot in the label at hand, or NONE
    paths: Records

    def __init__(self, tracklets: Tracklets, identities: Identities) -> None:
        self.tracklets, self.identities, self.sharpness = tracklets, identities, 1.0
        self.revisable, self.seed_weight = -math.inf, SEED_WEIGHT
        self.shares = sized(SHARE, tracklets.capacity, LABEL_SLOTS)
        self.sizes = self.crossing = sized(np.int64, tracklets.capacity)
        self.slots, self.paths = sized(np.int64, identities.capacity, fill=NONE), sized(PATHS, identities.capacity)
        self.scratch, self.odds = Votes(identities.votes.table, 1), np.zeros(LABEL_SLOTS)

    def keep(self, kept: IntArray) -> None:
        self.shares[: len(kept)], self.sizes[: len(kept)] = self.shares[kept], self.sizes[kept]
        self.tracklets.keep(kept)


@inner
def mark_slots(labels: Labels, tracklet: int, marked: bool) -> None:
    """Set, or clear, the slot of each of a tracklet's candidates."""
    for slot in range(labels.sizes[tracklet]):
        labels.slots[labels.shares[tracklet, slot].identity] = slot if marked else NONE


@inner
def slot_of(labels: Labels, tracklet: int, identity: int) -> int:
    for slot in range(labels.sizes[tracklet]):
        if labels.shares[tracklet, slot].identity == identity:
            return slot
    return NONE


@inner
def share_of(labels: Labels, tracklet: int, identity: int) -> float:
    slot = slot_of(labels, tracklet, identity)
    return 0.0 if slot == NONE else labels.shares[tracklet, slot].share


@inlined
def log_sum(first: float, second: float) -> float:
    """log(eᵃ + eᵇ)."""
    larger, difference = max(first, second), abs(first - second)
    return larger + math.log(1 + math.exp(-difference)) if difference < _NEGLIGIBLE else larger


_NEGLIGIBLE = 32.0  # nats

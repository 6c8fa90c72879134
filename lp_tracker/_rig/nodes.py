"""Groups of sightings as nodes of the graphs that boxes use: the measurement model of a rig."""

import math
from typing import NamedTuple

import numpy as np

from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import pools_of
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._graphs.layout import HEIGHT, WIDTH, X, Y
from lp_tracker._graphs.priors import Priors
from lp_tracker._graphs.scores import MAX_STRENGTH
from lp_tracker._rig.coverage import Support, support, witnesses
from lp_tracker._rig.fusion import fuse
from lp_tracker._rig.grouping import Grouping
from lp_tracker._rig.model import Model

# Where the ground differs from an image.
GROUND_PRIORS = Priors(
    least_strength=-100.0,  # `Targets.order` has chosen the nodes
    position_noise=0.7,  # nodes bring their own variances, so less is left to allow for
    size_noise=0.6,
    resize_noise=0.02,  # a target's height does not change
    noise_memory=4.0,
    manoeuvre_noise=0.55,
    surprise_share=0.5,
    sizeless_bonus=1.5,
    link_bonus=1.0,
    offline_link_bonus=2.5,
    online_margin=1.0,
    youth_cost=1.0,
    keep_support=0.3,
    publish_count=1,  # several cameras can prove a target in one instant
    publish_support=2.0,
    smoothing_noise=3.0,
)
STRENGTH_PER_NAT = 0.25
USUAL_ERRORS = (0.035, 0.035, 0.02)  # heights, of a node whose doubt is 1
LEAST_ERRORS = (0.02, 0.02, 0.0)
LEAST_EVIDENCE = -1.0  # nats, for a group to extend a label
ERROR_MEMORY = 0.25  # seconds for which a camera repeats its errors
ABSENCE_RATE = 1.0  # independent looks a second
PERIOD_SLACK = 1.2
LONGEST_PERIOD = 1.0  # seconds
SIZE_LASTING = 0.6  # the power to which that widens the noise of heights
CAMERA_BITS = 63


class Targets(NamedTuple):
    """By group. Lengths are in target heights."""

    instants: IntArray
    places: FloatArray  # x, y, height
    variances: FloatArray
    scores: FloatArray  # the best of its detections'
    cameras: IntArray  # a bit for each that saw it
    anchored: BoolArray
    support: Support

    def order(self) -> IntArray:
        """The groups that become nodes, by instant and x."""
        evidence = self.support.evidence
        kept = np.flatnonzero(np.where(self.anchored, evidence > LEAST_EVIDENCE, (evidence > 0) & ~self.support.stray))
        return kept[np.lexsort((self.places[kept, 0], self.instants[kept]))]


def targets_of(model: Model, sightings: Records, grouping: Grouping, anchors: Records, running: BoolArray) -> Targets:
    """Fuse each group, once its sightings are moved along their label's path to the time of the instant."""
    groups, count = grouping.groups, len(grouping.anchors)
    if sightings["delay"].any():
        sightings, velocities = sightings.copy(), np.vstack([anchors["velocity"], (0, 0)])
        sightings["place"][:, :2] -= velocities[grouping.anchors[groups]] * sightings["delay"][:, None]
    places, covariances, _ = fuse(sightings, groups, count, 0.0)
    instants, scores, cameras = np.zeros(count, np.int64), np.full(count, -np.inf), np.zeros(count, np.int64)
    instants[groups] = sightings["instant"]
    np.maximum.at(scores, groups, sightings["score"])
    np.bitwise_or.at(cameras, groups, 1 << sightings["camera"] % CAMERA_BITS)
    backing = support(model, witnesses(model, sightings, groups, places, running), places)
    return Targets(instants, places, covariances[:, :3], scores, cameras, grouping.anchors >= 0, backing)


def prepare(forward: ForwardPass, frame_rate: float, slowest_period: float) -> None:
    """Set a pass over points up for ground nodes, which have a height, and for the cameras' rates."""
    model, priors = forward.model, GROUND_PRIORS
    model.measured[HEIGHT] = True
    # Errors that last for several frames do not show in the jitter. They even out the nodes' doubts, and
    # make a surprise less of an outlier.
    lasting = math.sqrt(max(1.0, frame_rate * ERROR_MEMORY))
    model.position_noise, model.size_noise = priors.position_noise * lasting, priors.size_noise * lasting**SIZE_LASTING
    model.surprise_share = priors.surprise_share / lasting
    # A target that only the slowest camera sees must outlast that camera's period.
    wait = PERIOD_SLACK * min(slowest_period, LONGEST_PERIOD)
    model.tentative_gap, model.coast = max(priors.tentative_gap, wait), max(priors.coast, wait - 1 / frame_rate)


def refine_nodes(forward: ForwardPass, new: slice, targets: Targets, unit: float) -> None:
    """Give the nodes that were added as plain points all else that is known of their groups."""
    model, nodes = forward.model, forward.graph.nodes[new]
    rows = nodes["row"]
    nodes["place"][:, WIDTH] = nodes["place"][:, HEIGHT] = np.log(unit * targets.places[rows, 2].clip(0.5, 1.5))
    doubts = (targets.variances[rows] + np.square(LEAST_ERRORS)) / np.square(USUAL_ERRORS)
    nodes["doubt"][:, [X, Y, HEIGHT]] = doubts ** (GROUND_PRIORS.position_noise / model.position_noise)  # see `prepare`
    evidence = targets.support.evidence[rows]
    nodes["strength"] = np.minimum(model.keep_strength + STRENGTH_PER_NAT * evidence, MAX_STRENGTH)
    nodes["bonus"] = model.sizeless_bonus - np.logaddexp(0, -evidence)
    nodes["absence"], nodes["cameras"] = ABSENCE_RATE * targets.support.absence[rows], targets.cameras[rows]


def node_readings(forward: ForwardPass, new: slice, readings: FloatArray, groups: IntArray, count: int) -> FloatArray:
    """The pooled readings of each node's sightings. So a cue that one camera reads names the target in all."""
    return pools_of(forward.graph.cues._replace(readings=readings), groups, count)[forward.graph.nodes["row"][new]]

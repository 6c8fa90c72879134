"""Groups of sightings as nodes: the measurement model of a rig."""

import functools
import math
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._cues.table import CueTable
from lp_tracker._data.chains import POSITION_AXES, X
from lp_tracker._rig.coverage import Existence, existence_of, reports_of
from lp_tracker._rig.fusion import fuse
from lp_tracker._rig.ground import GROUND_ROW, LOG_HEIGHT
from lp_tracker._rig.grouping import Grouping
from lp_tracker._rig.model import Model
from lp_tracker._settings.tuned.association import BIRTH_CONFIDENCE, MAX_CONFIDENCE
from lp_tracker._settings.tuned.rig import (
    CONFIDENCE_PER_NAT,
    ERROR_MEMORY,
    LEAST_ERRORS,
    LEAST_EXISTENCE,
    LONGEST_PERIOD,
    LOOK_RATE,
    PERIOD_SLACK,
    SIZE_LASTING,
    STATURE_TOLERANCE,
    USUAL_ERRORS,
)
from lp_tracker._settings.tuned.rows import GROUND, Tuning, Tunings

_CAMERA_BITS = 63


class Targets(NamedTuple):
    """By group. Lengths are in target heights."""

    steps: IntArray
    positions: FloatArray  # x, y, height
    variances: FloatArray
    scores: FloatArray  # the best of its detections'
    cameras: IntArray  # a bit for each that saw it
    predicted: BoolArray
    existence: Existence

    def order(self, table: CueTable, summaries: FloatArray) -> IntArray:
        """The groups that become nodes, by time step and x. A pinned one always does."""
        evidence, is_new = self.existence.evidence, (self.existence.evidence > 0) & ~self.existence.stray
        exists = np.where(self.predicted, evidence > LEAST_EXISTENCE, is_new)
        kept = np.flatnonzero(exists if table.pin_column < 0 else exists | (summaries[:, table.pin_column] != 0))
        return kept[np.lexsort((self.positions[kept, X], self.steps[kept]))]

    def rows(self, unit: float, tuning: Tuning) -> Records:
        """For the `Ground` Geometry. Errors that last even out the noise scales; see `tunings_at`."""
        rows, evidence = np.empty(len(self.scores), GROUND_ROW), self.existence.evidence
        rows["measurement"][:, :POSITION_AXES] = unit * self.positions[:, :POSITION_AXES]
        heights = self.positions[:, LOG_HEIGHT].clip(1 - STATURE_TOLERANCE, 1 + STATURE_TOLERANCE)
        rows["measurement"][:, LOG_HEIGHT] = np.log(unit * heights)
        scales = (self.variances + np.square(LEAST_ERRORS)) / np.square(USUAL_ERRORS)
        rows["noise_scale"] = scales ** (GROUND.online.position_noise / tuning.position_noise)
        rows["confidence"] = np.minimum(BIRTH_CONFIDENCE + CONFIDENCE_PER_NAT * evidence, MAX_CONFIDENCE)
        rows["link_prior"] = -np.logaddexp(0, -evidence)
        rows["miss_cost"], rows["cameras"] = LOOK_RATE * self.existence.miss_cost, self.cameras
        return rows


def targets_of(
    model: Model, sightings: Records, grouping: Grouping, predictions: Records, running: BoolArray
) -> Targets:
    """Fuse each group, once its sightings are moved along their track to the time of their time step."""
    groups, count = grouping.groups, len(grouping.predictions)
    if sightings["delay"].any():
        sightings, velocities = sightings.copy(), np.vstack([predictions["velocity"], (0, 0)])
        sightings["position"][:, :2] -= velocities[grouping.predictions[groups]] * sightings["delay"][:, None]
    positions, covariances, _ = fuse(sightings, groups, count, 0.0)
    steps, scores, cameras = np.zeros(count, np.int64), np.full(count, -np.inf), np.zeros(count, np.int64)
    steps[groups] = sightings["step"]
    np.maximum.at(scores, groups, sightings["score"])
    np.bitwise_or.at(cameras, groups, 1 << sightings["camera"] % _CAMERA_BITS)
    predicted = grouping.predictions >= 0
    existence = existence_of(model, reports_of(model, sightings, groups, positions, running), positions, predicted)
    return Targets(steps, positions, covariances[:, :3], scores, cameras, predicted, existence)


@functools.lru_cache(maxsize=1)
def tunings_at(frame_rate: float, slowest_period: float) -> Tunings:
    """The ground's tunings, for the cameras' rates.

    Errors that last for n frames do not show in the jitter, so they widen the measurement noise by √n, and make a large
    innovation less of an outlier. A target that only the slowest camera sees must outlast that camera's period.
    """
    lasting = math.sqrt(max(1.0, frame_rate * ERROR_MEMORY))
    wait = PERIOD_SLACK * min(slowest_period, LONGEST_PERIOD)
    rows = (
        row._replace(
            position_noise=row.position_noise * lasting,
            size_noise=row.size_noise * lasting**SIZE_LASTING,
            outlier_share=row.outlier_share / lasting,
            tentative_gap=max(row.tentative_gap, wait),
            coast=max(row.coast, wait - 1 / frame_rate),
        )
        for row in GROUND
    )
    return Tunings(*rows)

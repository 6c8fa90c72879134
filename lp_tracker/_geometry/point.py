"""Points on the ground, in metres."""

import math

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._data.chains import X, Y
from lp_tracker._geometry.base import Geometry
from lp_tracker._settings.tuned.geometry import POINT_LINK_PRIOR, POINT_UNIT, X_AXIS


class Point(Geometry):
    field, columns = "points", 2
    axes = (X_AXIS, X_AXIS._replace(name="y"))

    def measure(self, coordinates: FloatArray, node: Record, time: float) -> None:
        node.measurement[X], node.measurement[Y] = coordinates[node.row, 0], coordinates[node.row, 1]

    def weigh(self, coordinates: FloatArray, node: Record) -> None:
        node.link_prior += POINT_LINK_PRIOR

    def log_unit(self, mean: FloatArray) -> float:
        return math.log(POINT_UNIT)

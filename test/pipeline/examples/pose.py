"""A new Geometry, as it would stand in `_geometry/`: a position in metres, with a heading that wraps around."""

import math

from lp_tracker._geometry.point import Point
from lp_tracker._settings.tuned.geometry import Axis

HEADING = 2


class Pose(Point):
    columns = 3
    axes = (*Point.axes, Axis("heading", jitter=0.05, manoeuvre=0.1))

    def measure(self, coordinates, node, time):
        for axis in range(len(node.measurement)):
            node.measurement[axis] = coordinates[node.row, axis]

    def difference(self, axis, first, second):
        return (first - second + math.pi) % math.tau - math.pi if axis == HEADING else first - second

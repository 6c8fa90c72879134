"""The Geometry of a rig's nodes: a position on the ground in metres, and the log of a height, which is the unit."""

from typing import Any, ClassVar

from lp_tracker._base.arrays import FloatArray, Record, Records, record_type
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.point import Point
from lp_tracker._settings.tuned.geometry import HEIGHT_AXIS

LOG_HEIGHT = 2
GROUND_ROW = record_type(
    measurement=("f8", 3),
    noise_scale=("f4", 3),
    confidence="f4",
    link_prior="f4",
    miss_cost="f4",
    cameras="i8",  # a bit for each camera that saw it
)


class Ground(Geometry):
    """Its input rows are of `GROUND_ROW`: the rig knows better than a score how far each can be believed."""

    field, columns = Point.field, Point.columns
    axes = (*Point.axes, HEIGHT_AXIS)
    node_fields: ClassVar[dict[str, Any]] = {"cameras": "i8"}

    def measure(self, coordinates: Records, node: Record, time: float) -> None:
        for axis in range(len(node.measurement)):
            node.measurement[axis] = coordinates[node.row].measurement[axis]

    def weigh(self, coordinates: Records, node: Record) -> None:
        row = coordinates[node.row]
        node.confidence, node.link_prior, node.miss_cost = row.confidence, row.link_prior, row.miss_cost
        node.cameras = row.cameras
        node.sparsity = node.sparsity_prior = 0.0  # the rig has its own model of crowding
        for axis in range(len(node.noise_scale)):
            node.noise_scale[axis] = row.noise_scale[axis]

    def log_unit(self, mean: FloatArray) -> float:
        return mean[LOG_HEIGHT]

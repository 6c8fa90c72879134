"""The Geometries that users can give, each under the name of its own argument."""

from lp_tracker._data.detections import Detections
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.point import Point

GEOMETRIES: tuple[type[Geometry], ...] = (Box, Point)


def geometry_of(detections: Detections) -> type[Geometry]:
    return next(geometry for geometry in GEOMETRIES if getattr(detections, geometry.field) is not None)

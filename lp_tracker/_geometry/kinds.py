"""The Geometries that users can give, each under the name of its own argument."""

from lp_tracker._base.arrays import FloatArray
from lp_tracker._data.shapes import shape_of
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.box_3d import Box3D
from lp_tracker._geometry.point import Point

GEOMETRIES: tuple[type[Geometry], ...] = (Box, Point, Box3D)
_BY_FIELD = {geometry.field: geometry for geometry in GEOMETRIES}


def geometry_of(coordinates: FloatArray) -> type[Geometry]:
    return _BY_FIELD[shape_of(coordinates).field]

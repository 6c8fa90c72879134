"""What the tracker needs to know about the shape of a target."""

import functools
import sys
from typing import Any, ClassVar

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record, record_type
from lp_tracker._base.struct import Struct, method
from lp_tracker._data.chains import NONE, Chains
from lp_tracker._data.results import Tracks
from lp_tracker._settings.tuned.geometry import POINT_FILL_SLACK, Axis
from lp_tracker._settings.tuned.motion import REST_REACH, REST_SPAN


class Geometry(Struct):
    """A subclass turns input rows into measurements, and states back into output rows.

    A measurement has one number for each of `axes`. The first two are the position, which has a velocity; the others
    drift. Variances of the position are in squared units of length, which `log_unit` gives, so that the input's own
    unit does not matter. Kernels call the methods marked `method`, and are compiled once for each subclass.
    """

    field: ClassVar[str]  # of `Detections` and `Tracks`
    columns: ClassVar[int]  # of an output row
    axes: ClassVar[tuple[Axis, ...]]
    in_image: ClassVar[bool] = False  # a camera may pan or cut, so no speed is out of reach
    height_axis: ClassVar[int] = NONE  # the log of a reach up from y, if things in front can cut that short
    scored_axes: ClassVar[int] = sys.maxsize  # at most so many give a link its density; later ones are only filtered
    rest_reach: ClassVar[float] = REST_REACH  # a target is at rest once it has stayed within so many units
    rest_span: ClassVar[float] = REST_SPAN  # for so many seconds
    node_fields: ClassVar[dict[str, Any]] = {}  # its own, beyond those of `node_type`

    @classmethod
    @functools.cache
    def node_type(cls) -> np.dtype:
        return record_type(
            measurement=("f8", len(cls.axes)),  # with the camera's motion taken out
            noise_scale=("f4", len(cls.axes)),  # multiplies the fitted measurement variance
            process_scale="f4",  # multiplies the fitted process variance
            score="f4",  # the detector's
            confidence="f4",  # that score's logit, less the typical score's, and calibrated
            sparsity="f4",  # 1 if it is alone in its frame, and near 0 in a crowd of its size
            sparsity_prior="f4",  # the share of the link prior that comes from that
            raw_confidence="f4",  # before it was calibrated
            link_prior="f4",  # nats that any link into this node gains
            miss_cost="f4",  # nats that such a link pays for each second of its gap
            overlap="f4",  # the largest with a neighbour, from 0 to 1
            frame="i4",
            row="i4",  # in its batch
            group="i2",  # of like targets
            **cls.node_fields,
        )

    @classmethod
    def as_fields(cls, coordinates: FloatArray) -> dict[str, Any]:
        """Output rows as the arguments of `Tracks`."""
        return {cls.field: coordinates}

    def fitted(self) -> dict[str, float]:
        return {}

    @classmethod
    def no_tracks(cls) -> Tracks:
        whole, real, pairs = np.empty(0, np.int64), np.empty(0), np.empty((0, 2))
        return Tracks(real, whole, whole, real, whole, pairs, pairs, **cls.as_fields(np.empty((0, cls.columns))))

    @method
    def is_usable(self, coordinates: FloatArray, row: int) -> bool:
        """Whether a row of finite numbers can be measured."""
        return True

    @method
    def x_of(self, coordinates: FloatArray, row: int) -> float:
        """A number that rises with the x of the row's measurement."""
        return coordinates[row, 0]

    @method
    def measure(self, coordinates: FloatArray, node: Record, time: float) -> None:
        """Set the measurement of a node from its row."""
        raise NotImplementedError

    @method
    def survey(self, coordinates: FloatArray, chains: Chains, frame: Record) -> None:
        """Look at a whole frame, once its nodes are measured: set their overlaps, or learn the unit."""

    @method
    def weigh(self, coordinates: FloatArray, node: Record) -> None:
        """Amend the link prior, miss cost and noise scale that a node has from its confidence and overlap."""

    @method
    def log_unit(self, mean: FloatArray) -> float:
        """The logarithm of a target's unit of length, given its measurement or mean."""
        raise NotImplementedError

    @method
    def unit_of(self, state: Record) -> float:
        """The present unit of length of a state's target."""
        return state.unit

    @method
    def magnify(self, mean: FloatArray, log_zoom: float) -> None:
        """Change the axes after the position, as a camera's zoom does."""

    @method
    def difference(self, axis: int, first: float, second: float) -> float:
        """first − second on one axis. An angle wraps here."""
        return first - second

    @method
    def objection(self, predicted: Record, node: Record) -> float:
        """Nats by which the axes that are not scored speak against a link."""
        return 0.0

    @method
    def reconcile(self, mean: FloatArray, other: FloatArray) -> None:
        """Where one target can be written in several ways, rewrite `mean` before `other` is blended into it."""

    @method
    def fill_variance(self, state: Record, bridge_variance: float, process_variance: FloatArray, gap: float) -> float:
        """How unsure the middle of a gap is, in squared widths. Its x has `bridge_variance`, in squared units."""
        return bridge_variance / POINT_FILL_SLACK**2

    @method
    def has_left(self, predicted: Record, frame: Record, last_seen: float, patience: float) -> bool:
        """Whether a target that is missing from `frame` has left the sensor's view."""
        return False

    @method
    def hides(self, node: Record, predicted: Record) -> bool:
        """Whether `node` stands in front of a missing target."""
        return False

    @method
    def emit(self, mean: FloatArray, coordinates: FloatArray) -> None:
        """Write the output row of a mean."""
        for column in range(len(coordinates)):
            coordinates[column] = mean[column]

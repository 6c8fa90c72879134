"""3D detections, from their sensor's frame into the one in which they are tracked."""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.transforms import Transform, TransformBuffer, TransformError, frame_name
from lp_tracker._formats.bags.bodies import LEVELLED, UNMOVED, Bodies, is_optical
from lp_tracker._formats.bags.messages import Sighting
from lp_tracker._rig.sensor_steps import MAX_SENSORS, SensorFrame
from lp_tracker._settings.config import Config

MAX_WAITING = 1000  # messages; the oldest beyond these give up
LEAST_ROWS, LEAST_SPREAD, LEAST_CORRELATION = 5, 5.0, 0.8  # detections and pixels that show which way y points
NO_DEPTH = (
    "detections with no position in metres are left out: results[0].pose is zero, and bbox is empty or in pixels. "
    "If none has a depth, send them as a Detection2DArray"
)
NOT_3D = "fixed_frame is ignored, since boxes in an image cannot be transformed; send 3D detections, or leave it empty"


@dataclass(eq=False)
class Scan(SensorFrame):
    """One message of 3D detections. A sensor is a topic and a frame.

    Attributes:
        arrival: Seconds, on the clock that bounds its wait.
        rotation: Once it is placed, from its frame to that of its `boxes`.
        failure: Or else, why it has no transform.
    """

    topic: str
    frame: str
    stamp: int
    arrival: float
    bodies: Bodies
    outlines: FloatArray
    rotation: FloatArray | None = None
    failure: str = ""


def scan_of(topic: str, sighting: Sighting, stamp: int, arrival: float) -> Scan:
    """Its time and its boxes are still to be set."""
    bodies = sighting.bodies
    assert bodies is not None
    sensor, rows = (topic, sighting.frame), (np.empty((0, 7)), sighting.scores, sighting.labels, bodies.located)
    return Scan(sensor, math.nan, *rows, *sensor, stamp, arrival, bodies, sighting.boxes)


class Placer:
    """Each sensor's scans leave in the order in which they came, when their transform is known or the wait is over.

    Attributes:
        frame: That of the tracks. With no `fixed_frame`, it is the first that any detections name.
    """

    def __init__(self, config: Config, transforms: TransformBuffer) -> None:
        self.frame = frame_name(config.fixed_frame)
        self.is_fixed = bool(self.frame)
        self.waiting: list[Scan] = []
        self._timeout, self._transforms = config.transform_timeout, transforms
        self._y_axes: dict[Hashable, _YAxis] = defaultdict(_YAxis)

    def add(self, scan: Scan) -> None:
        if not self.is_fixed:
            if self.frame and scan.frame not in ("", self.frame):
                raise InputError(
                    f"detections come in two frames, {self.frame!r} and {scan.frame!r}; "
                    "set fixed_frame to a frame that /tf or /tf_static joins to both"
                )
            self.frame = self.frame or scan.frame
            scan.sensor = scan.topic  # a message that names no frame is not another sensor's
        if scan.bodies.in_pixels.any():
            if len(self._y_axes) > MAX_SENSORS:
                self._y_axes.clear()
            self._y_axes[scan.sensor].turn_down(scan)
        self.waiting.append(scan)

    def release(self, now: float) -> list[Scan]:
        """Those that have been placed, and those that have failed."""
        leaving, staying, blocked = [], [], set()
        for index, scan in enumerate(self.waiting):
            if scan.sensor not in blocked:
                self._place(scan)
                is_over = now - scan.arrival > self._timeout or index < len(self.waiting) - MAX_WAITING
                if not scan.failure or is_over:
                    leaving.append(scan)
                    continue
                blocked.add(scan.sensor)
            staying.append(scan)
        self.waiting = staying
        return leaving

    def complaint(self, scan: Scan) -> str:
        return f"detections are left out, with no transform from {scan.frame!r} to {self.frame!r}: {scan.failure}"

    def _place(self, scan: Scan) -> None:
        transform = UNMOVED
        if self.is_fixed and scan.frame != self.frame:
            try:
                if not scan.frame:
                    raise TransformError("their header has no frame_id")
                transform = self._transforms.lookup(self.frame, scan.frame, scan.stamp or None)
            except TransformError as error:
                scan.failure = str(error)
                return
        if is_optical(self.frame):
            transform = Transform(*(LEVELLED.rotation @ part for part in transform))
        scan.boxes, scan.rotation, scan.failure = scan.bodies.upright(transform), transform.rotation, ""


class _YAxis:
    """Some OAK firmware counts y upwards, though the frame is optical. Then y / z falls as the pixel row rises."""

    def __init__(self) -> None:
        self._moments = np.zeros((3, 3))  # Σ v·vᵀ, where v = (1, row, y / z)

    def turn_down(self, scan: Scan) -> None:
        centres, in_pixels = scan.bodies.centres, scan.bodies.in_pixels
        with np.errstate(all="ignore"):
            rows = scan.outlines[:, 1::2].mean(axis=1)
            samples = np.column_stack((np.ones(len(rows)), rows, centres[:, 1] / centres[:, 2]))
            samples = samples[in_pixels & (np.abs(samples) < (2, 1e5, 10)).all(axis=1)]
        self._moments += samples.T @ samples
        count, sums = self._moments[0, 0], self._moments[0, 1:]
        if count >= LEAST_ROWS:
            (of_rows, shared), (_, of_slopes) = (self._moments[1:, 1:] - np.outer(sums, sums) / count) / count
            if (
                of_rows > LEAST_SPREAD**2
                and of_slopes > 1e-9
                and shared < -LEAST_CORRELATION * math.sqrt(of_rows * of_slopes)
            ):
                centres[in_pixels, 1] *= -1

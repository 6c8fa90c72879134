"""Calibrated cameras, and the rig that they form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._data import calibration
from lp_tracker._data.calibration import as_shaped
from lp_tracker._data.detections import as_coordinates

MAX_CAMERAS = 256
MAX_NAME_BYTES = 200


class Camera:
    """A camera over the ground z = 0. Give one of `homography`, `points` and `pose`.

    Args:
        image_size: Width and height in pixels.
        homography: 3 × 3, from pixels to ground metres; from undistorted pixels if `distortion` is given.
        points: Four or more pairs, each `[[u, v], [x, y]]` or `{"pixel": [u, v], "ground": [x, y]}`.
        pose: `position` and `orientation` (a quaternion x, y, z, w) of the optical frame, whose x is right, y down
            and z forward; or `rvec` and `tvec`, from the world to the camera, as `cv2.solvePnP` gives them.
        intrinsics: The 3 × 3 camera matrix, or `fx`, `fy`, `cx` and `cy`. A pose needs it.
        distortion: Coefficients in OpenCV's order.
        distortion_model: `plumb_bob`, `rational_polynomial` or `equidistant`.

    Attributes:
        image_size: Width and height.
        position: x, y, z in metres. Without intrinsics it is an estimate.
        residuals: For each of `points`, the metres between its ground point and where its pixel lands.
    """

    def __init__(
        self,
        image_size: ArrayLike,
        *,
        homography: ArrayLike = None,
        points: ArrayLike = None,
        pose: Mapping[str, Any] | None = None,
        intrinsics: Any = None,
        distortion: ArrayLike = None,
        distortion_model: str = "plumb_bob",
    ) -> None:
        size = as_shaped(image_size, "image_size", 2)
        if size.min() <= 0:
            raise InputError("image_size must be a positive width and height")
        if sum(form is not None for form in (homography, points, pose)) != 1:
            raise InputError("give exactly one of homography, points and pose")
        if intrinsics is None and (pose is not None or distortion is not None):
            raise InputError(f"{'distortion' if pose is None else 'a pose'} needs intrinsics")
        self.image_size: tuple[float, float] = (float(size[0]), float(size[1]))
        self._lens = None if intrinsics is None else calibration.as_lens(intrinsics, distortion, distortion_model)
        pairs, ground_pixel = np.empty((0, 4)), None
        if points is not None:
            pairs = calibration.as_point_pairs(points)
            pixels = self._undistort(pairs[:, :2])
            homography, ground_pixel = calibration.fit_homography(pixels, pairs[:, 2:]), pixels[0]
        if self._lens is not None and pose is not None:
            self._projection = calibration.projection_from_pose(self._lens, pose)
        else:
            homography = as_shaped(homography, "homography", 3, 3)
            self._projection = calibration.projection_from_homography(homography, size, self._lens, ground_pixel)
        self._projection = np.ascontiguousarray(self._projection)  # or kernels would compile once for each layout
        self._to_ground = np.linalg.inv(self._projection[:, [0, 1, 3]])
        self.position: FloatArray = -np.linalg.solve(self._projection[:, :3], self._projection[:, 3])
        self.residuals: FloatArray = np.linalg.norm(self.to_ground(pairs[:, :2]) - pairs[:, 2:], axis=1)
        if np.isnan(self.to_ground(size * [[0, 0], [1, 0], [0, 1], [1, 1]])).all():
            raise InputError("the camera sees no ground; a pose is of the optical frame: x right, y down, z forward")

    def to_ground(self, pixels: ArrayLike) -> FloatArray:
        """The ground points, in metres, that N × 2 pixels show; NaN above the horizon."""
        from lp_tracker._data.projection import transform  # numba is slow to load, and `--help` needs none

        return transform(self._to_ground, self._undistort(as_coordinates(None, pixels)).copy())

    def _undistort(self, pixels: FloatArray) -> FloatArray:
        return pixels if self._lens is None else self._lens.undistort(pixels)


class Rig:
    """Cameras that share one ground.

    Args:
        cameras: By name.
        area: x_min, y_min, x_max, y_max in metres. Targets well outside it are ignored.
        frame_rate: Frames a second, of the fastest camera if they differ. By default it is measured.
    """

    def __init__(self, cameras: Mapping[str, Camera], area: ArrayLike = None, frame_rate: float | None = None) -> None:
        if not isinstance(cameras, Mapping) or not 0 < len(cameras) <= MAX_CAMERAS:
            raise InputError(f"a rig needs from 1 to {MAX_CAMERAS} cameras, by name")
        self.cameras: dict[str, Camera] = {checked_name(name): camera for name, camera in cameras.items()}
        if len({name.casefold() for name in self.cameras}) < len(cameras):
            raise InputError("two cameras have the same name, letter case aside")
        for name, camera in self.cameras.items():
            if not isinstance(camera, Camera):
                raise InputError(f"camera {name!r} must be a Camera, not {type(camera).__name__}")
        self.area: tuple[float, ...] | None = None if area is None else tuple(as_shaped(area, "area", 4).tolist())
        if self.area is not None and (self.area[0] >= self.area[2] or self.area[1] >= self.area[3]):
            raise InputError("area must be x_min, y_min, x_max, y_max, with each minimum below its maximum")
        self.frame_rate = None if frame_rate is None else checked_rate(frame_rate)


def checked_name(name: Any) -> str:
    """A camera's name as text. It becomes a file's name, so it must not lead out of a folder."""
    text = str(name)
    plain = text.isprintable() and text.strip(". ") and not set(text) & set("/\\:")
    if not plain or len(text.encode()) > MAX_NAME_BYTES:
        raise InputError(f"camera {text[:MAX_NAME_BYTES]!r} needs a name that can be a file's, without / \\ or :")
    return text


def checked_rate(frame_rate: Any) -> float:
    rate = float(as_shaped(frame_rate, "frame_rate", 1)[0])
    if rate <= 0:
        raise InputError(f"frame_rate must be positive, not {rate:g}")
    return rate

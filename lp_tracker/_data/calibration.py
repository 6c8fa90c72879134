"""Each form of calibration, turned into a 3 × 4 projection from metres (z up) to undistorted pixels."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.readings import as_numbers

SINGULAR_BELOW = 1e-7  # of a matrix's smallest singular value over its largest
FLAT_BELOW = 1e-3  # width over length of points that count as lying on a line
FOCAL_LENGTHS = (0.15, 30.0)  # image widths: the range of real lenses
ROTATION_TOLERANCE = 0.02  # leaves room for values typed with two decimals
COEFFICIENT_COUNTS = {"plumb_bob": (4, 5, 8, 12, 14), "rational_polynomial": (8, 12, 14), "equidistant": (4,)}
MODEL_OF_ALIAS = {"radtan": "plumb_bob", "none": "plumb_bob", "fisheye": "equidistant"}
_FISHEYE_ANGLES = np.radians(np.linspace(0, 89.9, 1024))  # from the axis; a pinhole shows nothing at 90 degrees


class Lens(NamedTuple):
    """A camera matrix, and distortion in one of the models that ROS names.

    `rotation` turns the camera's optical frame into that of the image, which differs for a rectified stereo camera.
    """

    matrix: FloatArray
    distortion: FloatArray
    model: str
    rotation: FloatArray = np.eye(3)

    @property
    def distorts(self) -> bool:
        """A fisheye does so even if all its coefficients are zero."""
        return self.model == "equidistant" or bool(self.distortion.any())

    def undistort(self, pixels: FloatArray) -> FloatArray:
        """Where N × 2 pixels would be without distortion. NaN for those of a fisheye that no pinhole would show."""
        if not self.distorts or not len(pixels):
            return pixels
        if self.model == "equidistant":
            return self._unbend(pixels)
        from lp_tracker._data.distortion import undistorted  # numba is slow to load, and `--help` needs none

        return undistorted(np.array(pixels, float, order="C"), self.matrix.copy(), self.distortion)

    def _unbend(self, pixels: FloatArray) -> FloatArray:
        """Invert radius = θ·(1 + k₁θ² + k₂θ⁴ + k₃θ⁶ + k₄θ⁸). OpenCV mirrors the rays beyond 90 degrees."""
        radii = _FISHEYE_ANGLES * np.polyval([*self.distortion[::-1], 1], _FISHEYE_ANGLES**2)
        rising = np.logical_and.accumulate(np.diff(radii, prepend=-1) > 0)
        centre = self.matrix[:2, 2]
        offsets = pixels - centre
        radius = np.hypot(*np.linalg.solve(self.matrix[:2, :2], offsets.T))
        angle = np.interp(radius, radii[rising], _FISHEYE_ANGLES[rising], right=np.nan)
        return centre + offsets * (np.tan(angle) / np.maximum(radius, np.finfo(float).tiny))[:, None]


def numbers_in(values: ArrayLike, name: str) -> FloatArray:
    """Flat, from lists or from the `data` of a ROS matrix. None has no numbers."""
    values = values.get("data") if isinstance(values, Mapping) else values
    return as_numbers([] if values is None else values, name).flatten()


def as_shaped(values: ArrayLike, name: str, *shape: int) -> FloatArray:
    """Finite numbers of the given shape, from nested or flat lists, or from the `data` of a ROS matrix."""
    numbers = numbers_in(values, name)
    if numbers.size != np.prod(shape) or not (np.abs(numbers) < MAX_COORDINATE).all():
        raise InputError(f"{name} must be {' × '.join(map(str, shape))} finite numbers")
    return numbers.reshape(shape)


def as_camera_matrix(values: Any, name: str) -> FloatArray:
    if isinstance(values, Mapping) and "data" not in values:
        if set(values) != {"fx", "fy", "cx", "cy"}:
            raise InputError(f"{name} must be a 3 × 3 matrix, or fx, fy, cx and cy")
        values = [values["fx"], 0, values["cx"], 0, values["fy"], values["cy"], 0, 0, 1]
    matrix = as_shaped(values, name, 3, 3)
    if min(matrix[0, 0], matrix[1, 1]) <= 0 or matrix[1, 0] or not np.allclose(matrix[2], [0, 0, 1]):
        raise InputError(f"{name} must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]] with positive fx and fy")
    return matrix


def is_fisheye(model: Any) -> bool:
    return isinstance(model, str) and MODEL_OF_ALIAS.get(model, model) == "equidistant"


def as_lens(intrinsics: Any, distortion: ArrayLike, model: str) -> Lens:
    matrix = as_camera_matrix(intrinsics, "intrinsics")
    known = [*COEFFICIENT_COUNTS, *MODEL_OF_ALIAS]
    if not isinstance(model, str) or model not in known:
        raise InputError(f"distortion_model must be one of {', '.join(known)}, not {model!r}")
    coefficients = numbers_in(distortion, "distortion")
    if model == "none" and coefficients.any():
        raise InputError("the distortion_model none takes no coefficients")
    model = MODEL_OF_ALIAS.get(model, model)
    if not coefficients.any():
        coefficients = np.zeros(COEFFICIENT_COUNTS[model][0])
    if len(coefficients) not in COEFFICIENT_COUNTS[model] or not np.isfinite(coefficients).all():
        raise InputError(f"{model} distortion takes {' or '.join(map(str, COEFFICIENT_COUNTS[model]))} finite numbers")
    return Lens(matrix, coefficients, model)


def projection_from_pose(lens: Lens, pose: Any) -> FloatArray:
    """`pose` is the optical frame's `position` and `orientation`, or OpenCV's `rvec` and `tvec`."""
    keys = set(pose) if isinstance(pose, Mapping) else set()
    if keys == {"position", "orientation"}:
        rotation = as_rotation(_in_order(pose["orientation"], "xyzw"), "orientation", 4).T
        position = as_shaped(_in_order(pose["position"], "xyz"), "position", 3)
    elif keys == {"rvec", "tvec"}:
        rotation = as_rotation(pose["rvec"], "rvec", 3)
        position = -rotation.T @ as_shaped(pose["tvec"], "tvec", 3)
    else:
        raise InputError("pose must have position and orientation, or rvec and tvec")
    if position[2] <= 0:
        raise InputError(f"the pose puts the camera at z = {position[2]:.3g} m; the ground is z = 0, with z up")
    return lens.matrix @ lens.rotation @ np.column_stack([rotation, -rotation @ position])


def as_point_pairs(points: Any) -> FloatArray:
    """Rows of u, v, x, y, from such rows, from `[pixel, ground]` pairs, or from mappings with those keys."""
    if isinstance(points, str | Mapping) or not np.iterable(points):
        raise InputError("points must be a list of pairs such as {pixel: [u, v], ground: [x, y]}")
    pairs = [_in_order(pair, ("pixel", "ground")) for pair in points]
    if len(pairs) < 4:
        raise InputError(f"calibration needs four or more point pairs, not {len(pairs)}")
    return np.array(
        [as_shaped(pair, f"point pair {k} (pixel, ground)", 2, 2).ravel() for k, pair in enumerate(pairs, 1)]
    )


def fit_homography(pixels: FloatArray, ground: FloatArray) -> FloatArray:
    """The homography from pixels to the ground that has the least error in pixels, where the clicks erred."""
    for name, points in (("pixels", pixels), ("ground points", ground)):
        distinct = np.unique(points, axis=0)
        if len(distinct) < 4 or any(_on_a_line(np.delete(distinct, k, axis=0)) for k in range(len(distinct))):
            raise InputError(f"the point pairs need four {name} of which no three lie on a line")
    from_ground, from_pixels = _normalising(ground), _normalising(pixels)
    sources = np.column_stack([ground, np.ones(len(ground))]) @ from_ground.T
    targets = pixels @ from_pixels[:2, :2] + from_pixels[:2, 2]
    to_pixels = np.linalg.solve(from_pixels, _linear_homography(sources, targets))
    with np.errstate(all="ignore"):
        to_pixels /= to_pixels[2, 2]  # the depth of the points' middle
        if len(sources) > 4:
            to_pixels = _refined_homography(to_pixels, sources, pixels)
    if not np.isfinite(to_pixels).all() or not (sources @ to_pixels[2] > 0).all():
        raise InputError("no camera can see the point pairs so; are two of them swapped?")
    return np.linalg.solve(from_ground, np.linalg.pinv(to_pixels))


def _normalising(points: FloatArray) -> FloatArray:
    """The map that centres the points and gives each axis unit spread; map coordinates would swamp the fit."""
    middle = points.mean(axis=0)
    spread = np.abs(points - middle).mean(axis=0)
    return np.vstack([np.column_stack([np.eye(2), -middle]) / spread[:, None], [0, 0, 1]])


def _linear_homography(sources: FloatArray, targets: FloatArray) -> FloatArray:
    """The H of unit norm that best solves H₁·s = u·H₃·s and H₂·s = v·H₃·s for each source s and target (u, v)."""
    zeros = np.zeros_like(sources)
    equations = np.block([[sources, zeros, -targets[:, :1] * sources], [zeros, sources, -targets[:, 1:] * sources]])
    return np.linalg.svd(equations, full_matrices=len(equations) < 9)[2][-1].reshape(3, 3)


def _refined_homography(start: FloatArray, sources: FloatArray, pixels: FloatArray) -> FloatArray:
    """Levenberg–Marquardt on all entries but the last, which stays 1."""
    from scipy.optimize import least_squares

    def errors(entries: FloatArray) -> FloatArray:
        images = sources @ np.append(entries, 1).reshape(3, 3).T
        return (images[:, :2] / images[:, 2:] - pixels).ravel()

    entries = start.ravel()[:-1]
    if np.isfinite(errors(entries)).all():
        entries = least_squares(errors, entries, method="lm", x_scale="jac", ftol=1e-12, xtol=1e-12).x
    return np.append(entries, 1).reshape(3, 3)


def projection_from_homography(
    homography: FloatArray, image_size: FloatArray, lens: Lens | None, ground_pixel: FloatArray | None
) -> FloatArray:
    """Add the vertical, which a homography lacks. `ground_pixel` is known to show the ground."""
    width, height = image_size
    centred = np.array([[width, 0, width / 2], [0, width, height / 2], [0, 0, 1]])
    if _is_singular(homography @ centred):
        raise InputError("the homography is singular")
    to_pixels = np.linalg.inv(homography * _front_sign(homography, image_size, ground_pixel))
    focal = _focal_length(np.linalg.solve(centred, to_pixels))
    matrix = centred @ np.diag([focal, focal, 1]) if lens is None else lens.matrix
    x_axis, y_axis, origin = np.linalg.solve(matrix, to_pixels).T
    scale = np.sqrt(np.linalg.norm(x_axis) * np.linalg.norm(y_axis))
    up = np.cross(x_axis, y_axis) / scale
    up *= -np.sign(up @ origin)  # the camera is above the ground, whichever way the user's axes turn
    return matrix @ np.column_stack([x_axis, y_axis, up, origin]) / scale


def _in_order(values: Any, keys: Any) -> Any:
    return [values.get(key) for key in keys] if isinstance(values, Mapping) else values


def as_rotation(values: ArrayLike, name: str, length: int) -> FloatArray:
    """A rotation matrix, from itself, a rotation vector (`length` 3) or a quaternion (4)."""
    from scipy.spatial.transform import Rotation

    if as_numbers(values, name).size == 9:
        matrix = as_shaped(values, name, 3, 3)
        if np.abs(matrix @ matrix.T - np.eye(3)).max() > ROTATION_TOLERANCE or np.linalg.det(matrix) < 0:
            raise InputError(f"{name} is not a rotation matrix")
        return Rotation.from_matrix(matrix).as_matrix()
    vector = as_shaped(values, name, length)
    if length == 4 and abs(np.linalg.norm(vector) - 1) > ROTATION_TOLERANCE:
        raise InputError(f"{name} must be a quaternion x, y, z, w of length 1")
    return (Rotation.from_quat(vector) if length == 4 else Rotation.from_rotvec(vector)).as_matrix()


def _on_a_line(points: FloatArray) -> bool:
    length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(width <= FLAT_BELOW * length)


def _is_singular(homography: FloatArray) -> bool:
    """Judged after removing the ground's origin and unit, which may be those of a map."""
    last = homography[2]
    if not last.any():
        return True
    shifted = homography[:2] - np.outer(homography[:2] @ last / (last @ last), last)
    largest, smallest = np.linalg.svd(shifted, compute_uv=False)
    return bool(smallest <= SINGULAR_BELOW * largest or largest <= SINGULAR_BELOW**2 * np.abs(homography[:2]).max())


def _front_sign(homography: FloatArray, image_size: FloatArray, ground_pixel: FloatArray | None) -> float:
    """The sign that makes depths positive on the side of the horizon where the ground is."""
    horizon = homography[2]
    if ground_pixel is None:
        corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * image_size
        in_view = np.ptp(np.sign(corners @ horizon[:2] + horizon[2])) > 0
        if in_view and abs(horizon[0]) > abs(horizon[1]):  # a camera on its side: trust right-handed axes
            return -float(np.sign(np.linalg.det(homography)))
        ground_pixel = image_size * [0.5, 1]
    return 1.0 if horizon[:2] @ ground_pixel + horizon[2] > 0 else -1.0


def _focal_length(to_centred_pixels: FloatArray) -> float:
    """In image widths: the one under which the ground's axes are square and equally long."""
    x_axis, y_axis = to_centred_pixels.T[:2]
    across = np.array([2 * x_axis[:2] @ y_axis[:2], x_axis[:2] @ x_axis[:2] - y_axis[:2] @ y_axis[:2]])
    along = -np.array([2 * x_axis[2] * y_axis[2], x_axis[2] ** 2 - y_axis[2] ** 2])
    focal = np.sqrt(across @ across / (across @ along)) if across @ along > 0 else 0.0
    return float(focal) if FOCAL_LENGTHS[0] < focal < FOCAL_LENGTHS[1] else 1.0  # a view from above does not tell

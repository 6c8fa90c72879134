"""A camera 4 m up with a wide lens, as a ROS driver describes it. Its pixels come from OpenCV's model, not ours."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from lp_tracker._formats.bags import codec

FULL_SIZE = (1280, 720)
K = np.array([[900.0, 0, 650], [0, 905, 355], [0, 0, 1]])
P = np.array([[760.0, 0, 630, 0], [0, 770, 365, 0], [0, 0, 1, 0]])
BARREL = (-0.3, 0.08, 0.001, -0.002, 0.0)
POSITION, TO_WORLD = np.array([0.0, -9, 4]), Rotation.from_euler("x", -110, degrees=True)
POSE = {"position": POSITION.tolist(), "orientation": TO_WORLD.as_quat().tolist()}
GROUND = np.array([[x, y] for x in (-3.0, -1, 1, 3) for y in (-2.0, 0, 3)])
STANDING = np.array([[-3.0, -1.5], [0.5, 2], [3, -1]])
MILLIMETRES = 0.003


@dataclass
class Driver:
    model: str = "plumb_bob"
    d: tuple = BARREL
    binning: tuple = (0, 0)
    roi: tuple = (0, 0, 0, 0)  # x, y, width, height
    do_rectify: bool = False
    stereo: bool = False  # the right camera of a pair, which rectification turns
    rectified: bool = False  # the image that the detector is given

    @property
    def r(self):
        return Rotation.from_rotvec(np.array([0.02, -0.03, 0.01]) * self.stereo).as_matrix()

    @property
    def p(self):
        return P - self.stereo * np.outer([0.12 * P[0, 0], 0, 0], [0, 0, 0, 1])

    @property
    def size(self):
        return tuple((np.array(self.roi[2:] if any(self.roi) else FULL_SIZE) // np.maximum(self.binning, 1)).tolist())

    def pixels(self, ground, height=0.0):
        world = np.column_stack([ground, np.full(len(ground), height)])[:, None]
        model, d = cv2.fisheye if self.model == "equidistant" else cv2, np.array(self.d or [0] * 4, float)
        full = model.projectPoints(world, TO_WORLD.inv().as_rotvec(), -TO_WORLD.inv().apply(POSITION), K, d)[0]
        if self.rectified:
            rays = TO_WORLD.inv().apply(world[:, 0] - POSITION)[:, None]
            full = cv2.projectPoints(rays, cv2.Rodrigues(self.r)[0], np.zeros(3), P[:, :3].copy(), None)[0]
        return (full[:, 0] - self.roi[:2]) / np.maximum(self.binning, 1)

    def boxes(self, ground=STANDING):
        """Of people 1.7 m tall."""
        head, feet = self.pixels(ground, 1.7), self.pixels(ground)
        middle, half = (head[:, 0] + feet[:, 0]) / 2, (feet[:, 1] - head[:, 1]) / 6
        return np.column_stack([middle - half, head[:, 1], middle + half, feet[:, 1]])

    def info(self):
        info, region = codec.classes("sensor_msgs/CameraInfo", "sensor_msgs/RegionOfInterest")
        x, y, width, height = self.roi
        matrices = np.array(self.d, float), K.ravel(), self.r.ravel(), self.p.ravel()
        roi = region(x, y, height, width, self.do_rectify)
        return info(codec.new_header(0, "lens"), *FULL_SIZE[::-1], self.model, *matrices, *self.binning, roi)

    def calibration_file(self):
        """As camera_calibration_parsers writes it."""

        def matrix(values):
            values = np.atleast_2d(values)
            return {"rows": len(values), "cols": values.shape[1], "data": values.ravel().tolist()}

        return {
            "image_width": FULL_SIZE[0],
            "image_height": FULL_SIZE[1],
            "camera_name": "wide",
            "camera_matrix": matrix(K),
            "distortion_model": self.model,
            "distortion_coefficients": matrix(self.d),
            "rectification_matrix": matrix(self.r),
            "projection_matrix": matrix(self.p),
            "binning_x": self.binning[0],
            "binning_y": self.binning[1],
            "roi": dict(zip(("x_offset", "y_offset", "width", "height"), self.roi, strict=True), do_rectify=False),
        }

    def error_of(self, camera):
        """The most metres by which `camera` misplaces a ground point."""
        return np.linalg.norm(camera.to_ground(self.pixels(GROUND)) - GROUND, axis=1).max()


REGION = (160, 100, 1000, 600)
DRIVERS = {
    "raw": Driver(),
    "binned": Driver(binning=(2, 2)),
    "binned unevenly": Driver(binning=(3, 1)),
    "cropped": Driver(roi=REGION),
    "cropped and binned": Driver(binning=(2, 2), roi=REGION, do_rectify=True),
    "rectified": Driver(rectified=True),
    "rectified stereo": Driver(rectified=True, stereo=True),
    "raw stereo": Driver(stereo=True),
    "rectified, cropped and binned": Driver(binning=(2, 2), roi=REGION, do_rectify=True, rectified=True),
    "fisheye": Driver("equidistant", (0.05, -0.02, 0.004, 0)),
    "fisheye with zeros": Driver("equidistant", (0, 0, 0, 0)),
    "fisheye without coefficients": Driver("equidistant", ()),
    "rectified fisheye": Driver("equidistant", (0.05, -0.02, 0.004, 0), rectified=True),
}

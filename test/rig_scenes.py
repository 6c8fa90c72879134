"""Simulated rigs: people who walk on a floor, and the boxes in which cameras see them."""

from typing import NamedTuple

import cv2
import numpy as np

from lp_tracker import Detections
from lp_tracker._data.cameras import Camera, Rig

SIZE = np.array([1280, 720])
MATRIX = np.array([[800.0, 0, 640], [0, 800, 360], [0, 0, 1]])


class View(NamedTuple):
    """A true camera."""

    position: tuple
    target: tuple
    roll: float = 0.0
    distortion: tuple = (0.0, 0.0, 0.0, 0.0)

    def pose(self):
        forward = np.subtract((*self.target, 0.0), self.position)
        forward /= np.linalg.norm(forward)
        right = np.cross(forward, [0, 1e-6, 1])
        right /= np.linalg.norm(right)
        rotation = cv2.Rodrigues(np.array([0, 0, self.roll], float))[0] @ [right, np.cross(forward, right), forward]
        return {"rvec": rotation, "tvec": -rotation @ self.position}

    def camera(self):
        return Camera(SIZE, intrinsics=MATRIX, distortion=self.distortion, pose=self.pose())

    def pixels(self, points):
        pose = self.pose()
        pixels = cv2.projectPoints(points, pose["rvec"], pose["tvec"], MATRIX, np.array(self.distortion))[0][:, 0]
        return np.where((points @ pose["rvec"][2] + pose["tvec"][2] > 0.5)[:, None], pixels, np.nan)

    def boxes(self, positions, heights):
        """Whole boxes, a third as wide as they are long, even outside the image."""
        feet, heads = (self.pixels(np.column_stack([positions, z * np.ones(len(positions))])) for z in (0, heights))
        length = np.abs(feet - heads).max(axis=1, keepdims=True)
        half = np.maximum(np.abs(feet - heads), length / 3) / 2
        return np.hstack([(feet + heads) / 2 - half, (feet + heads) / 2 + half])


CORNERS = {
    "sw": View((-4, -4, 5), (5, 4)),
    "se": View((14, -4, 5), (5, 4)),
    "ne": View((14, 12, 5), (5, 4)),
    "nw": View((-4, 12, 5), (5, 4)),
}


def strolls(count=5, seed=0):
    """A function from seconds to count × 2 positions, on smooth curves inside 10 × 8 m."""
    random = np.random.default_rng(seed)
    rates, phases = random.uniform(0.12, 0.3, (count, 2)), random.uniform(0, 2 * np.pi, (count, 2))
    return lambda time: (5, 4) + (4.5, 3.5) * np.sin(rates * time + phases)


class CameraFrame(NamedTuple):
    camera: str
    time: float
    boxes: np.ndarray
    people: np.ndarray


def film(paths, views=CORNERS, seconds=12, rate=10, clocks=None, noise=0.015, missed=0.05, seed=0):
    """Every camera's frames, by time. `clocks` gives some cameras a rate and a first time of their own."""
    random, camera_frames = np.random.default_rng(seed), []
    heights = random.normal(1.7, 0.06, len(paths(0)))
    for name, view in views.items():
        own_rate, start = (clocks or {}).get(name, (rate, 0))
        for time in start + np.arange(1, round(seconds * own_rate) + 1) / own_rate:
            boxes = view.boxes(paths(time), heights)
            boxes += noise * (boxes[:, 3:] - boxes[:, 1:2]) * random.normal(size=boxes.shape)
            centres = (boxes[:, :2] + boxes[:, 2:]) / 2
            seen = ((centres > 0) & (centres < SIZE)).all(axis=1) & (random.random(len(boxes)) > missed)
            people = random.permutation(np.flatnonzero(seen))
            camera_frames.append(CameraFrame(name, float(time), boxes[people].clip(0, np.tile(SIZE, 2)), people))
    return sorted(camera_frames, key=lambda camera_frame: camera_frame.time)


def rig_of(views=CORNERS, **options):
    return Rig({name: view.camera() for name, view in views.items()}, **options)


def recording(camera_frames, rig, **columns):
    """The frames as detections, and the person in each row."""
    counts = [len(camera_frame.boxes) for camera_frame in camera_frames]
    times, cameras = (
        np.repeat([getattr(camera_frame, name) for camera_frame in camera_frames], counts)
        for name in ("time", "camera")
    )
    boxes, people = (
        np.concatenate([camera_frame.boxes for camera_frame in camera_frames]),
        np.concatenate([camera_frame.people for camera_frame in camera_frames]),
    )
    return Detections(times, boxes, cameras=cameras, rig=rig, **columns), people


def purity(ids, people):
    """The share of rows that carry their person's id, under the best one-to-one match of ids and people."""
    from scipy.optimize import linear_sum_assignment

    counts = np.zeros((people.max() + 1, ids.max() + 2))
    np.add.at(counts, (people[ids > 0], ids[ids > 0]), 1)
    return counts[linear_sum_assignment(-counts)].sum() / len(ids)

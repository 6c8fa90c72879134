"""Simulated 3D boxes, and a sensor that moves among them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

RATE = 10
PERSON, CAR = (0.7, 0.5, 1.7), (4.2, 1.8, 1.5)


class Scene(NamedTuple):
    frames: np.ndarray
    who: np.ndarray
    truth: np.ndarray
    boxes: np.ndarray

    @property
    def times(self):
        return self.frames / RATE


def box(x, y, yaw=0.0, size=PERSON, z=None):
    return [x, y, size[2] / 2 if z is None else z, *size, yaw]


def filmed(targets, seconds=6, noise=0.03, seed=0):
    """`targets` gives each target's box at a time, or None while it is unseen."""
    frames = range(1, round(seconds * RATE) + 1)
    rows = np.array([[frame, who, *at] for frame in frames for who, at in enumerate(targets(frame / RATE)) if at])
    truth, errors = rows[:, 2:], np.random.default_rng(seed).normal(0, noise, (len(rows), 7))
    errors[:, 3:6] *= truth[:, 3:6]
    return Scene(rows[:, 0].astype(int), rows[:, 1].astype(int), truth, truth + errors)


def standing(_):
    return [box(radius * np.cos(k), radius * np.sin(k), k) for k, radius in enumerate([3, 5, 7] * 4)]


def driving(time):
    """The pose of a robot that drives ahead, rocks, and turns at 1 rad/s."""
    return [0.3 * time, 0.0, 0.5, *Rotation.from_euler("ZY", [time, 0.03 * np.sin(5 * time)]).as_quat()]


def seen_from(scene, pose_at):
    """The boxes in the sensor's frame."""
    poses, boxes = np.array([pose_at(time) for time in scene.times]), scene.boxes.copy()
    back = Rotation.from_quat(poses[:, 3:]).inv()
    boxes[:, :3] = back.apply(boxes[:, :3] - poses[:, :3])
    fronts = back.apply(np.c_[np.cos(boxes[:, 6]), np.sin(boxes[:, 6]), np.zeros(len(boxes))])
    boxes[:, 6] = np.arctan2(fronts[:, 1], fronts[:, 0])
    return boxes


def ids_by_target(scene, ids):
    return [sorted(set(ids[(scene.who == who) & (ids > 0)].tolist())) for who in np.unique(scene.who)]


def has_one_id_each(scene, ids):
    found = ids_by_target(scene, ids)
    return sorted(found) == [[number + 1] for number in range(len(found))] and (ids > 0).mean() > 0.9


def angles_apart(first, second):
    return np.abs(np.angle(np.exp(1j * (first - second))))

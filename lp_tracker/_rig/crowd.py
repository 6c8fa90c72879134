"""Groups in each other's way: which are hidden from a camera, and which stand close together.

Groups are in the order of their time steps.
"""

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._settings.tuned.rig import BODY_WIDTH


@allocating_kernel
def hidden_from(views: Records, positions: FloatArray, steps: IntArray, seen: BoolArray) -> BoolArray:
    """By group and camera, as `seen` is: whether a group that the camera saw stands in front of it."""
    hidden, first = np.zeros(seen.shape, np.bool_), 0
    for front in range(len(steps)):
        if steps[front] != steps[first]:
            first = front
        for camera in range(len(views)):
            group = first
            while seen[front, camera] and group < len(steps) and steps[group] == steps[front]:
                hidden[group, camera] |= _blocks(views[camera].position, positions[front], positions[group])
                group += 1
    return hidden


@inner
def _blocks(camera: FloatArray, front: FloatArray, target: FloatArray) -> bool:
    """Whether the line of sight to a target's waist passes through the body in front."""
    x, y = target[0] - camera[0], target[1] - camera[1]
    front_x, front_y = front[0] - camera[0], front[1] - camera[1]
    share = (front_x * x + front_y * y) / (x * x + y * y)
    aside = (front_x - share * x) ** 2 + (front_y - share * y) ** 2
    return 0 < share < 1 and aside < (BODY_WIDTH / 2) ** 2 and camera[2] + share * (1 / 2 - camera[2]) < 1


@allocating_kernel
def stronger_neighbours(positions: FloatArray, steps: IntArray, strengths: FloatArray, radius: float) -> IntArray:
    """By group: how many stronger ones of its time step lie within `radius`. Of equals, the earlier is stronger."""
    counts = np.zeros(len(steps), np.int64)
    for group in range(len(steps)):
        other = group + 1
        while other < len(steps) and steps[other] == steps[group]:
            x, y = positions[group, 0] - positions[other, 0], positions[group, 1] - positions[other, 1]
            if x * x + y * y < radius * radius:
                counts[group if strengths[group] < strengths[other] else other] += 1
            other += 1
    return counts

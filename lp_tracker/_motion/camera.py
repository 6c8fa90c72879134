"""The camera's motion: a pan, zoom and roll of the whole picture, from the innovations that all tracks share."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Record, Records, record_type
from lp_tracker._base.capacity import sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._data.chains import NONE, POSITION_AXES, Chains, X, Y
from lp_tracker._motion.kalman import predict
from lp_tracker._motion.model import Motion
from lp_tracker._motion.warp import follow_camera
from lp_tracker._motion.zoom import take_warp
from lp_tracker._settings.tuned.motion import CAMERA_ROUNDS, FREEDOM, PAN_LEAK, SLIGHT_PAN
from lp_tracker._settings.tuned.timing import ONE_MISS

_PAIR = ("f8", POSITION_AXES)
_INNOVATION = record_type(value=_PAIR, variance=_PAIR, position="c16")  # in the input's unit


class CameraMotion(Struct):
    enabled: bool
    products: FloatArray  # by axis: fading sums over pairs of tracks, of the product of their innovations
    warps: int  # frames in which it zoomed or rolled
    samples: float  # the weight of those sums
    innovations: Records  # scratch, for one frame
    predicted: Records  # one scratch state

    def __init__(self, motion: Motion, enabled: bool) -> None:
        self.enabled, self.products, self.samples = enabled, np.zeros(POSITION_AXES), 1
        self.innovations, self.predicted = sized(_INNOVATION, motion.chains.node_capacity), motion.new_states(1)

    def fitted(self) -> dict[str, float]:
        pans = {
            f"{name} camera motion (input units)": math.sqrt(step_variance(self, axis))
            for axis, name in enumerate("xy")
        }
        return pans | {"frames with camera zoom or roll": float(self.warps)} if self.enabled else {}


@inner
def step_variance(camera: CameraMotion, axis: int) -> float:
    """The variance of the camera's step from one frame to the next, which is the covariance of two innovations."""
    return max(camera.products[axis], 0.0) / camera.samples


@inner
def shift_frame(chains: Chains, frame: Record, step_x: float, step_y: float) -> None:
    """Take a step of the camera out of a frame's measurements."""
    frame.shift[X] += step_x
    frame.shift[Y] += step_y
    for node in range(frame.first, frame.last):
        measurement = chains.nodes[node].measurement
        measurement[X] -= step_x
        measurement[Y] -= step_y


@inner
def compensate(camera: CameraMotion, motion: Motion, chains: Chains, frame: Record) -> bool:
    """Take the linked nodes' common innovation out of the frame, and return whether that could change their links."""
    predicted, count = camera.predicted[0], 0
    for index in range(frame.first, frame.last):
        node, previous = chains.nodes[index], chains.links[index].previous
        if previous != NONE and frame.time - chains.links[previous].time < ONE_MISS * motion.interval:
            predict(motion, motion.states[previous], frame.time, predicted)
            follow_camera(motion, predicted, node.frame + 0)
            innovation = camera.innovations[count]
            innovation.position = complex(predicted.mean[X], predicted.mean[Y])
            for axis in range(POSITION_AXES):
                noise = motion.measurement_variance[axis] * node.noise_scale[axis]
                innovation.value[axis] = node.measurement[axis] - predicted.mean[axis]
                innovation.variance[axis] = (predicted.variance[axis] + noise) * predicted.unit**2
            count += 1
    if count < 2:
        return step_variance(camera, X) + step_variance(camera, Y) > 0
    is_warped = take_warp(camera.innovations, count, frame)
    camera.warps += is_warped
    fading = math.exp(-motion.interval / motion.tuning.noise_memory)
    step_x, pair_share = _common_innovation(camera, count, X, fading)
    step_y, _ = _common_innovation(camera, count, Y, fading)
    camera.samples = camera.samples * fading + pair_share
    kept = 1 - PAN_LEAK / count**2
    shift_frame(chains, frame, step_x * kept, step_y * kept)
    least = math.inf
    for index in range(count):
        least = min(least, camera.innovations[index].variance[X], camera.innovations[index].variance[Y])
    return is_warped or step_x**2 + step_y**2 + step_variance(camera, X) + step_variance(camera, Y) > SLIGHT_PAN * least


@inner
def _common_innovation(camera: CameraMotion, count: int, axis: int, fading: float) -> tuple[float, float]:
    """The step Σ w·e / (Σ w + 1/V), with Student weights w and the step variance V, and the weight of distinct pairs.

    V learns from those pairs: Σ wᵢ·wⱼ·eᵢ·eⱼ over i ≠ j, relative to (Σ w)².
    """
    prior = step_variance(camera, axis)
    mean, weights, values, squared_weights, squared_values = 0.0, 0.0, 0.0, 0.0, 0.0
    for turn in range(CAMERA_ROUNDS):
        weights, values, squared_weights, squared_values = 0.0, 0.0, 0.0, 0.0
        for index in range(count):
            innovation = camera.innovations[index]
            value, variance = innovation.value[axis], innovation.variance[axis]
            own_share = variance / (variance + prior) if turn == 0 else 1.0  # at first, the step is in every innovation
            weight = 1 / (variance + own_share * (value - mean) ** 2 * (1 / FREEDOM))
            weights += weight
            values += weight * value
            squared_weights += weight**2
            squared_values += (weight * value) ** 2
        mean = values * prior / (weights * prior + 1)
    camera.products[axis] = camera.products[axis] * fading + (values**2 - squared_values) / weights**2
    return mean, 1 - squared_weights / weights**2

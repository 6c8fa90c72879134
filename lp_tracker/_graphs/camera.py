"""The camera's motion, estimated from what all targets do at once."""

import math

from lp_tracker._base.arrays import FloatArray, Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import POSITION_AXES, ChainGraph, X, Y
from lp_tracker._graphs.motion import predict
from lp_tracker._graphs.priors import ONE_MISS

SHAKE_MEMORY = 2.0  # seconds
ROBUST_ROUNDS = 3
ERROR, VARIANCE = 0, 2  # columns of the workspace, each with one for x and one for y
WORKSPACE_COLUMNS = 4


@inner
def shake_variance(model: Record, axis: int) -> float:
    """Variance of the camera's step from one frame to the next."""
    return max(model.shake[axis], 0.0) / model.shake_samples


@inner
def move_camera(nodes: Records, frame: Record, step_x: float, step_y: float) -> None:
    """Take a camera's step out of a frame's nodes, so that image = place + shift."""
    frame.shift[X] += step_x
    frame.shift[Y] += step_y
    for index in range(frame.first, frame.last):
        nodes[index].place[X] -= step_x
        nodes[index].place[Y] -= step_y


@inner
def follow_camera(graph: ChainGraph, frame: Record, work: FloatArray) -> bool:
    """Take the linked nodes' common error out of the frame; return whether that could change their links."""
    model, ahead, count = graph.model[0], graph.scratch[0], 0
    for node in range(frame.first, frame.last):
        head = graph.links[node].before
        if head != NONE and frame.time - graph.links[head].time < ONE_MISS * model.interval:
            predict(model, graph.states[head], frame.time, ahead)
            for axis in range(POSITION_AXES):
                noise = model.measurement_variance[axis] * graph.nodes[node].doubt[axis]
                work[count, ERROR + axis] = graph.nodes[node].place[axis] - ahead.place[axis]
                work[count, VARIANCE + axis] = (ahead.variance[axis] + noise) * ahead.unit**2
            count += 1
    if count < 2:
        return shake_variance(model, X) + shake_variance(model, Y) > 0
    step_x, share = _common_error(model, work, count, X)
    step_y, _ = _common_error(model, work, count, Y)
    model.shake_samples = model.shake_samples * math.exp(-model.interval / SHAKE_MEMORY) + share
    move_camera(graph.nodes, frame, step_x, step_y)
    return step_x != 0 or step_y != 0


@inner
def _common_error(model: Record, work: FloatArray, count: int, axis: int) -> tuple[float, float]:
    """The robust mean error, shrunk by how much the camera usually moves, which it also learns from pairs."""
    shake = shake_variance(model, axis)
    mean, weights, errors, squared_weights, squared_errors = 0.0, 0.0, 0.0, 0.0, 0.0
    for turn in range(ROBUST_ROUNDS):
        weights, errors, squared_weights, squared_errors = 0.0, 0.0, 0.0, 0.0
        for index in range(count):
            error, variance = work[index, ERROR + axis], work[index, VARIANCE + axis]
            weight = (
                1 / variance / (1 + (error - mean) ** 2 / (variance + (shake if turn == 0 else 0.0)) / model.freedom)
            )
            weights += weight
            errors += weight * error
            squared_weights += weight**2
            squared_errors += (weight * error) ** 2
        mean = errors * shake / (weights * shake + 1)
    fading = math.exp(-model.interval / SHAKE_MEMORY)
    model.shake[axis] = model.shake[axis] * fading + (errors**2 - squared_errors) / weights**2
    return mean, 1 - squared_weights / weights**2

"""Where each identity is in a frame: smoothed where it was seen, and filled in or coasted where it was not."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import AXES, HEIGHT, POSITION_AXES, STATE, WIDTH, ChainGraph, X, Y
from lp_tracker._graphs.motion import predict
from lp_tracker._graphs.priors import ONE_MISS, TIME_SLACK
from lp_tracker._graphs.pulls import first_node_since
from lp_tracker._output.smoothing import Hindsight, estimate

# Columns of the output
FRAME, ID, ROW, NODE, WHOLE_COLUMNS = range(5)
SCORE, BOX, VELOCITY, VARIANCE, REAL_COLUMNS = 0, 1, 5, 7, 9

SMOOTHED_AT_ONCE = 100  # frames
CAMERA_FRAMES = 5  # over which the camera's velocity is taken
HIDDEN_SHARE = 0.5  # of a box, that another must cover to hide it
HINDSIGHT = 0.5  # seconds of coasting that a target loses for each later second in which it stayed unseen
SMOOTHED_DETECTED_SHARE = 0.1
POINT_FILL_SLACK = 3.0  # a point has no width to stay within


@kernel
def place_frames(graph: ChainGraph, first_frame: int, last_frame: int) -> tuple[IntArray, FloatArray]:
    """Rows for some frames, sorted by frame and id, from all that the graph knows now."""
    frames = graph.frames
    room = 2 * (frames[last_frame - 1].last - frames[first_frame].first)
    wholes, reals, count = np.empty((room, WHOLE_COLUMNS), np.int64), np.empty((room, REAL_COLUMNS)), 0
    for block in range(first_frame, last_frame, SMOOTHED_AT_ONCE):
        stop, oldest = min(block + SMOOTHED_AT_ONCE, last_frame), _oldest_shown(graph, block)
        first, last = frames[block].last, frames[stop - 1].last
        hindsight = Hindsight(first, np.zeros(last - first, STATE))
        latest, chosen, listed = np.empty(last - oldest, np.int64), np.empty(last - oldest, np.int64), 0
        for index in range(block, stop):
            listed = _update_latest(graph, index, frames[index].first if index > block else oldest, latest, listed)
            shown = _choose(graph, index, latest, listed, chosen)
            if count + shown > len(wholes):
                wholes, reals = _enlarged(wholes, count, shown), _enlarged(reals, count, shown)
            for position in range(shown):
                _write_row(graph, index, chosen[position], hindsight, wholes[count], reals[count])
                count += 1
    return wholes[:count], reals[:count]


@kernel
def frame_columns(wholes: IntArray, row_count: int, time: float, number: int) -> tuple[IntArray, FloatArray, IntArray]:
    """For one placed frame: each input row's id, and each track's time and number. NumPy takes thrice as long."""
    ids, times, numbers = np.empty(row_count, np.int64), np.empty(len(wholes)), np.empty(len(wholes), np.int64)
    for row in range(row_count):
        ids[row] = -1
    for index in range(len(wholes)):
        times[index], numbers[index] = time, number
        if wholes[index, ROW] != NONE:
            ids[wholes[index, ROW]] = wholes[index, ID]
    return ids, times, numbers


@kernel
def _enlarged(rows: np.ndarray, count: int, more: int) -> np.ndarray:
    larger = np.empty((2 * count + more, rows.shape[1]), rows.dtype)
    for row in range(count):
        for column in range(rows.shape[1]):
            larger[row, column] = rows[row, column]
    return larger


@inner
def _oldest_shown(graph: ChainGraph, index: int) -> int:
    """The first node that could stand for its target in a frame."""
    model, frame = graph.model[0], graph.frames[index]
    reach = model.hidden_coast if index == model.frame_count - 1 else max(model.max_gap, model.hidden_coast)
    return first_node_since(graph.frames, index, frame.time - reach) if model.fill_gaps else frame.first


@inner
def _update_latest(graph: ChainGraph, index: int, first: int, latest: IntArray, listed: int) -> int:
    """Add the nodes from `first` to the frame's last to `latest`, and keep each track's latest; returns their count."""
    last, oldest, count = graph.frames[index].last, _oldest_shown(graph, index), 0
    for position in range(listed + last - first):
        node = latest[position] if position < listed else first + position - listed
        if node >= oldest and not NONE < graph.links[node].after < last and graph.nodes[node].id != 0:
            latest[count] = node
            count += 1
    return count


@inner
def _choose(graph: ChainGraph, index: int, latest: IntArray, listed: int, chosen: IntArray) -> int:
    """List the node that stands for each identity in the frame, in order of id."""
    frame, nodes, count = graph.frames[index], graph.nodes, 0
    for place in range(listed - 1, -1, -1):
        node = latest[place]
        if node < frame.first and not (_fills(graph, node) or _coasts(graph, frame, node)):
            continue
        position = count
        while position > 0 and nodes[chosen[position - 1]].id > nodes[node].id:
            position -= 1
        if position == 0 or nodes[chosen[position - 1]].id != nodes[node].id:
            for later in range(count, position, -1):
                chosen[later] = chosen[later - 1]
            chosen[position] = node
            count += 1
    return count


@inner
def _fills(graph: ChainGraph, node: int) -> bool:
    """Whether the box would be certain enough all through the gap after `node`."""
    model, state, after = graph.model[0], graph.states[node], graph.links[node].after
    if after == NONE or graph.nodes[after].id != graph.nodes[node].id:
        return False
    gap = graph.links[after].time - state.time
    variance = model.process_variance[X] * gap**3 / 192  # halfway along a path that is known at both ends
    if model.of_boxes:
        variance *= math.exp(2 * (state.place[HEIGHT] - state.place[WIDTH]))
        variance += model.process_variance[WIDTH] * gap / 16
    else:
        variance /= POINT_FILL_SLACK**2
    return gap < model.max_gap + TIME_SLACK and (variance < model.fill_deviation**2 or gap < ONE_MISS * model.interval)


@inner
def _coasts(graph: ChainGraph, frame: Record, node: int) -> bool:
    """Whether an unseen target is still shown; the longer it is known to stay unseen, the shorter that lasts."""
    model, state, ahead = graph.model[0], graph.states[node], graph.scratch[0]
    known = graph.frames[model.frame_count - 1].time - frame.time
    unseen = frame.time - state.time + HINDSIGHT * known - TIME_SLACK
    if state.count < model.coast_count or unseen > max(model.coast, model.hidden_coast):
        return False
    if not model.of_boxes:
        return unseen < model.coast
    predict(model, state, frame.time, ahead)
    x, width = ahead.place[X] + frame.shift[X], math.exp(ahead.place[WIDTH])
    for side, beyond in ((0, x - width / 2 < model.extent[0]), (2, x + width / 2 > model.extent[2])):
        if beyond and abs(model.extent_times[side] - state.time) > model.coast:
            return False  # it has left the picture, unless the known extent was still growing
    return unseen < model.coast or _is_hidden(graph.nodes, frame, ahead, width)


@inner
def _is_hidden(nodes: Records, frame: Record, state: Record, width: float) -> bool:
    for index in range(frame.first, frame.last):
        place = nodes[index].place
        if nodes[index].id != 0 and abs(place[X] - state.place[X]) < 2 * state.unit:
            half = math.exp(place[WIDTH]) / 2
            across = min(place[X] + half, state.place[X] + width / 2) - max(place[X] - half, state.place[X] - width / 2)
            up = min(place[Y], state.place[Y]) - max(place[Y] - math.exp(place[HEIGHT]), state.place[Y] - state.unit)
            if across > 0 and across * up > HIDDEN_SHARE * width * state.unit:
                return True
    return False


@inner
def _write_row(
    graph: ChainGraph, index: int, node: int, hindsight: Hindsight, whole: IntArray, real: FloatArray
) -> None:
    model, frame, state, seen = graph.model[0], graph.frames[index], graph.scratch[2], graph.nodes[node]
    smoothed = estimate(graph, node, frame.time, state, hindsight)
    share = 1.0 if not model.smooth else SMOOTHED_DETECTED_SHARE if smoothed else model.detected_share
    for axis in range(AXES if node >= frame.first else 0):
        state.place[axis] += share * (seen.place[axis] - state.place[axis])
    whole[FRAME], whole[ID], whole[ROW], whole[NODE] = index, seen.id, seen.row if node >= frame.first else NONE, node
    x, y = state.place[X] + frame.shift[X], state.place[Y] + frame.shift[Y]
    width, height = (math.exp(state.place[WIDTH]), math.exp(state.place[HEIGHT])) if model.of_boxes else (0.0, 0.0)
    real[SCORE] = seen.score
    real[BOX], real[BOX + 1], real[BOX + 2], real[BOX + 3] = x - width / 2, y - height, x + width / 2, y
    earlier = graph.frames[max(index - CAMERA_FRAMES, 0)]
    for axis in range(POSITION_AXES):
        real[VELOCITY + axis] = state.velocity[axis] * state.unit
        real[VARIANCE + axis] = state.variance[axis] * state.unit**2
        if earlier.time < frame.time:
            real[VELOCITY + axis] += (frame.shift[axis] - earlier.shift[axis]) / (frame.time - earlier.time)

"""Turning detections into nodes: the measurement models of boxes and of points."""

import math

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._chains import NONE, RIVALS
from lp_tracker._graphs.layout import AXES, HEIGHT, UNDECIDED, WIDTH, ChainGraph, X, Y
from lp_tracker._graphs.scores import is_arguable, note_steadiness, strength_of, vouched

POINT_HEIGHT = 1.7  # metres; the unit of length for points
BORDER = 0.25  # widths from the side of the picture, within which targets are often new
USUAL_ROOM = 150.0  # squared diagonal of the picture, in heights
MAX_ROOM = 1e4  # times that
STEADY_REACH = 0.2  # heights
CLEAR_OVERLAP = 0.3  # a box that overlaps more may be a second one on the same target


@kernel
def add_frames(
    graph: ChainGraph, times: FloatArray, starts: IntArray, order: IntArray, places: FloatArray, scores: FloatArray
) -> int:
    """Append frames and count all nodes; frame k holds the rows `order[starts[k]:starts[k + 1]]`, in order of x."""
    model = graph.model[0]
    for index in range(len(times)):
        frame = graph.frames[model.frame_count]
        frame.time, frame.first = times[index], model.node_count
        for position in range(starts[index], starts[index + 1]):
            row = order[position]
            strength = strength_of(model, scores[row])
            if strength > model.least_strength or is_arguable(model, scores[row]):
                node = graph.nodes[model.node_count]
                node.row, node.frame, node.score, node.strength = row, model.frame_count, scores[row], strength
                _measure(model, node, places, times[index])
                _unlink(graph.links[model.node_count], node, times[index])
                model.node_count += 1
        frame.last = model.node_count
        frame.shift[X] = frame.shift[Y] = 0.0
        if model.of_boxes:
            _find_overlaps(model, graph.nodes, frame, places)
        if model.frame_count > 0:
            _note_steadiness(model, graph.nodes, frame, graph.frames[model.frame_count - 1])
        for position in range(frame.first, frame.last):
            _weigh(model, graph.nodes[position], places)
        model.frame_count += 1
    return model.node_count


@inner
def _unlink(link: Record, node: Record, time: float) -> None:
    link.time, link.before, link.after, link.weight = time, NONE, NONE, 0.0
    for rank in range(RIVALS):
        link.rivals[rank] = NONE
    node.given_head, node.sweep, node.slot, node.id, node.published = UNDECIDED, 0, NONE, 0, 0


@inner
def _measure(model: Record, node: Record, places: FloatArray, time: float) -> None:
    place = places[node.row]
    node.absence, node.overlap, node.agitation = 0.0, 0.0, 1.0
    if not model.of_boxes:
        node.place[X], node.place[Y] = place[0], place[1]
        node.place[WIDTH] = node.place[HEIGHT] = math.log(POINT_HEIGHT)
        return
    width, height = place[2] - place[0], place[3] - place[1]
    node.place[X], node.place[Y] = (place[0] + place[2]) / 2, place[3]
    node.place[WIDTH], node.place[HEIGHT] = math.log(width), math.log(height)
    for side in range(4 if node.strength > model.birth_strength else 0):
        if place[side] < model.extent[side] if side < 2 else place[side] > model.extent[side]:
            model.extent[side], model.extent_times[side] = place[side], time


@inner
def _weigh(model: Record, node: Record, places: FloatArray) -> None:
    """How far to doubt a node's place, and what any link into it gains."""
    if is_arguable(model, node.score):
        node.strength = vouched(model, node.strength)
    node.bonus = -math.log(1 + math.exp(model.weak_slope * (model.weak_strength - node.strength)))
    doubt = (1 + model.weak_doubt * max(0.0, -node.strength)) * (1 + model.overlap_doubt * node.overlap)
    for axis in range(AXES):
        node.doubt[axis] = doubt**2
        node.bonus += 0.0 if model.measured[axis] else model.sizeless_bonus
    if model.of_boxes:
        box, extent = places[node.row], model.extent
        room = (max(extent[2] - extent[0], 0.0) ** 2 + max(extent[3] - extent[1], 0.0) ** 2) / (box[3] - box[1]) ** 2
        node.bonus += model.room_weight * math.log(min(max(room / USUAL_ROOM, 1.0), MAX_ROOM))
        if min(box[0] - extent[0], extent[2] - box[2]) < BORDER * (box[2] - box[0]):
            node.bonus -= model.border_cost
            node.absence = model.border_absence


@inner
def _note_steadiness(model: Record, nodes: Records, frame: Record, previous: Record) -> None:
    """Count the weak but clear detections that had a like one at their place in the previous frame."""
    lowest = previous.first
    for index in range(frame.first, frame.last if previous.last > previous.first else 0):
        node, steady = nodes[index], False
        if node.strength > model.birth_strength or not is_arguable(model, node.score):
            continue
        x, y = node.place[X] - previous.shift[X], node.place[Y] - previous.shift[Y]
        reach = STEADY_REACH * math.exp(node.place[HEIGHT])
        while lowest > previous.first and nodes[lowest - 1].place[X] > x - reach:
            lowest -= 1
        for other in range(lowest, previous.last):
            place = nodes[other].place
            if place[X] > x + reach:
                break
            if place[X] < x - reach:
                lowest = other + 1
            elif abs(place[Y] - y) < reach and abs(place[HEIGHT] - node.place[HEIGHT]) < STEADY_REACH:
                steady = True
        note_steadiness(model, steady and node.overlap < CLEAR_OVERLAP)


@inner
def _find_overlaps(model: Record, nodes: Records, frame: Record, boxes: FloatArray) -> None:
    """Each node's largest overlap with a box that is credible, or stronger than itself."""
    widest = 0.0
    for index in range(frame.first, frame.last):
        widest = max(widest, boxes[nodes[index].row, 2] - boxes[nodes[index].row, 0])
    for index in range(frame.first, frame.last):
        node = nodes[index]
        for later in range(index + 1, frame.last):
            other = nodes[later]
            if other.place[X] > node.place[X] + widest:
                break
            overlap = _overlap(boxes, node.row, other.row)
            if other.strength > min(node.strength, model.birth_strength):
                node.overlap = max(node.overlap, overlap)
            if node.strength > min(other.strength, model.birth_strength):
                other.overlap = max(other.overlap, overlap)


@inner
def _overlap(boxes: FloatArray, a: int, b: int) -> float:
    width = min(boxes[a, 2], boxes[b, 2]) - max(boxes[a, 0], boxes[b, 0])
    height = min(boxes[a, 3], boxes[b, 3]) - max(boxes[a, 1], boxes[b, 1])
    if width <= 0 or height <= 0:
        return 0.0
    area_a = (boxes[a, 2] - boxes[a, 0]) * (boxes[a, 3] - boxes[a, 1])
    area_b = (boxes[b, 2] - boxes[b, 0]) * (boxes[b, 3] - boxes[b, 1])
    return width * height / (area_a + area_b - width * height)

"""Times between the detector's looks, at which no miss is known and the camera's motion is not measured."""

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import Chains, X, Y
from lp_tracker._settings.tuned.output import CAMERA_FRAMES, HIDDEN_COAST
from lp_tracker._settings.tuned.timing import NEXT_FRAME, UNEVEN

Pan = tuple[tuple[float, float], tuple[float, float]]  # a shift and its velocity


@inner
def last_with_nodes(chains: Chains, index: int) -> int:
    """The latest frame up to `index` that has nodes, or `index` if none has."""
    last = chains.frames[index].last
    return chains.nodes[last - 1].frame + 0 if last else index  # widened to 64 bits


@inner
def stride_at(graph: TrackGraph, index: int) -> float:
    """How many frames come for each that has nodes, going by the step to this one."""
    frames = graph.chains.frames
    stride = graph.motion.interval / (frames[index].time - frames[index - 1].time) if index else 1.0
    return stride if stride > UNEVEN else 1.0


@inner
def last_look(graph: TrackGraph, index: int) -> float:
    """The time up to which the detector is known to have looked, at a frame.

    With a stride, an empty frame may be one that the detector skipped. It tells of a miss only once that is overdue.
    """
    frames, interval, seen = graph.chains.frames, graph.motion.interval, last_with_nodes(graph.chains, index)
    if seen == index or (interval > 0 and stride_at(graph, index) == 1):
        return frames[index].time
    patience = min(NEXT_FRAME * interval, graph.max_gap) if interval > 0 else HIDDEN_COAST
    return max(frames[seen].time, frames[index].time - patience)


@inner
def camera_at(chains: Chains, index: int, time: float) -> Pan:
    """The camera's shift and its velocity, in a frame or at a later time before the next one."""
    seen = first = last_with_nodes(chains, index)
    for _ in range(CAMERA_FRAMES):
        if chains.frames[first].first:
            first = last_with_nodes(chains, first - 1)
    last, frame = seen, chains.frames[seen]
    if seen < index and frame.last < chains.node_count:
        first, last = seen, chains.nodes[frame.last].frame + 0
    start, end = chains.frames[first], chains.frames[last]
    span, since = end.time - start.time if first < last else 1.0, time - frame.time
    velocity = (end.shift[X] - start.shift[X]) / span, (end.shift[Y] - start.shift[Y]) / span
    return (frame.shift[X] + velocity[X] * since, frame.shift[Y] + velocity[Y] * since), velocity

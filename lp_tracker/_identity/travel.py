"""Whether one target could have been at the end of one track, and at the start of a later one."""

import math

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import X, Y
from lp_tracker._settings.tuned.identity import TOP_SPEED, TOP_SPEED_DEVIATIONS, TRAVEL_COST, TRAVEL_SLACK


@inner
def travel_score(graph: TrackGraph, distance: float, seconds: float) -> float:
    """−cost·max(distance − speed·seconds − slack, 0). A picture can cut or pan, so only the ground tells."""
    if graph.geometry.in_image:
        return 0.0
    reach = max(TOP_SPEED, TOP_SPEED_DEVIATIONS * math.sqrt(graph.motion.birth_variance[X])) * seconds + TRAVEL_SLACK
    return -TRAVEL_COST * max(distance - reach, 0.0)


@kernel
def way_between(graph: TrackGraph, left: int, came: int) -> tuple[float, float]:
    """The travel score from one node to a later one, and the distance in units."""
    a, b, links = graph.chains.nodes[left].measurement, graph.chains.nodes[came].measurement, graph.chains.links
    distance = math.hypot(a[X] - b[X], a[Y] - b[Y]) / math.exp(graph.geometry.log_unit(a))
    return travel_score(graph, distance, links[came].time - links[left].time), distance

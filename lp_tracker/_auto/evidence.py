"""Each graph's share of the evidence that two detections show one target."""

import math

import numpy as np

from lp_tracker._auto.columns import CLASS_NAME
from lp_tracker._auto.forward import ForwardPass
from lp_tracker._graphs.motion import take
from lp_tracker._graphs.pools import cue_weight


class Evidence:
    """Weighs the earlier detection's label up to it against the later one's from it on."""

    def __init__(self, forward: ForwardPass) -> None:
        self._forward = forward

    def __call__(self, first_row: int, second_row: int) -> dict[str, float]:
        rows = self._forward.graph.nodes["row"][: self._forward.node_count]
        nodes = [np.flatnonzero(rows == row) for row in (first_row, second_row)]
        if not all(map(len, nodes)):
            return {"score": -math.inf}  # too weak or broken to be a node
        return self.between(*sorted(int(node[0]) for node in nodes))

    def between(self, head: int, tail: int) -> dict[str, float]:
        graph, model = self._forward.graph, self._forward.model
        apart = head == tail or graph.links["time"][head] < graph.links["time"][tail]
        evidence = {"exclusion": 0.0 if apart else -math.inf, "motion": self._motion(head, tail) if apart else 0.0}
        for name, index in self._forward.columns.index.items():
            weight = cue_weight(model, graph.cues.specs[index], graph.cues.heads[head], graph.cues.tails[tail])
            evidence["class" if name == CLASS_NAME else name] = float(weight)
        return evidence

    def _motion(self, head: int, tail: int) -> float:
        """The weakest link between two nodes of one chain, or else the direct link, where motion reaches so far."""
        graph, model, weights, node = self._forward.graph, self._forward.model, [], tail
        while node > head:
            weights.append(float(graph.links[node].weight))
            node = graph.links[node].before
        if node == head:
            return min(weights, default=0.0)
        if graph.links[tail].time - graph.links[head].time > model.max_gap:
            return 0.0
        return float(take(model, graph.states[head], graph.nodes[tail], graph.links[tail].time, graph.scratch[0]))

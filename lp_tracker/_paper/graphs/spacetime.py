"""The offline spatio-temporal graph."""

import numpy as np

from lp_tracker._paper.graphs.edges import Edges, in_blocks, join_edges, squared_distances
from lp_tracker._paper.graphs.exclusion import Exclusion, excluded_among, gaps_between, nodes_within
from lp_tracker._paper.graphs.lle import embedded
from lp_tracker._settings.config import Config


def spacetime_graph(exclusion: Exclusion, window: float, config: Config) -> Edges:
    """LLE of each detection's (γ·t, c) on those within `window` frames that it does not exclude."""
    spans, reach = exclusion.spans, nodes_within(exclusion.spans, window)
    features = np.ascontiguousarray(np.column_stack([config.time_scale * spans.starts, spans.first_positions]))
    parts = []
    for nodes in in_blocks(np.arange(len(features))):
        others = np.arange(reach[nodes[0], 0], reach[nodes[-1], 1])
        gaps = gaps_between(spans, nodes, others)
        distances = squared_distances(features[nodes], features[others])
        distances[(gaps <= 0) | (gaps > window) | excluded_among(exclusion, nodes, others)] = np.inf
        parts.append(embedded(features, nodes, others, distances, config.max_neighbors, config.lle_delta))
    return join_edges(parts)

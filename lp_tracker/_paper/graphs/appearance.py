"""The offline appearance graphs: one for each cue, over just the nodes that have it.

Edges reach far in time, but each node has a bounded number and is compared with a bounded number of others.
"""

from collections import defaultdict

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.readings import Readings, has_reading
from lp_tracker._paper.graphs.edges import Edges, in_blocks, join_edges, squared_distances
from lp_tracker._paper.graphs.exclusion import Exclusion, Spans, excluded_among, gaps_between
from lp_tracker._paper.graphs.lle import embedded
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.paper import COEXISTING_OFFSETS, MAX_COEXISTING_PAIRS, MAX_COMPARED

_ROUNDING = 1e-6  # of a cue's scale: equal vectors lie within any radius


def vector_graph(vectors: FloatArray, exclusion: Exclusion, radius: float, min_gap: float, config: Config) -> Edges:
    """LLE of each reading on the most similar ones within `radius`."""
    read = np.flatnonzero(has_reading(vectors))
    vectors = np.ascontiguousarray(vectors[read], np.float64)
    moment = np.unique(exclusion.spans.starts[read], return_inverse=True)[1]
    window = config.cue_window or len(read)
    parts = []
    for block in in_blocks(np.arange(len(read))):
        low, high = np.searchsorted(moment, [moment[block[0]] - window, moment[block[-1]] + window + 1])
        others = low + _near_and_spread(block[len(block) // 2] - low, high - low, MAX_COMPARED)
        distances = squared_distances(vectors[block], vectors[others])
        barred = unlinkable(exclusion, read[block], read[others], min_gap) | beyond(distances, radius)
        distances[barred | (np.abs(moment[block, None] - moment[others]) > window)] = np.inf
        edges = embedded(vectors, block, others, distances, config.max_neighbors, config.lle_delta)
        parts.append(Edges(read[edges.origins], read[edges.targets], edges.weights))
    return join_edges(parts)


def category_graph(
    readings: Readings, exclusion: Exclusion, nodes: IntArray, min_gap: float, neighbors: int, max_gap: float = np.inf
) -> Edges:
    """Each of `nodes` shares its weight evenly among its own category, times both confidences.

    That is what LLE and the heat kernel give on one-hot vectors, except that a lone reading is linked to nothing.
    """
    members = defaultdict(list)
    for node in np.flatnonzero(has_reading(readings)):
        members[readings.values[node]].append(node)
    alike_of = {value: np.array(alike) for value, alike in members.items()}
    parts = []
    for node in nodes[has_reading(readings[nodes])]:
        alike = alike_of[readings.values[node]]
        others = alike[_near_and_spread(int(np.searchsorted(alike, node)), len(alike), neighbors + 1)]
        others = others[~unlinkable(exclusion, np.array([node]), others, min_gap, max_gap)[0]]
        weights = readings.confidences[node] * readings.confidences[others] / max(len(others), 1)
        parts.append(Edges(np.full(len(others), node), others, weights))
    edges = join_edges(parts)
    return edges.where(edges.weights > 0)


def unlinkable(
    exclusion: Exclusion, nodes: IntArray, others: IntArray, min_gap: float, max_gap: float = np.inf
) -> BoolArray:
    """Pairs that exclude each other, are so close in time that motion speaks for them, or are out of reach."""
    gaps = gaps_between(exclusion.spans, nodes, others)
    return excluded_among(exclusion, nodes, others) | (gaps <= min_gap) | (gaps > max_gap)


def beyond(squared: FloatArray, radius: float) -> BoolArray:
    return squared > radius**2 + _ROUNDING**2 * squared.max(initial=0)


def coexisting_distances(vectors: FloatArray, spans: Spans) -> FloatArray:
    """A sample of the distances between readings that coexist, and so surely show different targets."""
    read = np.flatnonzero(has_reading(vectors))
    pairs = np.concatenate([np.stack([read[:-k], read[k:]], axis=1) for k in range(1, COEXISTING_OFFSETS + 1)])
    pairs = pairs[spans.starts[pairs[:, 1]] <= spans.ends[pairs[:, 0]]]
    pairs = pairs[:: len(pairs) // MAX_COEXISTING_PAIRS + 1]
    return np.linalg.norm(vectors[pairs[:, 0]].astype(np.float64) - vectors[pairs[:, 1]], axis=1)


def cue_radius(coexisting: FloatArray, quantile: float) -> float:
    """The distance within which only `quantile` of different targets lie; infinite where nothing tells."""
    return float(np.quantile(coexisting, quantile)) if len(coexisting) and quantile < 1 else np.inf


def _near_and_spread(index: int, count: int, wanted: int) -> IntArray:
    """All of `count` indices if they are few enough; else half around `index`, and half spread over the rest."""
    if count <= wanted:
        return np.arange(count)
    near, far = wanted - wanted // 2, wanted // 2
    first = min(max(index - near // 2, 0), count - near)
    spread = (np.arange(far) * (count - near) // far + index) % (count - near)
    return np.sort(np.concatenate([np.arange(first, first + near), spread + near * (spread >= first)]))

"""Tracklets: runs of detections that plainly show one target, each taken as one node."""

import itertools
from collections import defaultdict

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.readings import Cue, Readings, has_reading
from lp_tracker._paper.graphs.edges import squared_distances
from lp_tracker._paper.graphs.exclusion import Spans
from lp_tracker._settings.tuned.paper import SUCCESSIVE_FRAMES


def predecessors(frames: FloatArray, positions: FloatArray, kinds: IntArray, count: int, radius: float) -> IntArray:
    """Of the rows of two frames, the last `count` are the later. For each, the row that it continues, or −1.

    The two are of one class and within `radius`, and no third detection of these frames is as near to either.
    """
    earlier = len(frames) - count
    found = np.full(count, -1)
    if earlier and count and frames[-1] - frames[0] <= SUCCESSIVE_FRAMES:
        near = squared_distances(positions, positions) < radius**2
        np.fill_diagonal(near, False)
        lone = near.sum(axis=1) == 1
        later, before = np.nonzero(near[earlier:, :earlier] & lone[earlier:, None] & lone[:earlier])
        alike = kinds[earlier + later] == kinds[before]
        found[later[alike]] = before[alike]
    return found


def tracklets(frames: FloatArray, positions: FloatArray, kinds: IntArray, radius: float) -> IntArray:
    """Each detection's tracklet. Detections are sorted by frame, and tracklets are numbered as they start."""
    firsts = np.arange(len(frames))
    bounds = [*np.unique(frames, return_index=True)[1], len(frames)]
    for (first, middle), (_, end) in itertools.pairwise(itertools.pairwise(bounds)):
        found = predecessors(frames[first:end], positions[first:end], kinds[first:end], end - middle, radius)
        firsts[middle:end] = np.where(found >= 0, firsts[first + found], firsts[middle:end])
    return np.unique(firsts, return_inverse=True)[1]


def spans_of(node_of: IntArray, frames: FloatArray, positions: FloatArray) -> Spans:
    first = np.unique(node_of, return_index=True)[1]
    last = len(node_of) - 1 - np.unique(node_of[::-1], return_index=True)[1]
    return Spans(frames[first], frames[last], positions[first], positions[last])


def averaged(cue: Cue, node_of: IntArray, node_count: int) -> Cue:
    """Each node's mean reading. For categories it is the likeliest one, with its mean confidence as a one-hot entry."""
    if node_count == len(node_of):
        return cue[np.argsort(node_of)]
    if isinstance(cue, Readings):
        return _likeliest(cue, node_of, node_count)
    from scipy.sparse import csr_matrix

    read = np.flatnonzero(has_reading(cue))
    counts = np.bincount(node_of[read], minlength=node_count)
    means = csr_matrix((1 / counts[node_of[read]], (node_of[read], read)), shape=(node_count, len(cue))) @ cue
    means[counts == 0] = np.nan
    return means


def _likeliest(readings: Readings, node_of: IntArray, node_count: int) -> Readings:
    read = np.flatnonzero(has_reading(readings))
    counts = np.bincount(node_of[read], minlength=node_count)
    votes: defaultdict[tuple[int, str], float] = defaultdict(float)
    for row in read:
        votes[node_of[row], readings.values[row]] += readings.confidences[row]
    values, confidences = np.full(node_count, None), np.zeros(node_count)
    for (node, value), vote in sorted(votes.items(), key=lambda entry: entry[1]):
        values[node], confidences[node] = value, min(vote / counts[node], 1)
    return Readings(values, confidences)

"""IDF1 and switches as `eval` gives them, but for all frames at once: it would take many seconds over a whole match."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.results import Tracks
from lp_tracker._evaluation.comparison import best_matches, can_match
from lp_tracker._geometry.iou import corner_iou


class Scores(NamedTuple):
    idf1: float
    switches: int


class _Pairs(NamedTuple):
    """The true and the tracked boxes that overlap enough to match, by frame."""

    steps: IntArray  # the frame, counting only those that have boxes of both kinds
    players: IntArray
    ids: IntArray
    overlaps: FloatArray


def score_match(truth: Tracks, tracks: Tracks) -> Scores:
    pairs = _close_pairs(truth, tracks)
    shared_frames = np.zeros((truth.ids.max() + 1, tracks.ids.max(initial=0) + 1))
    np.add.at(shared_frames, (pairs.players, pairs.ids), 1)
    identity_matches = shared_frames[linear_sum_assignment(-shared_frames)].sum()
    matched = _clear_matches(pairs)
    players, ids = pairs.players[matched], pairs.ids[matched]
    switches = sum(np.count_nonzero(np.diff(ids[players == player])) for player in np.unique(players))
    return Scores(100 * 2 * identity_matches / (len(truth) + len(tracks)), int(switches))


def _close_pairs(truth: Tracks, tracks: Tracks) -> _Pairs:
    assert truth.boxes is not None and tracks.boxes is not None
    starts, ends = np.searchsorted(tracks.frames, [truth.frames, truth.frames + 1])
    true = np.repeat(np.arange(len(truth)), ends - starts)
    found = np.arange(len(true)) + (ends - np.cumsum(ends - starts))[true]
    abreast = (truth.boxes[true, 0] < tracks.boxes[found, 2]) & (tracks.boxes[found, 0] < truth.boxes[true, 2])
    true, found = true[abreast], found[abreast]
    overlaps = corner_iou(truth.boxes[true].T, tracks.boxes[found].T)
    close = can_match(overlaps)
    true, found = true[close], found[close]
    steps = np.searchsorted(np.intersect1d(truth.frames, tracks.frames), truth.frames[true])
    return _Pairs(steps, truth.ids[true], tracks.ids[found], overlaps[close])


def _clear_matches(pairs: _Pairs) -> BoolArray:
    """An uncontested pair matches. Among the others, the match of the frame before wins, and then the best overlap."""
    contested = _is_repeated(pairs.steps, pairs.players) | _is_repeated(pairs.steps, pairs.ids)
    matched = ~contested
    steps = np.unique(pairs.steps[contested])
    shape = (pairs.players.max(initial=0) + 1, pairs.ids.max(initial=0) + 1)
    for before, start, end in np.searchsorted(pairs.steps, steps[:, None] + (-1, 0, 1)).tolist():
        earlier, own = before + np.flatnonzero(matched[before:start]), slice(start, end)
        overlaps, bonus, chosen = np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
        overlaps[pairs.players[own], pairs.ids[own]] = pairs.overlaps[own]
        bonus[pairs.players[earlier], pairs.ids[earlier]] = len(bonus)  # more than all overlaps together
        chosen[best_matches(overlaps, bonus)] = True
        matched[own] = chosen[pairs.players[own], pairs.ids[own]]
    return matched


def _is_repeated(steps: IntArray, ids: IntArray) -> BoolArray:
    _, places, counts = np.unique(steps * (ids.max(initial=0) + 1) + ids, return_inverse=True, return_counts=True)
    return counts[places] > 1

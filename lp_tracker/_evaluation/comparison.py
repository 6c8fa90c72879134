"""Truth and tracks side by side, frame by frame."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.results import Tracks
from lp_tracker._geometry.iou import overlaps

MATCH_SIMILARITY = 0.5  # the least for a match: an IoU, or the similarity of points GROUND_MATCH_METRES apart
GROUND_MATCH_METRES = 1.0
_ROUNDING = 1e-9


class Comparison(NamedTuple):
    """One frame: the ids on each side, counted from 0, and how alike each pair is, from 0 to 1."""

    true_ids: IntArray
    found_ids: IntArray
    similarity: FloatArray


def compare(
    truth: Tracks, tracks: Tracks, scored: BoolArray | None = None, distractors: BoolArray | None = None
) -> list[Comparison]:
    """Only `scored` rows of the truth count, and whatever matches one of its `distractors` is left out."""
    if (truth.boxes is None) != (tracks.boxes is None) and len(truth) and len(tracks):
        raise InputError("boxes cannot be scored against ground positions; the truth and the tracks must be alike")
    frames = np.union1d(truth.frames, tracks.frames)
    true_ids, found_ids = (np.unique(side.ids, return_inverse=True)[1] for side in (truth, tracks))
    comparisons = []
    for true_rows, found_rows in zip(_rows_by_frame(truth, frames), _rows_by_frame(tracks, frames), strict=True):
        similarity = _similarity(truth[true_rows], tracks[found_rows])
        if distractors is not None:
            rows, columns = best_matches(similarity)
            excused = columns[distractors[true_rows[rows]]]
            found_rows, similarity = np.delete(found_rows, excused), np.delete(similarity, excused, axis=1)
        if scored is not None:
            true_rows, similarity = true_rows[scored[true_rows]], similarity[scored[true_rows]]
        comparisons.append(Comparison(true_ids[true_rows], found_ids[found_rows], similarity))
    return comparisons


def can_match(similarity: FloatArray) -> BoolArray:
    return similarity >= MATCH_SIMILARITY - _ROUNDING


def best_matches(similarity: FloatArray, bonus: FloatArray | float = 0.0) -> tuple[IntArray, IntArray]:
    """The rows and columns of the one-to-one matches with the greatest sum of similarity and bonus."""
    from scipy.optimize import linear_sum_assignment

    gain = np.where(can_match(similarity), similarity + bonus, 0)
    rows, columns = linear_sum_assignment(-gain)
    matched = gain[rows, columns] > 0
    return rows[matched], columns[matched]


def metres_apart(similarity: float) -> float:
    return (1 - similarity) * GROUND_MATCH_METRES / (1 - MATCH_SIMILARITY)


def _similarity(truth: Tracks, tracks: Tracks) -> FloatArray:
    if not len(truth) or not len(tracks):
        return np.empty((len(truth), len(tracks)))
    if truth.boxes is not None and tracks.boxes is not None:
        return overlaps(truth.boxes, tracks.boxes)
    assert truth.points is not None and tracks.points is not None
    distances = np.linalg.norm(truth.points[:, None] - tracks.points[None], axis=-1)
    return (1 - distances / metres_apart(0)).clip(0)


def _rows_by_frame(tracks: Tracks, frames: IntArray) -> list[IntArray]:
    order = np.argsort(tracks.frames, kind="stable")
    return np.split(order, np.searchsorted(tracks.frames[order], frames, side="right"))[:-1]

"""What a detector found in one frame, and which of it is worth tracking."""

from collections.abc import Iterable

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray, Records
from lp_tracker._data.shapes import usable_rows
from lp_tracker._geometry.iou import overlaps
from lp_tracker._settings.tuned.detection import (
    DUPLICATE_OVERLAP,
    HIGHEST_TYPICAL_SCORE,
    LEAST_SHARE_OF_BEST,
    LEAST_SHARE_OF_ODDS,
)

FOUND = np.dtype([("box", "<f4", 4), ("score", "<f4"), ("label", "<i4")])  # as it is stored, too


def distinct_boxes(boxes: ArrayLike, scores: ArrayLike, labels: ArrayLike) -> Records:
    """The best first, by greedy non-maximum suppression. Those that no `least_scores` could admit are left out."""
    found = np.zeros(len(scores), FOUND)
    found["box"], found["score"], found["label"] = np.reshape(boxes, (-1, 4)), scores, labels
    found = found[usable_rows(found["box"], found["score"])]
    found = found[found["score"] >= LEAST_SHARE_OF_BEST * found["score"].max(initial=0)]
    found = found[np.argsort(-found["score"], kind="stable")]
    kept = np.ones(len(found), bool)
    for index, overlap in enumerate(overlaps(found["box"], found["box"])):
        kept[index] = not (overlap[:index][kept[:index]] > DUPLICATE_OVERLAP).any()
    return found[kept]


def least_scores(frames: Iterable[Records]) -> tuple[dict[int, float], float]:
    """For each label in a video, the score from which its boxes are tracked; and the best score of all."""
    found = np.concatenate([np.zeros(0, FOUND), *frames])
    best = float(found["score"].max(initial=0))
    floor = LEAST_SHARE_OF_BEST * best
    found = found[found["score"] >= floor]
    least = {}
    for label in np.unique(found["label"]).tolist():
        typical = min(_typical(found["score"][found["label"] == label]), HIGHEST_TYPICAL_SCORE)
        odds = LEAST_SHARE_OF_ODDS * typical / (1 - typical)
        least[label] = max(odds / (1 + odds), floor)
    return least, best


def _typical(scores: FloatArray) -> float:
    """The median weighted by score², as the tracker's own."""
    scores = np.sort(scores).astype(float)
    weights = np.cumsum(scores**2)
    return float(scores[np.searchsorted(weights, weights[-1] / 2)])

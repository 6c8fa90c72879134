"""IDF1 and the CLEAR scores from motmetrics, beside HOTA."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_SCORED_IDS
from lp_tracker._data.results import Tracks
from lp_tracker._evaluation.comparison import Comparison, best_matches, can_match, compare, metres_apart
from lp_tracker._evaluation.hota import HotaSums, hota_of, hota_sums

_CONTINUITY_BONUS = 1000  # outweighs any similarity, so that a match of the frame before is kept if it can be


class Counts(NamedTuple):
    """What one sequence adds to the scores."""

    true: int
    found: int
    matches: int
    similarity: float  # summed over the matches
    switches: int
    identity_matches: int
    hota: HotaSums | None


def score_tracks(truth: Tracks, tracks: Tracks, hota: bool = False) -> dict[str, Any]:
    """The scores of one sequence in which every row of the truth counts."""
    return summary([count(compare(truth, tracks), hota)], on_ground=truth.boxes is None)


def count(frames: Sequence[Comparison], hota: bool) -> Counts:
    true, found = (np.concatenate([np.empty(0, int), *(frame[side] for frame in frames)]) for side in (0, 1))
    distinct = len(np.unique(true)) + len(np.unique(found))
    if distinct > MAX_SCORED_IDS:
        raise InputError(f"the truth and the tracks have {distinct:,} ids; the limit for scoring is {MAX_SCORED_IDS:,}")
    matches = switches = identity_matches = distance = 0
    if len(true) and len(found):
        (identity_matches,) = _measure(frames, (can_match(frame.similarity) for frame in frames), ["idtp"])
        matches, switches, distance = _measure(
            frames, _clear_matches(frames), ["num_detections", "num_switches", "motp"]
        )
    similarity = matches * (1 - distance) if matches else 0.0
    sums = hota_sums(frames) if hota else None
    return Counts(len(true), len(found), int(matches), similarity, int(switches), int(identity_matches), sums)


def summary(sequences: Sequence[Counts], on_ground: bool) -> dict[str, Any]:
    """Pool sequences. Scores are percentages, but MOTP on the ground is in metres; None where one is undefined."""
    true, found, matches, similarity, switches, identity_matches = map(
        sum, zip(*(s[:-1] for s in sequences), strict=True)
    )
    misses, false_positives = true - matches, found - matches
    likeness = similarity / matches if matches else math.nan
    sums = [sequence.hota for sequence in sequences if sequence.hota is not None]
    scores = {
        "HOTA": 100 * hota_of(sums, true + found) if len(sums) == len(sequences) else math.nan,
        "IDF1": 100 * 2 * identity_matches / (true + found) if true + found else math.nan,
        "MOTA": 100 * (1 - (misses + false_positives + switches) / true) if true else math.nan,
        "MOTP": metres_apart(likeness) if on_ground else 100 * likeness,
    }
    rounded = {name: None if math.isnan(score) else round(float(score), 3) for name, score in scores.items()}
    return {**rounded, "switches": switches, "misses": misses, "false_positives": false_positives}


def _measure(frames: Sequence[Comparison], allowed: Iterator[BoolArray], names: list[str]) -> list[Any]:
    try:
        import motmetrics
    except ImportError as error:  # rosdep has no key for it
        # Unless told otherwise, pip would replace a robot's NumPy to suit the newest pandas.
        raise InputError(
            f"scoring needs motmetrics ({error}): pip install motmetrics numpy=={np.__version__}"
        ) from None

    accumulator = motmetrics.MOTAccumulator(auto_id=True)
    for frame, pairs in zip(frames, allowed, strict=True):
        accumulator.update(frame.true_ids, frame.found_ids, np.where(pairs, 1 - frame.similarity, np.nan))
    values = motmetrics.metrics.create().compute(accumulator, metrics=names, return_dataframe=False)
    return [values[name] for name in names]


def _clear_matches(frames: Sequence[Comparison]) -> Iterator[BoolArray]:
    """MOTChallenge favours only the previous frame's matches. Left to itself, motmetrics favours those of any age."""
    previous: dict[int, int] = {}
    for true_ids, found_ids, similarity in frames:
        pairs = np.zeros(similarity.shape, bool)
        if similarity.size:
            partners = np.array([previous.get(each, -1) for each in true_ids.tolist()])
            rows, columns = best_matches(similarity, _CONTINUITY_BONUS * (partners[:, None] == found_ids))
            previous = dict(zip(true_ids[rows].tolist(), found_ids[columns].tolist(), strict=True))
            pairs[rows, columns] = True
        yield pairs

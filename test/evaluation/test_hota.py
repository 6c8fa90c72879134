"""HOTA against TrackEval's, from whichever of its distributions is installed."""

import numpy as np
import pytest

from lp_tracker._evaluation.comparison import Comparison
from lp_tracker._evaluation.hota import hota_of, hota_sums

IDS = 6


def random_frames(random, true_share, found_share):
    """Some frames are empty on either side, and some similarities lie just on a threshold."""
    frames = []
    for _ in range(40):
        true, found = (random.permutation(IDS)[: random.binomial(IDS, share)] for share in (true_share, found_share))
        similarity = random.random((len(true), len(found))).round(2) * (random.random((len(true), len(found))) < 0.5)
        frames.append(Comparison(true, found, similarity))
    return frames


def as_trackeval_data(frames):
    data = {"similarity_scores": [frame.similarity for frame in frames]}
    for side, name in enumerate(["gt", "tracker"]):
        ids = [frame[side] for frame in frames]
        data |= {f"{name}_ids": ids, f"num_{name}_ids": IDS, f"num_{name}_dets": sum(map(len, ids))}
    return data


@pytest.mark.parametrize("shares", [[(0.8, 0.8)], [(0.3, 0.2), (0.9, 0.5)], [(0.5, 0), (0, 0.5), (0.5, 0.5)], [(0, 0)]])
def test_pooled_sequences_score_as_in_trackeval(shares):
    metric, random = pytest.importorskip("trackeval").metrics.HOTA(), np.random.default_rng(0)
    sequences = [random_frames(random, *each) for each in shares]
    theirs = metric.combine_sequences(dict(enumerate(map(metric.eval_sequence, map(as_trackeval_data, sequences)))))
    rows = sum(len(frame.true_ids) + len(frame.found_ids) for frames in sequences for frame in frames)
    assert hota_of(list(map(hota_sums, sequences)), rows) == pytest.approx(theirs["HOTA"].mean(), abs=1e-12)

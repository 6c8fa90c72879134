import numpy as np
import pytest

from lp_tracker._detect.boxes import distinct_boxes, least_scores


def iou(a, b):
    shared = max(min(a[2], b[2]) - max(a[0], b[0]), 0) * max(min(a[3], b[3]) - max(a[1], b[1]), 0)
    return shared / ((a[2] - a[0]) * (a[3] - a[1]) + (b[2] - b[0]) * (b[3] - b[1]) - shared)


@pytest.mark.parametrize("seed", range(5))
def test_suppression_is_the_greedy_one(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(0, 25, (60, 2))
    boxes, scores = np.c_[corners, corners + random.uniform(30, 40, (60, 2))], random.uniform(0.3, 1, 60)
    kept = []
    for index in np.argsort(-scores):
        if all(iou(boxes[index], boxes[other]) <= 0.7 for other in kept):
            kept.append(index)
    assert 3 < len(kept) < 40
    assert distinct_boxes(boxes, scores, np.arange(60))["label"].tolist() == kept


def test_broken_boxes_suppress_nothing():
    boxes = [[0, 0, 10, 10], [0, 0, np.nan, 10], [5, 5, 5, 9], [0, 0, 10, 10]]
    assert distinct_boxes(boxes, [np.nan, 9, 9, 0.5], range(4))["label"].tolist() == [3]
    assert not len(distinct_boxes([], [], []))
    assert least_scores([]) == ({}, 0)


def apart(scores, labels):
    return distinct_boxes([[20 * index, 0, 20 * index + 10, 10] for index in range(len(scores))], scores, labels)


@pytest.mark.parametrize(
    ("targets", "clutter"),
    [
        ([0.999, 0.998, 0.997, 0.96], [0.85, 0.6, 0.3]),  # a softmax head
        ([0.99999, 0.99999, 0.95], [0.85]),  # a saturated one
        ([0.9, 0.85, 0.4], [0.15] * 200),  # a sigmoid head
        ([0.2, 0.18, 0.1], [0.03] * 200),  # one that was trained briefly
    ],
)
def test_the_cut_follows_the_model(targets, clutter):
    least, best = least_scores([apart(targets + clutter, [0] * len(targets + clutter))] * 3)
    assert max(clutter) < least[0] < min(targets) and best == pytest.approx(max(targets))


def test_a_class_that_always_scores_lower_is_kept_but_not_the_clutter_of_an_empty_frame():
    least, _ = least_scores([apart([0.999, 0.998, 0.6], [0, 0, 1]), apart([0.1, 0.1], [1, 2])])
    assert least[0] > 0.9 and 0.1 < least[1] < 0.6 and 2 not in least

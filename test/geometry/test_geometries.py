import numpy as np
import pytest
from graphs import graph_of
from hypothesis import given
from hypothesis import strategies as st

import lp_tracker as lp
from lp_tracker._data.shapes import usable_rows
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.iou import overlaps
from lp_tracker._geometry.kinds import GEOMETRIES
from lp_tracker._geometry.ordering import sorted_frame


def random_boxes(seed, count=30):
    random = np.random.default_rng(seed)
    corners = random.integers(0, 20, (count, 2))
    return np.c_[corners, corners + random.integers(1, 12, (count, 2))].astype(float)


@given(st.integers(0, 1000), st.sampled_from(GEOMETRIES))
def test_rows_are_sorted_by_x_and_then_by_all_their_numbers(seed, geometry):
    random = np.random.default_rng(seed)
    rows = random.choice([-1, 0, 2, 3, np.nan, 1e13], (200, geometry.columns), p=[0.24] * 4 + [0.02] * 2)
    scores = random.choice([0.1, 0.5, 0.9, np.inf], 200)
    usable = np.flatnonzero(usable_rows(rows, scores))
    keys = [scores[usable], *rows[usable].T[::-1], rows[usable, 0] + rows[usable, 2 * (geometry is Box)]]
    assert sorted_frame(geometry(), rows, scores).tolist() == usable[np.lexsort(keys)].tolist()


@given(st.integers(0, 1000))
def test_iou_counts_the_cells_that_boxes_share(seed):
    boxes, cells = random_boxes(seed, 6), np.zeros((6, 32, 32), bool)
    for covered, (left, top, right, bottom) in zip(cells, boxes.astype(int), strict=True):
        covered[top:bottom, left:right] = True
    shared, either = (join(cells[:, None], cells).sum(axis=(2, 3)) for join in (np.logical_and, np.logical_or))
    assert overlaps(boxes, boxes) == pytest.approx(shared / either)


@given(st.integers(0, 1000))
def test_a_nodes_overlap_is_its_largest_iou(seed):
    boxes = random_boxes(seed)
    nodes = graph_of(lp.Detections(np.zeros(30), boxes)).chains.nodes
    assert nodes["overlap"] == pytest.approx((overlaps(boxes, boxes) * (1 - np.eye(30))).max(axis=1)[nodes["row"]])


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_emitting_a_measurement_gives_the_row_back(geometry):
    rows = np.c_[random_boxes(0), np.random.default_rng(0).uniform(0.1, 3, (30, 3))][:, : geometry.columns]
    graph, emitted = graph_of(lp.Detections(np.zeros(30), **geometry.as_fields(rows))), np.empty(geometry.columns)
    for node in graph.chains.nodes:
        graph.geometry.emit(node.measurement, emitted)
        assert emitted == pytest.approx(rows[node.row])

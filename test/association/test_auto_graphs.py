"""The kernels of the `auto` graphs against plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm

import lp_tracker as lp
from lp_tracker._auto.columns import Columns
from lp_tracker._auto.forward import ForwardPass
from lp_tracker._data.detections import usable_rows
from lp_tracker._data.timeline import sort_keys
from lp_tracker._graphs import motion, pools
from lp_tracker._graphs.layout import NODE, STATE
from lp_tracker._ordering import usable_in_order


@pytest.fixture
def model():
    model = ForwardPass(lp.Config(), of_boxes=False).model
    model.interval = 0.1
    return model


def node_at(x):
    node = np.zeros(1, NODE)[0]
    node.place[0], node.doubt, node.agitation = x, 1, 1
    return node


def test_the_filter_is_a_kalman_filter_while_nothing_surprises_it(model):
    state, noise = np.zeros(1, STATE)[0], model.measurement_variance[0]
    motion.start(model, node_at(0), 0.0, state)
    mean, covariance = np.zeros(2), np.diag([noise, model.birth_variance[0]])
    drift = np.array([[0, 1], [0, -1 / model.velocity_memory]])
    for step in range(1, 8):
        motion.take(model, state, node_at(0.02 * step), 0.1 * step, state)
        kicks = np.array([expm(drift * time)[:, 1] for time in np.linspace(0.0005, 0.0995, 100)])
        added = model.process_variance[0] * kicks.T @ kicks / 1000
        mean, covariance = expm(drift / 10) @ mean, expm(drift / 10) @ covariance @ expm(drift / 10).T + added
        gain = covariance[0] / (covariance[0, 0] + noise)
        mean, covariance = mean + gain * (0.02 * step - mean[0]), covariance - np.outer(gain, covariance[0])
    assert [state.place[0], state.velocity[0]] == pytest.approx(mean, rel=0.01)
    assert [state.variance[0], state.covariance[0], state.velocity_variance[0]] == pytest.approx(
        covariance[np.triu_indices(2)], rel=0.01
    )


def test_a_link_weighs_its_error_by_a_student_density(model):
    state = np.zeros(1, STATE)[0]
    motion.start(model, node_at(0), 0.0, state)
    errors = np.array([0, 0.05, 2])
    weights = np.array([motion.link_weight(model, state, node_at(error), 0.1) for error in errors])
    densities = stats.t.logpdf(errors, model.freedom, scale=np.sqrt(2 * model.measurement_variance[0]))
    assert weights - weights[0] == pytest.approx(densities - densities[0], rel=1e-4)


def pooled(columns, values):
    readings = np.zeros((len(values), columns.width), np.float32)
    columns.write({"cue": lp.Readings(values)}, np.arange(len(values)), readings)
    for reading in readings[1:]:
        pools.add_to_pool(columns.specs, readings[0], reading, 1.0)
    return readings[0]


def one_cue():
    columns = Columns(lp.Config())
    columns.admit({"cue": lp.Readings(["a"])})
    return columns


@given(*[st.lists(st.sampled_from("abcd"), min_size=1, max_size=20)] * 2)
def test_the_sparse_evidence_of_categories_is_the_dense_sum(first, second):
    model, columns = ForwardPass(lp.Config(), of_boxes=True).model, one_cue()
    spec = columns.specs[0]
    chances = np.r_[[spec.rarity] * 4, 1 - 4 * spec.rarity]  # the last stands for all other values
    a, b = (
        np.array([1 + each.count(v) for v in "abcd?"]) ** (model.sharpness * spec.trust) for each in (first, second)
    )
    weight = pools.cue_weight(model, spec, pooled(columns, first), pooled(columns, second))
    assert weight == pytest.approx(np.log(chances @ (a * b) / (chances @ a) / (chances @ b)), abs=1e-3)


@given(st.permutations(["x"] * 11 + list("abcdefghij")))
def test_a_majority_survives_any_misreadings(values):
    columns = one_cue()
    identity = columns.identities(np.array([1]), pooled(columns, values)[None], 3)[1]
    assert identity.readings["cue"].value == "x"


@given(st.integers(0, 1000), st.sampled_from([2, 4]))
def test_the_online_order_of_rows_is_the_offline_one(seed, width):
    random = np.random.default_rng(seed)
    places = random.choice([0, 1, 2, 3, np.nan, 1e13], (60, width), p=[0.24] * 4 + [0.02] * 2)
    scores = random.choice([0.1, 0.5, 0.9, np.inf], 60)
    usable = np.flatnonzero(usable_rows(places, scores))
    assert (
        usable_in_order(places, scores).tolist()
        == usable[np.lexsort(sort_keys(places[usable], scores[usable]))].tolist()
    )

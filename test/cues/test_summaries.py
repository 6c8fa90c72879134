"""Summaries and their evidence against plain NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lp_tracker as lp
from lp_tracker._cues import vocabulary
from lp_tracker._cues.summaries import cue_score, summaries_by_group
from lp_tracker._cues.table import CueTable
from lp_tracker._data.readings import CLASS_CUE


def table_of(name, cue):
    table = CueTable(lp.Config())
    table.admit({name: cue})
    return table


def summary_of(table, cue):
    (name,), rows = table.index, np.arange(len(cue))
    readings = table.encode({name: cue}, rows, table.new_summaries(len(cue)))
    return summaries_by_group(table, readings, 0 * rows, 1)[0]


@given(*[st.lists(st.sampled_from("abcd"), min_size=1, max_size=20)] * 2)
def test_the_sparse_evidence_of_categories_is_the_dense_sum(first, second):
    table, sharpness = table_of("cue", lp.Readings(["a"])), 2.7
    spec = table.specs[0]
    chances = np.r_[[spec.chance_scale] * 4, 1 - 4 * spec.chance_scale]  # the last stands for all other values
    a, b = (
        np.array([1 + each.count(v) for v in "abcd?"]) ** (sharpness * spec.reliability) for each in (first, second)
    )
    score = cue_score(spec, *(summary_of(table, lp.Readings(each)) for each in (first, second)), sharpness)
    assert score == pytest.approx(np.log(chances @ (a * b) / (chances @ a) / (chances @ b)), abs=1e-3)


@given(st.permutations(["x"] * 11 + list("abcdefghij")))
def test_a_majority_survives_any_misreadings(values):
    table = table_of("cue", lp.Readings(["a"]))
    identity = table.describe(np.array([1]), summary_of(table, lp.Readings(values))[None], np.ones(1))[1]
    assert identity.readings["cue"].value == "x"


@pytest.mark.parametrize("width", [3, 16])
def test_a_vector_summary_is_the_count_and_the_mean_and_embeddings_have_unit_length(width):
    vectors = np.random.default_rng(0).normal(size=(9, width)).astype(np.float32)
    vectors[4] = np.nan
    read = np.delete(vectors, 4, axis=0)
    read /= np.linalg.norm(read, axis=1, keepdims=True) if width == 16 else 1
    assert summary_of(table_of("cue", vectors), vectors) == pytest.approx([8, *read.mean(axis=0)], abs=1e-6)


@pytest.mark.parametrize(("second", "ratio"), [("aaaa", 1), ("abbb", 0.55), ("bbbb", 0.05)])
def test_a_class_can_only_object(second, ratio):
    table = table_of(CLASS_CUE, lp.Readings(["a"]))
    summaries = (summary_of(table, lp.Readings(list(each))) for each in ("aa", second))
    assert cue_score(table.specs[0], *summaries, 2.7) == pytest.approx(np.log(ratio), abs=1e-6)


def test_texts_that_no_summary_holds_give_their_codes_back():
    table = table_of("cue", lp.Readings(["a"]))
    held = summary_of(table, lp.Readings(["kept"]))[None]
    summary_of(table, lp.Readings(np.arange(vocabulary.SPARE_CODES)))
    table.forget_unused(held)
    assert summary_of(table, lp.Readings(np.arange(100)))[:4].max() <= vocabulary.SPARE_CODES + 1
    assert table.describe(np.array([1]), held, np.ones(1))[1].readings["cue"].value == "kept"

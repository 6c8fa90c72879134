"""However NumPy or pandas spells a missing value, it is no reading, class or pin."""

import numpy as np
import pytest

import lp_tracker as lp

BOXES = [[0, 0, 40, 100], [200, 0, 240, 100]]


def assert_second_is_missing(values):
    given = lp.Detections([0, 0], BOXES, classes=values, cues={"number": values}, pins=values)
    for column in (given.classes, given.cues["number"].values, given.pins, lp.Readings(values, [1, -1]).values):
        assert column.tolist() == ["7", None]


@pytest.mark.parametrize(
    "values", [np.array(["7", np.nan]), np.array(["7", None]), np.array([7, np.nan]).astype(bytes)]
)
def test_numpys_spellings(values):
    assert_second_is_missing(values)


def test_pandas_spellings():
    pd = pytest.importorskip("pandas")
    for missing in (pd.NA, pd.NaT):
        assert_second_is_missing(["7", missing])
        assert_second_is_missing(["7", str(missing)])
    assert_second_is_missing(pd.Series([7, None], dtype="Int64"))


def test_words_that_only_look_like_them_are_readings():
    assert lp.Readings(["Nan", "None", "nancy"]).values.tolist() == ["Nan", "None", "nancy"]


def test_a_single_nan_stands_for_a_missing_vector():
    cue = lp.Detections([0, 0], BOXES, cues={"look": [np.ones(3), np.nan]}).cues["look"]
    assert np.array_equal(cue, [[1] * 3, [np.nan] * 3], equal_nan=True)

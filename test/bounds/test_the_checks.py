import numpy as np
import pytest

from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.struct import Struct


class Counters(Struct):
    counts: np.ndarray

    def __init__(self):
        self.counts = np.zeros(9)[3:6]  # so that an unchecked write does no harm


@inner
def _add_one(counters, index):
    counters.counts[index] += 1


@kernel
def count(counters, index):
    _add_one(counters, index)


@pytest.mark.parametrize("index", [3, -1])
def test_an_index_out_of_bounds_is_noticed_deep_in_a_kernel(index):
    count(Counters(), 2)
    with pytest.raises(IndexError):
        count(Counters(), index)

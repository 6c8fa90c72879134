import copy
import pickle
import weakref

import numpy as np
import pytest

from lp_tracker._base.arrays import record_type
from lp_tracker._base.capacity import Capacity, next_row, sized
from lp_tracker._base.jit import kernel
from lp_tracker._base.struct import Struct


class Ledger(Struct):
    entries: np.ndarray
    owners: np.ndarray
    log: np.ndarray
    count: int

    def __init__(self, rows, columns=2):
        self.entries, self.owners = sized(float, rows, columns), sized(np.int64, rows, fill=-1)
        self.log = sized(record_type(amount="f8"), rows)


@kernel
def enter(ledger, amount):
    next_row(ledger.log, ledger.count).amount = amount
    ledger.entries[ledger.count, 0] = amount
    ledger.count += 1


def test_all_arrays_of_an_axis_grow_at_once_and_keep_their_contents():
    rows, columns = Capacity(1), Capacity(1)
    one, other = Ledger(rows, columns), Ledger(rows)
    enter(one, 7.0)
    one.owners[0] = 5
    rows.reserve(2, spare=1)
    columns.reserve(3)
    rows.reserve(3, spare=100)
    enter(one, 8.0)
    assert one.entries.tolist() == [[7, 0, 0], [8, 0, 0], [0, 0, 0]] and one.owners.tolist() == [5, -1, -1]
    assert other.entries.shape == Ledger(rows).entries.shape == (3, 2)


def test_a_kernel_that_appends_with_no_room_raises():
    ledger = Ledger(Capacity(1))
    enter(ledger, 1.0)
    with pytest.raises(IndexError, match="reserved"):
        enter(ledger, 2.0)


@pytest.mark.parametrize("length", [1, 2])
def test_nothing_else_replaces_such_an_array(length):
    with pytest.raises(TypeError, match="only a Capacity"):
        Ledger(Capacity(1)).owners = np.zeros(length, np.int64)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_copies_grow_with_each_other_and_not_with_the_originals(duplicate):
    rows = Capacity(1)
    originals = Ledger(rows), Ledger(rows)
    copied_rows, copies = duplicate((rows, originals))
    copied_rows.reserve(4)
    assert [len(each.owners) for each in (*originals, *copies)] == [1, 1, 4, 4]


def test_a_capacity_keeps_no_holder_alive():
    rows = Capacity(1)
    holder = weakref.ref(Ledger(rows))
    assert holder() is None

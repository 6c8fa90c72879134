import copy
import pickle
from typing import ClassVar, NamedTuple

import numba
import numpy as np
import pytest

from lp_tracker._base.struct import Struct, method


class Limits(NamedTuple):
    low: float
    high: float


class Shape(Struct):
    sides: ClassVar[int] = 3
    size: float

    @method
    def outline(self):
        return self.sides * self.size


class Ring(Shape):
    def outline(self):
        return 6 * self.size


class Drawing(Struct):
    shape: Shape
    limits: Limits
    values: np.ndarray
    calls: int
    is_filled: bool

    def __init__(self, shape):
        self.shape, self.limits, self.values = shape, Limits(0, 10), np.zeros((2, 3), np.float32)
        shape.size = 2


@numba.njit(_nrt=False)
def fill(drawing):
    for row in range(len(drawing.values)):
        drawing.values[row, drawing.values.shape[1] - 1] = min(drawing.shape.outline(), drawing.limits.high)
    drawing.calls += 1
    drawing.is_filled = True


@pytest.mark.parametrize(("shape", "outline"), [(Shape, 6), (Ring, 10)])
def test_kernels_and_python_share_the_fields_and_see_overrides(shape, outline):
    drawing = Drawing(shape())
    fill(drawing)
    assert drawing.values.tolist() == [[0, 0, outline]] * 2 and (drawing.calls, drawing.is_filled) == (1, True)
    drawing.values, drawing.limits = np.zeros((2, 3), np.float32), Limits(0, 4)
    fill(drawing)
    assert drawing.values.tolist() == [[0, 0, 4]] * 2 and drawing.calls == 2


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda drawing: pickle.loads(pickle.dumps(drawing))])
def test_a_copy_has_memory_of_its_own(duplicate):
    drawing = Drawing(Shape())
    twin = duplicate(drawing)
    fill(twin)
    assert (twin.calls, twin.values.max()) == (1, 6) and (drawing.calls, drawing.values.max()) == (0, 0)


@pytest.mark.parametrize("values", [np.zeros((2, 3)), np.zeros(3, np.float32), np.zeros((2, 6), np.float32)[:, ::2]])
def test_an_array_that_kernels_would_misread_is_refused(values):
    with pytest.raises(TypeError):
        Drawing(Shape()).values = values


def test_an_array_cannot_be_resized_by_hand():
    with pytest.raises(TypeError, match="only a Capacity"):
        Drawing(Shape()).values = np.zeros((3, 3), np.float32)


def test_a_kernel_takes_other_types_than_in_its_first_call():
    scaled = numba.njit(_nrt=False)(lambda drawing, times: times * drawing.shape.outline())
    assert [scaled(Drawing(shape()), times) for shape in (Shape, Ring) for times in (0.5, 1)] == [3, 6, 6, 12]

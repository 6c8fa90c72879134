"""The order of a frame's rows, which must not depend on the order in which they came."""

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import inner, kernel
from lp_tracker._base.limits import MAX_COORDINATE, MIN_SIDE


@kernel
def usable_in_order(places: FloatArray, scores: FloatArray) -> IntArray:
    """One frame's `usable_rows` in order of x; what `sort_keys` does, at a tenth of the cost."""
    order, count = np.empty(len(scores), np.int64), 0
    for row in range(len(scores)):
        usable = abs(scores[row]) < MAX_COORDINATE
        for column in range(places.shape[1]):
            usable &= abs(places[row, column]) < MAX_COORDINATE
            usable &= column < 2 or places[row, column] > places[row, column - 2] + MIN_SIDE
        if usable:
            position = count
            while position > 0 and _precedes(places, scores, row, order[position - 1]):
                order[position] = order[position - 1]
                position -= 1
            order[position] = row
            count += 1
    return order[:count]


@inner
def _precedes(places: FloatArray, scores: FloatArray, first: int, second: int) -> bool:
    right = places.shape[1] - 2
    first_x, second_x = places[first, 0] + places[first, right], places[second, 0] + places[second, right]
    if first_x != second_x:
        return first_x < second_x
    for column in range(places.shape[1]):
        if places[first, column] != places[second, column]:
            return places[first, column] < places[second, column]
    return scores[first] < scores[second]

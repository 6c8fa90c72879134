"""Which whole frames a page holds, and how large. A swap takes one frame, so frames shrink before any is left out."""

import numpy as np

from lp_tracker._base.arrays import BoolArray, IntArray
from lp_tracker._pages.review.views import View

LEAST_BYTES = 7_000  # of a frame in which people can still be followed: some 300 to 400 pixels wide
QUESTION_SHARES = 3  # of the budget for a question's frame, where another has one
RUNS_SHARE = 0.5  # of the budget, where not all frames fit
RUN_REACH = 6  # frames on each side of a likely swap
LEAST_JUMP = 0.05  # in an id's confidence, that marks a likely swap


class Allowance:
    """The bytes that each moment's frame may take, as the frames come in their order.

    If all frames fit at LEAST_BYTES, they share the budget. Otherwise runs of small frames cover the likeliest swaps,
    and large ones show the questions and are spread evenly over what is left.
    """

    def __init__(self, view: View, asked_moments: IntArray, budget: float, most_bytes: int) -> None:
        self._is_asked = np.isin(np.arange(len(view.frames)), asked_moments)
        self._shares = np.where(self._is_asked, QUESTION_SHARES, 1)
        self._shared_budget = budget
        if self._shares.sum() * LEAST_BYTES > budget:
            self._shares = _around_swaps(view, int(RUNS_SHARE * budget / LEAST_BYTES)) & ~self._is_asked
            self._shared_budget = self._shares.sum() * LEAST_BYTES
        self._shares_left = np.cumsum(self._shares[::-1])[::-1]
        self._most_bytes, self._large_budget = most_bytes, budget - self._shared_budget
        self._large_spent, self._large_count, self._asked_left = 0, 0, int(self._is_asked.sum())

    def bytes_for(self, moment: int) -> int:
        """0 if its frame is left out."""
        if self._shares[moment]:
            return min(int(self._shared_budget * self._shares[moment] / self._shares_left[moment]), self._most_bytes)
        # The frames of the questions still to come are paid for ahead, at the mean size so far.
        ahead = self._asked_left * self._large_spent / max(self._large_count, 1)
        is_due = self._large_spent <= (self._large_budget - ahead) * (moment + 1) / len(self._shares)
        return self._most_bytes if is_due or self._is_asked[moment] else 0

    def spend(self, moment: int, size: int) -> None:
        if self._shares[moment]:
            self._shared_budget -= size
            return
        self._large_spent += size
        self._large_count += 1
        self._asked_left -= int(self._is_asked[moment])


def _around_swaps(view: View, most: int) -> BoolArray:
    """By moment, up to `most` around the largest jumps in an id's confidence, where its doubt starts or ends."""
    jumps = np.abs(np.diff(view.confidences)) * ((np.diff(view.ids) == 0) & (view.ids[1:] > 0))
    rows = np.flatnonzero(jumps >= LEAST_JUMP)
    centres = view.moments[rows[np.argsort(-jumps[rows], kind="stable")] + 1]
    moments = (centres[:, None] + np.arange(-RUN_REACH, RUN_REACH + 1)).clip(0, len(view.frames) - 1).ravel()
    chosen = moments[np.sort(np.unique(moments, return_index=True)[1])[: max(most, 0)]]
    return np.isin(np.arange(len(view.frames)), chosen)

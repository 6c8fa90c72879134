"""Online fitting: the same fit as offline, on a bounded sample of the time steps so far."""

from collections import deque

import numpy as np

from lp_tracker._base.arrays import BoolArray, IntArray, Records
from lp_tracker._rig.fitted_rig import FittedRig
from lp_tracker._rig.fitting import fit_errors, fit_statures
from lp_tracker._rig.lift import joined
from lp_tracker._rig.model import locate
from lp_tracker._settings.tuned.rig import LONGEST_PERIOD, REFIT_SHARE, SAMPLE_CAPACITY, SAMPLE_SPACING
from lp_tracker._settings.tuned.timing import TIME_SLACK


class Sample:
    def __init__(self, rig: FittedRig) -> None:
        self._rig = rig
        self._steps: deque[tuple[Records, IntArray, BoolArray, float]] = deque()
        self._size = self._new = 0
        self._last_taken = np.full(len(rig.names), -np.inf)

    def prepare(self, sightings: Records) -> None:
        """Before there is a sample, the first sightings give the scale."""
        if not self._size:
            fit_statures(self._rig.model, sightings)

    def add(self, time: float, sightings: Records, groups: IntArray, running: BoolArray) -> None:
        """`groups` is of the usable sightings."""
        waited = time - self._last_taken[running].min(initial=np.inf)
        if not len(sightings) or waited < SAMPLE_SPACING - TIME_SLACK:
            return
        self._last_taken[running] = time
        every = np.full(len(sightings), -1)
        every[sightings["usable"]] = groups
        self._steps.append((sightings, every, running, min(waited, LONGEST_PERIOD)))
        self._size, self._new = self._size + len(sightings), self._new + len(sightings)
        while self._size > SAMPLE_CAPACITY:
            self._size -= len(self._steps.popleft()[0])
        if self._new >= REFIT_SHARE * self._size:
            self._refit()
            self._new = 0

    def _refit(self) -> None:
        parts, groups, running, waits = zip(*self._steps, strict=True)
        sightings, sizes, model = joined(list(parts)), [len(part) for part in parts], self._rig.model
        sightings["step"], own = np.repeat(np.arange(len(parts)), sizes), np.concatenate(groups)
        numbers = np.where(own < 0, -1, own + np.repeat(np.cumsum(sizes) - sizes, sizes))
        period = float(np.median(waits))
        fit_statures(model, sightings)
        fit_errors(model, sightings[own >= 0], numbers[own >= 0], np.array(running), period)
        locate(sightings, model, is_unproven=False)
        self._rig.review(sightings, np.where(sightings["usable"], numbers, -1), np.array(running))

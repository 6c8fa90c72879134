"""Online fitting: the same fit as offline, on a bounded sample of the instants so far."""

from collections import deque

import numpy as np

from lp_tracker._base.arrays import BoolArray, IntArray, Records
from lp_tracker._graphs.priors import TIME_SLACK
from lp_tracker._rig.fitting import fit_errors, fit_statures
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.model import locate
from lp_tracker._rig.sightings import joined

CAPACITY = 12_000  # sightings
SPACING = 0.2  # seconds between a camera's samples; nearer frames repeat each other
REFIT_SHARE = 0.2  # of the sample that is new, at which it is fitted again
LONGEST_PERIOD = 0.5  # seconds that one sample may stand for


class Sample:
    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._instants: deque[tuple[Records, IntArray, BoolArray, float]] = deque()
        self._size = self._new = 0
        self._last_taken = np.full(len(ground.names), -np.inf)

    def prepare(self, sightings: Records) -> None:
        """Before there is a sample, the first sightings give the scale."""
        if not self._size:
            fit_statures(self._ground.model, sightings)

    def add(self, time: float, sightings: Records, groups: IntArray, running: BoolArray) -> None:
        """`groups` is of the usable sightings."""
        waited = time - self._last_taken[running].min(initial=np.inf)
        if not len(sightings) or waited < SPACING - TIME_SLACK:
            return
        self._last_taken[running] = time
        every = np.full(len(sightings), -1)
        every[sightings["usable"]] = groups
        self._instants.append((sightings, every, running, min(waited, LONGEST_PERIOD)))
        self._size, self._new = self._size + len(sightings), self._new + len(sightings)
        while self._size > CAPACITY:
            self._size -= len(self._instants.popleft()[0])
        if self._new >= REFIT_SHARE * self._size:
            self._refit()
            self._new = 0

    def _refit(self) -> None:
        parts, groups, running, waits = zip(*self._instants, strict=True)
        sightings, sizes, model = joined(list(parts)), [len(part) for part in parts], self._ground.model
        sightings["instant"], own = np.repeat(np.arange(len(parts)), sizes), np.concatenate(groups)
        numbers = np.where(own < 0, -1, own + np.repeat(np.cumsum(sizes) - sizes, sizes))
        period = float(np.median(waits))
        fit_statures(model, sightings)
        fit_errors(model, sightings[own >= 0], numbers[own >= 0], np.array(running), period)
        locate(sightings, model, 0.0)
        self._ground.review(sightings, np.where(sightings["usable"], numbers, -1), np.array(running))

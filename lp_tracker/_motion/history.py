"""Offline, the noise of every moment, from the running fit of a first pass."""

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._data.chains import Chains, X
from lp_tracker._data.frame_rate import usual_interval
from lp_tracker._motion.model import Motion
from lp_tracker._motion.noise import derive_noise
from lp_tracker._settings.tuned.motion import LEAST_NOISE, LOCAL_NOISE_RANGE, NOISE_SAMPLE_SPAN


class NoiseHistory:
    """Step to each of the frames `stops`, and `look` there. Then `fix` the noise."""

    def __init__(self, motion: Motion, chains: Chains) -> None:
        self._motion, self._chains = motion, chains
        times = chains.frames["time"][: chains.frame_count]
        self.stops = np.flatnonzero(np.diff((times - times[0] + 1e-3) // NOISE_SAMPLE_SPAN, append=np.inf)) + 1
        self._fits: list[FloatArray] = []

    def look(self) -> None:
        self._fits.append(np.array([self._motion.jitter, self._motion.manoeuvre, self._motion.speed]))

    def fix(self) -> None:
        """The recording's mean noise goes into the model, and each moment's ratio to it into the nodes' scales."""
        motion, fits = self._motion, np.array(self._fits)
        nodes, frames = self._chains.nodes[: self._chains.node_count], self._chains.frames[: self._chains.frame_count]
        delay = int(motion.tuning.noise_memory / NOISE_SAMPLE_SPAN) - 1  # looks by which the running fit trails
        mean = fits[min(len(fits) // 2, delay) :].mean(axis=0)
        ratios = (fits + LEAST_NOISE) / (mean + LEAST_NOISE)
        ratios = (ratios.clip(1 / LOCAL_NOISE_RANGE, LOCAL_NOISE_RANGE) ** 2).astype(np.float32)
        looks = np.minimum(np.searchsorted(self.stops, np.arange(len(frames)), "right") + delay, len(fits) - 1)
        sizes = frames["last"] - frames["first"]
        nodes["noise_scale"] *= np.repeat(ratios[looks, 0], sizes, axis=0)
        nodes["process_scale"] = np.repeat(ratios[looks, 1, X], sizes)
        motion.interval = usual_interval(np.diff(frames["time"][sizes > 0]))
        motion.jitter[:], motion.manoeuvre[:], motion.speed[:] = mean
        derive_noise(motion)

"""What the adapters share."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np

import lp_tracker as lp
from lp_tracker._base.arrays import ArrayLike, FloatArray, IntArray
from lp_tracker._base.errors import InputError, how_to_install, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.readings import Readings, as_numbers, has_reading
from lp_tracker._data.results import Tracks
from lp_tracker._data.uses import use_of
from lp_tracker._formats.settings import load_config
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import EffectWarnings, effects_unchecked

ConfigLike: TypeAlias = str | os.PathLike | Config | Mapping[str, Any] | None
CONFIDENCE_SUFFIX = "_confidence"
_ROUNDING = 1e-3  # by which a probability in half precision can leave 0 to 1


@contextlib.contextmanager
def importing_host(extra: str, *modules: str) -> Iterator[None]:
    """Where one of the host's `modules` is missing, say what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in modules:
            raise
        message = f"this plugin needs {error.name}: {how_to_install(extra)}"
        raise ModuleNotFoundError(message, name=error.name) from None


def as_config(config: ConfigLike) -> Config:
    """A configuration from itself, from its settings by name, or from the path of its file."""
    if isinstance(config, Config):
        return config
    if isinstance(config, Mapping):
        return Config(**{str(name): value for name, value in config.items()})
    if not isinstance(config, str | os.PathLike | None):
        raise InputError(f"config must be a Config, a mapping or a file's path, not a {type(config).__name__}")
    return load_config(config)


def track_for_host(detections: lp.Detections, config: Config, warnings: EffectWarnings, **known: bool) -> lp.Result:
    """`known` says what of the result the host is given, as fields of `Use`."""
    warnings.warn(use_of(detections, config, is_ros=False, is_live=False, scales_by_size=False, **known))
    with effects_unchecked():
        return lp.track(detections, config)


def assume_frame_rate(remedy: str) -> float:
    log.warning("no frame rate is known; assuming %g frames a second (%s)", ASSUMED_FRAME_RATE, remedy)
    return ASSUMED_FRAME_RATE


class ReadingsScale:
    """Hosts' readers give probabilities or logits. A cue's confidences are logits once one has left 0 to 1."""

    def __init__(self, log_level: int) -> None:
        self._log_level = log_level
        self._in_logits: set[str] = set()

    def readings(self, name: str, values: ArrayLike, confidences: ArrayLike) -> Readings:
        given: FloatArray = as_numbers(confidences, name + CONFIDENCE_SUFFIX)
        read, outside = has_reading(Readings(values)), (given < -_ROUNDING) | (given > 1 + _ROUNDING)
        if name not in self._in_logits and read.shape == outside.shape and outside[read].any():
            self._in_logits.add(name)
            log.log(self._log_level, "%s%s is not within 0 to 1, so it is read as logits", name, CONFIDENCE_SUFFIX)
        return Readings(values, (1 + np.tanh(given / 2)) / 2 if name in self._in_logits else given.clip(0, 1))


def last_detected_rows(tracks: Tracks) -> IntArray:
    """The input row behind each row of `tracks`; in a gap, that of the track's detection before it."""
    order = np.lexsort((tracks.frames, tracks.ids))
    rows, found = tracks.rows[order], np.empty_like(tracks.rows)
    found[order] = rows[np.maximum.accumulate(np.where(rows < 0, 0, np.arange(len(rows))))]
    return found

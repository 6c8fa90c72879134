"""The arguments that users carry over from the host's own trackers."""

import difflib
import numbers
from collections.abc import Mapping
from typing import Any

from trackers.core.base import BaseTracker

from lp_tracker._base.errors import InputError, log
from lp_tracker._settings.config import SETTINGS, Config, sets_max_gap

_BUFFER_RATE = 30  # frames a second in which `lost_track_buffer` counts, whatever the video's rate
_OF_SUPERVISION = ("minimum_matching_threshold",)  # of its ByteTrack, which `trackers` replaced


def with_host_arguments(config: Config, arguments: Mapping[str, Any]) -> Config:
    """Apply those that mean the same as a setting, and warn of the others."""
    unused = dict(arguments)
    _refuse_unknown(unused)
    if (frames := unused.pop("lost_track_buffer", None)) is not None:
        config = _with_buffer(config, frames)
    if not unused.pop("enable_cmc", True):
        config = config.replace(camera_motion=False)
    if unused:
        log.warning("ignoring %s: no setting of lp_tracker means the same", ", ".join(unused))
    return config


def _refuse_unknown(arguments: Mapping[str, Any]) -> None:
    known = {*_OF_SUPERVISION, *(name for tracker in BaseTracker._registry.values() for name in tracker.parameters)}
    for name in arguments:
        if name not in known:
            (nearest,) = difflib.get_close_matches(name, known, n=1, cutoff=0)
            remedy = f"give it as config={{{name!r}: ...}}" if name in SETTINGS else f"the nearest is {nearest!r}"
            raise TypeError(f"unexpected keyword argument {name!r}; {remedy}")


def _with_buffer(config: Config, frames: Any) -> Config:
    if not isinstance(frames, numbers.Real) or not float(frames) >= 0:
        raise InputError(f"lost_track_buffer must be a number of frames from 0 on, not {frames!r}")
    if sets_max_gap(config):
        log.warning("lost_track_buffer is not used, since config sets max_gap")
        return config
    seconds, allowed = float(frames) / _BUFFER_RATE, SETTINGS["max_gap"]
    if seconds > allowed.high:
        log.warning("lost_track_buffer is cut to %g s, the longest max_gap", allowed.high)
    return config.replace(max_gap=min(max(seconds, allowed.low), allowed.high))

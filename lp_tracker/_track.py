"""Tracking a whole recording."""

import copy
from typing import TYPE_CHECKING

from lp_tracker._base.errors import InputError
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.pins import as_pins, check_pinned_names, check_pinned_rows, check_recording_pins
from lp_tracker._data.results import Progress, Result
from lp_tracker._data.uses import use_of
from lp_tracker._pipeline.assembly import run
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import EffectWarnings

if TYPE_CHECKING:
    from lp_tracker._paper.solve.general import Loss


def track(
    detections: Detections,
    config: Config | None = None,
    *,
    progress: Progress | None = None,
    loss: "Loss | None" = None,
) -> Result:
    """Give every detection an identity.

    Args:
        detections: The recording.
        config: Settings. With `mode="online"` the recording is replayed through an `OnlineTracker`.
        progress: Called now and then with the share of the work that is done.
        loss: For the `paper` preset offline, a loss between labels to use instead of the squared one.
    """
    config = Config() if config is None else config
    if not isinstance(detections, Detections) or not isinstance(config, Config):
        raise InputError("track takes Detections and, if any, a Config")
    if detections.pins is not None:
        detections = _with_checked_pins(detections, config)
    EffectWarnings(config).warn(use_of(detections, config))
    if not config.use_cues:
        detections = detections[:]
        detections.cues = {}
    return run(detections, config, progress or (lambda share: None), loss)


def _with_checked_pins(detections: Detections, config: Config) -> Detections:
    checked = copy.copy(detections)
    checked.pins = pins = as_pins(detections.pins, len(detections))  # they may have been assigned or edited since
    if pins is not None:
        check_pinned_names(pins, config)
        check_pinned_rows(pins, coordinates_of(checked), checked.scores)
        check_recording_pins(pins, checked.times, checked.cameras)
    return checked

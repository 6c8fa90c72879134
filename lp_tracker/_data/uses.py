"""What a recording shows of which settings can have an effect on it."""

import dataclasses
from typing import Any

from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import COLOR_CUE, Readings, has_reading
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import Use


def use_of(detections: Detections, config: Config, **known: Any) -> Use:
    """`known` are the fields of `Use` that the caller knows better."""
    if not len(detections):
        return Use(**known)
    cues = {name: cue for name, cue in detections.cues.items() if has_reading(cue).any()}
    spelling = [cues.get(name) for name in config.roster_cues] if "/" in "".join(config.roster) else []
    may_be_read = detections.frames is not None  # every reader numbers the frames
    use = Use(
        in_image=detections.points is None and detections.rig is None,
        cameras=0 if detections.rig is None else len(detections.rig.cameras),
        cues=set(cues),
        has_vectors=not all(isinstance(cue, Readings) for cue in cues.values()),
        has_classes=detections.classes is not None,
        has_pins=detections.pins is not None,
        has_slashes=any("/" in (text or "") for cue in spelling if isinstance(cue, Readings) for text in cue.values),
        has_frames=COLOR_CUE in detections.cues,
        is_ros=may_be_read,
        is_live=may_be_read,
        scales_by_size=may_be_read,
    )
    return dataclasses.replace(use, **known)

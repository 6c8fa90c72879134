"""Multi-object tracking by label propagation. Only the names in `__all__`, and `plugins`, are public."""

import importlib
from typing import TYPE_CHECKING, Any

from lp_tracker._base.errors import InputError, TimeJumpError
from lp_tracker._settings.config import Config

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Camera, Rig
    from lp_tracker._data.detections import Detections
    from lp_tracker._data.readings import Readings
    from lp_tracker._data.results import Result, Step, Tracks
    from lp_tracker._formats.inputs import read
    from lp_tracker._track import track
    from lp_tracker._tracker import OnlineTracker
    from lp_tracker._warm_up import warm_up

__all__ = [
    "Camera",
    "Config",
    "Detections",
    "InputError",
    "OnlineTracker",
    "Readings",
    "Result",
    "Rig",
    "Step",
    "TimeJumpError",
    "Tracks",
    "read",
    "track",
    "warm_up",
]

# Imported on first use, so that a command that only prints its help does not wait for numba.
_HOMES = {
    "_data.readings": ("Readings",),
    "_data.detections": ("Detections",),
    "_formats.inputs": ("read",),
    "_track": ("track",),
    "_tracker": ("OnlineTracker",),
    "_warm_up": ("warm_up",),
    "_data.results": ("Result", "Step", "Tracks"),
    "_data.cameras": ("Camera", "Rig"),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"{__name__}.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

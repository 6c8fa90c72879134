"""Compiling kernels, or loading them from the cache, before they are needed: by tracking a small made-up scene."""

from typing import Any

from lp_tracker._data.cameras import Camera, Rig
from lp_tracker._settings.config import Config
from lp_tracker._tracker import OnlineTracker

_TIMES = (0.0, 0.1, 0.2, 0.3)
_CUES = {"category": ["a"], "vector": [[1.0]]}
_BOX = [45.0, 40.0, 55.0, 60.0]


def warm_up(config: Config | None = None, *, rig: Rig | None = None) -> None:
    """Compile or load all that an `OnlineTracker` with these arguments runs, so that its first frame is not slow."""
    config = _for_made_up_scene(config or Config())
    if rig is None:
        _update(OnlineTracker(config), [{"boxes": [_BOX]}])
        _update(OnlineTracker(config), [{"points": [_BOX[:2]]}])
        return
    OnlineTracker(config, rig=rig)  # refuses what is no rig
    for camera in rig.cameras.values():
        camera.to_ground([[0, 0]])  # loads OpenCV, if a lens needs it
    _update(OnlineTracker(config, rig=_made_up_rig()), [{"boxes": [_BOX], "camera": name} for name in "ab"])


def _for_made_up_scene(config: Config) -> Config:
    sizes = {"frame_rate": 10, "image_width": 100, "image_height": 100, "target_height": Config().target_height}
    return config.replace(roster=(), cue_weights=(), use_cues=True, **sizes)


def _made_up_rig() -> Rig:
    """Kernels do not depend on the calibration."""
    camera = Camera((100, 100), homography=[[1, 0, -50], [0, 0, 500], [0, 0.1, 1]])
    return Rig({"a": camera, "b": camera})


def _update(tracker: OnlineTracker, frames: list[dict[str, Any]]) -> None:
    for time in _TIMES:
        for frame in frames:
            tracker.update(time=time, cues=_CUES, **frame)
            tracker.attach(time, _CUES, camera=frame.get("camera"))
    _ = tracker.identities, tracker.fitted

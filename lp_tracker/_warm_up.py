"""Compiling kernels, or loading them from the cache, before they are needed: by tracking a small made-up scene."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._data.cameras import Camera, Rig
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.shapes import as_fields
from lp_tracker._settings.config import Config
from lp_tracker._settings.effects import effects_unchecked
from lp_tracker._track import track
from lp_tracker._tracker import OnlineTracker

SHAPES = ("boxes", "points", "boxes_3d")
PARTS = (*SHAPES, "rig", "paper")

_RATE, _FRAMES = 10, 24
_SCENE: dict[str, Any] = {"frame_rate": _RATE, "image_width": 100, "image_height": 100, "target_height": 1.7}
_LENS: dict[str, Any] = {"intrinsics": [[100, 0, 50], [0, 100, 50], [0, 0, 1]], "distortion": [-0.01, 0, 0, 0]}
_BOXES = np.array([[25.0, 40, 35, 60], [65, 40, 75, 60]])
_GONE = range(8, 16)  # frames in which both targets are away, so that they have to be re-identified


def warm_up(config: Config | None = None, *, rig: Rig | None = None) -> None:
    """Compile or load all that an `OnlineTracker` with these arguments runs, so that its first frame is not slow."""
    warm_up_online(config, rig, SHAPES)


@effects_unchecked()
def warm_up_online(config: Config | None, rig: Rig | None, shapes: Sequence[str]) -> None:
    """As `warm_up`, for a tracker that gets only some of `SHAPES`."""
    config = (config or Config()).replace(roster=(), cue_weights=(), use_cues=True, align_clocks=False, **_SCENE)
    if rig is not None:
        OnlineTracker(config, rig=rig)  # refuses what is no rig
        for camera in rig.cameras.values():
            camera.to_ground([[0, 0]])  # a lens has a kernel of its own
    for part in shapes if rig is None else ("rig",):
        _track_online(_made_up(part), config)


@effects_unchecked()
def warm_up_recording(config: Config) -> None:
    """What `track` runs on boxes with these settings."""
    track(_made_up("boxes"), config.replace(**_SCENE))


@effects_unchecked()
def warm_up_part(part: str) -> None:
    """All that any entry runs for one of `PARTS`, in every mode."""
    config = Config(max_gap=0.3, **_SCENE)
    if part == "paper":
        config = config.replace(preset="paper", min_track_length=1, cue_min_gap=0, merge_labels=True)
        track(_made_up("boxes"), config.replace(solver="joint"))
    if part == "rig":
        track(_walking(_made_up(part)), config)
    for scene in map(_made_up, SHAPES if part == "paper" else (part,)):
        _track_online(scene, config)
        _ = track(scene, config.replace(max_identities=2, roster=["unseen"], roster_cues=["category"])).confidences
        result = track(scene, config)
        for row in range(4, 12):  # some lie in another track, within the reach of motion
            result.explain(0, row)
        for camera in scene.rig.cameras.values() if scene.rig else ():
            camera.to_ground([[0, 0]])


def _made_up(part: str) -> Detections:
    """Two targets, with a cue of each kind. Kernels depend on neither the numbers nor the calibration."""
    cameras = 2 if part == "rig" else 1
    frames = np.repeat([frame for frame in range(_FRAMES) if frame not in _GONE], 2 * cameras)
    targets = np.arange(len(frames)) % 2
    times, boxes, cues = frames / _RATE, _BOXES[targets], {"category": targets, "vector": targets[:, None]}
    if part == "rig":
        camera = Camera((100, 100), homography=[[1, 0, -50], [0, 0, 500], [0, 0.1, 1]], **_LENS)
        names = np.resize(["a", "a", "b", "b"], len(frames))
        return Detections(times, boxes, cues=cues, cameras=names, rig=Rig({"a": camera, "b": camera}))
    rows = {"boxes": boxes, "points": boxes[:, :2], "boxes_3d": np.pad(boxes[:, :2], ((0, 0), (0, 5)))}
    return Detections(times, cues=cues, **as_fields(rows[part]))


def _walking(scene: Detections) -> Detections:
    """The targets of a rig's first frame set off, since its clocks are compared only where something moves."""
    rows = np.arange(4 * _FRAMES)
    walking = scene[rows % 4]
    walking.times, walking.boxes = rows // 4 / _RATE, _BOXES[rows % 2] + np.outer(rows // 4, [1, 0, 1, 0])
    return walking


def _track_online(scene: Detections, config: Config) -> None:
    tracker, size = OnlineTracker(config.replace(lag=1 / _RATE), rig=scene.rig), len(_BOXES)
    for frame in (scene[start : start + size] for start in range(0, len(scene), size)):
        time, camera = frame.times[0], None if frame.cameras is None else frame.cameras[0]
        tracker.update(time=time, cues=frame.cues, camera=camera, **as_fields(coordinates_of(frame)))
        tracker.attach(time, {"category": ["other"] * size}, camera=camera)
    _ = tracker.identities, tracker.fitted, tracker.predict(time)
    _warm_up_rare_steps(scene, config)


def _warm_up_rare_steps(scene: Detections, config: Config) -> None:
    """Naming by elimination, with the merge that follows, and late pins."""
    named = config.replace(roster=["unseen"], roster_cues=["category"], window=1, frame_rate=2)
    tracker, lone = OnlineTracker(named, rig=scene.rig), scene[:1]
    camera = None if lone.cameras is None else lone.cameras[0]
    for second in range(_FRAMES):
        tracker.update(time=second / 2, camera=camera, **as_fields(coordinates_of(lone)))
    with contextlib.suppress(InputError):  # the paper's preset takes none
        tracker.attach(second / 2, pins=["name"], camera=camera)
    tracker.flush()

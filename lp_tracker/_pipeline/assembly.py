"""Choosing the parts: the only place that chooses by `preset`, or asks whether there is a rig.

The rig's and the paper's code are imported when they are chosen, since most runs need neither.
"""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from lp_tracker._association.associator import AutoAssociator
from lp_tracker._base.arrays import TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FRAME_RATE
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.pins import named_rows
from lp_tracker._data.results import Progress, Result
from lp_tracker._data.scene import Scene
from lp_tracker._geometry.base import Geometry
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.kinds import geometry_of
from lp_tracker._geometry.point import Point
from lp_tracker._pipeline.assessment import assess_with_hindsight
from lp_tracker._pipeline.batch import track_batch
from lp_tracker._pipeline.camera import CameraFrame, CameraRecording, CameraSource
from lp_tracker._pipeline.camera_feed import CameraFeed
from lp_tracker._pipeline.feed import Feed
from lp_tracker._pipeline.protocols import Associator, Recording
from lp_tracker._pipeline.replay import replay
from lp_tracker._pipeline.stream import Stream
from lp_tracker._settings.config import Config

if TYPE_CHECKING:
    from lp_tracker._data.cameras import Rig
    from lp_tracker._paper.solve.general import Loss
    from lp_tracker._rig.fitted_rig import FittedRig


def run(detections: Detections, config: Config, progress: Progress, loss: "Loss | None" = None) -> Result:
    """Track a recording, offline or by a replay."""
    if loss is not None and (config.preset, config.mode) != ("paper", "offline"):
        raise InputError("a loss needs preset=paper and mode=offline")
    result = _run(detections, config, progress, loss, checks_clocks=config.mode == "offline")
    progress(1.0)
    return result


def _run(
    detections: Detections, config: Config, progress: Progress, loss: "Loss | None" = None, checks_clocks: bool = False
) -> Result:
    drive = functools.partial(_drive, detections, config, progress, loss)
    if detections.rig is None:
        coordinates = coordinates_of(detections)
        geometry = geometry_of(coordinates)
        if not len(detections):
            return Result(np.empty(0, np.int64), geometry.no_tracks())
        return drive(CameraRecording(geometry, coordinates, detections, config))
    from lp_tracker._pipeline.rig_batch import track_with_clocks
    from lp_tracker._rig.recording import RigRecording

    rig = _fitted_rig(detections.rig, config)
    if not len(detections):
        return Result(np.empty(0, np.int64), Point.no_tracks(), camera_tracks=dict.fromkeys(rig.names, Box.no_tracks()))
    rig.report_residuals()
    if checks_clocks and len(rig.names) > 1:
        return track_with_clocks(rig, detections, config, drive)
    return drive(RigRecording(rig, detections, config))


def _drive(
    detections: Detections, config: Config, progress: Progress, loss: "Loss | None", recording: Recording[Any]
) -> Result:
    config = config.replace(frame_rate=min(recording.frame_rate, MAX_FRAME_RATE))
    scene = Scene(recording.source.geometry.in_image, detections.image_size, recording.frame_rate)
    driver = replay if config.mode == "online" else track_batch
    result = driver(recording, _associator(config, scene, loss), config, progress)
    if config.mode == "online":
        hindsight = functools.partial(_run, detections, config.replace(mode="offline"), lambda share: None)
        result._assess = functools.partial(assess_with_hindsight, hindsight, result.ids)
    _give_pinned_ids(result, detections.pins)
    return result


def new_feed(config: Config, rig: "Rig | None") -> Feed:
    if rig is None:
        return CameraFeed(config, functools.partial(_camera_stream, config))
    from lp_tracker._pipeline.rig_feed import RigFeed
    from lp_tracker._rig.source import RigSource

    source = RigSource(_fitted_rig(rig, config))
    return RigFeed(config, source, Stream(source, _associator(config, Scene(in_image=False)), config))


def _give_pinned_ids(result: Result, pins: TextArray | None) -> None:
    """To the pinned rows that a rig could not place on the ground."""
    rows = named_rows(pins)
    if pins is not None and (result.ids[rows] < 0).any():
        rows, by_name = rows[result.ids[rows] < 0], {who.name: each for each, who in result.identities.items()}
        result.ids[rows] = [by_name.get(name, -1) for name in pins[rows]]


def _camera_stream(config: Config, geometry: type[Geometry]) -> Stream[CameraFrame]:
    return Stream(CameraSource(geometry), _associator(config, Scene(geometry.in_image)), config)


def _associator(config: Config, scene: Scene, loss: "Loss | None" = None) -> Associator:
    if config.preset == "auto":
        return AutoAssociator(config)
    from lp_tracker._paper.associator import PaperAssociator

    return PaperAssociator(config, scene, loss)


def _fitted_rig(rig: "Rig", config: Config) -> "FittedRig":
    from lp_tracker._rig.fitted_rig import FittedRig

    fitted = FittedRig(rig, config.target_height)
    if config.preset != "auto":
        raise InputError("a rig needs preset=auto; the paper's preset takes ground positions as points")
    return fitted

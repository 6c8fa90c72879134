"""A rig's recording fed instant by instant to the online tracker."""

from collections.abc import Callable

import numpy as np

from lp_tracker._auto.columns import with_classes
from lp_tracker._base.arrays import IntArray
from lp_tracker._data.detections import Detections, places_of
from lp_tracker._data.results import Frame, Tracks, join_tracks
from lp_tracker._rig.arrivals import Clock, Instant
from lp_tracker._rig.ground import Ground
from lp_tracker._rig.instants import Schedule
from lp_tracker._rig.online import shot_of
from lp_tracker._rig.stream import GroundStream
from lp_tracker._settings.config import Config


def replay_rig(
    ground: Ground,
    detections: Detections,
    cameras: IntArray,
    schedule: Schedule,
    config: Config,
    progress: Callable[[float], None],
) -> tuple[Tracks, IntArray, GroundStream]:
    """What is published once each instant is complete or, with a lag, has settled.

    Returns ground tracks whose rows are groups, each input row's group, and the stream.
    """
    timeline, stream, clocks = schedule.timeline, GroundStream(ground, config), [Clock() for _ in ground.names]
    boxes, cues = places_of(detections), with_classes(detections.cues, detections.classes)
    frames: list[Frame] = []
    groups, firsts = np.full(len(detections), -1), [0]
    for index, time in enumerate(timeline.times.tolist()):
        rows = timeline.order[timeline.starts[index] : timeline.starts[index + 1]]
        rows_of, shots = {camera: rows[cameras[rows] == camera] for camera in np.unique(cameras[rows]).tolist()}, []
        for camera, own in rows_of.items():
            own_time, readings = float(detections.times[own[0]]), {name: cue[own] for name, cue in cues.items()}
            clocks[camera].tick(own_time, 0.0)
            shots.append(shot_of(ground, camera, own_time, 0, boxes[own], detections.scores[own], readings))
        step = stream.take(Instant(time, shots), timeline.frame_rate, max(clock.period for clock in clocks))
        frames += step.settled if config.lag else [step]
        for shot in shots:
            groups[rows_of[shot.camera][shot.rows]] = firsts[-1] + shot.groups
        firsts.append(firsts[-1] + len(step.ids))
        if index % 64 == 0:
            progress(index / len(timeline.times))
    frames += stream.flush()
    tracks = join_tracks([frame.tracks for frame in frames])
    tracks.rows += np.repeat(firsts[:-1], [len(frame.tracks) for frame in frames]) * (tracks.rows >= 0)
    return tracks, groups, stream

"""Cameras need not fire together. Frames that are close in time, at most one of each camera, form an instant."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.detections import Detections
from lp_tracker._data.results import Tracks
from lp_tracker._data.timeline import Timeline, timeline_of
from lp_tracker._rig.grouping import check_count
from lp_tracker._settings.config import Config

MAX_SPAN = 0.125  # seconds


def span_at(frame_rate: float) -> float:
    """An instant takes the frames that lie less than this many seconds from its first."""
    return min(0.49 / frame_rate, MAX_SPAN)


class Schedule(NamedTuple):
    """A recording's instants, as the frames of a timeline."""

    timeline: Timeline
    instants: IntArray  # of each row in the timeline's order
    frames: IntArray  # each input row's frame number in its own camera
    slowest_period: float  # seconds
    ground_frames: IntArray  # each instant's number, which neighbours share if cameras fire between the rig's frames

    def on_frames(self, tracks: Tracks) -> Tracks:
        """Ground tracks that count instants, cut down to the first instant of each of the rig's frames."""
        instants = np.searchsorted(self.timeline.times, tracks.times)
        tracks.frames = self.ground_frames[instants]
        return tracks[np.r_[True, np.diff(self.ground_frames) > 0][instants]]


def schedule_of(detections: Detections, cameras: IntArray, config: Config) -> Schedule:
    """The schedule of at least one detection, given each row's camera."""
    assert detections.rig is not None
    shots, shot_of_row = np.unique(np.column_stack([detections.times, cameras]), axis=0, return_inverse=True)
    own_times = [shots[shots[:, 1] == camera, 0] for camera in range(len(detections.rig.cameras))]
    rate = config.frame_rate or detections.rig.frame_rate or detections.frame_rate or _fastest_rate(own_times)
    snapped = detections[:]
    snapped.times = _instant_times(shots, span_at(rate))[shot_of_row.ravel()]
    snapped.frames = snapped.last_frame = None
    check_count(int(np.unique(snapped.times, return_counts=True)[1].max()))
    timeline = timeline_of(snapped, config.replace(frame_rate=min(rate, 10_000)))
    frames = detections.frames
    if frames is None:
        frames = np.zeros(len(detections), np.int64)
        for camera, times in enumerate(own_times):
            counted = np.cumsum(
                np.round(np.diff(times, prepend=shots[0, 0]) * _fastest_rate([times], rate)).clip(
                    np.arange(len(times)) > 0
                )
            )
            frames[cameras == camera] = 1 + counted[np.searchsorted(times, detections.times[cameras == camera])]
    instants = np.repeat(np.arange(len(timeline.times)), np.diff(timeline.starts))
    slowest = max(1 / _fastest_rate([times], rate) for times in own_times)
    return Schedule(timeline, instants, frames, slowest, _ground_frames(timeline, snapped.times, frames, detections))


def _fastest_rate(own_times: list[FloatArray], otherwise: float = ASSUMED_FRAME_RATE) -> float:
    return max((float(1 / np.median(np.diff(times))) for times in own_times if len(times) > 1), default=otherwise)


def _instant_times(shots: FloatArray, span: float) -> FloatArray:
    """The time of the instant of each time and camera, which are sorted."""
    times, start, present = np.empty(len(shots)), -np.inf, set[float]()
    for index, (time, camera) in enumerate(shots.tolist()):
        if time - start >= span or (camera in present and time > start):
            start, present = time, set()
        present.add(camera)
        times[index] = start
    return times


def _ground_frames(timeline: Timeline, times: FloatArray, frames: IntArray, detections: Detections) -> IntArray:
    """The cameras' own frame numbers if they all agree. Otherwise the rig's frame rate counts them."""
    pairs = np.unique(np.column_stack([times, frames]), axis=0)
    counted = np.round((timeline.times - pairs[0, 0]) * timeline.frame_rate)
    if (np.diff(pairs, axis=0) > 0).all():
        return np.round(np.interp(timeline.times, *pairs.T)).astype(np.int64)
    first = pairs[0, 0] * timeline.frame_rate  # a file's times are frame numbers over the rate
    on_clock = detections.frames is not None and abs(first) < 10 * (np.abs(frames).max() + timeline.frame_rate)
    return (np.round(timeline.times * timeline.frame_rate - 1e-6) if on_clock else counted + 1).astype(np.int64)

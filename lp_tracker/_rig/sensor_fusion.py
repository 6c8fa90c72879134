"""One row for each target of a time step, however many 3D sensors saw it."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._data.shapes import CENTRE, SIZE, usable_rows
from lp_tracker._rig.sensor_steps import SensorFrame, SensorStep
from lp_tracker._settings.tuned.sensors import (
    CENTRE_SHARE,
    CLASS_MISMATCH,
    DRIFT_SPEED,
    SENSOR_OFFSET,
    UNKNOWN_HEIGHT,
    UNKNOWN_LENGTH,
)


class Fused(NamedTuple):
    """The targets of a time step. `rows` has, for each row of each of its frames, the target or −1."""

    boxes: FloatArray
    scores: FloatArray
    labels: list[str]
    rows: dict[SensorFrame, IntArray]

    def cue_from(self, frame: SensorFrame, cue: Cue) -> Cue:
        """A frame's cue, with one row for each target."""
        own = np.flatnonzero(self.rows[frame] >= 0)
        targets, count = self.rows[frame][own], len(self.scores)
        if isinstance(cue, Readings):
            values, confidences = np.full(count, None), np.ones(count)
            values[targets], confidences[targets] = cue.values[own], cue.confidences[own]
            return Readings(values, confidences)
        vectors = np.full((count, cue.shape[1]), np.nan, np.float32)
        vectors[targets] = cue[own]
        return vectors


def fuse(step: SensorStep) -> Fused:
    """Each frame in turn is assigned to the targets so far. A target has the mean of its centres and the best of its
    scores; its size, yaw and class are the first that any sensor gives. Spare frames only lend their cues."""
    boxes, scores, times, counts, labels = np.empty((0, 7)), np.empty(0), np.empty(0), np.empty(0), np.empty(0, object)
    rows = {}
    for frame in step.nearest:
        own_labels = np.array(frame.labels, object)
        rows[frame] = targets = _assigned(frame, Fused(boxes, scores, labels.tolist(), {}), times)
        own, new = np.flatnonzero(targets >= 0), np.flatnonzero((targets < 0) & frame.located)
        if len(own):
            seen = targets[own]
            counts[seen] += 1
            boxes[seen, CENTRE] += (frame.boxes[own, CENTRE] - boxes[seen, CENTRE]) / counts[seen, None]
            times[seen] += (frame.time - times[seen]) / counts[seen]
            scores[seen] = np.maximum(scores[seen], frame.scores[own])
            labels[seen] = np.where(labels[seen] == "", own_labels[own], labels[seen])
            sizes = ~boxes[seen, SIZE].any(axis=1) & frame.boxes[own, SIZE].any(axis=1)
            boxes[seen[sizes], SIZE.start :] = frame.boxes[own[sizes], SIZE.start :]
        targets[new] = len(scores) + np.arange(len(new))
        added = frame.boxes[new], frame.scores[new], np.full(len(new), frame.time), np.ones(len(new)), own_labels[new]
        boxes, scores, times, counts, labels = map(
            np.concatenate, zip((boxes, scores, times, counts, labels), added, strict=True)
        )
    fused = Fused(boxes, scores, labels.tolist(), rows)
    rows.update({frame: _assigned(frame, fused, times) for frame in step.spare})
    return fused


def _assigned(frame: SensorFrame, targets: Fused, times: FloatArray) -> IntArray:
    """Each row's target, or −1. The pairs minimise Σ (distance / gate − 1), where

    gate = offset + share · the shorter length + speed · |the time between them|.
    """
    assigned = np.full(len(frame.scores), -1)
    if not len(assigned) or not len(times):
        return assigned
    from scipy.optimize import linear_sum_assignment

    own = np.flatnonzero(frame.located & usable_rows(frame.boxes, frame.scores))  # the tracker counts the broken
    others = np.flatnonzero(usable_rows(targets.boxes, targets.scores))
    first, second = frame.boxes[own, None], targets.boxes[others]
    lengths, heights = zip(_extents(first), _extents(second), strict=True)
    gates = SENSOR_OFFSET + CENTRE_SHARE * np.minimum(*lengths) + DRIFT_SPEED * np.abs(times[others] - frame.time)
    apart = np.abs(first[..., CENTRE] - second[:, CENTRE])
    gains = 1 - np.hypot(apart[..., 0], apart[..., 1]) / gates
    gains[(gains < 0) | (apart[..., 2] > SENSOR_OFFSET + (heights[0] + heights[1]) / 2)] = 0
    differ = np.array(frame.labels, object)[own, None] != np.array(targets.labels, object)[others]
    rows, columns = linear_sum_assignment(gains * (1 - CLASS_MISMATCH * differ), maximize=True)
    paired = gains[rows, columns] > 0
    assigned[own[rows[paired]]] = others[columns[paired]]
    return assigned


def _extents(boxes: FloatArray) -> tuple[FloatArray, FloatArray]:
    sizes = boxes[..., SIZE]
    lengths, heights = sizes[..., :2].max(axis=-1), sizes[..., 2]
    return np.where(lengths > 0, lengths, UNKNOWN_LENGTH), np.where(heights > 0, heights, UNKNOWN_HEIGHT)

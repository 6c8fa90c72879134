"""Which track each reading of a cue belongs to. A file of tracks does not say, so it is found by place."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
from scipy.optimize import linear_sum_assignment

from lp_tracker._base.arrays import FloatArray, IntArray, TextArray
from lp_tracker._base.errors import InputError
from lp_tracker._data.detections import Detections, coordinates_of
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._data.results import Tracks
from lp_tracker._data.shapes import SIZE, YAW, shape_of, usable_rows
from lp_tracker._geometry.iou import overlaps

LEAST_OVERLAP = 0.3  # of a detection and its track's box
GROUND_REACH = 1.0  # metres between a detection and its track's point
UNSPELLED = ""  # the reading of a vector cue


def chosen_cue(detections: Detections, name: str | None) -> str | None:
    """The cue that was asked for, or else the categorical one with the most values, as it tells the most."""
    if name is not None and name not in detections.cues:
        raise InputError(f"there is no cue {name!r}; the input has {', '.join(detections.cues) or 'none'}")
    return name or max(detections.cues, key=lambda each: len(set(_spelled(detections.cues[each]))), default=None)


def track_readings(detections: Detections, tracks: Tracks, cue: str | None) -> TextArray:
    """For each row of `tracks`, what was read of it in that frame, or None."""
    readings = np.full(len(tracks), None, dtype=object)
    if cue is None:
        return readings
    detections = detections[usable_rows(coordinates_of(detections), detections.scores)]
    assert detections.frames is not None
    values = _spelled(detections.cues[cue])
    is_read = np.not_equal(values, np.array(None))
    coordinates = ground_points(detections) if tracks.boxes is None else coordinates_of(detections)
    rows_of_frame = rows_by(tracks.frames)
    for frame, rows in rows_by(detections.frames).items():
        if frame not in rows_of_frame or not is_read[rows].any():
            continue
        track_rows = rows_of_frame[frame]
        views = [rows] if detections.cameras is None else [rows[k] for k in rows_by(detections.cameras[rows]).values()]
        for seen in views:
            closeness = _closeness(coordinates[seen], tracks[track_rows])
            first, second = linear_sum_assignment(-closeness)
            kept = (closeness[first, second] > 0) & is_read[seen[first]]
            readings[track_rows[second[kept]]] = values[seen[first[kept]]]
    return readings


def most_read(readings: Iterable[str | None]) -> str | None:
    counts = Counter(reading for reading in readings if reading is not None)
    return max(counts, key=counts.__getitem__, default=None)


def rows_by(keys: np.ndarray) -> dict:
    """The rows that have each key, with the keys in rising order."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))


def runs(frames: IntArray, longest_step: float) -> list[IntArray]:
    """The positions of rising `frames`, split wherever more than `longest_step` frames pass."""
    return np.split(np.arange(len(frames)), np.flatnonzero(np.diff(frames) > longest_step) + 1)


def feet(boxes: FloatArray) -> FloatArray:
    return np.column_stack([(boxes[:, 0] + boxes[:, 2]) / 2, boxes[:, 3]])


def footprints(boxes_3d: FloatArray) -> FloatArray:
    """N × 4 × 2 corners on the ground, from the front left around the back."""
    length, width, _ = boxes_3d[:, SIZE].T
    own = np.outer(length, (1, -1, -1, 1)) / 2 + 1j * np.outer(width, (1, 1, -1, -1)) / 2
    turned = own * np.exp(1j * boxes_3d[:, [YAW]])
    return boxes_3d[:, None, :2] + np.stack((turned.real, turned.imag), axis=-1)


def ground_points(detections: Detections) -> FloatArray:
    if detections.rig is None or detections.cameras is None:
        return shape_of(coordinates_of(detections)).centres(coordinates_of(detections))
    points = feet(coordinates_of(detections))
    for name, rows in rows_by(detections.cameras).items():
        points[rows] = detections.rig.cameras[name].to_ground(points[rows])
    return points


def _spelled(cue: Cue) -> TextArray:
    if isinstance(cue, Readings):
        return cue.values
    return np.array([UNSPELLED, None], dtype=object)[np.isnan(cue).any(axis=1).astype(int)]


def _closeness(coordinates: FloatArray, tracks: Tracks) -> FloatArray:
    """Positive where a detection may belong to a track, and 0 elsewhere."""
    if tracks.boxes is not None:
        return np.fmax(overlaps(coordinates, tracks.boxes) - LEAST_OVERLAP, 0)
    return np.fmax(GROUND_REACH - np.linalg.norm(coordinates[:, None] - tracks.points, axis=2), 0)

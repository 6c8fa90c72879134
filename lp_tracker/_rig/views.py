"""Ground tracks as one camera sees them."""

import dataclasses

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.jit import kernel
from lp_tracker._data.projection import projected
from lp_tracker._data.results import Frame, Tracks
from lp_tracker._rig.fitted_rig import FittedRig
from lp_tracker._rig.frames import RigFrame


def camera_view(rig: FittedRig, frame: RigFrame, tracks: Tracks) -> Frame:
    """One camera's share of its time step's tracks, whose rows are groups."""
    row_of_group = np.full(max(tracks.rows.max(initial=0), frame.groups.max(initial=0)) + 2, -1)
    row_of_group[frame.groups] = frame.rows
    rows = row_of_group[tracks.rows]
    seen = tracks[rows >= 0]
    seen.times[:], seen.frames[:] = frame.time, frame.number
    return view_of_rows(rig, frame, rows[rows >= 0], seen, tracks)


def view_of_rows(rig: FittedRig, frame: RigFrame, rows: IntArray, seen: Tracks, everyone: Tracks) -> Frame:
    """`seen` holds the ground track of each of the camera's `rows`, in order of id."""
    ids, own_rows = np.full(len(frame.boxes), -1), np.full(len(everyone), -1)
    ids[rows] = seen.ids
    _, among_everyone, among_seen = np.intersect1d(everyone.ids, seen.ids, assume_unique=True, return_indices=True)
    own_rows[among_everyone] = rows[among_seen]
    tracks = in_image(rig, frame.camera, seen, rows, frame.boxes, frame.scores)
    return Frame(frame.time, ids, tracks, rig.names[frame.camera], dataclasses.replace(everyone, rows=own_rows))


def in_image(
    rig: FittedRig, camera: int, ground: Tracks, rows: IntArray, boxes: FloatArray, scores: FloatArray
) -> Tracks:
    """A camera's detections `rows` as tracks; `ground` has a row for each, with its id and how it moves."""
    assert ground.points is not None
    motion = np.hstack([ground.points, ground.velocities, ground.variances])
    velocities, variances = np.empty((2, len(motion), 2))
    _motion_in_image(rig.cameras[camera]._projection, rig.unit / 2, motion, velocities, variances)
    return Tracks(ground.times, ground.frames, ground.ids, scores[rows], rows, velocities, variances, boxes[rows])


@kernel
def _motion_in_image(
    projection: FloatArray, height: float, motion: FloatArray, velocities: FloatArray, variances: FloatArray
) -> None:
    """J·v and J²·σ² in pixels, with the projection's Jacobian J, from rows of a point, v and σ²."""
    for row in range(len(motion)):
        x, y = motion[row, 0], motion[row, 1]
        depth = projected(projection, 2, x, y, height)
        for axis in range(2):
            pixel = projected(projection, axis, x, y, height) / depth
            by_x = (projection[axis, 0] - pixel * projection[2, 0]) / depth
            by_y = (projection[axis, 1] - pixel * projection[2, 1]) / depth
            velocities[row, axis] = by_x * motion[row, 2] + by_y * motion[row, 3]
            variances[row, axis] = by_x**2 * motion[row, 4] + by_y**2 * motion[row, 5]

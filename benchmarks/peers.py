"""Other trackers on their defaults. A function prepares the input and returns the run, so that only that is timed."""

from collections.abc import Callable

import numpy as np
import supervision as sv
from common import rows_of_frames
from trackers import ByteTrackTracker

import lp_tracker as lp

# For accuracy, ByteTrack gets no fainter boxes. Raw detections go down to 0.01, which costs it several HOTA.
LEAST_SCORE = 0.1


def python_bytetrack(detections: lp.Detections, peer: type = ByteTrackTracker) -> Callable[[], list[sv.Detections]]:
    """`ByteTrackTracker` of Roboflow's trackers, or another `peer` from there."""
    frames = [
        sv.Detections(detections.boxes[rows], confidence=detections.scores[rows])
        for rows in rows_of_frames(detections).values()
    ]
    return lambda: list(map(peer(frame_rate=detections.frame_rate).update, frames))


def rust_bytetrack(detections: lp.Detections) -> Callable[[], None]:
    """`BYTETRACK` of trackforge."""
    from trackforge import BYTETRACK

    boxes = np.hstack([detections.boxes[:, :2], detections.boxes[:, 2:] - detections.boxes[:, :2]])
    frames = [
        [(box, score, 0) for box, score in zip(boxes[rows].tolist(), detections.scores[rows].tolist(), strict=True)]
        for rows in rows_of_frames(detections).values()
    ]

    def run() -> None:
        tracker = BYTETRACK()
        for frame in frames:
            tracker.update(frame)

    return run


def bytetrack_tracks(detections: lp.Detections, peer: type = ByteTrackTracker) -> lp.Tracks:
    """What `ByteTrackTracker`, or another `peer`, makes of a sequence, in the form that is scored."""
    detections = detections[detections.scores >= LEAST_SCORE]
    answers = [answer[answer.tracker_id >= 0] for answer in python_bytetrack(detections, peer)()]
    frames = np.repeat(list(rows_of_frames(detections)), [len(answer) for answer in answers])
    ids = np.concatenate([answer.tracker_id for answer in answers]) + 1
    boxes, unknown = np.vstack([answer.xyxy for answer in answers]).astype(float), np.zeros((len(ids), 2))
    tracks = lp.Tracks(
        frames / detections.frame_rate, frames, ids, np.ones(len(ids)), np.full(len(ids), -1), unknown, unknown, boxes
    )
    return tracks[np.lexsort((ids, frames))]

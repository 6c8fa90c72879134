"""The simulated match as a sequence folder, to try the other commands on."""

import numpy as np

from lp_tracker._data.readings import Readings
from lp_tracker._data.results import Tracks
from lp_tracker._demo.match import FRAME_RATE, IMAGE_SIZE, NUMBER_CUE, Match
from lp_tracker._formats.tracks import format_tracks


def sequence_files(name: str, match: Match) -> dict[str, bytes]:
    """Each file's content, by its path."""
    detections, readings = match.detections, match.detections.cues[NUMBER_CUE]
    assert isinstance(readings, Readings)
    assert detections.frames is not None
    no_ids, zeros = np.full(len(detections), -1), np.zeros((len(detections), 2))
    rows = Tracks(
        detections.times, detections.frames, no_ids, detections.scores, no_ids, zeros, zeros, detections.boxes
    )
    info = (
        f"[Sequence]\nname={name}\nframeRate={FRAME_RATE:g}\nseqLength={detections.last_frame}\n"
        f"imWidth={IMAGE_SIZE[0]}\nimHeight={IMAGE_SIZE[1]}\n"
    )
    return {
        f"{name}/det/det.txt": format_tracks(rows),
        f"{name}/cues/{NUMBER_CUE}.txt": "".join(f"{value or '-'}\n" for value in readings.values).encode(),
        f"{name}/gt/gt.txt": format_tracks(match.truth),
        f"{name}/seqinfo.ini": info.encode(),
    }

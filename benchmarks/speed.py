"""Online and offline speed beside two ByteTracks: CPU time on one thread, through the Python API, once compiled.

The exit status is 1 if the mean ratio to trackforge's time is beyond its bound.
"""

import argparse
import sys

import numpy as np
from common import least_seconds, print_machine, print_table, rows_of_frames, sequences
from peers import python_bytetrack, rust_bytetrack

import lp_tracker as lp

SEQUENCES = ("mot17/MOT17-04", "mot17/MOT17-10", "mot20/MOT20-01", "dance/dancetrack0034")
PEER = "trackforge"
BOUNDS = {"online": 2.0, "offline": 5.5}  # times the peer's time


def measure(detections: lp.Detections, repeats: int) -> dict[str, float]:
    """Seconds a frame."""
    frames = [
        (detections.boxes[rows], detections.scores[rows], number / detections.frame_rate)
        for number, rows in rows_of_frames(detections).items()
    ]

    def online() -> None:
        tracker = lp.OnlineTracker()
        for boxes, scores, time in frames:
            tracker.update(boxes, scores, time=time)

    runs = {
        PEER: rust_bytetrack(detections),
        "trackers": python_bytetrack(detections),
        "online": online,
        "offline": lambda: lp.track(detections),
    }
    least_seconds({name: runs[name] for name in BOUNDS}, 1)  # compiles
    return {name: seconds / len(frames) for name, seconds in least_seconds(runs, repeats).items()}


def cells(seconds: dict[str, float]) -> list[str]:
    return [f"{1e6 * each:.0f} µs ({each / seconds[PEER]:.2f}×)" for each in seconds.values()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, help="use only the first so many frames of each sequence")
    parser.add_argument("--repeats", type=int, default=5, help="the shortest of so many runs counts")
    options = parser.parse_args()
    print_machine("trackers", "trackforge")
    print("Time a frame, and as a multiple of that of trackforge's ByteTrack.\n")
    rows, measured = [], []
    for (folder,) in map(sequences, SEQUENCES):
        detections = lp.read(folder)
        if options.frames:
            detections = detections[detections.frames < detections.frames.min() + options.frames]
        measured.append(measure(detections, options.repeats))
        rows.append([folder.name, round(len(detections) / len(rows_of_frames(detections))), *cells(measured[-1])])
    mean = {name: np.mean([each[name] for each in measured]) for name in measured[0]}
    header = ["sequence", "boxes a frame", "ByteTrack, trackforge", "ByteTrack, trackers", "online", "offline"]
    print_table(header, [*rows, ["mean", "", *cells(mean)]])
    return int(any(mean[name] > bound * mean[PEER] for name, bound in BOUNDS.items()))


if __name__ == "__main__":
    sys.exit(main())

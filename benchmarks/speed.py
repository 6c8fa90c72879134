"""Online and offline speed beside two ByteTracks: CPU time on one thread, through the Python API, once compiled."""

import argparse

from common import least_seconds, print_machine, print_table, rows_of_frames, sequences
from peers import python_bytetrack, rust_bytetrack

import lp_tracker as lp

SEQUENCES = ("mot17/MOT17-04", "mot17/MOT17-10", "mot20/MOT20-01", "dance/dancetrack0034")
PEER = "trackers"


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
        PEER: python_bytetrack(detections),
        "trackforge": rust_bytetrack(detections),
        "online": online,
        "offline": lambda: lp.track(detections),
    }
    least_seconds({name: runs[name] for name in ("online", "offline")}, 1)  # compiles
    return {name: seconds / len(frames) for name, seconds in least_seconds(runs, repeats).items()}


def row(pattern: str, frames: int | None, repeats: int) -> list[object]:
    (folder,) = sequences(pattern)
    detections = lp.read(folder)
    if frames:
        detections = detections[detections.frames < detections.frames.min() + frames]
    seconds = measure(detections, repeats)
    cells = [f"{1e6 * each:.0f} µs ({seconds[PEER] / each:.1f}×)" for each in seconds.values()]
    return [folder.name, round(len(detections) / len(rows_of_frames(detections))), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, help="use only the first so many frames of each sequence")
    parser.add_argument("--repeats", type=int, default=5, help="the shortest of so many runs counts")
    options = parser.parse_args()
    print_machine("trackers", "trackforge")
    print("Time a frame, and times as fast as the ByteTrack of trackers.\n")
    print_table(
        ["sequence", "boxes a frame", "ByteTrack, trackers", "ByteTrack, trackforge", "online", "offline"],
        (row(pattern, options.frames, options.repeats) for pattern in SEQUENCES),
    )


if __name__ == "__main__":
    main()

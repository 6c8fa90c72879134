"""A rig's speed: CPU time on one thread, through the Python API, once compiled. Online, each camera is one update."""

import argparse
import time

import numpy as np
from common import least_seconds, print_machine, print_table, sequences

import lp_tracker as lp


def row(detections: lp.Detections, name: str, repeats: int) -> list[object]:
    frames = []
    for moment in np.unique(detections.times):
        now = detections[detections.times == moment]
        frames += [(moment, camera, now[now.cameras == camera]) for camera in detections.rig.cameras]
    latencies = []

    def online() -> None:
        tracker = lp.OnlineTracker(rig=detections.rig)
        latencies.clear()
        for moment, camera, seen in frames:
            start = time.process_time()
            tracker.update(seen.boxes, seen.scores, time=moment, camera=camera, cues=seen.cues)
            latencies.append(time.process_time() - start)

    runs = {"online": online, "offline": lambda: lp.track(detections)}
    least_seconds(runs, 1)  # compiles
    seconds, cameras = least_seconds(runs, repeats), len(detections.rig.cameras)
    steps = len(frames) / cameras
    rates = [f"{steps / each:.0f} ({steps / each / detections.frame_rate:.0f}×)" for each in seconds.values()]
    spread = " / ".join(f"{1e3 * each:.2f}" for each in np.percentile(latencies, [50, 99, 100]))
    return [name, cameras, round(len(detections) / steps), *rates, spread]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rigs", nargs="*", default=["wildtrack/*"], help="patterns under LP_TRACKER_DATA")
    parser.add_argument("--repeats", type=int, default=3, help="the shortest of so many runs counts")
    options = parser.parse_args()
    print_machine()
    print("Time steps a second, each with all cameras, and times as fast as the cameras film.\n")
    print_table(
        ["rig", "cameras", "boxes a step", "online", "offline", "ms an update: median / 99% / worst"],
        (row(lp.read(folder), folder.name, options.repeats) for each in options.rigs for folder in sequences(each)),
    )


if __name__ == "__main__":
    main()

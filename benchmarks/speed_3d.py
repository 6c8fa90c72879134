"""An online update of 3D boxes beside one of as many image boxes, in CPU time, once compiled.

The exit status is 1 if a ratio is beyond its bound.
"""

import argparse
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from common import least_seconds, print_machine, print_table, rows_of_frames, sequences

import lp_tracker as lp

BOUND = 2.0  # times the image boxes' time
CROWDS = (5, 50, 500)
FRAMES, RATE = 1500, 10  # enough that setting a tracker up does not count
PIXELS = 50.0  # a metre
POSE = (3.0, 4.0, 0.0, 0.0, 0.0, 0.6, 0.8)

Frames = list[dict[str, Any]]  # the arguments of each update


def walkers(count: int) -> Frames:
    """People who walk in circles, 25 square metres to each."""
    random = np.random.default_rng(0)
    hubs, phases = random.uniform(0, 5 * count**0.5, (count, 2)), random.uniform(0, 2 * np.pi, count)
    frames = []
    for time in np.arange(FRAMES) / RATE:
        angles = phases + 0.3 * time
        places = hubs + 4 * np.c_[np.cos(angles), np.sin(angles)]
        boxes = np.c_[places, np.tile((0.85, 0.6, 0.6, 1.7), (count, 1)), angles + np.pi / 2]
        frames.append({"time": time, "boxes_3d": boxes + random.normal(0, 0.03, boxes.shape)})
    return frames


def recorded(pattern: str) -> Frames:
    detections = lp.read(*sequences(pattern))
    columns = {name: getattr(detections, name) for name in ("boxes_3d", "scores", "classes")}
    return [
        {"time": number / detections.frame_rate, **{name: column[rows] for name, column in columns.items()}}
        for number, rows in rows_of_frames(detections).items()
    ]


def in_image(frame: dict[str, Any]) -> dict[str, Any]:
    """The same targets, each as a box of its length and height that stands on its place."""
    x, y, _, length, _, height, _ = frame["boxes_3d"].T
    return frame | {"boxes_3d": None, "boxes": PIXELS * np.c_[x - length / 2, y - height, x + length / 2, y]}


def tracking(frames: Frames) -> Callable[[], None]:
    def run() -> None:
        tracker = lp.OnlineTracker()
        for frame in frames:
            tracker.update(**frame)

    return run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15, help="the shortest of so many runs counts")
    repeats = parser.parse_args().repeats
    print_machine()
    scenes = {"KITTI-0020": recorded("kitti-3d/KITTI-0020")} | {f"{count} walkers": walkers(count) for count in CROWDS}
    rows, worst = [], 0.0
    for name, frames in scenes.items():
        runs = {
            "image boxes": tracking(list(map(in_image, frames))),
            "3D boxes": tracking(frames),
            "3D boxes with a pose": tracking([frame | {"pose": POSE} for frame in frames]),
        }
        least_seconds(runs, 1)  # compiles
        seconds = np.array(list(least_seconds(runs, repeats).values())) / len(frames)
        worst = max(worst, seconds.max() / seconds[0])
        count = round(np.mean([len(frame["boxes_3d"]) for frame in frames]))
        rows.append([name, count, *(f"{1e6 * each:.0f} µs ({each / seconds[0]:.2f}×)" for each in seconds)])
    print_table(["scene", "boxes a frame", *runs], rows)
    return int(worst > BOUND)


if __name__ == "__main__":
    sys.exit(main())

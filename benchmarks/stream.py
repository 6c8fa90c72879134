"""Latency and memory of the online tracker over a long stream of short-lived targets with sporadic embeddings.

The exit status is 1 if the second half adds too much memory, or is too much slower than the first.
"""

import argparse
import itertools
import sys
import time

import numpy as np
import psutil
from common import print_machine, print_table
from crowd import FRAME_RATE, crowd_frames

import lp_tracker as lp

MOST_GROWTH = 10e6  # bytes
MOST_SLOWDOWN = 1.4


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="the length of the stream")
    parser.add_argument("--targets", type=int, default=25, help="targets at a time")
    parser.add_argument("--lag", type=float, default=0, help="seconds")
    options = parser.parse_args()
    print_machine()
    config = lp.Config(lag=options.lag)
    lp.warm_up(config)
    tracker, frames = lp.OnlineTracker(config), crowd_frames(options.targets, ("embedding",))
    latencies = np.full((2, round(options.minutes * 60 * FRAME_RATE / 2)), np.nan)  # filled, so that it is resident
    cpu_seconds, resident, rows = np.zeros(2), [psutil.Process().memory_info().rss], []
    highest_id = 0
    for half, name in enumerate(("first half", "second half")):
        for index, frame in enumerate(itertools.islice(frames, latencies.shape[1])):
            cpu, wall = time.process_time(), time.perf_counter()
            step = tracker.update(frame.boxes, frame.scores, time=frame.time, cues=frame.cues)
            latencies[half, index] = time.perf_counter() - wall
            cpu_seconds[half] += time.process_time() - cpu
            highest_id = step.ids.max(initial=highest_id)
        resident.append(psutil.Process().memory_info().rss)
        spread = [f"{1e3 * seconds:.2f} ms" for seconds in np.percentile(latencies[half], [50, 99, 100])]
        rows.append([name, *spread, f"{cpu_seconds[half]:.1f} s", f"{(resident[-1] - resident[-2]) / 1e6:.1f} MB"])
    print(f"{latencies.size:,} frames, {frame.targets.max():,} targets, {highest_id:,} ids.\n")
    print_table(["", "median", "99th percentile", "worst", "CPU time", "memory added"], rows)
    growth, slowdown = resident[2] - resident[1], cpu_seconds[1] / cpu_seconds[0]
    print(
        f"The second half adds {growth / 1e6:.1f} MB (at most {MOST_GROWTH / 1e6:g}) "
        f"and takes {slowdown:.2f} times as long (at most {MOST_SLOWDOWN})."
    )
    return int(growth > MOST_GROWTH or slowdown > MOST_SLOWDOWN)


if __name__ == "__main__":
    sys.exit(main())

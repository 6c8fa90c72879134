"""How the identity stage scales: a whole match, a road of many plates, a long stream, and an online update.

The match and the road are simulated, readings and all. Times are CPU times, once compiled. The exit status is 1 if a
figure is beyond its bound.
"""

import argparse
import functools
import itertools
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from unittest import mock

import numpy as np
import psutil
from common import least_seconds, print_table, rows_of_frames, sequences
from identity_checks import Check, right_rows, run_parts
from identity_scenes import MINUTE, match, match_minutes, road
from scale import MAXRSS_BYTES
from stream import MOST_GROWTH, MOST_SLOWDOWN

import lp_tracker as lp

MOST_MATCH_BYTES = 3e9
MOST_CUE_COST = 3  # times the time with no cues
MOST_ROAD_COST = 13  # times the time of a tenth of the cars
MOST_UPDATE_COST = 2  # times the baseline's time
SMALL_MINUTES, SMALL_CARS = 2, 200  # enough to reach every kernel
STREAM_PARTS = 6
EARLY_PART = 1  # in the first, the tracker's buffers are still growing
CHECKOUT = Path(__file__).resolve().parents[1]

Answer = TypeVar("Answer")


class Run(NamedTuple):
    rows: int
    seconds: float
    peak_bytes: int
    ids: int
    share_right: float


class StreamPart(NamedTuple):
    median_seconds: float
    slow_seconds: float  # the 99th percentile
    mean_seconds: float
    resident_bytes: int
    ids: int


def in_new_process(function: Callable[..., Answer], *arguments: Any) -> Answer:
    """A process's peak of memory never falls, and its child starts from it, so all work is done in children."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def track_match(minutes: int, use_cues: bool, repeats: int) -> Run:
    config = lp.Config(use_cues=use_cues)
    lp.track(match(SMALL_MINUTES).detections(), config)
    scene = match(minutes)
    detections, times = scene.detections(), []
    for _ in range(repeats):
        start = time.process_time()
        ids = lp.track(detections, config).ids
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * MAXRSS_BYTES
    return Run(len(ids), min(times), peak, len(np.unique(ids[ids > 0])), right_rows(scene.targets, ids).mean())


def match_part(options: argparse.Namespace) -> Iterator[Check]:
    print(f"{options.minutes} simulated minutes of 22 players. Peak memory is the whole process's, input included.\n")
    in_new_process(track_match, 1, True, 1)  # fills the cache of kernels, so that no peak is the compiler's
    plain, cued = (in_new_process(track_match, options.minutes, cues, options.repeats) for cues in (False, True))
    print_table(
        ["cues", "detections", "CPU time", "peak memory", "ids", "rows right"],
        (
            [name, f"{rows:,}", f"{seconds:.2f} s", f"{peak / 1e6:.0f} MB", f"{ids:,}", f"{right:.1%}"]
            for name, (rows, seconds, peak, ids, right) in (("none", plain), ("number and team", cued))
        ),
    )
    yield Check("peak memory with cues, in GB", cued.peak_bytes / 1e9, MOST_MATCH_BYTES / 1e9)
    yield Check("time over that with no cues", cued.seconds / plain.seconds, MOST_CUE_COST)


def track_roads(sizes: tuple[int, int], repeats: int) -> tuple[list[list[str]], float]:
    """The table's rows, and the ratio of the times."""
    lp.track(road(SMALL_CARS).detections())
    scenes = {f"{cars:,}": road(cars) for cars in sizes}
    found: dict[str, np.ndarray] = {}

    def run(name: str, detections: lp.Detections) -> None:
        found[name] = lp.track(detections).ids

    runs = {name: functools.partial(run, name, scene.detections()) for name, scene in scenes.items()}
    seconds, rows = least_seconds(runs, repeats), []
    for cars, (name, ids) in zip(sizes, found.items(), strict=True):
        per_car, right = len(np.unique(ids[ids > 0])) / cars, right_rows(scenes[name].targets, ids).mean()
        rows.append([name, f"{len(ids):,}", f"{seconds[name]:.2f} s", f"{per_car:.3f}", f"{right:.1%}"])
    few, many = seconds.values()
    return rows, many / few


def road_part(options: argparse.Namespace) -> Iterator[Check]:
    print("A simulated road, on which each car passes once.\n")
    rows, ratio = in_new_process(track_roads, (options.plates, 10 * options.plates), options.repeats)
    print_table(["plates", "detections", "CPU time", "ids a car", "rows right"], rows)
    yield Check("time of ten times the plates", ratio, MOST_ROAD_COST)


def updates(detections: lp.Detections) -> Iterator[dict[str, Any]]:
    """The arguments of each frame's update."""
    for number, rows in rows_of_frames(detections).items():
        frame = detections[rows]
        yield {"boxes": frame.boxes, "scores": frame.scores, "time": number / detections.frame_rate, "cues": frame.cues}


def stream_match(minutes_a_part: int) -> list[StreamPart]:
    tracker, minutes = lp.OnlineTracker(), match_minutes()
    lp.track(match(SMALL_MINUTES).detections(), lp.Config(mode="online"))
    latencies, parts = np.empty(minutes_a_part * MINUTE), []
    for _ in range(STREAM_PARTS):
        ids: set[int] = set()
        frames = (each for minute in itertools.islice(minutes, minutes_a_part) for each in updates(minute.detections()))
        for index, arguments in enumerate(frames):
            start = time.process_time()
            step = tracker.update(**arguments)
            latencies[index] = time.process_time() - start
            ids.update(step.ids.tolist())
        median, slow = np.percentile(latencies, [50, 99])
        parts.append(StreamPart(median, slow, latencies.mean(), psutil.Process().memory_info().rss, len(ids - {-1})))
    return parts


def stream_part(options: argparse.Namespace) -> Iterator[Check]:
    length = max(round(options.stream_minutes / STREAM_PARTS), 1)
    print(f"{length * STREAM_PARTS} minutes of the simulated match, online, with numbers and teams.\n")
    parts = in_new_process(stream_match, length)
    names = [f"{index * length} to {(index + 1) * length}" for index in range(STREAM_PARTS)]
    print_table(
        ["minutes", "median update", "99th percentile", "mean", "memory", "ids in use"],
        (
            [name, *(f"{1e3 * each:.2f} ms" for each in seconds), f"{resident / 1e6:.1f} MB", ids]
            for name, (*seconds, resident, ids) in zip(names, parts, strict=True)
        ),
    )
    early, last, against = parts[EARLY_PART], parts[-1], f"minutes {names[EARLY_PART]}"
    growth = last.resident_bytes - early.resident_bytes
    yield Check(f"memory added after {against}, in MB", growth / 1e6, MOST_GROWTH / 1e6)
    yield Check(
        f"mean update at the end, over that of {against}", last.mean_seconds / early.mean_seconds, MOST_SLOWDOWN
    )


def time_updates(checkout: Path, clips: list[Path]) -> float:
    """Seconds an update."""
    if not Path(lp.__file__).resolve().is_relative_to(checkout):
        raise ImportError(f"lp_tracker came from {lp.__file__}, not from {checkout}")
    recordings = [list(updates(each)) for each in [*map(lp.read, clips)] or [match(SMALL_MINUTES).detections()]]

    def run() -> None:
        for frames in recordings:
            tracker = lp.OnlineTracker()
            for arguments in frames:
                tracker.update(**arguments)

    run()  # compiles
    return least_seconds({"run": run}, 1)["run"] / sum(map(len, recordings))


def update_part(options: argparse.Namespace) -> Iterator[Check]:
    if options.baseline is None:
        print("Left out: it needs `--baseline`, a checkout of an earlier version.\n")
        return
    clips = sequences("soccer/*")[: options.sequences] if os.environ.get("LP_TRACKER_DATA") else []
    scene = f"{len(clips)} soccer clips" if clips else "the simulated match"
    print(f"Online updates on {scene}, with simulated numbers and teams.\n")
    checkouts = {"baseline": options.baseline, "this checkout": CHECKOUT}
    least = dict.fromkeys(checkouts, np.inf)
    for _, (name, checkout) in itertools.product(range(options.repeats), checkouts.items()):
        with mock.patch.object(sys, "path", [str(checkout), *sys.path]):  # a spawned child inherits it
            least[name] = min(least[name], in_new_process(time_updates, checkout, clips))
    print_table(["version", "an update"], ([name, f"{1e6 * seconds:.0f} µs"] for name, seconds in least.items()))
    yield Check("time over the baseline's", least["this checkout"] / least["baseline"], MOST_UPDATE_COST)


def checkout_at(text: str) -> Path:
    if not Path(text, "lp_tracker").is_dir():
        raise argparse.ArgumentTypeError(f"{text} holds no lp_tracker folder")
    return Path(text).resolve()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=90, help="the length of the match")
    parser.add_argument("--plates", type=int, default=2000, help="cars on the shorter road")
    parser.add_argument("--stream-minutes", type=int, default=60, help=f"a multiple of {STREAM_PARTS}")
    parser.add_argument("--baseline", type=checkout_at, metavar="PATH", help="a checkout to compare updates with")
    parser.add_argument("--sequences", type=int, help="compare updates on only the first so many clips")
    parser.add_argument("--repeats", type=int, default=3, help="the shortest of so many runs counts")
    return run_parts(parser, {"match": match_part, "road": road_part, "stream": stream_part, "update": update_part})


if __name__ == "__main__":
    sys.exit(main())

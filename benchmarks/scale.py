"""How offline time and memory grow with a simulated crowd, what a second thread gains, and the start-up time."""

import argparse
import functools
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import least_seconds, print_machine, print_table
from crowd import crowd, purity

import lp_tracker as lp

TARGETS = 25  # at a time
CUES = ("number", "embedding")
SMALL = 2000  # detections that are enough to reach every kernel
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


class Case(NamedTuple):
    name: str
    size: int
    targets: int = TARGETS
    cues: tuple[str, ...] = ()


class Measure(NamedTuple):
    cpu_seconds: float
    peak_bytes: int
    purity: float


def measure(case: Case, repeats: int) -> Measure:
    lp.track(crowd(SMALL, TARGETS, case.cues)[0])
    detections, targets = crowd(case.size, case.targets, case.cues)
    times = []
    for _ in range(repeats):
        start = time.process_time()
        ids = lp.track(detections).ids
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * MAXRSS_BYTES
    return Measure(min(times), peak, purity(targets, ids))


def in_new_process(case: Case, repeats: int) -> Measure:
    """A process's peak of memory never falls, so each case needs its own."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(measure, (case, repeats))


def growth_rows(size: int, repeats: int) -> Iterator[list[object]]:
    base, with_cues = Case("base", size), Case("with cues", size, cues=CUES)
    compared_with = {
        base: base,
        Case("ten times the length", 10 * size): base,
        Case("ten times the targets", 10 * size, 10 * TARGETS): base,
        with_cues: with_cues,
        Case("with cues, ten times the length", 10 * size, cues=CUES): with_cues,
    }
    for case in (base, with_cues):  # fills the cache of kernels, so that no peak is the compiler's
        in_new_process(case._replace(size=SMALL), 1)
    found: dict[Case, Measure] = {}
    for case, reference in compared_with.items():
        found[case] = own = in_new_process(case, repeats)
        ratio = f"{own.cpu_seconds / found[reference].cpu_seconds:.1f}× {reference.name}" * (case != reference)
        figures = f"{own.cpu_seconds:.2f} s", ratio, f"{own.peak_bytes / 1e6:.0f} MB", f"{own.purity:.1f}%"
        yield [case.name, f"{case.size:,}", case.targets, *figures]


def thread_row(size: int, repeats: int) -> list[str]:
    """One recording runs on one thread, so the second thread gets a recording of its own."""
    recordings = [crowd(size, TARGETS)[0] for _ in range(2)]

    def run(threads: int) -> None:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lp.track, recordings))

    runs = {str(threads): functools.partial(run, threads) for threads in (1, 2)}
    one, two = least_seconds(runs, repeats + 1, time.perf_counter).values()
    return [f"{size:,}", f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}×"]


def start_up_rows(repeats: int, cold: bool) -> Iterator[list[object]]:
    """The installed command on a tiny file, by the clock."""
    detections, _ = crowd(10 * TARGETS, TARGETS)
    corners, sides = detections.boxes[:, :2], detections.boxes[:, 2:] - detections.boxes[:, :2]
    frames = np.round(detections.times * detections.frame_rate)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "tiny.txt")
        np.savetxt(file, np.column_stack([frames, -np.ones(len(frames)), corners, sides, detections.scores]), "%g", ",")
        track = ["lp-tracker", "track", str(file), "-o", str(Path(folder, "out")), "--fps", str(detections.frame_rate)]
        commands = {
            "python -c 'import numpy'": [sys.executable, "-c", "import numpy"],
            "lp-tracker --help": ["lp-tracker", "--help"],
            "lp-tracker track": track,
            "lp-tracker track --mode online": [*track, "--mode", "online"],
        }
        for name, command in commands.items():
            yield [f"`{name}`", f"{seconds_of(command, repeats + 1, {}):.2f} s"]
        if cold:
            first_runs = {"track": track, "track --mode online": [*track, "--mode", "online"]}
            first_runs |= {"demo": ["lp-tracker", "demo", "-o", folder]}
            first_runs |= {name: ["lp-tracker", *name.split()] for name in ("warm-up rig", "warm-up")}
            for name, command in first_runs.items():
                seconds = seconds_of(command, 1, {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)})
                yield [f"`lp-tracker {name}`, with nothing compiled", f"{seconds:.1f} s"]


def seconds_of(command: list[str], repeats: int, environment: dict[str, str]) -> float:
    def run() -> None:
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)

    return least_seconds({"command": run}, repeats, time.perf_counter)["command"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=100_000, help="detections of the base case")
    parser.add_argument("--repeats", type=int, default=3, help="the shortest of so many runs counts")
    parser.add_argument("--no-cold", action="store_true", help="leave out the starts that compile everything")
    options = parser.parse_args()
    print_machine()
    print("Peak memory is the whole process's, input included. Right ids are those of a target's one main track.\n")
    print_table(
        ["case", "detections", "targets at a time", "CPU time", "ratio", "peak memory", "right ids"],
        growth_rows(options.size, options.repeats),
    )
    print_table(
        ["two recordings of", "one thread", "two threads", "speed-up"], [thread_row(options.size, options.repeats)]
    )
    print_table(["start-up", "time"], start_up_rows(options.repeats, not options.no_cold))


if __name__ == "__main__":
    main()

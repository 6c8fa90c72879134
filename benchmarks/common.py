"""What the benchmarks share: the data folder, frames of detections, timing and tables."""

import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np

import lp_tracker as lp


def sequences(pattern: str) -> list[Path]:
    """The folders under LP_TRACKER_DATA that match `pattern`."""
    folder = os.environ.get("LP_TRACKER_DATA")
    found = sorted(path for path in Path(folder).glob(pattern) if path.is_dir()) if folder else []
    if not found:
        sys.exit(f"set LP_TRACKER_DATA to a folder that holds {pattern}")
    return found


def rows_of_frames(detections: lp.Detections) -> dict[int, np.ndarray]:
    """Each frame's rows, from the first frame to the last, empty frames included."""
    order = np.argsort(detections.frames, kind="stable")
    numbers = np.arange(detections.frames.min(), detections.frames.max() + 1)
    parts = np.split(order, np.searchsorted(detections.frames[order], numbers[1:]))
    return dict(zip(numbers.tolist(), parts, strict=True))


def least_seconds(
    runs: Mapping[str, Callable[[], object]], repeats: int, clock: Callable[[], float] = time.process_time
) -> dict[str, float]:
    """Each run's shortest time. The runs take turns, so that a slow spell of the machine falls on all alike."""
    least = dict.fromkeys(runs, np.inf)
    for _ in range(repeats):
        for name, run in runs.items():
            start = clock()
            run()
            least[name] = min(least[name], clock() - start)
    return least


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row as soon as it is measured."""
    print("| " + " | ".join(header) + " |")
    print("| --- " * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()


def print_machine(*packages: str) -> None:
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    processor = names[0].partition(":")[2].strip() if names else platform.machine()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", *packages))
    print(f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}\n")

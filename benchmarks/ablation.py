"""What each part of the `auto` preset is worth: offline HOTA with that part switched off.

It runs on every second sequence of each suite. Tuned numbers are compiled into the kernels, so each row runs in a
process of its own, with its own cache.
"""

import importlib
import multiprocessing
import os
import tempfile
from pathlib import Path
from typing import Any

from common import print_table, sequences

import lp_tracker as lp
from lp_tracker._settings.tuned import association, rows

SUITES = ("mot15", "mot17", "dance")
NEVER = 1e9
# What switches a part off: settings, fields of the tuning rows, and constants by their file.
PARTS: dict[str, dict[str, Any]] = {
    "heavy tails": {"motion.FREEDOM": 300},
    "noise that follows the moment": {"noise_memory": NEVER, "motion.LOCAL_NOISE_RANGE": 1},
    "more noise for overlapping and weak boxes": {"association.OVERLAP_NOISE": 0.0, "association.WEAK_NOISE": 0.0},
    "camera motion": {"camera_motion": False},
    "agility, turns and sparsity": dict.fromkeys(
        ("motion.AGILITY_GAIN", "motion.TURN_CHANCE", "motion.FAST_DRAG", "association.SPARSITY_WEIGHT"), 0.0
    ),
    "weak detections": {"least_confidence": association.BIRTH_CONFIDENCE},
    "tail swaps and node moves": {"window": 0, "move_margin": NEVER},
    "birth rate, room and border": dict.fromkeys(
        ("association.BIRTH_RATE_WEIGHT", "geometry.ROOM_WEIGHT", "geometry.BORDER_COST", "geometry.BORDER_MISS_COST"),
        0.0,
    ),
    "confirmation": {"confirm_score": -NEVER},
    "filling gaps": {"fill_gaps": False},
    "smoothing": {"smooth": False},
}


def hotas(changes: dict[str, Any]) -> list[float]:
    """For a process that has not yet imported the stages."""
    constants = {name: value for name, value in changes.items() if "." in name}
    fields = {name: value for name, value in changes.items() if name in rows.Tuning._fields}
    config = lp.Config(**{name: value for name, value in changes.items() if name not in constants | fields})
    rows.ONE_CAMERA = rows.Tunings(*(row._replace(**fields) for row in rows.ONE_CAMERA))
    for name, value in constants.items():
        file, constant = name.split(".")
        setattr(importlib.import_module(f"lp_tracker._settings.tuned.{file}"), constant, value)
    with tempfile.TemporaryDirectory() as cache:
        if constants:
            os.environ["NUMBA_CACHE_DIR"] = cache
        from accuracy import pooled_scores

        def tracker(folder: Path) -> "lp.Tracks":
            return lp.track(lp.read(folder, config), config).tracks

        return [pooled_scores(tracker, sequences(f"{suite}/*")[1::2])["HOTA"] for suite in SUITES]


def in_new_process(changes: dict[str, Any]) -> list[float]:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(hotas, (changes,))


def main() -> None:
    whole = in_new_process({})
    changes = (
        [part, *(f"{without - full:+.1f}" for without, full in zip(in_new_process(off), whole, strict=True))]
        for part, off in PARTS.items()
    )
    print_table(["without", *SUITES], [["nothing (HOTA)", *(f"{value:.1f}" for value in whole)], *changes])


if __name__ == "__main__":
    main()

"""What each part of the `auto` preset is worth: offline HOTA with that part switched off.

It runs on every second sequence of each suite.
"""

from pathlib import Path
from typing import Any

from accuracy import pooled_scores
from common import print_table, sequences

import lp_tracker as lp
from lp_tracker._data.timeline import timeline_of
from lp_tracker._graphs.priors import Priors
from lp_tracker._offline import track_auto

SUITES = ("mot15", "mot17", "dance", "soccer")
NEVER = 1e9
# Settings and constants that switch a part off.
PARTS: dict[str, dict[str, Any]] = {
    "heavy tails and surprises": {"freedom": 300},
    "noise that follows the moment": {"noise_memory": NEVER, "local_noise_range": 1},
    "doubt of overlapping and weak boxes": {"overlap_doubt": 0, "weak_doubt": 0},
    "camera motion": {"camera_motion": False},
    "weak detections": {"least_strength": Priors().birth_strength},
    "tail moves and node updates": {"window": 0, "offline_margin": NEVER},
    "birth rate, room and border": {"birth_rate_weight": 0, "room_weight": 0, "border_cost": 0, "border_absence": 0},
    "dropping weak tracks": {"keep_support": -NEVER},
    "filling gaps": {"fill_gaps": False},
    "smoothing": {"smooth": False},
    "cues": {"use_cues": False},
}


def hotas(changes: dict[str, Any]) -> list[float]:
    priors = Priors(**{name: value for name, value in changes.items() if name in Priors._fields})
    config = lp.Config(**{name: value for name, value in changes.items() if name not in Priors._fields})

    def tracker(folder: Path) -> lp.Tracks:
        detections = lp.read(folder, config)
        return track_auto(detections, timeline_of(detections, config), config, lambda share: None, priors).tracks

    return [pooled_scores(tracker, sequences(f"{suite}/*")[1::2])["HOTA"] for suite in SUITES]


def main() -> None:
    whole = hotas({})
    changes = (
        [part, *(f"{without - full:+.1f}" for without, full in zip(hotas(off), whole, strict=True))]
        for part, off in PARTS.items()
    )
    print_table(["without", *SUITES], [["nothing (HOTA)", *(f"{value:.1f}" for value in whole)], *changes])


if __name__ == "__main__":
    main()

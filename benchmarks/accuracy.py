"""Accuracy on every suite, offline and online, with the ByteTrack of trackers beside it where there is one camera."""

import argparse
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from common import print_machine, print_table, sequences
from peers import LEAST_SCORE, bytetrack_tracks

import lp_tracker as lp
from lp_tracker._evaluation.scores import count, summary
from lp_tracker._evaluation.truth import read_truth, truth_file_in

Tracker = Callable[[Path], lp.Tracks]


class Suite(NamedTuple):
    name: str
    pattern: str
    settings: Mapping[str, Any] = {}


NO_CUES, COLOR, PAPER = {"use_cues": False}, {"color": True}, {"preset": "paper"}
BOX_SUITES = (
    Suite("paper", "paper/*"),
    Suite("mot15", "mot15/*"),
    Suite("mot17", "mot17/*"),
    Suite("mot20", "mot20/*"),
    Suite("dance", "dance/*"),
    Suite("soccer, no cues", "soccer/*", NO_CUES),
    Suite("soccer, simulated cues", "soccer/*"),
    Suite("reid, no cues", "reid/*", NO_CUES),
    Suite("reid, embeddings", "reid/*"),
    Suite("PETS09-S2L1", "paper/PETS09-S2L1"),
    Suite("PETS09-S2L1, colour", "paper/PETS09-S2L1", COLOR),
    Suite("TUD-Stadtmitte", "paper/TUD-Stadtmitte"),
    Suite("TUD-Stadtmitte, colour", "paper/TUD-Stadtmitte", COLOR),
)
RIG_SUITES = (
    Suite("cmc", "cmc/*"),
    Suite("pets-rig", "pets-rig/*"),
    Suite("wildtrack", "wildtrack/*"),
    Suite("apidis, no cues", "apidis/*", NO_CUES),
    Suite("apidis, simulated cues", "apidis/*"),
)
IDENTITY_SUITES = (
    Suite("court", "court/*"),
    Suite("court, no cues", "court/*", NO_CUES),
    Suite("long", "long/*"),
    Suite("long, no cues", "long/*", NO_CUES),
    Suite("soccer-ocr", "soccer-ocr/*"),
    Suite("plates", "plates/*"),
    Suite("plates, no cues", "plates/*", NO_CUES),
    Suite("epfl-gaps", "epfl-gaps/*"),
    Suite("epfl-gaps, no cues", "epfl-gaps/*", NO_CUES),
    Suite("detr-look", "detr-look/*"),
    Suite("detr-look, no cues", "detr-look/*", NO_CUES),
    Suite("cmc-reid", "cmc-reid/*"),
    Suite("cmc-reid, no cues", "cmc-reid/*", NO_CUES),
)
PAPER_SUITES = (
    Suite("preset paper, PETS09-S2L1", "paper/PETS09-S2L1", PAPER),
    Suite("preset paper, PETS09-S2L1, colour", "paper/PETS09-S2L1", PAPER | COLOR),
    Suite("preset paper, TUD-Stadtmitte", "paper/TUD-Stadtmitte", PAPER),
    Suite("preset paper, TUD-Stadtmitte, colour", "paper/TUD-Stadtmitte", PAPER | COLOR),
    Suite("preset paper, TUD-Crossing", "paper/TUD-Crossing", PAPER),
)
MODES = {"offline": {}, "online": {"mode": "online"}}
LAG_MODES = {"offline": {}, "lag 10 s": {"mode": "online", "lag": 10}, "online": {"mode": "online"}}
PAPER_MODES = {"offline": {}, "online, lag 7 s": {"mode": "online", "lag": 7}}


def ours(**settings: Any) -> Tracker:
    config = lp.Config(**settings)
    return lambda folder: lp.track(lp.read(folder, config), config).tracks


def bytetrack(folder: Path) -> lp.Tracks:
    return bytetrack_tracks(lp.read(folder, lp.Config(use_cues=False)))


def pooled_scores(tracker: Tracker, folders: Sequence[Path]) -> dict[str, Any]:
    """As `lp-tracker eval` pools them."""
    truths = [read_truth(truth_file_in(folder)) for folder in folders]
    counts = [
        count(truth.compared_with(tracker(folder)), hota=True) for truth, folder in zip(truths, folders, strict=True)
    ]
    return summary(counts, on_ground=truths[0].rules == "ground")


def rows(suites: Sequence[Suite], modes: Mapping[str, Any], peer: bool, limit: int | None) -> Iterator[list[str]]:
    def cell(tracker: Tracker) -> str:
        scores = pooled_scores(tracker, sequences(suite.pattern)[:limit])
        return "{HOTA:.1f} / {IDF1:.1f} / {MOTA:.1f} / {switches}".format(**scores)

    peer_cells: dict[str, str] = {}  # it reads no cues, so one run serves a suite's variants
    for suite in suites:
        cells = [cell(ours(**suite.settings, **settings)) for settings in modes.values()]
        if peer:
            peer_cells[suite.pattern] = peer_cells.get(suite.pattern) or cell(bytetrack)
            cells.append(peer_cells[suite.pattern])
        yield [suite.name, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=[""], help="only the rows whose names start so")
    parser.add_argument("--sequences", type=int, help="only the first so many sequences of each suite")
    options = parser.parse_args()
    print_machine("trackers", "trackeval")
    print(f"Each cell is HOTA / IDF1 / MOTA / switches. ByteTrack runs online, on scores of {LEAST_SCORE} or more.\n")
    for title, suites, modes, peer in (
        ("identities", IDENTITY_SUITES, LAG_MODES, False),
        ("one camera", BOX_SUITES, MODES, True),
        ("rigs, on the ground", RIG_SUITES, MODES, False),
        ("the paper's method", PAPER_SUITES, PAPER_MODES, False),
    ):
        chosen = [suite for suite in suites if suite.name.startswith(tuple(options.suites))]
        if chosen:
            print_table([title, *modes, *["ByteTrack"] * peer], rows(chosen, modes, peer, options.sequences))


if __name__ == "__main__":
    main()

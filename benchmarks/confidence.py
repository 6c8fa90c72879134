"""Confidences against the truth, what pinning the doubts mends, and what a roster gains.

A row shows the person whose true box it matches at an IoU of 0.5. It is right if its id is that person's under the
best one-to-one match of ids to people, or if it shows nobody and has no id. All of `court` is simulated. `soccer-ocr`
has real readings of numbers; `long` plays three of its clips forth and back, with simulated teams. The readings of
`plates` are real, and its truth is model-labelled. The exit status is 1 if a figure is beyond its bound.
"""

import argparse
import copy
import csv
import functools
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import print_table, rows_of_frames, sequences
from identity_checks import NOBODY, Check, right_rows, run_parts

import lp_tracker as lp
from lp_tracker._data.pins import NO_TARGET
from lp_tracker._evaluation.comparison import best_matches
from lp_tracker._evaluation.truth import TRUTH_FOLDER, read_truth, truth_file_in
from lp_tracker._geometry.iou import overlaps
from lp_tracker._pictures.readings import most_read, rows_by

BIN_EDGES = (0, 0.5, 0.7, 0.9, 0.99, 1)
ROW_CASES = (
    ("court", "offline"),
    ("long", "offline"),
    ("soccer-ocr", "offline"),
    ("mot17", "offline"),
    ("court", "online"),
)
READ_CUES = {"soccer-ocr": "number", "plates": "plate"}
CONFIDENT = 0.9
BOUNDED_READINGS = "soccer-ocr"  # the suite that the next bounds are set for
LEAST_CONFIDENT_READINGS = 10  # a clip, on average
MOST_CONFIDENCE_ERROR = 4  # points
PIN_ROUNDS, PINS_A_ROUND = 3, 10
LEAST_MENDED = 25  # percent of the wrong rows
ROSTER_CUES = {"court": ("number",), "long": ("team", "number")}
NO_VALUE = "-"  # in the truth, for a person who has no number


class Clip(NamedTuple):
    folder: Path
    detections: lp.Detections
    people: np.ndarray  # for each row
    counted: np.ndarray  # false for a row on a distractor, which is neither right nor wrong

    def track(self, **settings: Any) -> lp.Result:
        return lp.track(self.detections, lp.Config(**settings))

    def right(self, result: lp.Result) -> np.ndarray:
        return right_rows(self.people, result.ids)

    def true_values(self, cue: str) -> dict[int, str]:
        """Each person's value. Where the truth has no file of them, it is what that person is most often read as."""
        path = self.folder / TRUTH_FOLDER / f"{cue}.csv"
        if path.exists():
            return {int(row["id"]): row[cue] for row in csv.DictReader(path.read_text().splitlines())}
        values, people = self.detections.cues[cue].values, rows_by(self.people)
        return {person: most_read(values[rows]) or NO_VALUE for person, rows in people.items() if person != NOBODY}


@functools.cache
def read_clip(folder: Path, seconds: float) -> Clip:
    detections, truth = lp.read(folder), read_truth(truth_file_in(folder))
    detections = detections[detections.times - detections.times.min() < seconds]
    people, counted = np.full(len(detections), NOBODY), np.ones(len(detections), bool)
    true_rows_of_frame = rows_by(truth.tracks.frames)
    for frame, rows in rows_of_frames(detections).items():
        if len(rows) and frame in true_rows_of_frame:
            true_rows = true_rows_of_frame[frame]
            true, found = best_matches(overlaps(truth.tracks.boxes[true_rows], detections.boxes[rows]))
            true, found = true_rows[true], rows[found]
            people[found] = np.where(truth.scored[true], truth.tracks.ids[true], NOBODY)
            if truth.distractors is not None:
                counted[found] = ~truth.distractors[true]
    return Clip(folder, detections, people, counted)


def clips_of(suite: str, options: argparse.Namespace) -> list[Clip]:
    return [read_clip(folder, options.seconds) for folder in sequences(f"{suite}/*")[: options.sequences]]


def bins(confidences: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """The name and the members of each bin that has any, and then of all."""
    places = np.digitize(confidences, BIN_EDGES[1:-1])
    for place in np.unique(places):
        yield f"{BIN_EDGES[place]:g} to {BIN_EDGES[place + 1]:g}", places == place
    yield "all", places >= 0


def mean(values: np.ndarray) -> float:
    return values.mean() if len(values) else np.nan


def percent(values: np.ndarray) -> str:
    return f"{values.mean():.1%}" if len(values) else ""


def rows_part(options: argparse.Namespace) -> list[Check]:
    print("The rows that have an id. The last column leaves out those that show nobody, which are all wrong.\n")
    for suite, mode in ROW_CASES:
        columns = []
        for clip in clips_of(suite, options):
            result = clip.track(mode=mode)
            kept = clip.counted & (result.ids > 0)
            columns.append([each[kept] for each in (result.confidences, clip.right(result), clip.people != NOBODY)])
        confidences, right, on_person = map(np.concatenate, zip(*columns, strict=True))
        print_table(
            [f"{suite}, {mode}", "share of rows", "mean confidence", "right", "right, of rows on a person"],
            (
                [name, *map(percent, (own, confidences[own], right[own], right[own & on_person]))]
                for name, own in bins(confidences)
            ),
        )
    return []


def judged_readings(clip: Clip, cue: str) -> Iterator[tuple[float, bool]]:
    """Each id's confidence in its reading, and whether that is the value of the person whom it mostly shows."""
    result, truth = clip.track(), clip.true_values(cue)
    for track_id, identity in result.identities.items():
        if reading := identity.readings.get(cue):
            shown = Counter(clip.people[(result.ids == track_id) & (clip.people != NOBODY)].tolist())
            yield reading.confidence, reading.value == truth.get(max(shown, key=shown.__getitem__, default=NOBODY))


def readings_part(options: argparse.Namespace) -> Iterator[Check]:
    print("Each id's reading, offline. A number that is given to a person who has none is wrong.\n")
    for suite, cue in READ_CUES.items():
        clips = clips_of(suite, options)
        confidences, right = np.reshape([each for clip in clips for each in judged_readings(clip, cue)], (-1, 2)).T
        print_table(
            [f"{suite}, {cue}", "readings", "mean confidence", "right"],
            ([name, own.sum(), percent(confidences[own]), percent(right[own])] for name, own in bins(confidences)),
        )
        if suite != BOUNDED_READINGS:
            continue
        sure, name = confidences >= CONFIDENT, f"{suite}, readings at {CONFIDENT} or more"
        yield Check(f"{name}: count a clip", sure.sum() / len(clips), LEAST_CONFIDENT_READINGS, is_floor=True)
        error = 100 * abs(mean(right[sure]) - mean(confidences[sure]))
        yield Check(f"{name}: points between confidence and share right", error, MOST_CONFIDENCE_ERROR)


def wrong_rows_by_round(clip: Clip) -> Iterator[tuple[int, int]]:
    """Before any pin and after each round: all wrong rows, and those of them that show a person."""
    detections = copy.copy(clip.detections)
    pins = np.full(len(detections), None)
    for finished in range(PIN_ROUNDS + 1):
        result = lp.track(detections)
        wrong = ~clip.right(result)
        yield wrong.sum(), wrong[clip.people != NOBODY].sum()
        if finished < PIN_ROUNDS:
            for row in result.doubts(PINS_A_ROUND):
                pins[row] = NO_TARGET if clip.people[row] == NOBODY else f"person {clip.people[row]}"
            detections.pins = pins.copy()


def pins_part(options: argparse.Namespace) -> Iterator[Check]:
    print(f"Wrong rows as {PINS_A_ROUND} doubts a round get true pins; in brackets, those that show a person.\n")
    wrong = {clip.folder.name: np.array(list(wrong_rows_by_round(clip))) for clip in clips_of("long", options)}
    wrong["all"] = total = np.sum(list(wrong.values()), axis=0)
    print_table(
        ["long", "no pins", *(f"round {number + 1}" for number in range(PIN_ROUNDS))],
        ([name, *(f"{every:,} ({shown:,})" for every, shown in rounds)] for name, rounds in wrong.items()),
    )
    yield Check("wrong rows removed, in percent", 100 * (1 - total[-1, 0] / total[0, 0]), LEAST_MENDED, is_floor=True)


def true_roster(clip: Clip, cues: tuple[str, ...]) -> dict[str, Any]:
    """The settings that list everyone who has a value of each cue."""
    truths = [clip.true_values(cue) for cue in cues]
    entries = {tuple(truth.get(person, NO_VALUE) for truth in truths) for person in truths[0]}
    return {"roster": sorted("/".join(entry) for entry in entries if NO_VALUE not in entry), "roster_cues": cues}


def roster_rows(options: argparse.Namespace) -> Iterator[list[str]]:
    for suite, cues in ROSTER_CUES.items():
        clips = clips_of(suite, options)
        for mode in ("offline", "online"):
            without = [clip.right(clip.track(mode=mode)) for clip in clips]
            listed = [clip.right(clip.track(mode=mode, **true_roster(clip, cues))) for clip in clips]
            yield [f"{suite}, {mode}", percent(np.concatenate(without)), percent(np.concatenate(listed))]


def roster_part(options: argparse.Namespace) -> list[Check]:
    print_table(["rows right", "no roster", "true roster"], roster_rows(options))
    return []


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, help="only the first so many sequences of each suite")
    parser.add_argument("--seconds", type=float, default=np.inf, help="only the start of each sequence")
    return run_parts(parser, {"rows": rows_part, "readings": readings_part, "pins": pins_part, "roster": roster_part})


if __name__ == "__main__":
    sys.exit(main())

"""What a camera should have seen, and so how much speaks for a group of sightings being a target."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._rig.model import CELL_GRID, Model, cells_of, in_view

SCORE_EVIDENCE = 2.0  # nats: the most that one score says, for or against
NEUTRAL_STRENGTH = -3.4  # a score this far below the typical one says nothing
AGREEMENT_EVIDENCE = 1.0  # nats for each further camera
SURE_ABOVE = 1.9  # nats from the other cameras, for a group to count in a camera's detection rate
STRAY_ABOVE = 0.3  # nats from the cameras that missed it
STRAY_STATURE = 0.85  # a shorter target may be the top of a nearer one, whose feet something hides
MAX_DETECTION_RATE = 0.9
UNSEEN_SECONDS = 1.0  # a cell starts as if the camera had missed everything for this long: walls are not known


class Witnesses(NamedTuple):
    """By group and camera: whether it saw the group, what its score says, and whether it was looking there."""

    seen: BoolArray
    evidence: FloatArray
    looking: BoolArray


def witnesses(model: Model, sightings: Records, groups: IntArray, places: FloatArray, running: BoolArray) -> Witnesses:
    """`running` says, by instant and camera, who delivered a frame; a silent camera misses nothing."""
    shape = len(places), len(model.views)
    seen, evidence, instants = np.zeros(shape, bool), np.zeros(shape), np.zeros(len(places), np.int64)
    seen[groups, sightings["camera"]] = True
    evidence[groups, sightings["camera"]] = (sightings["strength"] - NEUTRAL_STRENGTH).clip(
        -SCORE_EVIDENCE, SCORE_EVIDENCE
    )
    instants[groups] = sightings["instant"]
    return Witnesses(seen, evidence, in_view(model, places) & running[instants])


class Support(NamedTuple):
    """By group."""

    evidence: FloatArray  # nats for its being a target
    absence: FloatArray  # nats against a target there, in an instant in which no camera sees it
    stray: BoolArray  # one camera's, where others see too: more often a target's outlier than a new target


def support(model: Model, heard: Witnesses, places: FloatArray) -> Support:
    surprise = -np.log1p(-model.detection_rates[:, cells_of(places)].T) * heard.looking
    missed, cameras = (surprise * ~heard.seen).sum(axis=1), heard.seen.sum(axis=1)
    evidence = heard.evidence.sum(axis=1) + AGREEMENT_EVIDENCE * (cameras - 1) - missed
    legless = (places[:, 2] < STRAY_STATURE) & (heard.looking & ~heard.seen).any(axis=1)
    return Support(evidence, surprise.sum(axis=1), (cameras == 1) & ((missed > STRAY_ABOVE) | legless))


def fit_coverage(model: Model, heard: Witnesses, places: FloatArray, period: float) -> None:
    """Count, by camera and cell, its matches and its chances of one. An instant stands for `period` seconds."""
    cells = cells_of(places)
    chances = heard.looking & (heard.evidence.sum(axis=1, keepdims=True) - heard.evidence > SURE_ABOVE)
    shared = heard.seen.sum(axis=1) > 1
    for camera, (seen, chance) in enumerate(zip(heard.seen.T, chances.T, strict=True)):
        matched, hits, tries = (
            period * np.bincount(cells[which], minlength=CELL_GRID**2)
            for which in (seen & shared, seen & chance, chance)
        )
        model.matched[camera] = matched
        model.detection_rates[camera] = np.minimum(hits / (tries + UNSEEN_SECONDS), MAX_DETECTION_RATE)

"""What a camera should have seen, and so how much speaks for a group of sightings being a target."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._rig.model import CELL_GRID, Model, cells_of, in_view
from lp_tracker._settings.tuned.rig import (
    AGREEMENT_EVIDENCE,
    MAX_DETECTION_RATE,
    NEUTRAL_RIG_CONFIDENCE,
    SCORE_EVIDENCE,
    STRAY_ABOVE,
    STRAY_STATURE,
    SURE_ABOVE,
    UNSEEN_SECONDS,
)


class Witnesses(NamedTuple):
    """By group and camera: whether it saw the group, what its score says, and whether it was looking there."""

    seen: BoolArray
    evidence: FloatArray
    looking: BoolArray


def witnesses(
    model: Model, sightings: Records, groups: IntArray, positions: FloatArray, running: BoolArray
) -> Witnesses:
    """`running` says, by time step and camera, who delivered a frame; a silent camera misses nothing."""
    shape = len(positions), len(model.views)
    seen, evidence, steps = np.zeros(shape, bool), np.zeros(shape), np.zeros(len(positions), np.int64)
    seen[groups, sightings["camera"]] = True
    evidence[groups, sightings["camera"]] = (sightings["confidence"] - NEUTRAL_RIG_CONFIDENCE).clip(
        -SCORE_EVIDENCE, SCORE_EVIDENCE
    )
    steps[groups] = sightings["step"]
    return Witnesses(seen, evidence, in_view(model, positions) & running[steps])


class Existence(NamedTuple):
    """By group."""

    evidence: FloatArray  # nats for its being a target
    miss_cost: FloatArray  # nats against a target there, in a time step in which no camera sees it
    stray: BoolArray  # one camera's, where others see too: more often a target's outlier than a new target


def existence_of(model: Model, reports: Witnesses, positions: FloatArray) -> Existence:
    miss_costs = -np.log1p(-model.detection_rates[:, cells_of(positions)].T) * reports.looking
    missed, cameras = (miss_costs * ~reports.seen).sum(axis=1), reports.seen.sum(axis=1)
    evidence = reports.evidence.sum(axis=1) + AGREEMENT_EVIDENCE * (cameras - 1) - missed
    legless = (positions[:, 2] < STRAY_STATURE) & (reports.looking & ~reports.seen).any(axis=1)
    return Existence(evidence, miss_costs.sum(axis=1), (cameras == 1) & ((missed > STRAY_ABOVE) | legless))


def fit_coverage(model: Model, reports: Witnesses, positions: FloatArray, period: float) -> None:
    """Count, by camera and cell, its matches and its chances of one. A time step stands for `period` seconds."""
    cells = cells_of(positions)
    chances = reports.looking & (reports.evidence.sum(axis=1, keepdims=True) - reports.evidence > SURE_ABOVE)
    shared = reports.seen.sum(axis=1) > 1
    for camera, (seen, chance) in enumerate(zip(reports.seen.T, chances.T, strict=True)):
        matched, hits, tries = (
            period * np.bincount(cells[which], minlength=CELL_GRID**2)
            for which in (seen & shared, seen & chance, chance)
        )
        model.matched[camera] = matched
        model.detection_rates[camera] = np.minimum(hits / (tries + UNSEEN_SECONDS), MAX_DETECTION_RATE)

"""What a camera should have seen, and so how much speaks for a group of sightings being a target."""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._rig.crowd import hidden_from, stronger_neighbours
from lp_tracker._rig.model import CELL_GRID, Model, cells_of, in_view
from lp_tracker._settings.tuned.rig import (
    AGREEMENT_EVIDENCE,
    BODY_WIDTH,
    CROWDING_PER_MISS,
    LEAST_CROWDING,
    MAX_DETECTION_RATE,
    NEUTRAL_RIG_CONFIDENCE,
    PRIOR_SECONDS,
    SCORE_EVIDENCE,
    STRAY_ABOVE,
    STRAY_STATURE,
    SURE_ABOVE,
)


class Reports(NamedTuple):
    """By group and camera."""

    seen: BoolArray
    evidence: FloatArray  # nats, from its score
    looking: BoolArray  # the camera was running, and the group is in its view
    hidden: BoolArray  # behind another that the camera saw
    steps: IntArray  # by group alone


def reports_of(
    model: Model, sightings: Records, groups: IntArray, positions: FloatArray, running: BoolArray
) -> Reports:
    """`running` says, by time step and camera, who delivered a frame; a silent camera misses nothing."""
    shape = len(positions), len(model.views)
    seen, evidence, steps = np.zeros(shape, bool), np.zeros(shape), np.zeros(len(positions), np.int64)
    seen[groups, sightings["camera"]] = True
    evidence[groups, sightings["camera"]] = (sightings["confidence"] - NEUTRAL_RIG_CONFIDENCE).clip(
        -SCORE_EVIDENCE, SCORE_EVIDENCE
    )
    steps[groups] = sightings["step"]
    looking = in_view(model, positions) & running[steps]
    return Reports(seen, evidence, looking, hidden_from(model.views, positions, steps, seen), steps)


class Existence(NamedTuple):
    """By group."""

    evidence: FloatArray  # nats for its being a target
    miss_cost: FloatArray  # nats against a target there, in a time step in which no camera sees it
    stray: BoolArray  # one camera's or on top of another, and missed by some: more often an outlier than a new target


def existence_of(model: Model, reports: Reports, positions: FloatArray, predicted: BoolArray) -> Existence:
    """A miss says less where the target is hidden. Whether a group is a stray does not rest on that excuse."""
    rates = model.detection_rates[:, cells_of(positions)].T * reports.looking
    miss_costs = -np.log1p(-rates * np.where(reports.hidden, model.hidden_shares, 1))
    cameras, objection = reports.seen.sum(axis=1), -np.log1p(-rates * ~reports.seen).sum(axis=1)
    missed = (miss_costs * ~reports.seen).sum(axis=1)
    evidence = reports.evidence.sum(axis=1) + AGREEMENT_EVIDENCE * (cameras - 1) - missed
    overlaps = stronger_neighbours(positions, reports.steps, np.where(predicted, np.inf, evidence), BODY_WIDTH) > 0
    legless = (positions[:, 2] < STRAY_STATURE) & (reports.looking & ~reports.seen).any(axis=1)
    stray = ((cameras == 1) | overlaps) & ((objection > STRAY_ABOVE) | legless)
    return Existence(evidence, miss_costs.sum(axis=1), stray)


def fit_coverage(model: Model, reports: Reports, positions: FloatArray, period: float) -> None:
    """Count, by camera and cell, its matches and its chances of one. A time step stands for `period` seconds."""
    cells, prior = cells_of(positions), PRIOR_SECONDS / period
    chances = reports.looking & (reports.evidence.sum(axis=1, keepdims=True) - reports.evidence > SURE_ABOVE)
    shared = reports.seen.sum(axis=1) > 1
    behind, in_the_open = (
        ((which & reports.seen).sum(axis=0) + prior) / (which.sum(axis=0) + prior)
        for which in (chances & reports.hidden, chances & ~reports.hidden)
    )
    model.hidden_shares[:] = np.minimum(behind / in_the_open, 1)
    worths = chances * np.where(reports.hidden, model.hidden_shares, 1)
    for camera, (seen, chance, worth) in enumerate(zip(reports.seen.T, chances.T, worths.T, strict=True)):
        matched, hits, tries = (
            np.bincount(cells, counts, minlength=CELL_GRID**2) for counts in (seen & shared, seen & chance, worth)
        )
        model.matched[camera] = period * matched
        model.detection_rates[camera] = np.minimum(hits / (tries + prior), MAX_DETECTION_RATE)
    miss_rate = (chances & ~reports.seen)[shared].sum() / (chances[shared].sum() + prior)
    model.crowding[0] = LEAST_CROWDING + CROWDING_PER_MISS * miss_rate * _density(reports, positions)


def _density(reports: Reports, positions: FloatArray) -> float:
    """Targets per square height, within a height of a target.

    Only those that one camera saw count as neighbours. Otherwise a split group would raise the crowding, and that
    would split more groups.
    """
    pairs = sum(
        stronger_neighbours(positions[seen], reports.steps[seen], np.zeros(seen.sum()), 1.0).sum()
        for seen in reports.seen.T
    )
    return float(2 * pairs / (np.pi * max(reports.seen.sum(), 1)))

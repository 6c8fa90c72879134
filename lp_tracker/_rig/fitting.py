"""Fit each camera's scale, bias, noise and detection rates to the sightings themselves."""

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Records
from lp_tracker._rig.coverage import fit_coverage, reports_of
from lp_tracker._rig.fusion import Fused, fuse
from lp_tracker._rig.model import BIAS_TERMS, FEET_HIDDEN, KINDS, PRIOR_NOISE, Model, bias_equations, locate
from lp_tracker._settings.tuned.rig import (
    AREA_MARGIN,
    BIAS_GRID,
    BIAS_PERCENTILES,
    BIAS_RIDGE,
    FIT_ROUNDS,
    MIN_BIAS_SPACING,
    MIN_STATURE_SPREAD,
    MIN_STATURES,
    NOISE_PRIOR,
    NOISE_WIDENING,
    WEAK_BELOW,
)

MAD_TO_DEVIATION = 1.48


def fit_statures(model: Model, sightings: Records) -> None:
    """Scale each camera so that its median target is 1 tall, which mends loose boxes and a guessed focal length."""
    low, high = model.area[:2] + AREA_MARGIN, model.area[2:] - AREA_MARGIN
    plain = ((sightings["foot"] > low) & (sightings["foot"] < high)).all(axis=1) & (sightings["stature"] > 0)
    plain &= (sightings["confidence"] >= WEAK_BELOW) & ~(sightings["from_above"] | sightings["feet_cut"])
    spreads = []
    for camera, view in enumerate(model.views):
        statures = sightings["stature"][plain & (sightings["camera"] == camera)]
        if len(statures) >= MIN_STATURES:
            view["stature"] = np.median(statures)
            spreads.append(MAD_TO_DEVIATION * np.median(np.abs(statures / view["stature"] - 1)))
    if spreads:
        model.stature_spread[0] = max(float(np.median(spreads)), MIN_STATURE_SPREAD)


def fit_errors(model: Model, sightings: Records, groups: IntArray, running: BoolArray, period: float) -> None:
    """Learn from how the sightings of each group differ. A time step stands for `period` seconds."""
    sightings = sightings.copy()
    locate(sightings, model, is_unproven=False)
    sightings, groups = sightings[sightings["usable"]], groups[sightings["usable"]]
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    matched = sizes[groups] > 1
    trusted = matched & (sightings["kind"] != FEET_HIDDEN)
    members = [np.flatnonzero(trusted & (sightings["camera"] == camera)) for camera in range(len(model.views))]
    for round_ in range(FIT_ROUNDS):
        fused = fuse(sightings, groups, len(sizes), model.stature_spread[0] ** -2)
        errors = sightings["lifted"] - (fused.positions + _mean_corrections(sightings, groups, fused))[groups]
        for camera, rows in enumerate(members):
            if len(rows):
                positions = sightings["lifted"][rows]
                if not round_:
                    _span_bias_field(model, camera, positions)
                _fit_bias(model, camera, positions, errors[rows], fused.weights[rows] * period)
        locate(sightings, model, is_unproven=False)
        _fit_noise(model, sightings, groups, fused, matched)
        locate(sightings, model, is_unproven=False)
    fit_coverage(model, reports_of(model, sightings, groups, fused.positions, running), fused.positions, period)


def _mean_corrections(sightings: Records, groups: IntArray, fused: Fused) -> FloatArray:
    """Adding these back holds each group's mean correction at zero. Left free, the scene shrinks to a point."""
    xx, yy, _, xy = sightings["covariance"].T[:4]
    weights = fused.weights * (xx + yy) / (xx * yy - xy * xy) * (sightings["kind"] != FEET_HIDDEN)
    sums = [np.bincount(groups, weights * each) for each in (sightings["lifted"] - sightings["position"]).T]
    return np.column_stack(sums) / (np.bincount(groups, weights)[:, None] + 1e-9)


def _span_bias_field(model: Model, camera: int, positions: FloatArray) -> None:
    low, high = np.percentile(positions[:, :2], BIAS_PERCENTILES, axis=0)
    spacing = np.maximum((high - low) / (BIAS_GRID - 1), MIN_BIAS_SPACING)
    model.views["bias_spacing"][camera] = spacing
    model.views["bias_origin"][camera] = (low + high - spacing * (BIAS_GRID - 1)) / 2


def _fit_bias(model: Model, camera: int, positions: FloatArray, errors: FloatArray, seconds: FloatArray) -> None:
    left, right = bias_equations(model.views[camera], positions, errors, seconds)
    model.bias[camera] = np.linalg.solve(left + BIAS_RIDGE * np.eye(BIAS_TERMS), right)


def _fit_noise(model: Model, sightings: Records, groups: IntArray, fused: Fused, matched: BoolArray) -> None:
    """One EM step: the expected squared error in each of a sighting's three directions."""
    x, y, h = sightings["along"].T
    length, zero = np.hypot(x, y), np.zeros(len(x))
    along = np.array([x, y, zero]) / length**2
    readers = np.array([-y, x, zero]) / length, np.array([zero, zero, zero + 1]) - h * along, along
    residuals, spread = (sightings["position"] - fused.positions[groups]).T, fused.covariances[groups].T
    slots = (sightings["camera"] * KINDS + sightings["kind"])[matched]
    counts = np.bincount(slots, minlength=len(model.views) * KINDS).reshape(-1, KINDS)
    for direction, reader in enumerate(readers):
        unsure = (reader**2 * spread[:3] + 2 * reader[[0, 0, 1]] * reader[[1, 2, 2]] * spread[3:]).sum(axis=0)
        squares = fused.weights * ((reader * residuals).sum(axis=0) ** 2 + unsure / NOISE_WIDENING**2)
        sums = np.bincount(slots, squares[matched], counts.size).reshape(counts.shape)
        of_rig = (sums.sum(0) + NOISE_PRIOR * PRIOR_NOISE[:, direction] ** 2) / (counts.sum(0) + NOISE_PRIOR)
        model.noise[..., direction] = np.sqrt((sums + NOISE_PRIOR * of_rig) / (counts + NOISE_PRIOR))

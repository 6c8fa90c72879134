"""What is learned about a rig, and how it turns a lifted box into a position with a covariance."""

import math
from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, Record, Records, record_type
from lp_tracker._base.jit import allocating_kernel, inner
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._data.cameras import Camera, Rig
from lp_tracker._settings.tuned.rig import (
    AREA_MARGIN,
    BIAS_GRID,
    CELL_SIZE,
    CUT_NOISE,
    ERROR_FLOOR,
    FOOTLESS_NOISE,
    HIDDEN_FEET_STRETCH,
    LEAST_CROWDING,
    LOOKS_DOWN_ABOVE,
    NOISE_WIDENING,
    PLAIN_NOISE,
    PRIOR_SECONDS,
    PRIOR_STATURE_SPREAD,
    SHORT_BELOW,
    STATURE_TOLERANCE,
    UNPROVEN_ERROR,
    UNPROVEN_HEIGHT_SHARE,
    WEAK_BELOW,
)

# Kinds of sighting, each with a noise of its own: 2·(feet covered) + (weak score), and then these.
FEET_HIDDEN, FROM_ABOVE = 4, 5
KINDS = 6
PRIOR_NOISE = np.array([PLAIN_NOISE] * FEET_HIDDEN + [FOOTLESS_NOISE] * (KINDS - FEET_HIDDEN))


BIAS_TERMS = BIAS_GRID**2 + 1
CELL_GRID = 64  # cells along each axis, after which they repeat; this bounds the memory

VIEW = record_type(
    position=(np.float64, 3),
    sides=(np.float64, (5, 3)),  # a target at x, y is in view where each row's a·x + b·y + c is positive
    stature=np.float64,  # how tall the usual target comes out in this camera
    bias_origin=(np.float64, 2),
    bias_spacing=(np.float64, 2),
)


class Model(NamedTuple):
    """Arrays by camera. Fitting changes them in position."""

    views: Records
    noise: FloatArray  # camera, kind, direction
    bias: FloatArray  # camera, term, coordinate
    matched: FloatArray  # camera, cell: seconds in which its sightings agreed with another camera's
    detection_rates: FloatArray  # camera, cell: how often it sees an unhidden target that others are sure of
    hidden_shares: FloatArray  # camera: the share of that rate which is left behind another target
    crowding: FloatArray  # one number: other targets per square height, against which two positions are said to agree
    stature_spread: FloatArray  # one number
    area: FloatArray


def unfitted_model(rig: Rig, unit: float) -> Model:
    count = len(rig.cameras)
    views = np.zeros(count, VIEW)
    views["position"] = [camera.position / unit for camera in rig.cameras.values()]
    views["sides"] = [_sides_of_view(camera, unit) for camera in rig.cameras.values()]
    views["stature"], views["bias_spacing"] = 1, 1
    area = np.array(rig.area or (-np.inf, -np.inf, np.inf, np.inf)) / unit + AREA_MARGIN * np.array([-1, -1, 1, 1])
    matched, rates = np.zeros((2, count, CELL_GRID**2))
    noise, bias = np.tile(PRIOR_NOISE, (count, 1, 1)), np.zeros((count, BIAS_TERMS, 3))
    crowding, stature_spread = np.array([[LEAST_CROWDING], [PRIOR_STATURE_SPREAD]])
    return Model(views, noise, bias, matched, rates, np.ones(count), crowding, stature_spread, area)


def _sides_of_view(camera: Camera, unit: float) -> FloatArray:
    middles = camera._undistort(np.array([[0, 0.5], [1, 0.5], [0.5, 0], [0.5, 1]]) * camera.image_size)
    sides = middles[[0, 1, 2, 3], [0, 0, 1, 1]]
    endless = MAX_COORDINATE * np.array([-1, 1, -1, 1])  # where a fisheye sees 180 degrees or more
    left, right, top, bottom = np.where(np.isnan(sides), endless, sides)
    u, v, depth = camera._projection @ [[unit, 0, 0], [0, unit, 0], [0, 0, unit / 2], [0, 0, 1]]
    return np.array([depth, u - left * depth, right * depth - u, v - top * depth, bottom * depth - v])


def in_view(model: Model, positions: FloatArray) -> BoolArray:
    """By position and camera: whether a target's waist there falls inside the image."""
    return _in_view(model.views, positions[:, :2].copy())


@allocating_kernel
def _in_view(views: Records, positions: FloatArray) -> BoolArray:
    inside = np.empty((len(positions), len(views)), np.bool_)
    for row in range(len(positions)):
        for camera in range(len(views)):
            sides, within = views[camera].sides, True
            for side in range(len(sides)):
                within &= positions[row, 0] * sides[side, 0] + positions[row, 1] * sides[side, 1] + sides[side, 2] > 0
            inside[row, camera] = within
    return inside


def cells_of(positions: FloatArray) -> IntArray:
    columns = np.floor(positions[:, :2] / CELL_SIZE).astype(np.int64) % CELL_GRID
    return columns[:, 0] * CELL_GRID + columns[:, 1]


@allocating_kernel
def locate(sightings: Records, model: Model, is_unproven: bool) -> None:
    """Fill in each sighting's position and covariance, if asked with the error of a calibration that is unproven."""
    bumps = np.empty(BIAS_TERMS)
    for index in range(len(sightings)):
        sighting = sightings[index]
        view = model.views[sighting.camera]
        _locate_body(sighting, view)
        x, y, height = sighting.lifted[0], sighting.lifted[1], sighting.lifted[2]
        inside = model.area[0] < x < model.area[2] and model.area[1] < y < model.area[3]
        sighting.usable = inside and abs(height - 1) < STATURE_TOLERANCE and math.isfinite(sighting.along[0])
        if not sighting.usable:
            continue
        _fill_bumps(view, x, y, bumps)
        for axis in range(3):
            sighting.position[axis] = sighting.lifted[axis]
            for term in range(BIAS_TERMS):
                sighting.position[axis] -= bumps[term] * model.bias[sighting.camera, term, axis]
        cell = math.floor(x / CELL_SIZE) % CELL_GRID * CELL_GRID + math.floor(y / CELL_SIZE) % CELL_GRID
        unproven = is_unproven * UNPROVEN_ERROR**2 / (1 + model.matched[sighting.camera, cell] / PRIOR_SECONDS)
        _fill_covariance(sighting, model.noise, unproven)


@allocating_kernel
def bias_equations(
    view: Record, positions: FloatArray, errors: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Both sides of the normal equations of a bias field. A matrix product would set BLAS threads spinning."""
    left, right, bumps = np.zeros((BIAS_TERMS, BIAS_TERMS)), np.zeros((BIAS_TERMS, 3)), np.empty(BIAS_TERMS)
    for index in range(len(positions)):
        _fill_bumps(view, positions[index, 0], positions[index, 1], bumps)
        for term in range(BIAS_TERMS):
            weighted = weights[index] * bumps[term]
            for other in range(BIAS_TERMS):
                left[term, other] += weighted * bumps[other]
            for axis in range(3):
                right[term, axis] += weighted * errors[index, axis]
    return left, right


@inner
def _fill_bumps(view: Record, x: float, y: float, bumps: FloatArray) -> None:
    """A grid of Gaussian bumps, and a constant."""
    u, v = (x - view.bias_origin[0]) / view.bias_spacing[0], (y - view.bias_origin[1]) / view.bias_spacing[1]
    for column in range(BIAS_GRID):
        bumps[column] = math.exp(-((v - column) ** 2) / 2)
    for row in range(BIAS_GRID - 1, -1, -1):  # the first row holds the factors of v until last
        factor = math.exp(-((u - row) ** 2) / 2)
        for column in range(BIAS_GRID):
            bumps[row * BIAS_GRID + column] = factor * bumps[column]
    bumps[BIAS_TERMS - 1] = 1.0


@inner
def _locate_body(sighting: Record, view: Record) -> None:
    """The head lies on a known ray. Where the feet are hidden, slide along it to the usual height."""
    elevation, stature = view.position[2] / view.stature, sighting.stature / view.stature
    x, y = sighting.foot[0] - view.position[0], sighting.foot[1] - view.position[1] + 1e-9
    rise, share, stretch = stature - elevation, 1.0, sighting.reach / math.hypot(x, y)
    sighting.kind = 2 * sighting.feet_covered + (sighting.confidence < WEAK_BELOW)
    if sighting.from_above:
        sighting.kind, rise, stretch = FROM_ABOVE, 1 - elevation, 1 / math.hypot(x, y)
    else:
        hidden = sighting.feet_covered or sighting.feet_cut
        if hidden and 0 < stature < SHORT_BELOW and elevation > LOOKS_DOWN_ABOVE and not sighting.head_cut:
            share = (1 - elevation) / rise
        if share < 1 or sighting.feet_cut:
            sighting.kind, stretch = FEET_HIDDEN, HIDDEN_FEET_STRETCH * share
    sighting.lifted[0], sighting.lifted[1] = view.position[0] + share * x, view.position[1] + share * y
    sighting.lifted[2] = elevation + share * rise
    sighting.along[0], sighting.along[1] = stretch * x, stretch * y
    sighting.along[2] = 0.0 if sighting.from_above else stretch * rise


@inner
def _fill_covariance(sighting: Record, noise: FloatArray, unproven: float) -> None:
    """Independent errors across the line of sight, in height, and along the ray through the head."""
    camera, kind = sighting.camera, sighting.kind
    x, y, h = sighting.along[0], sighting.along[1], sighting.along[2]
    across = ((NOISE_WIDENING * noise[camera, kind, 0]) ** 2 + sighting.side_cut * CUT_NOISE**2) / (x * x + y * y)
    up = (NOISE_WIDENING * noise[camera, kind, 1]) ** 2 + (sighting.head_cut or sighting.from_above) * CUT_NOISE**2
    along = (NOISE_WIDENING * noise[camera, kind, 2]) ** 2
    floor = ERROR_FLOOR**2 + unproven
    sighting.covariance[0] = across * y * y + along * x * x + floor
    sighting.covariance[1] = across * x * x + along * y * y + floor
    sighting.covariance[2] = up + along * h * h + ERROR_FLOOR**2 + unproven * UNPROVEN_HEIGHT_SHARE**2
    sighting.covariance[3] = (along - across) * x * y
    sighting.covariance[4] = along * x * h
    sighting.covariance[5] = along * y * h

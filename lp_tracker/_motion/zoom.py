"""Estimating the camera's zoom and roll in one frame, from how the tracks' innovations vary across the picture."""

import cmath

from lp_tracker._base.arrays import Record, Records
from lp_tracker._base.jit import inner
from lp_tracker._data.chains import X, Y
from lp_tracker._settings.tuned.motion import CAMERA_ROUNDS, FREEDOM, WARP_SIGNIFICANCE


@inner
def take_warp(innovations: Records, count: int, frame: Record) -> bool:
    """Move a significant warp from the innovations into the frame, and return whether there was one."""
    warp, pivot, explained, left = _fit_warp(innovations, count)
    if not (explained * (count - 2) > WARP_SIGNIFICANCE * (left + 1) and _norm(warp) < 1):
        return False
    for index in range(count):
        innovation = innovations[index]
        moved = warp * (innovation.position - pivot)
        innovation.value[X] -= moved.real
        innovation.value[Y] -= moved.imag
    frame.warp += cmath.log(1 + warp)
    frame.pivots += cmath.log(1 + warp) * pivot
    return True


@inner
def _fit_warp(innovations: Records, count: int) -> tuple[complex, complex, float, float]:
    """Least squares of e = m + c·(z − p), with Student weights: c, p, and the sums of squares explained and left."""
    origin, mean, pivot, warp, explained, left = innovations[0].position, 0j, 0j, 0j, 0.0, 0.0
    for _ in range(CAMERA_ROUNDS):
        weights, values, positions, products, squared_positions, squared_values = 0.0, 0j, 0j, 0j, 0.0, 0.0
        for index in range(count):
            innovation = innovations[index]
            value, position = complex(innovation.value[X], innovation.value[Y]), innovation.position - origin
            residual = _norm(value - mean - warp * (position - pivot))
            weight = 1 / (innovation.variance[X] + innovation.variance[Y] + residual * (1 / FREEDOM))
            weights, values, positions = weights + weight, values + weight * value, positions + weight * position
            products += weight * value * position.conjugate()
            squared_positions += weight * _norm(position)
            squared_values += weight * _norm(value)
        mean, pivot = values * (1 / weights), positions * (1 / weights)
        spread = squared_positions - _norm(positions) / weights
        warp = (products - values * pivot.conjugate()) * (1 / spread)
        explained = _norm(warp) * spread
        left = squared_values - _norm(values) / weights - explained
        if not explained * (count - 2) > left + 1:  # no more than chance, as in nearly every frame
            break
    return warp, pivot + origin, explained, left


@inner
def _norm(number: complex) -> float:
    return number.real**2 + number.imag**2

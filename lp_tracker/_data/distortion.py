"""Undoing a lens's radial, tangential and thin-prism distortion, and the tilt of its sensor.

The coefficients are in OpenCV's order: k₁, k₂, p₁, p₂, k₃, k₄, k₅, k₆, s₁, s₂, s₃, s₄, τx, τy. A ray (x, y, 1), with
r² = x² + y², lands at gain·(x, y) + shift, where

    gain  = (1 + k₁r² + k₂r⁴ + k₃r⁶) / (1 + k₄r² + k₅r⁴ + k₆r⁶)
    shift = (2p₁xy + p₂(r² + 2x²) + s₁r² + s₂r⁴,  p₁(r² + 2y²) + 2p₂xy + s₃r² + s₄r⁴)
"""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import allocating_kernel, inner

MAX_ITERATIONS = 50  # five leave errors of many pixels in the corners of a wide lens
TOLERANCE = 0.01  # pixels


@allocating_kernel
def undistorted(pixels: FloatArray, matrix: FloatArray, coefficients: FloatArray) -> FloatArray:
    """Where N × 2 pixels would be in a pinhole with the same camera matrix."""
    terms, ideal = np.zeros(14), np.empty((len(pixels), 2))
    for index in range(len(coefficients)):
        terms[index] = coefficients[index]
    fx, fy, cx, cy = matrix[0, 0], matrix[1, 1], matrix[0, 2], matrix[1, 2]
    for row in range(len(pixels)):
        x, y = (pixels[row, 0] - cx) / fx, (pixels[row, 1] - cy) / fy
        if terms[12] or terms[13]:
            x, y = _untilted(x, y, terms[12], terms[13])
        x, y = _ray_to(x, y, terms, fx, fy)
        ideal[row, 0], ideal[row, 1] = fx * x + matrix[0, 1] * y + cx, fy * y + cy
    return ideal


@inner
def _ray_to(seen_x: float, seen_y: float, terms: FloatArray, fx: float, fy: float) -> tuple[float, float]:
    """Iterate ray = (seen − shift) / gain, in shorter steps once one overshoots. Where gain < 0, `seen` stays."""
    x, y, step, last_error = seen_x, seen_y, 1.0, np.inf
    gain, shift_x, shift_y = _gain_and_shift(x, y, terms)
    for _ in range(MAX_ITERATIONS):
        if gain < 0:
            return seen_x, seen_y
        next_x, next_y = x + step * ((seen_x - shift_x) / gain - x), y + step * ((seen_y - shift_y) / gain - y)
        there = _gain_and_shift(next_x, next_y, terms)
        off_x, off_y = fx * (there[0] * next_x + there[1] - seen_x), fy * (there[0] * next_y + there[2] - seen_y)
        squared_error = off_x * off_x + off_y * off_y
        if squared_error > last_error:
            step /= 2
        else:
            x, y = next_x, next_y
            gain, shift_x, shift_y = there
        if squared_error < TOLERANCE * TOLERANCE:
            break
        last_error = squared_error
    return x, y


@inner
def _gain_and_shift(x: float, y: float, terms: FloatArray) -> tuple[float, float, float]:
    r2, p1, p2 = x * x + y * y, terms[2], terms[3]
    above = 1 + r2 * (terms[0] + r2 * (terms[1] + r2 * terms[4]))
    below = 1 + r2 * (terms[5] + r2 * (terms[6] + r2 * terms[7]))
    return (
        above / below,
        2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (terms[8] + r2 * terms[9]),
        p1 * (r2 + 2 * y * y) + 2 * p2 * x * y + r2 * (terms[10] + r2 * terms[11]),
    )


@inner
def _untilted(x: float, y: float, about_x: float, about_y: float) -> tuple[float, float]:
    """From a sensor that is turned by these radians to one that is square to the axis."""
    sin_x, cos_x, sin_y, cos_y = math.sin(about_x), math.cos(about_x), math.sin(about_y), math.cos(about_y)
    across, down = x / cos_x, (y + x * sin_y * sin_x / cos_x) / cos_y
    depth = (1 - sin_y * across + cos_y * sin_x * down) / (cos_y * cos_x)
    return across / depth, down / depth

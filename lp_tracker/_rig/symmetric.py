"""Symmetric 3 × 3 matrices in kernels, as their six entries xx, yy, hh, xy, xh, yh."""

from typing import Any, TypeAlias

from lp_tracker._base.jit import inner

Symmetric: TypeAlias = Any  # six numbers, in a tuple or an array
Vector: TypeAlias = Any  # three numbers


@inner
def added(a: Symmetric, b: Symmetric) -> Symmetric:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inner
def inverted(m: Symmetric) -> tuple[Symmetric, float]:
    """The inverse and the determinant."""
    xx, yy, hh = m[1] * m[2] - m[5] * m[5], m[0] * m[2] - m[4] * m[4], m[0] * m[1] - m[3] * m[3]
    xy, xh, yh = m[4] * m[5] - m[3] * m[2], m[3] * m[5] - m[4] * m[1], m[3] * m[4] - m[0] * m[5]
    determinant = m[0] * xx + m[3] * xy + m[4] * xh
    k = 1 / determinant
    return (k * xx, k * yy, k * hh, k * xy, k * xh, k * yh), determinant


@inner
def applied(m: Symmetric, v: Vector) -> Vector:
    return (
        m[0] * v[0] + m[3] * v[1] + m[4] * v[2],
        m[3] * v[0] + m[1] * v[1] + m[5] * v[2],
        m[4] * v[0] + m[5] * v[1] + m[2] * v[2],
    )


@inner
def quadratic(m: Symmetric, v: Vector) -> float:
    """vᵀ m v."""
    x, y, h = applied(m, v)
    return x * v[0] + y * v[1] + h * v[2]


@inner
def trace_of_product(a: Symmetric, b: Symmetric) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])

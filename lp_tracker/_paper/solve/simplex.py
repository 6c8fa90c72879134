"""Projection onto the probability simplex."""

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.jit import allocating_kernel, inner


@inner
def project_to_simplex(values: FloatArray) -> None:
    """Replace `values` by max(values − τ, 0), with the τ that makes them sum to one (Michelot's iteration)."""
    threshold, kept = -np.inf, len(values) + 1
    while True:
        total, count = 0.0, 0
        for value in values:
            if value > threshold:
                total, count = total + value, count + 1
        if count >= kept or count == 0:
            break
        threshold, kept = (total - 1) / count, count
    for index in range(len(values)):
        values[index] = max(values[index] - threshold, 0.0)


@allocating_kernel
def projected_rows(rows: FloatArray) -> FloatArray:
    projected = rows.copy()
    for index in range(len(projected)):
        project_to_simplex(projected[index])
    return projected

"""The labelling energy, for the squared loss."""

from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._base.arrays import FloatArray

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class HarmonicEnergy:
    """E(Y) = ½·Σᵢⱼ Wᵢⱼ·‖yᵢ − yⱼ‖² = ½·Tr(YᵀL̃Y), where L̃ is the Laplacian of the given W̃ = W + Wᵀ."""

    def __init__(self, symmetrized: "csr_matrix") -> None:
        self.weights = symmetrized
        self.degrees: FloatArray = np.asarray(symmetrized.sum(axis=1))

    def __call__(self, labels: FloatArray) -> tuple[float, FloatArray]:
        """Its value and gradient."""
        gradient = self.degrees * labels - self.weights @ labels
        return 0.5 * float((labels * gradient).sum()), gradient

"""The joint solver: all label vectors at once, as a difference of convex functions."""

from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError
from lp_tracker._paper.graphs.exclusion import Exclusion, exclusion_matrix, nodes_within
from lp_tracker._paper.solve.difference import minimize_difference
from lp_tracker._paper.solve.energy import HarmonicEnergy
from lp_tracker._paper.solve.nodewise import REPULSION
from lp_tracker._paper.solve.simplex import projected_rows
from lp_tracker._settings.tuned.paper import (
    ANNEALING_FRAMES,
    ANNEALING_MOMENTUM,
    ANNEALING_NOISE,
    ANNEALING_STAGES,
    ANNEALING_STEPS,
    LABELS_PER_TARGET,
    MIN_LABELS,
    WEAKEST_ANNEALING,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

MAX_JOINT_NODES = 6000  # the exclusion graph is written out, and may be n × n
_ROUNDS, _STEPS, _TOLERANCE = 50, 20, 1e-6
_SEED = 0


def check_joint_size(node_count: int) -> None:
    if node_count > MAX_JOINT_NODES:
        raise InputError(
            f"solver=joint takes up to {MAX_JOINT_NODES} nodes, and this input has {node_count}; use solver=nodewise"
        )


def solve_jointly(
    attraction: "csr_matrix", exclusion: Exclusion, start: FloatArray, rounds: int = _ROUNDS
) -> FloatArray:
    """From the n × m label matrix `start`, descend E₊(Y) − E₋(Y)."""
    subtracted = HarmonicEnergy(REPULSION * exclusion_matrix(exclusion))
    return minimize_difference(HarmonicEnergy(attraction), subtracted, start, rounds, _STEPS, _TOLERANCE)


def random_start(exclusion: Exclusion) -> FloatArray:
    starts, ends = exclusion.spans.starts, np.sort(exclusion.spans.ends)
    most_at_once = (np.searchsorted(starts, starts, side="right") - np.searchsorted(ends, starts)).max()
    labels = min(len(starts), max(MIN_LABELS, LABELS_PER_TARGET * most_at_once))
    return np.random.default_rng(_SEED).dirichlet(np.ones(labels), len(starts))


def annealed_start(attraction: "csr_matrix", exclusion: Exclusion) -> FloatArray:
    """Labels that have set gradually, whole tracks first.

    E₋ holds a term in ‖yᵢ‖² that would at once drive each random node to a vertex of its own. So this follows
    the minimum of E₊(Y) + ½·λ·(Σᵢⱼ W̃⁻ᵢⱼ·yᵢ·yⱼ − Σᵢ dᵢ·‖yᵢ‖²) as λ rises to 1, with d the degree of attraction.
    """
    near = exclusion_matrix(exclusion._replace(reach=nodes_within(exclusion.spans, ANNEALING_FRAMES)))
    smoothness, repulsion = HarmonicEnergy(attraction), HarmonicEnergy(REPULSION * near.minimum(near.T))
    labels = random_start(exclusion)
    labels = previous = ANNEALING_NOISE * labels + (1 - ANNEALING_NOISE) / labels.shape[1]
    for strength in np.geomspace(WEAKEST_ANNEALING, 1, ANNEALING_STAGES):
        curvature = 2 * smoothness.degrees + strength * (repulsion.degrees + 1)
        for _ in range(ANNEALING_STEPS):
            ahead = labels + ANNEALING_MOMENTUM * (labels - previous)
            gradient = smoothness(ahead)[1] + strength * (repulsion.weights @ ahead - smoothness.degrees * ahead)
            previous, labels = labels, projected_rows(ahead - gradient / curvature)
    return labels

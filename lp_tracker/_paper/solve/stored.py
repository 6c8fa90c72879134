"""A labelled graph whose positive weights are stored."""

import functools
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._paper.graphs.exclusion import Exclusion
from lp_tracker._paper.solve.general import Loss, sweep_with_loss
from lp_tracker._paper.solve.merges import merge_labels
from lp_tracker._paper.solve.nodewise import NO_LABEL, Attraction, Labels, sweep, uniform_labels
from lp_tracker._paper.solve.schedule import Wave, non_interfering_waves

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


class StoredGraph:
    """A `Problem` for `descend`. Its result does not depend on `threads`.

    Args:
        attraction: Σ α·(W + Wᵀ) over the positive graphs.
        labels: Where to start, changed in place; uniform by default.
        sources: Each node's weight to the source, and the label that this offers it. Not with `loss`, or moves.
        free_nodes: The nodes that may change, in order; all by default.
        first_unused: No label from this one up has ever been used.
    """

    def __init__(
        self,
        attraction: "csr_matrix",
        exclusion: Exclusion,
        *,
        labels: Labels | None = None,
        sources: tuple[FloatArray, IntArray] | None = None,
        free_nodes: IntArray | None = None,
        first_unused: int = 0,
        loss: Loss | None = None,
        threads: int = 1,
    ) -> None:
        count = attraction.shape[0]
        self.attraction, self.exclusion = attraction, exclusion
        self.labels = uniform_labels(count) if labels is None else labels
        self.first_unused = max(first_unused, int(self.labels.names.max(initial=NO_LABEL)) + 1)
        self._free_nodes, self._threads = free_nodes, threads
        rows = attraction.indptr.astype(np.int64), attraction.indices.astype(np.int64), attraction.data
        sources = sources or (np.zeros(count), np.full(count, NO_LABEL, np.int64))
        update = sweep if loss is None else functools.partial(sweep_with_loss, loss)
        self._sweep = functools.partial(update, Attraction(*rows, *sources), exclusion, self.labels)

    def update_nodes(self, only: IntArray | None = None) -> int:
        changes = sum(self._run(wave) for wave in (self._next_waves() if only is None else [[only]]))
        self.first_unused += len(self.labels.names)
        return changes

    def move_labels(self) -> int:
        return merge_labels(self.attraction, self.exclusion, self.labels)

    def _next_waves(self) -> list[Wave]:
        if self._free_nodes is not None:
            return [[self._free_nodes]]
        if (self.labels.names[:, 0] == NO_LABEL).any():  # labels flow forward from a uniform start, so in one lane
            return [[np.arange(len(self.labels.names))]]
        return self._parallel_waves

    @functools.cached_property
    def _parallel_waves(self) -> list[Wave]:
        return non_interfering_waves(self.attraction, self.exclusion.reach)

    def _run(self, wave: Wave) -> int:
        if self._threads == 1 or len(wave) < 2:
            return sum(self._sweep(lane, self.first_unused) for lane in wave)
        with ThreadPoolExecutor(self._threads) as pool:
            return sum(pool.map(self._sweep, wave, [self.first_unused] * len(wave)))


def connected_labels(attraction: "csr_matrix", labels: IntArray) -> IntArray:
    """Number the labels from 0, giving parts of one that no edge joins their own. This cannot raise the energy."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import connected_components

    origins, targets = attraction.nonzero()
    inside = labels[origins] == labels[targets]
    joined = csr_matrix((np.ones(inside.sum(), bool), (origins[inside], targets[inside])), shape=attraction.shape)
    return connected_components(joined, directed=False)[1].astype(np.int64)

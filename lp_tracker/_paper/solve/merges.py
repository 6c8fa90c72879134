"""Merging whole labels of a stored graph, which leaves minima where every single node is stuck."""

from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._base.arrays import IntArray
from lp_tracker._base.jit import kernel
from lp_tracker._paper.graphs.exclusion import Exclusion, excludes
from lp_tracker._paper.solve.nodewise import MIN_GAIN, NO_LABEL, REPULSION, Labels

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


def merge_labels(attraction: "csr_matrix", exclusion: Exclusion, labels: Labels) -> int:
    """Merge disjoint pairs of labels, the best first, and count them. A merge gains the W̃ between its two sides."""
    from scipy.sparse import csr_matrix, triu

    names, label_of = np.unique(labels.names[:, 0], return_inverse=True)
    members = csr_matrix((np.ones(len(label_of)), (label_of, np.arange(len(label_of)))))
    between = triu(members @ attraction @ members.T, k=1).tocoo()
    nodes_of = np.split(members.indices.astype(np.int64), members.indptr[1:-1])
    gains = [
        weight - REPULSION * _count_excluded(exclusion, nodes_of[one], nodes_of[other], weight / REPULSION)
        for one, other, weight in zip(between.row, between.col, between.data, strict=True)
    ]
    # The gain holds on vertices only, so a label that some node holds in part stays as it is.
    taken = np.isin(names, labels.names[labels.names[:, 1] != NO_LABEL]) | (names == NO_LABEL)
    merges = 0
    for pair in np.lexsort((between.col, between.row, np.negative(gains))):
        one, other = between.row[pair], between.col[pair]
        if gains[pair] > MIN_GAIN and not taken[one] and not taken[other]:
            labels.names[nodes_of[other], 0] = names[one]
            taken[one] = taken[other] = True
            merges += 1
    return merges


@kernel
def _count_excluded(exclusion: Exclusion, nodes: IntArray, others: IntArray, enough: float) -> int:
    """Excluded pairs between two sorted sets of nodes, counted until there are `enough`."""
    count, first = 0, 0
    for node in nodes:
        while first < len(others) and others[first] < exclusion.reach[node, 0]:
            first += 1
        for other in others[first:]:
            if other >= exclusion.reach[node, 1]:
                break
            count += excludes(exclusion, node, other)
        if count >= enough:
            break
    return count

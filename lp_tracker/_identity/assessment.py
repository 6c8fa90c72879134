"""How sure each node's id is, and where a pin would mend most."""

from typing import NamedTuple

import numpy as np

from lp_tracker._association.graph import TrackGraph
from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray
from lp_tracker._data.chains import NONE
from lp_tracker._data.results import Candidates
from lp_tracker._identity.identities import SHARED
from lp_tracker._identity.labels import share_of
from lp_tracker._identity.offline import labels_of
from lp_tracker._identity.pins import apply_pins
from lp_tracker._identity.rounds import settle, start_from_decisions
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.association import WEAK_CONFIDENCE
from lp_tracker._settings.tuned.identity import (
    ASSESSED_SEED,
    ASSESSED_SHARPNESS,
    LABEL_SLOTS,
    NAMING_WORTH,
    OVERLAP_CONFUSION,
    SAME_STRETCH,
)

_MOST_CANDIDATES = 6


class NodeLabels(NamedTuple):
    """The labels of a recording's tracklets, over its ids, before any annealing."""

    tracklets: IntArray  # by node; NONE for one with no id
    ids: IntArray  # by tracklet and slot; 0 for no id
    shares: FloatArray
    previous: IntArray  # by tracklet: the one before it in its track, or NONE
    pinned: IntArray  # tracklets
    support: FloatArray  # for each of those, the share that its id would have with no pins
    clarity: FloatArray  # by node: the chance that it shows its tracklet's target
    is_weak: BoolArray  # by node


def label_nodes(graph: TrackGraph, ids: IntArray, config: Config) -> NodeLabels:
    """Propagate again, with these ids as the identities. Each chain must have one id, or 0."""
    graph.refresh()
    labels = labels_of(graph, ids - 1, config)
    identities, tracklets, links = labels.identities, labels.tracklets.all, graph.chains.links
    identities.open(max(int(ids.max()) - len(config.roster), 0))
    tracklets["identity"] = SHARED - 1 + ids[tracklets["first"]]
    start_from_decisions(labels)
    labels.sharpness, labels.seed_weight = ASSESSED_SHARPNESS, ASSESSED_SEED
    pinned = np.flatnonzero(tracklets["pin"])
    if len(pinned):
        settle(labels)
    support = np.array([share_of(labels, index, tracklets["identity"][index]) for index in pinned.tolist()])
    start_from_decisions(labels)
    apply_pins(labels)
    settle(labels)
    shares, of_nodes = labels.shares[: len(tracklets)], labels.tracklets.of_nodes
    is_used = np.arange(LABEL_SLOTS) < labels.sizes[: len(tracklets), None]
    previous = np.where(tracklets["is_birth"], NONE, of_nodes[links["previous"][tracklets["first"]]])
    clarity = 1 - OVERLAP_CONFUSION * graph.chains.nodes["overlap"][: len(ids)] ** 2
    label_ids = (shares["identity"] - SHARED + 1).clip(0)
    is_weak = graph.chains.nodes["confidence"][: len(ids)] < WEAK_CONFIDENCE
    return NodeLabels(
        of_nodes, label_ids, np.where(is_used, shares["share"], 0), previous, pinned, support, clarity, is_weak
    )


def confidences_of(labels: NodeLabels, nodes: IntArray, ids: IntArray) -> FloatArray:
    """For rows with these nodes and ids: the share of the id in the label of the node's tracklet. 0 with no id."""
    rows = np.flatnonzero((nodes != NONE) & (ids > 0) & (labels.tracklets[nodes] != NONE))
    width = int(ids.max(initial=0)) + 1
    pairs, members = np.unique(labels.tracklets[nodes[rows]] * width + ids[rows], return_inverse=True)
    tracklets, own = np.divmod(pairs, width)
    confidences = np.zeros(len(ids))
    confidences[rows] = (labels.shares[tracklets] * (labels.ids[tracklets] == own[:, None])).sum(axis=1)[members]
    confidences[rows] *= labels.clarity[nodes[rows]]
    return confidences.clip(0, 1)


def candidates_of(labels: NodeLabels, nodes: IntArray, published: IntArray) -> Candidates:
    """For rows with these nodes. `published` gives, for each of the labels' ids, the one that users know, or 0."""
    ids = published[labels.ids]
    shares = np.where(ids > 0, labels.shares, 0)
    slots = np.argsort(-shares, axis=1, kind="stable")[:, :_MOST_CANDIDATES]
    ids, shares = (np.take_along_axis(column, slots, axis=1) for column in (ids, shares))
    tracklets = np.where(nodes == NONE, NONE, labels.tracklets[nodes]).astype(np.int32)
    return Candidates(tracklets, np.where(shares > 0, ids, 0), shares)


def doubtful_rows(labels: NodeLabels, nodes: IntArray, confidences: FloatArray) -> IntArray:
    """One row for each stretch of track whose labels agree, the stretch with most rows expected wrong first.

    The row is the most clearly seen, and of those the nearest to the stretch's middle. An answer mends only if its name
    is known elsewhere, so the surest stretch of a disputed identity is worth asking too, until a sure one has a pin.
    """
    stretches = _stretches(labels)
    rows = np.flatnonzero((nodes != NONE) & (labels.tracklets[nodes] != NONE))
    members, clarity = stretches[labels.tracklets[nodes[rows]]], labels.clarity[nodes[rows]]
    wrong = np.bincount(members, (1 - confidences[rows] / clarity).clip(0), len(stretches))
    middles = np.bincount(members, nodes[rows], len(stretches)) / np.bincount(members, minlength=len(stretches)).clip(1)
    best = _firsts(members, labels.is_weak[nodes[rows]], -clarity.round(2), np.abs(nodes[rows] - middles[members]))
    best = best[~np.isin(members[best], stretches[labels.pinned])]
    worth = wrong[members[best]]
    tracklets = labels.tracklets[nodes[rows]]
    own = labels.ids[np.arange(len(labels.ids)), labels.shares.argmax(axis=1)]
    unsure = labels.shares * (1 - labels.shares) * np.bincount(tracklets, minlength=len(own))[:, None]
    at_stake = np.bincount(labels.ids.ravel(), unsure.ravel())
    at_stake[0] = 0
    np.multiply.at(at_stake, own[labels.pinned], 1 - labels.support**2)
    ids, sure = own[tracklets[best]], np.bincount(members, confidences[rows] ** 4)[members[best]]
    surest = _firsts(ids, -sure)
    worth[surest] += NAMING_WORTH * at_stake[ids[surest]]
    return rows[best[np.argsort(-worth, kind="stable")]]


def _firsts(groups: IntArray, *keys: FloatArray | BoolArray) -> IntArray:
    """The index of each group's least member, by the keys in turn."""
    order = np.lexsort((*reversed(keys), groups))
    return order[np.flatnonzero(np.diff(groups[order], prepend=NONE))]


def _stretches(labels: NodeLabels) -> IntArray:
    """For each tracklet, the first of those before it whose labels all share most of their mass."""
    shared = np.zeros(len(labels.previous))
    for slot in range(LABEL_SLOTS):
        theirs = (labels.shares[labels.previous] * (labels.ids[labels.previous] == labels.ids[:, slot, None])).sum(
            axis=1
        )
        shared += np.minimum(labels.shares[:, slot], theirs)
    firsts = np.where((labels.previous != NONE) & (shared > SAME_STRETCH), labels.previous, np.arange(len(shared)))
    while (firsts != firsts[firsts]).any():
        firsts = firsts[firsts]
    return firsts

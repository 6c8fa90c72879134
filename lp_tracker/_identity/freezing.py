"""A tracklet that leaves the window is frozen into the later labels, and into the identities that it may be."""

import math

from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED
from lp_tracker._identity.labels import Labels, log_sum, mark_slots
from lp_tracker._identity.learning import add_tracklet
from lp_tracker._identity.messages import message
from lp_tracker._settings.tuned.identity import LEAST_SHARE


@kernel
def freeze(labels: Labels, until: float) -> None:
    """Of the tracklets that ended before `until`. Their forward messages f are all that later ones need of them."""
    tracklets = labels.tracklets
    for index in range(tracklets.count):
        if tracklets.records[index].end < until:
            _freeze_into_identities(labels, index)
            mark_slots(labels, index, True)
            for later in range(index + 1, tracklets.count):
                if (
                    tracklets.records[index].end < tracklets.records[later].start
                    and tracklets.records[later].end >= until
                ):
                    _freeze_into_label(labels, index, later)
            mark_slots(labels, index, False)


@inner
def _freeze_into_identities(labels: Labels, index: int) -> None:
    identities = labels.identities
    add_tracklet(labels, index, identities.frozen_visits, identities.frozen_votes, identities.frozen_transitions)
    for slot in range(labels.sizes[index]):
        share = labels.shares[index, slot]
        if share.identity >= SHARED:
            identity = labels.identities.records[share.identity]
            identity.frozen_paths = log_sum(identity.frozen_paths, message(labels, index, share, True))
            if share.share > LEAST_SHARE:
                identity.frozen_until = max(identity.frozen_until, labels.tracklets.records[index].end)


@inner
def _freeze_into_label(labels: Labels, index: int, later: int) -> None:
    tracklets, weight = labels.tracklets, -math.inf
    for edge in range(tracklets.records[later].first_in, tracklets.records[later].last_in):
        weight = tracklets.edges[edge].weight if tracklets.edges[edge].source == index else weight
    for slot in range(labels.sizes[later]):
        share = labels.shares[later, slot]
        if labels.slots[share.identity] != NONE:
            sent = message(labels, index, labels.shares[index, labels.slots[share.identity]], True)
            share.frozen_links = log_sum(share.frozen_links, sent + labels.sharpness * weight)
            if share.identity >= SHARED:
                share.frozen_paths = log_sum(share.frozen_paths, sent)

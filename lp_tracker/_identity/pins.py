"""Which identity each pinned name is."""

from collections import defaultdict

import numpy as np

from lp_tracker._identity.identities import SHARED, found
from lp_tracker._identity.labels import Labels, share_of
from lp_tracker._settings.tuned.identity import LEAST_SHARE


def apply_pins(labels: Labels) -> None:
    """A new name goes to the identity that most of its tracklets have now, if that has no name, or to a new one."""
    identities, tracklets = labels.identities, labels.tracklets.all
    pinned = np.flatnonzero(tracklets["pin"])
    texts = identities.votes.table.vocabulary.texts
    names = [texts[code] for code in tracklets["pin"][pinned].astype(int).tolist()]
    labels.reserve(len(names))
    held: dict[tuple[str, int], float] = defaultdict(float)
    for name, index in zip(names, pinned.tolist(), strict=True):
        if name not in identities.by_name:
            identity = int(tracklets["identity"][index])
            held[name, identity] += LEAST_SHARE + share_of(labels, index, identity)
    for name, identity in sorted(held, key=lambda pair: -held[pair]):
        if name not in identities.by_name and identity >= SHARED and not identities.records["named"][identity]:
            identities.name(identity, name)
    for name, index in zip(names, pinned.tolist(), strict=True):
        if name not in identities.by_name:
            identities.name(found(identities, int(tracklets["first"][index]), SHARED), name)
    tracklets["pinned"][pinned] = [identities.by_name[name] for name in names]

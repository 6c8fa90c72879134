"""Which identity each pinned name is."""

import math
from collections import Counter, defaultdict

import numpy as np

from lp_tracker._identity.identities import SHARED, found
from lp_tracker._identity.labels import Labels
from lp_tracker._settings.tuned.identity import LEAST_SHARE, LEAST_SPREAD, MISSED_NAME


def apply_pins(labels: Labels) -> None:
    """Hold each pinned tracklet to its name. A new name takes the unnamed identity that fits it best, or founds one."""
    identities, tracklets = labels.identities, labels.tracklets.all
    pinned = np.flatnonzero(tracklets["pin"])
    texts = identities.votes.table.vocabulary.texts
    names = {index: texts[int(tracklets["pin"][index])] for index in pinned.tolist()}
    new = {index: name for index, name in names.items() if name not in identities.by_name}
    identities.reserve(len(new))
    fits = _fits(labels, new)
    for name, identity in sorted(fits, key=lambda pair: -round(fits[pair], 3)):
        if fits[name, identity] > 0 and name not in identities.by_name and not identities.records["named"][identity]:
            identities.name(identity, name)
    for index, name in new.items():
        if name not in identities.by_name:
            identities.name(found(identities, int(tracklets["first"][index]), SHARED), name)
    tracklets["pinned"][pinned] = [identities.by_name[name] for name in names.values()]


def _fits(labels: Labels, names: dict[int, str]) -> dict[tuple[str, int], float]:
    """The log ratio that a name is an identity, against that it is new: Σ log(c + y / (1 − max y)) over its tracklets.

    A tracklet that has no label yet is what its track is.
    """
    fits: dict[tuple[str, int], float] = defaultdict(float)
    for index, name in names.items():
        label = labels.shares[index, : labels.sizes[index]][["identity", "share"]].tolist()
        label = label or [(int(labels.tracklets.records["identity"][index]), 1.0)]
        uncertainty = 1 + LEAST_SHARE - max(share for _, share in label)
        for identity, share in label:
            if identity >= SHARED and share > LEAST_SPREAD:
                fits[name, identity] += math.log1p(share / uncertainty / MISSED_NAME)
    counts = Counter(names.values())
    return {pair: fit + counts[pair[0]] * math.log(MISSED_NAME) for pair, fit in fits.items()}

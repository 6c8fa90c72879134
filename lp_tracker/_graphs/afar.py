"""Evidence between tracks that no motion links: their pooled cues, and whether the way could be travelled."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._graphs.pools import CATEGORY, add_to_pool, count_of, pool_weight

TOP_SPEED = 6.0  # heights a second; a sprint
TRAVEL_SLACK = 2.0  # heights
TRAVEL_COST = 5.0  # nats for each height that is out of reach


@inner
def travel_weight(model: Record, distance: float, seconds: float) -> float:
    """What speaks against covering `distance` heights in time. A picture can cut or pan, so only the ground tells."""
    if model.of_boxes:
        return 0.0
    reach = max(TOP_SPEED, 4 * math.sqrt(model.birth_variance[0])) * seconds + TRAVEL_SLACK
    return -TRAVEL_COST * max(distance - reach, 0.0)


@inner
def has_categories(specs: Records, pool: FloatArray) -> bool:
    found = False
    for index in range(len(specs)):
        found |= specs[index].kind == CATEGORY and count_of(specs[index], pool) > 0
    return found


@kernel
def pair_weights(models: Records, specs: Records, pools: FloatArray, first: IntArray, second: IntArray) -> FloatArray:
    """The cue evidence of each pair of pools."""
    weights = np.empty(len(first))
    for pair in range(len(first)):
        weights[pair] = pool_weight(models[0], specs, pools[first[pair]], pools[second[pair]], True)
    return weights


@kernel
def merge_pools(specs: Records, pools: FloatArray, kept: int, absorbed: int) -> None:
    add_to_pool(specs, pools[kept], pools[absorbed], 1.0)

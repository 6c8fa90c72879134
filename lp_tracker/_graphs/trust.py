"""Learning how far to trust each cue: how a reading compares with its own label's past, and with other labels."""

import math

from lp_tracker._base.arrays import FloatArray, Record
from lp_tracker._base.jit import inner
from lp_tracker._chains import NONE
from lp_tracker._graphs.layout import ChainGraph
from lp_tracker._graphs.noise import FRAME_SLACK, node_before
from lp_tracker._graphs.pools import CLASS, FREQUENCY_BINS, VECTOR, count_of, log_distance, top_value

PAST = 1.0  # seconds; nearer readings repeat each other's mistakes
OTHERS = 3  # labels that each reading is compared with

# Until the input says otherwise a cue is taken to be telling, with the weight of a few samples.
PRIOR_SAMPLES = 4.0
PRIOR_AGREEMENT = 0.9
PRIOR_CHANCE = 0.02
PRIOR_DISTANCE_RATIO = 5.0  # squared distance to other targets over that to the same one
RECENT_SAMPLE = 0.25  # worth of a comparison with the recent past, where there is no older one
LEAST_VARIANCE = 0.02  # of log distances
ROBUST_SAMPLES = 10.0  # after so many, a sample...
OUTLIER = 5.0  # ...so many deviations out...
OUTLIER_WORTH = 0.01  # ...counts for this little
UNRELATED_DISTANCE = 2.0  # squared, between unit vectors at a right angle


@inner
def learn_cue(graph: ChainGraph, node: int, cue: int) -> None:
    """Learn from one node's reading of one cue."""
    model, links, cues = graph.model[0], graph.links, graph.cues
    spec, reading = cues.specs[cue], cues.readings[node]
    if spec.kind == CLASS or count_of(spec, reading) == 0:
        return
    past = node_before(links, node, PAST - FRAME_SLACK * model.interval if model.interval < PAST else PAST / 2)
    if past != NONE and count_of(spec, cues.heads[past]) > 0:
        _compare(model, spec, spec.same, reading, cues.heads[past], 1.0)
    elif spec.kind == VECTOR and links[node].before != NONE and spec.same[0] < PRIOR_SAMPLES:
        _compare(model, spec, spec.same, reading, cues.heads[links[node].before], RECENT_SAMPLE)
    frame = graph.frames[graph.nodes[node].frame]
    size = frame.last - frame.first
    for turn in range(min(OTHERS, size - 1)):
        offset = 1 + (int(spec.count) * OTHERS + turn) % (size - 1)
        other = links[frame.first + (node - frame.first + offset) % size].before
        if other != NONE:
            _compare(model, spec, spec.other, reading, cues.heads[other], 1.0)
    spec.count += 1
    if spec.kind == VECTOR:
        _fit_vector(spec)
    else:
        _fit_category(spec, top_value(spec, reading))


@inner
def _compare(
    model: Record, spec: Record, sums: FloatArray, reading: FloatArray, pool: FloatArray, worth: float
) -> None:
    if count_of(spec, pool) == 0:
        return
    if spec.kind == VECTOR:
        sample = log_distance(model, spec, reading, pool)
        deviation = math.sqrt(_variance(sums) + LEAST_VARIANCE)
        if sums[0] > ROBUST_SAMPLES and abs(sample - sums[1] / sums[0]) > OUTLIER * deviation:
            worth *= OUTLIER_WORTH  # a wrong link must not pass for the cue's own scatter
    else:
        sample = 1.0 if top_value(spec, reading) == top_value(spec, pool) else 0.0
    sums[0] += worth
    sums[1] += worth * sample
    sums[2] += worth * sample * sample


@inner
def _fit_category(spec: Record, code: float) -> None:
    """Trust is agreement beyond chance (Cohen's κ). Values are as common as their √count, scaled to that chance."""
    index = int(code) % FREQUENCY_BINS
    spec.root_count += math.sqrt(spec.value_counts[index] + 1.0) - math.sqrt(spec.value_counts[index])
    spec.value_counts[index] += 1
    agreement = (spec.same[1] + PRIOR_SAMPLES * PRIOR_AGREEMENT) / (spec.same[0] + PRIOR_SAMPLES)
    chance = (spec.other[1] + PRIOR_SAMPLES * PRIOR_CHANCE) / (spec.other[0] + PRIOR_SAMPLES)
    spec.trust = max(agreement - chance, 0.0) / (1 - chance)
    spec.rarity = min(1 / spec.root_count, max(chance, PRIOR_CHANCE) * spec.root_count / spec.count)


@inner
def _fit_vector(spec: Record) -> None:
    """Two Gaussians of one variance over log distance, whose log ratio is a line."""
    if spec.same[0] == 0:
        return
    same = spec.same[1] / spec.same[0]
    assumed = same + math.log(PRIOR_DISTANCE_RATIO)
    if spec.normalised:
        assumed = min(assumed, math.log(UNRELATED_DISTANCE / 2))
    other = (spec.other[1] + RECENT_SAMPLE * assumed) / (spec.other[0] + RECENT_SAMPLE)
    variance = (_variance(spec.same) + _variance(spec.other)) / 2 + LEAST_VARIANCE
    contrast = max(other - same - math.sqrt(variance / (spec.same[0] + 1)), 0.0)  # less its standard error
    spec.slope, spec.midpoint = contrast / variance, (same + other) / 2
    spec.separation = contrast / math.sqrt(variance)
    spec.scatter = math.exp(same) / 2


@inner
def _variance(sums: FloatArray) -> float:
    return sums[2] / sums[0] - (sums[1] / sums[0]) ** 2 if sums[0] > 0 else 0.0

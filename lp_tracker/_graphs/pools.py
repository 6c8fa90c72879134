"""Pooled cue readings, and the evidence that two pools come from one target.

A pool is a row of floats. A categorical cue has `SLOTS` codes followed by their counts, and keeps its most frequent
values. A vector cue has a count followed by the mean. One reading is a pool too.
"""

import math

from lp_tracker._base.arrays import FloatArray, Record, Records, record_type
from lp_tracker._base.jit import inner

CATEGORY, VECTOR, CLASS = range(3)
SLOTS = 4
FREQUENCY_BINS = 1024
CLASS_CONFUSION = 0.05  # chance that a detector gives one target two classes
COINCIDENT_CLASS_GAIN = 6.0
LEAST_COUNT = 0.01  # readings; a value that has faded further is forgotten

CUE = record_type(
    kind="i8",
    start="i8",  # its first column
    width="i8",
    weight="f8",  # from the configuration
    normalised="?",
    joins="?",  # whether it may join identities across any gap
    # Fitted. `same` and `other` hold the count, sum and sum of squares of agreements or of log distances.
    same=("f8", 3),
    other=("f8", 3),
    trust="f8",
    value_counts=("f4", FREQUENCY_BINS),
    count="f8",
    root_count="f8",  # Σ √count over values
    rarity="f8",  # times √count, the chance that another target has a value
    slope="f8",  # nats per log distance
    midpoint="f8",
    scatter="f8",  # variance of one target's readings
    separation="f8",  # deviations between same and other targets
)


@inner
def count_of(spec: Record, pool: FloatArray) -> float:
    """How many readings of one cue the pool holds."""
    if spec.kind == VECTOR:
        return pool[spec.start]
    total = 0.0
    for slot in range(SLOTS):
        total += pool[spec.start + SLOTS + slot]
    return total


@inner
def top_value(spec: Record, pool: FloatArray) -> float:
    """The code that was read most; 0 for none."""
    best, most = 0.0, 0.0
    for slot in range(spec.start, spec.start + SLOTS):
        if pool[slot + SLOTS] > most:
            best, most = pool[slot], pool[slot + SLOTS]
    return best


@inner
def copy_pool(pool: FloatArray, source: FloatArray) -> None:
    for column in range(len(pool)):
        pool[column] = source[column]


@inner
def clear_pool(pool: FloatArray) -> None:
    for column in range(len(pool)):
        pool[column] = 0.0


@inner
def add_to_pool(specs: Records, pool: FloatArray, added: FloatArray, memory: float) -> None:
    """Add `added` to `pool`, in which the cues that `added` holds first fade by `memory`."""
    for index in range(len(specs)):
        spec = specs[index]
        count, start = count_of(spec, added), spec.start
        if count == 0:
            continue
        if spec.kind == VECTOR:
            pool[start] = pool[start] * memory + count
            share = added[start] / pool[start]
            for column in range(start + 1, start + spec.width):
                pool[column] += share * (added[column] - pool[column])
            continue
        for slot in range(start, start + SLOTS):
            pool[slot + SLOTS] *= memory if pool[slot + SLOTS] > LEAST_COUNT else 0.0
        for slot in range(start, start + SLOTS):
            if added[slot + SLOTS] > 0:
                _count_value(pool, start, added[slot], added[slot + SLOTS])


@inner
def _count_value(pool: FloatArray, start: int, code: float, count: float) -> None:
    """The Misra–Gries summary: a value that finds no slot wears all down, so a majority always survives."""
    weakest = start
    for slot in range(start, start + SLOTS):
        if pool[slot] == code:
            pool[slot + SLOTS] += count
            return
        if pool[slot + SLOTS] < pool[weakest + SLOTS]:
            weakest = slot
    worn = min(count, pool[weakest + SLOTS])
    for slot in range(start, start + SLOTS):
        pool[slot + SLOTS] -= worn
    if count > worn:
        pool[weakest], pool[weakest + SLOTS] = code, count - worn


@inner
def pool_weight(model: Record, specs: Records, first: FloatArray, second: FloatArray, afar: bool) -> float:
    """Log-likelihood ratio that two pools come from one target; `afar` when no motion vouches for it."""
    total = 0.0
    for index in range(len(specs)):
        spec = specs[index]
        weight = cue_weight(model, spec, first, second)
        if afar and weight > 0 and spec.kind == VECTOR:
            # Among all who are absent, some look alike: only a vector that tells targets far apart may join them.
            unclipped = spec.slope * (spec.midpoint - log_distance(model, spec, first, second))
            weight = min(weight, max(min(unclipped, spec.separation**2 / 2) - model.look_alike_margin, 0.0))
        total += min(weight, 0.0) if afar and not spec.joins else weight
    return total


@inner
def link_cue_weight(
    model: Record, specs: Records, head: FloatArray, tail: FloatArray, overlap: float, sure: bool
) -> float:
    """`pool_weight` for a link into a box with that `overlap`. Only the class tells coinciding boxes apart.

    `sure` leaves out the vector cues on which targets can look alike.
    """
    total = 0.0
    for index in range(len(specs)):
        if (
            sure
            and specs[index].kind == VECTOR
            and specs[index].separation ** 2 / 2 < model.look_alike_margin + model.join_margin
        ):
            continue
        gain = 1 + COINCIDENT_CLASS_GAIN * overlap**2 if specs[index].kind == CLASS else 1.0
        total += gain * cue_weight(model, specs[index], head, tail)
    return total


@inner
def cue_weight(model: Record, spec: Record, first: FloatArray, second: FloatArray) -> float:
    first_count, second_count = count_of(spec, first), count_of(spec, second)
    if first_count == 0 or second_count == 0:
        return 0.0
    if spec.kind == CATEGORY:
        return spec.weight * _category_weight(spec, first, second, model.sharpness * spec.trust)
    if spec.kind == CLASS:
        shared = 0.0
        for slot in range(spec.start, spec.start + SLOTS):
            shared += min(first[slot + SLOTS] / first_count, _count_in(spec, second, first[slot]) / second_count)
        return math.log(min(CLASS_CONFUSION + 2 * shared, 1.0))
    weight = spec.slope * (spec.midpoint - log_distance(model, spec, first, second))
    size = 1 / (1 + model.pool_size / first_count + model.pool_size / second_count)
    lowest = model.vector_floor + size * (model.pooled_vector_floor - model.vector_floor)
    highest = model.vector_limit + size * (model.pooled_vector_limit - model.vector_limit)
    return spec.weight * min(max(weight * model.vector_weight * (1 + size), lowest), highest)


@inner
def chance_of(spec: Record, code: float) -> float:
    """The chance that some other target has this value."""
    return min(spec.rarity * math.sqrt(max(spec.value_counts[int(code) % FREQUENCY_BINS], 1.0)), 1.0)


@inner
def _count_in(spec: Record, pool: FloatArray, code: float) -> float:
    for slot in range(spec.start, spec.start + SLOTS):
        if pool[slot] == code:
            return pool[slot + SLOTS]
    return 0.0


@inner
def _category_weight(spec: Record, first: FloatArray, second: FloatArray, sharpness: float) -> float:
    """log(Σ p·A·B / (Σ p·A · Σ p·B)) over values, with chance p and likelihoods A, B = (1 + count)^sharpness."""
    first_sum, second_sum, shared = 0.0, 0.0, 0.0
    for slot in range(spec.start, spec.start + SLOTS):
        if second[slot + SLOTS] > 0:
            second_sum += chance_of(spec, second[slot]) * ((1.0 + second[slot + SLOTS]) ** sharpness - 1)
        if first[slot + SLOTS] > 0:
            excess = chance_of(spec, first[slot]) * ((1.0 + first[slot + SLOTS]) ** sharpness - 1)
            first_sum += excess
            count = _count_in(spec, second, first[slot])
            if count > 0:
                shared += excess * ((1.0 + count) ** sharpness - 1)
    return math.log((1 + first_sum + second_sum + shared) / ((1 + first_sum) * (1 + second_sum)))


@inner
def log_distance(model: Record, spec: Record, first: FloatArray, second: FloatArray) -> float:
    """Log squared distance of two means, with the scatter that averaging took out put back, so sizes compare."""
    squared = 0.0
    for column in range(spec.start + 1, spec.start + spec.width):
        squared += (first[column] - second[column]) ** 2
    averaged = 2 - 1 / first[spec.start] - 1 / second[spec.start]
    return math.log(squared + spec.scatter * (model.white_share * averaged + 0.1) + 1e-30)

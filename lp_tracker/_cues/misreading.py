"""How the readings of a text depart from its target's value, and what a summary's votes then say of that value.

A reading is exact, near or partial with the chances κ, and otherwise a random text, with the chance u. A target may
also have no value, and is then seldom read.
"""

import math

from lp_tracker._base.arrays import FloatArray, Record, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.counts import certain_value, top_value, total_count
from lp_tracker._cues.vocabulary import EXACT, NEAR, PARTIAL, UNRELATED, Vocabulary, length_of, relation_of
from lp_tracker._settings.tuned.cues import (
    CHARACTER_CHANCE,
    FIRST_VOTE,
    LATE_GROWTH,
    LEAST_RANDOM,
    MOST_CONSISTENT,
    NEIGHBOURS,
    NO_VALUE_SHARE,
    PRIOR_CHANCE_AGREEMENT,
    PRIOR_RELATIONS,
    PRIOR_SAMPLES,
    RATE_SHAPE,
    SHORTEST_CHANCE,
    STRAY_READINGS,
    STRAY_REPEATS,
    TOP_VALUES,
    VOTE_GROWTH,
)

FREQUENCY_BINS = 1024  # codes beyond these share their counts
_LARGEST_EXPONENT = 30.0  # nats; keeps products finite
_LARGEST_GROWTH = 300.0  # nats; the same


@inner
def fit_misreading(spec: Record) -> None:
    """From the shares s of each relation to a reading's own track, and o to others: u = s / o of the unrelated, and
    κ = s − u·o of the rest.
    """
    own, others = PRIOR_SAMPLES, PRIOR_SAMPLES
    for each in range(UNRELATED + 1):
        own, others = own + spec.own_relations[each], others + spec.other_relations[each]
    unrelated = (spec.own_relations[UNRELATED] + PRIOR_SAMPLES * PRIOR_RELATIONS[UNRELATED]) / own
    spec.randomness = min(max(unrelated * others / (spec.other_relations[UNRELATED] + PRIOR_SAMPLES), LEAST_RANDOM), 1)
    for each in range(UNRELATED):
        spec.chances[each] = (spec.other_relations[each] + PRIOR_SAMPLES * PRIOR_CHANCE_AGREEMENT) / others
        share = (spec.own_relations[each] + PRIOR_SAMPLES * PRIOR_RELATIONS[each]) / own
        spec.shares[each] = max(share - spec.randomness * spec.chances[each], 0.0)


@inner
def value_ratio(
    spec: Record, vocabulary: Vocabulary, first: FloatArray, second: FloatArray, first_rate: float, second_rate: float
) -> float:
    """log(Σ p·A·B / (Σ p·A · Σ p·B)) over no value, the two most read values, and the rest, whose likelihood is 1.

    The rates are the votes that each summary would hold if its target had a value.
    """
    if not (first_rate or total_count(spec, first) or certain_value(spec, first)):
        return 0.0
    first_none = _likelihood_of_none(total_count(spec, first), first_rate)
    second_none = _likelihood_of_none(total_count(spec, second), second_rate)
    first_sum, second_sum, both = 1.0, 1.0, 1.0
    first_top, second_top = top_value(spec, first), top_value(spec, second)
    certain, none = max(certain_value(spec, first), certain_value(spec, second)), NO_VALUE_SHARE / (1 - NO_VALUE_SHARE)
    if certain_value(spec, first):
        first, second, first_none, second_none, first_top = second, first, second_none, first_none, second_top
    second_top, a, b = certain if certain else second_top, 1.0, 1.0
    for code in (0.0 if second_top == first_top else first_top, second_top):
        if code:
            chance = _chance_of(spec, vocabulary, code)
            a, b = (
                _likelihood(spec, vocabulary, first, code, chance),
                _likelihood(spec, vocabulary, second, code, chance),
            )
            first_sum, second_sum = first_sum + chance * (a - 1), second_sum + chance * (b - 1)
            both += chance * (a * b - 1)
    first_none, second_none = first_none * _stray_repeats(first_sum), second_none * _stray_repeats(second_sum)
    if certain:  # all that is open is whether it can be read
        both, second_sum = a * b, b
    both = (1 + none) * (both + none * first_none * second_none)
    return math.log(both / ((first_sum + none * first_none) * (second_sum + none * second_none)))


@kernel
def likeliest_values(
    specs: Records, vocabulary: Vocabulary, summaries: FloatArray, seconds: FloatArray, values: FloatArray
) -> None:
    """For the one cue in `specs`, write each summary's best code, and its posterior p·A / Σ p·A."""
    spec = specs[0]
    for row in range(len(summaries)):
        summary, best, most = summaries[row], 0.0, 0.0
        count = total_count(spec, summary)
        total, unread = 1.0, (1 - spec.shares[EXACT]) ** count
        for slot in range(spec.start, spec.start + TOP_VALUES):
            if summary[slot + TOP_VALUES] > 0:
                chance = _chance_of(spec, vocabulary, summary[slot] + 0.0)
                weight = chance * _likelihood(spec, vocabulary, summary, summary[slot] + 0.0, chance)
                total += weight - chance + unread * _unread_neighbours(spec, summary[slot + TOP_VALUES] + 0.0)
                best, most = (summary[slot] + 0.0, weight) if weight > most else (best, most)
        none = _likelihood_of_none(count, spec.rate * seconds[row]) * _stray_repeats(total)
        total += NO_VALUE_SHARE / (1 - NO_VALUE_SHARE) * none
        values[row, 0], values[row, 1] = best, min(most / total, 1.0)


@inner
def _likelihood(spec: Record, vocabulary: Vocabulary, summary: FloatArray, code: float, chance: float) -> float:
    """A = (1 + Σ n·κ / (u·chance))·(1 + Σ n·ω)^s over the votes n. It grows as a power, since misreadings repeat."""
    odds, support = 1.0, 1.0
    for slot in range(spec.start, spec.start + TOP_VALUES):
        votes = summary[slot + TOP_VALUES]
        found = relation_of(vocabulary, summary[slot] + 0.0, code) if votes > 0 else UNRELATED
        if found != UNRELATED:
            by_chance = chance if found == EXACT else max(spec.chances[found], NEIGHBOURS * chance)
            if found == PARTIAL:
                by_chance = max(by_chance, _least_chance(vocabulary, summary[slot] + 0.0))
            odds += FIRST_VOTE * votes * spec.shares[found] / (spec.randomness * by_chance)
            support += votes * _worth(spec, found)
    return odds * _growth(spec, support) if support > 1 else odds


@inner
def _growth(spec: Record, support: float) -> float:
    exponent = VOTE_GROWTH * math.log(support) + LATE_GROWTH * (math.sqrt(support) - 1)
    return math.exp(min((1 - spec.randomness) * exponent, _LARGEST_GROWTH))


@inner
def _unread_neighbours(spec: Record, votes: float) -> float:
    """Σ p·A over the values that were never read exactly, and of which these votes could be misreadings."""
    total = 0.0
    for found in (NEAR, PARTIAL):
        growth = _growth(spec, 1 + votes * _worth(spec, found + 0))
        total += FIRST_VOTE * votes * spec.shares[found] / spec.randomness * growth
    return total


@inner
def _worth(spec: Record, found: int) -> float:
    """ω: what a vote is worth beside an exact one."""
    return 1.0 if found == EXACT else spec.shares[found] / (spec.shares[found] + spec.shares[EXACT] + LEAST_RANDOM)


@inner
def _likelihood_of_none(votes: float, expected: float) -> float:
    """The ratio of two negative binomials of the count of votes, with the means of a stray share and of `expected`."""
    if not expected:
        return 1.0
    odds = (RATE_SHAPE + expected) / (RATE_SHAPE + STRAY_READINGS * expected)
    return math.exp(min((votes + RATE_SHAPE) * math.log(odds) + votes * math.log(STRAY_READINGS), _LARGEST_EXPONENT))


@inner
def _stray_repeats(consistency: float) -> float:
    """The stray readings of a target with no value repeat too, so they earn a part of what agreeing readings earn."""
    return min(consistency, MOST_CONSISTENT) ** STRAY_REPEATS if consistency > 1 else 1.0


@inner
def _chance_of(spec: Record, vocabulary: Vocabulary, code: float) -> float:
    """p: that another target has this value. As measured, and no less than its length allows."""
    frequency = math.sqrt(max(spec.value_counts[int(code) % FREQUENCY_BINS], 1.0))
    measured = frequency * min(
        spec.chances[EXACT] * spec.root_count / max(spec.readings, 1.0), 1 / max(spec.root_count, 1)
    )
    return min(max(measured, _least_chance(vocabulary, code)), 1.0)


@inner
def _least_chance(vocabulary: Vocabulary, code: float) -> float:
    return SHORTEST_CHANCE * CHARACTER_CHANCE ** (length_of(vocabulary, code) - 1)

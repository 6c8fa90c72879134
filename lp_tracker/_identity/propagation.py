"""Label propagation by node-wise updates. With the messages f and g of `messages`, a tracklet's label is

    y_b(k) = f_b(k)·g_b(k) / Z(k),    Z(k) = 1 + Σ_b f_b(k)

and its update sets the price u_b so that y_b sums to one. Strangers exclude no other stranger, so their Z is 1.
"""

import math

from lp_tracker._base.arrays import Record
from lp_tracker._base.jit import inner, kernel
from lp_tracker._data.chains import NONE
from lp_tracker._identity.identities import SHARED
from lp_tracker._identity.labels import Labels, log_sum, slot_of
from lp_tracker._identity.messages import gather_before, message, pass_forward, return_weight, sweep_backward
from lp_tracker._settings.tuned.identity import LEAST_SHARE

_NEWTON_STEPS, _LONGEST_STEP, _CLOSE_ENOUGH = 12, 4.0, 1e-2
_LEAST_SLOPE = 1e-3  # of Newton's method, so that a label that is sure already keeps its price
_LIKELY = math.log(0.9)  # share above which Z − f·g would lose digits
_MOST_SHRINKING = 5.0  # nats by which Z may fall before its rounding errors, which do not, are cleared
_RANGE = 45.0  # nats of odds that count beside the largest


@kernel
def propagate(labels: Labels, sweeps: int) -> None:
    for index in range(labels.tracklets.count):
        if math.isnan(labels.tracklets.records[index].price):
            labels.tracklets.records[index].price = _first_price(labels, index)
    for _ in range(sweeps):
        sweep_backward(labels)
        _sweep_forward(labels)


@inner
def _first_price(labels: Labels, index: int) -> float:
    """One that cancels the best edge and the best cues, since no path must grow without bound."""
    tracklets, edge_weight, cues = labels.tracklets, 0.0, 0.0
    for edge in range(tracklets.records[index].first_in, tracklets.records[index].last_in):
        edge_weight = max(edge_weight, tracklets.edges[edge].weight)
    for slot in range(labels.sizes[index]):
        cues = max(cues, labels.shares[index, slot].cues + 0.0)
    return -labels.sharpness * (edge_weight + cues)


@inner
def _sweep_forward(labels: Labels) -> None:
    tracklets, ended = labels.tracklets, 0
    labels.crossing_count = 0
    for index in range(tracklets.count):
        while tracklets.records[tracklets.by_end[ended]].end < tracklets.records[index].start:
            pass_forward(labels, tracklets.by_end[ended])
            ended += 1
        gather_before(labels, index)
        _update(labels, index)
        labels.crossing[labels.crossing_count] = index
        labels.crossing_count += 1


@inner
def _update(labels: Labels, index: int) -> None:
    """Scale u by the c at which Σ c·o / (1 + c·o) = 1, where o is an identity's odds of passing here, and update Z."""
    odds, size, largest, second = labels.odds, labels.sizes[index], -math.inf, -math.inf
    for slot in range(size):
        share = labels.shares[index, slot]
        odds[slot] = message(labels, index, share, True) + share.after
        if share.identity >= SHARED:
            odds[slot] -= _elsewhere(labels, index, share, odds[slot])
        runner_up = odds[slot] if share.identity < SHARED else min(odds[slot], largest)
        largest, second = max(largest, odds[slot]), max(second, runner_up)
    base = min(max(second, 0.0), largest)  # near −log c
    for slot in range(size):
        odds[slot] = math.exp(min(odds[slot] - base, _RANGE)) if odds[slot] > base - _RANGE else 0.0
    factor, mass = _balancing_factor(labels, index), 0.0
    labels.tracklets.records[index].price += math.log(factor) - base
    for slot in range(size):
        share, scaled = labels.shares[index, slot], factor * odds[slot]
        odds[slot] = scaled if share.identity < SHARED else scaled / (1 + scaled)
        mass += odds[slot]
        if share.identity >= SHARED:
            paths = labels.paths[share.identity]
            paths.total = log_sum(paths.total, message(labels, index, share, True) + share.after)
            paths.shrunk = (
                max(paths.shrunk + base - math.log(factor), 0.0) if odds[slot] > LEAST_SHARE else paths.shrunk
            )
    for slot in range(size):
        labels.shares[index, slot].share = odds[slot] / mass


@inner
def _elsewhere(labels: Labels, index: int, share: Record, through: float) -> float:
    """Take the paths `through` this tracklet out of the identity's log Z, and return that."""
    paths = labels.paths[share.identity]
    if through - paths.total > _LIKELY or paths.shrunk > _MOST_SHRINKING:
        paths.total, paths.shrunk = _sum_elsewhere(labels, index, share), 0.0
    elif through - paths.total > -_RANGE:
        paths.total += math.log(1 - math.exp(through - paths.total))
    return paths.total


@inner
def _sum_elsewhere(labels: Labels, index: int, share: Record) -> float:
    """The same with no subtraction: as the tracklet starts, the identity is absent, in another, or on an edge."""
    tracklets, passed, kept = labels.tracklets, labels.paths[share.identity].passed, 0
    total = log_sum(share.later_total, passed + log_sum(0.0, return_weight(labels, share) + share.later))
    for position in range(labels.crossing_count):
        other = labels.crossing[position]
        slot, edge = slot_of(labels, other, share.identity + 0), tracklets.records[other].first_out
        is_present = tracklets.records[other].end >= tracklets.records[index].start
        if not is_present and (edge == NONE or tracklets.edges[edge].target <= index):
            continue
        labels.crossing[kept], kept = other, kept + 1
        sent = -math.inf if slot == NONE else message(labels, other, labels.shares[other, slot], True)
        if is_present and slot != NONE:
            total = log_sum(total, sent + labels.shares[other, slot].after)
        while not is_present and slot != NONE and edge != NONE and tracklets.edges[edge].target > index:
            target = tracklets.edges[edge].target
            theirs = slot_of(labels, target, share.identity + 0)
            if theirs != NONE:
                weight = labels.sharpness * tracklets.edges[edge].weight
                total = log_sum(total, sent + weight + message(labels, target, labels.shares[target, theirs], False))
            edge = tracklets.edges[edge].next_out
    labels.crossing_count = kept
    return total


@inner
def _balancing_factor(labels: Labels, index: int) -> float:
    """By Newton's method on the logarithms of the factor and of the sum."""
    factor = 1.0
    for _ in range(_NEWTON_STEPS):
        mass = slope = 0.0
        for slot in range(labels.sizes[index]):
            scaled = factor * labels.odds[slot]
            rest = 1.0 if labels.shares[index, slot].identity < SHARED else 1 / (1 + scaled)
            mass, slope = mass + scaled * rest, slope + scaled * rest * rest
        step = -math.log(mass) * mass / (slope + _LEAST_SLOPE * mass)
        factor *= math.exp(min(max(step, -_LONGEST_STEP), _LONGEST_STEP))
        if abs(step) < _CLOSE_ENOUGH:
            break
    return factor

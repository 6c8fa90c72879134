"""What the decided labels teach: each identity's votes, how often it returns, and how often a newcomer is a stranger.

A visit is a stretch in which an identity is present. It is told if its own cues are enough to say who it is.
"""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, Records
from lp_tracker._base.jit import inner, kernel
from lp_tracker._cues.votes import Votes, add_row, copy_row
from lp_tracker._data.chains import POSITION_AXES
from lp_tracker._identity.identities import SHARED, Identities
from lp_tracker._identity.labels import Labels, share_of
from lp_tracker._identity.tracklets import is_told
from lp_tracker._identity.transitions import count_transitions
from lp_tracker._settings.tuned.association import BIRTH_EDGE
from lp_tracker._settings.tuned.identity import (
    LEAST_PRESENCE,
    LEAST_SHARE,
    OWN_RETURNS,
    PRIOR_BIRTHS,
    PRIOR_RETURN,
    PRIOR_RETURNS,
    PRIOR_STRANGERS,
    TRANSITION_BINS,
    USUAL_PRESENCE,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK


@kernel
def tally(labels: Labels) -> None:
    """Sum each identity's votes and visits over its tracklets, beginning with what is frozen."""
    identities = labels.identities
    for index in range(identities.count):
        if identities.records[index].used:
            identities.visits[index] = identities.frozen_visits[index]
            copy_row(identities.votes, index, identities.frozen_votes, index)
    for row in range(2):
        for column in range(2 * TRANSITION_BINS):
            identities.transitions[row, column] = identities.frozen_transitions[row, column]
    for index in range(labels.tracklets.count):
        add_tracklet(labels, index, identities.visits, identities.votes, identities.transitions)


@inner
def add_tracklet(labels: Labels, index: int, all_visits: Records, votes: Votes, transitions: FloatArray) -> None:
    """To the identity that it was given, whose earlier tracklets must have been added."""
    tracklets, tracklet = labels.tracklets, labels.tracklets.records[index]
    tracklet.given = 0.0
    if tracklet.identity < SHARED:
        return
    visits = all_visits[tracklet.identity]
    if tracklet.is_birth or tracklet.start > visits.end + tracklets.graph.max_gap:
        visits.count, visits.is_told = visits.count + 1, False
    if not visits.is_told:
        visits.is_told = is_told(tracklets, index)
        visits.told += visits.is_told
        if visits.is_told:
            count_transitions(labels, index, transitions)
    visits.has_left = tracklet.is_death
    for axis in range(POSITION_AXES):
        visits.position[axis] = tracklet.last_position[axis]
    visits.seconds, visits.end = visits.seconds + tracklet.end - tracklet.start, tracklet.end
    if labels.sizes[index]:  # only the decided identity gets votes, or another would come to resemble it for good
        tracklet.given = max(share_of(labels, index, tracklet.identity), LEAST_SHARE)
        add_row(votes, tracklet.identity, tracklets.votes, index, tracklet.given)


def learn_rates(identities: Identities, began: float, now: float) -> None:
    """α is the share of first visits among the told ones; those of the very start are none. ρ is an identity's returns
    per birth that it was absent for, shrunk toward that of all identities, and scaled so that returns make up 1 − α.
    """
    used = identities.used()
    records, visits = identities.all[used], identities.visits[used]
    is_early, is_told = records["first"] < began + BIRTH_EDGE + TIME_SLACK, visits["told"] > 0
    strangers = (is_told & ~is_early & ~records["listed"]).sum() + identities.forgotten_strangers
    told = visits["told"].sum() - (is_told & is_early).sum() + identities.forgotten_visits
    share = (strangers + PRIOR_BIRTHS * PRIOR_STRANGERS) / (told + PRIOR_BIRTHS)
    returns, seconds = (visits["count"] - 1).clip(0), visits["seconds"]
    substance = np.where(records["named"], 1.0, (seconds + LEAST_PRESENCE) / (seconds + USUAL_PRESENCE))
    births = returns.sum() + (substance * (~is_early & (visits["count"] > 0))).sum()
    absent = (now - np.where(records["listed"], began, records["first"].clip(began, now)) - seconds).clip(0)
    chances = absent * births / max(now - began, BIRTH_EDGE)
    pooled = (returns.sum() + PRIOR_RETURNS) / ((substance * chances).sum() + PRIOR_RETURNS / PRIOR_RETURN)
    scale = ((1 - share) * births + PRIOR_RETURNS) / (returns.sum() + PRIOR_RETURNS)
    own = scale * (returns + OWN_RETURNS) / (chances + OWN_RETURNS / (substance * pooled))
    identities.all["return_weight"][used] = np.log(own).clip(max=0)
    identities.entry_weight, identities.pooled_return = math.log(share), min(scale * pooled, 1.0)
    identities.votes.learn_rates(used)

"""The identities that labels range over: what each has shown, and how often it returns."""

import math

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray, Record, Records, record_type
from lp_tracker._base.capacity import Capacity, next_row, sized
from lp_tracker._base.jit import inner
from lp_tracker._base.struct import Struct
from lp_tracker._cues.table import CueTable
from lp_tracker._cues.votes import Votes, add_row, clear_row
from lp_tracker._data.chains import NONE, POSITION_AXES
from lp_tracker._data.pins import NO_TARGET
from lp_tracker._data.readings import as_category
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.identity import (
    ATTENDANCE,
    LEAST_RETURN,
    PRIOR_RETURN,
    PRIOR_STRANGERS,
    REGULARS,
    TRANSITION_BINS,
)

STRANGER, NO_ONE = range(2)  # labels that any number of tracklets may hold: someone new, and what is pinned "-"
SHARED = 2  # their count; the identities follow

VISITS = record_type(
    count="i8", told="i8", seconds="f8", end="f8", position=("f8", POSITION_AXES), has_left="?", is_told="?"
)  # the last four are of the latest

IDENTITY = record_type(
    used="?",
    listed="?",  # on the roster
    named="?",  # a pin may name it, and no other that is `named`
    id="i8",  # 0 while it has none
    seed="i8",  # a node that it is taken to hold, which keeps it apart from its look-alikes
    first="f8",  # when it was first and last seen
    last="f8",
    first_position=("f8", POSITION_AXES),
    last_position=("f8", POSITION_AXES),
    unit="f8",
    frame="i8",  # online, scratch: the frame in which it was last met
    checked="f8",  # online: its votes when it was last looked up in the gallery
    attendance=("u1", ATTENDANCE),  # online: in which of the last bursts it was seen, as a ring
    return_weight="f8",  # log ρ
    # Online, of the tracklets that have left the window
    frozen_paths="f8",  # log Σ f
    frozen_until="f8",  # the end of the last that it probably held
)


class Identities(Struct):
    records: Records
    count: int  # ever used
    taken: int  # no fewer than are in use
    votes: Votes  # of the tracklets, each by its share in the label
    frozen_votes: Votes  # those that cannot change: the roster's, and those that have left the window
    visits: Records
    frozen_visits: Records
    transitions: FloatArray  # counts by bin; see `count_transitions`
    frozen_transitions: FloatArray
    transition_weights: FloatArray  # by bin
    entry_weight: float  # log α
    pooled_return: float  # ρ of all identities

    def __init__(self, table: CueTable, config: Config) -> None:
        self.count = self.taken = SHARED + len(config.roster)
        self.capacity = Capacity(self.count)
        self.records, self.entry_weight = sized(IDENTITY, self.capacity), math.log(PRIOR_STRANGERS)
        self.votes, self.frozen_votes = Votes(table, self.capacity), Votes(table, self.capacity)
        self.records[:] = _UNSEEN
        listed = self.records[SHARED:]
        listed["listed"] = listed["named"] = True
        listed["id"] = 1 + np.arange(len(listed))
        self.votes.summaries[SHARED:] = self.frozen_votes.summaries[SHARED:] = table.roster_summaries(certain=True)
        self.by_name = {NO_TARGET: NO_ONE} | {as_category(entry): SHARED + k for k, entry in enumerate(config.roster)}
        self.pooled_return = PRIOR_RETURN
        self.visits = self.frozen_visits = sized(VISITS, self.capacity)
        self.visits["end"] = self.frozen_visits["end"] = -math.inf
        self.transitions, self.frozen_transitions, (self.transition_weights, _) = np.zeros((3, 2, 2 * TRANSITION_BINS))
        self.forgotten_strangers = self.forgotten_visits = 0  # told ones

    @property
    def all(self) -> Records:
        return self.records[: self.count]

    @property
    def present(self) -> FloatArray:
        """Each one's seconds."""
        return self.visits["seconds"][: self.count]

    def used(self) -> IntArray:
        return SHARED + np.flatnonzero(self.all["used"][SHARED:])

    def regulars(self, some: IntArray, presence: FloatArray) -> IntArray:
        """The named, and of `some` the most present that may return."""
        records = self.all
        likely = (some >= SHARED) & (records["return_weight"][some] > self.entry_weight + math.log(LEAST_RETURN))
        ranked = some[likely][np.argsort(-presence[likely].round(3), kind="stable")][:REGULARS]
        named = np.fromiter(self.by_name.values(), np.int64)[1 : 1 + REGULARS]
        return np.r_[named, ranked]

    def forget(self, dropped: IntArray) -> None:
        self.records["used"][dropped], told = False, self.visits["told"][dropped]
        self.forgotten_strangers += int((told > 0).sum())
        self.forgotten_visits += int(told.sum())

    def open(self, count: int) -> None:
        """That many more, after all others."""
        new = slice(self.count, self.count + count)
        self.capacity.reserve(new.stop)
        self.records[new], self.count, self.taken = _UNSEEN, new.stop, self.taken + count
        self.visits["end"][new] = self.frozen_visits["end"][new] = -math.inf

    def name(self, identity: int, name: str) -> None:
        self.by_name[name], self.records["named"][identity] = identity, True

    def rename(self, kept: int, dropped: int) -> None:
        """After `absorb`."""
        if self.records["named"][dropped]:
            self.by_name = {name: kept if identity == dropped else identity for name, identity in self.by_name.items()}

    def fitted(self) -> dict[str, float]:
        return {
            "strangers (share of births)": math.exp(self.entry_weight),
            "return chance (per birth)": self.pooled_return,
        }

    def has_room(self, new: int) -> bool:
        return self.taken + new <= self.capacity.size

    def reserve(self, new: int) -> None:
        """Room to found `new` more, which first take the places of those that were dropped."""
        if not self.has_room(new):
            self.taken = int(self.all["used"].sum())
            self.capacity.reserve(self.taken + self.taken // 8 + new, spare=self.taken)  # so that counting is rare


@inner
def found(identities: Identities, seed: int, start: int) -> int:
    """A new identity, in the first unused place from `start` on."""
    index = max(start, SHARED)
    while index < identities.count and identities.records[index].used:
        index += 1
    identity = next_row(identities.records, index)
    identities.count, identities.taken = max(identities.count, index + 1), identities.taken + 1
    _clear(identity)
    identity.seed, identity.return_weight = seed, math.log(identities.pooled_return)
    for visits in (identities.visits[index], identities.frozen_visits[index]):
        visits.count, visits.told, visits.seconds, visits.end = 0, 0, 0.0, -math.inf
    clear_row(identities.votes, index)
    clear_row(identities.frozen_votes, index)
    return index


@inner
def _clear(identity: Record) -> None:
    identity.used, identity.listed, identity.named, identity.id, identity.seed = True, False, False, 0, NONE
    identity.first, identity.frame = math.inf, NONE
    identity.last = identity.frozen_paths = identity.frozen_until = -math.inf
    identity.unit = 1.0
    for burst in range(ATTENDANCE):
        identity.attendance[burst] = False
    identity.checked = 0.0
    identity.return_weight = math.log(PRIOR_RETURN)


@inner
def absorb(identities: Identities, kept: int, dropped: int) -> None:
    """Two identities turn out to be one."""
    one, other = identities.records[kept], identities.records[dropped]
    add_row(identities.votes, kept, identities.votes, dropped, 1.0)
    add_row(identities.frozen_votes, kept, identities.frozen_votes, dropped, 1.0)
    note_span(one, other.first, other.last, other.first_position, other.last_position)
    if other.id and not (one.named and one.id) and (other.named or not 0 < one.id < other.id):
        one.id = other.id
    one.listed, one.named = one.listed | other.listed, one.named | other.named
    for visits in (identities.visits, identities.frozen_visits):
        visits[kept].count, visits[kept].told = (
            visits[kept].count + visits[dropped].count,
            visits[kept].told + visits[dropped].told,
        )
        visits[kept].seconds += visits[dropped].seconds
    for burst in range(ATTENDANCE):
        one.attendance[burst] |= other.attendance[burst]
    other.used = False


@inner
def note_span(
    identity: Record, first: float, last: float, first_position: FloatArray, last_position: FloatArray
) -> None:
    for axis in range(POSITION_AXES):
        if first < identity.first:
            identity.first_position[axis] = first_position[axis]
        if last >= identity.last:
            identity.last_position[axis] = last_position[axis]
    identity.first, identity.last = min(identity.first, first), max(identity.last, last)


_UNSEEN = np.zeros(1, IDENTITY)
_clear(_UNSEEN[0])

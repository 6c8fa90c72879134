"""Label propagation on the window: the incremental method. What has left the window is frozen."""

import math

import numpy as np

from lp_tracker._association.alternatives import weigh_alternatives
from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._cues.votes import Votes, add_nodes, burst_start
from lp_tracker._data.chains import NONE
from lp_tracker._data.results import Identity
from lp_tracker._identity.candidates import choose_candidates, drop_unused, spread_candidates
from lp_tracker._identity.cutting import cut_tracklets
from lp_tracker._identity.decision import decide, note_spans
from lp_tracker._identity.elimination import eliminations
from lp_tracker._identity.freezing import freeze
from lp_tracker._identity.gallery import forgettable, merge, next_duplicate
from lp_tracker._identity.handover import (
    begin_pinned_tracks,
    first_since,
    follow_and_check,
    give_identities,
    hand_to_next_step,
    note_final,
    take_identities,
)
from lp_tracker._identity.labels import Labels
from lp_tracker._identity.learning import learn_rates, tally
from lp_tracker._identity.pins import apply_pins
from lp_tracker._identity.propagation import propagate
from lp_tracker._identity.registry import Registry
from lp_tracker._identity.tracklets import Tracklets
from lp_tracker._identity.transitions import learn_transitions, weigh_transitions
from lp_tracker._motion.modes import longest_gap
from lp_tracker._settings.config import Config
from lp_tracker._settings.tuned.identity import (
    ATTENDANCE,
    DECIDING_SHARPNESS,
    HYSTERESIS,
    LAGGED_HYSTERESIS,
    LONGEST_TRACKLET,
    ONLINE_SWEEPS,
    PINNED_SWEEPS,
    REGULAR_PERIOD,
    REWEIGHING_SPAN,
    ROUND_INTERVAL,
    SURE_SHARE,
)
from lp_tracker._settings.tuned.timing import TIME_SLACK


class Window:
    """A node is open while its link may change. Each round cuts the open nodes anew, and propagates."""

    def __init__(self, registry: Registry, config: Config) -> None:
        self._registry, self._graph, self._config = registry, registry.graph, config
        self._labels = Labels(Tracklets(registry.graph), registry.identities)
        # By tracklet, of its nodes that are not open
        self._final_votes = Votes(registry.graph.cues.table, self._labels.tracklets.capacity)
        self._first_open = self._first_unweighed = 0  # nodes; the latter's candidates are still to be weighed
        self._open_since = self._last_round = self._frozen_until = -math.inf
        self._bursts = 0
        self._regulars: IntArray = np.empty(0, np.int64)
        self._propagates = self.has_late_pins = False

    @property
    def needed_since(self) -> float:
        """The time of the first node that it may yet look at."""
        return min(self._frozen_until, self._open_since - LONGEST_TRACKLET) if self._propagates else self._open_since

    def update(self, now: float, window: float, propagates: bool) -> None:
        """After a step, in place of `follow_links`."""
        registry = self._registry
        is_urgent = follow_and_check(registry, window)
        open_since = self._prepare(now, window, propagates)
        self._first_unweighed = min(self._first_unweighed, registry.first_changed)
        is_due = now > self._last_round + ROUND_INTERVAL - TIME_SLACK or open_since > self._open_since
        if propagates and (is_urgent or is_due or self.has_late_pins):
            self._run_round(now, now - max(window, self._config.lag) - TIME_SLACK)
        if open_since > self._open_since:
            self._close(open_since, now)

    def catch_up(self, now: float, window: float) -> None:
        """Take up late pins with no new frame. The next step publishes what that has revised."""
        self._prepare(now, window, True)
        self._run_round(now, now - max(window, self._config.lag) - TIME_SLACK)
        hand_to_next_step(self._registry)

    def forget(self, nodes: int, used: int) -> None:
        if self._propagates:
            self._labels.tracklets.forget(nodes, used)
        self._first_open, self._first_unweighed = (
            max(self._first_open - nodes, 0),
            max(self._first_unweighed - nodes, 0),
        )

    def summaries(self) -> list[FloatArray]:
        """All that it holds, for the vocabulary."""
        identities = self._labels.identities
        every = (
            self._registry.votes,
            self._final_votes,
            self._labels.tracklets.votes,
            identities.votes,
            identities.frozen_votes,
        )
        return [votes.summaries for votes in every]

    def tidy(self, until: float) -> None:
        """Forget what the gallery has no use or room for, of those last seen before `until`."""
        registry = self._registry
        dropped = forgettable(registry, until, self._config.max_summaries, self._propagates)
        if len(dropped):
            registry.identities.forget(dropped)
            registry.votes.clear(dropped)
            if self._propagates:
                drop_unused(self._labels)

    def identities(self, until: float) -> dict[int, Identity]:
        """Who the present and the remembered ids are. One last seen before `until` is absent."""
        registry, graph = self._registry, self._graph
        votes = Votes(graph.cues.table, registry.identities.count)
        votes.copy_from(registry.votes, registry.identities.count)
        self._count_votes(votes, graph.chains.node_count)
        known = np.setdiff1d(
            registry.identities.used(), forgettable(registry, until, self._config.max_summaries, self._propagates)
        )
        known = known[registry.identities.records["id"][known] > 0]
        return votes.describe(registry.identities.records["id"][known], known)

    def fitted(self) -> dict[str, float]:
        return self._labels.identities.fitted() if self._propagates else {}

    def _prepare(self, now: float, window: float, propagates: bool) -> float:
        """Returns the time from which nodes are open now."""
        open_since = burst_start(now - window - 2 * TIME_SLACK)
        if self._open_since == -math.inf:  # the first cue may come long after the first frame
            self._first_open, self._open_since = first_since(self._graph.chains, open_since), open_since
        if propagates != self._propagates:
            self._restart(propagates)
        return open_since

    def _restart(self, propagates: bool) -> None:
        self._labels = Labels(Tracklets(self._graph), self._registry.identities)
        self._final_votes = Votes(self._graph.cues.table, self._labels.tracklets.capacity)
        self._labels.sharpness = DECIDING_SHARPNESS
        self._propagates, self._first_unweighed, self._last_round = propagates, 0, -math.inf
        self._regulars = self._choose_regulars(0.0)

    def _run_round(self, now: float, revisable: float) -> None:
        labels, registry, graph, tracklets = self._labels, self._registry, self._graph, self._labels.tracklets
        if graph.cues.table.pin_column >= 0:
            registry.identities.reserve(graph.chains.node_count - self._first_open)
        has_pins = graph.cues.table.pin_column >= 0 and begin_pinned_tracks(registry, self._first_open)
        labels.began, labels.revisable = registry.began, revisable
        self._cut_open_nodes()
        take_identities(labels, registry, revisable)
        if has_pins:
            apply_pins(labels)
            tracklets.all["is_fresh"] = True  # a pin can overturn what was sure
        tally(labels)
        choose_candidates(labels, self._regulars, 0, tracklets.count)
        spread_candidates(labels)
        weigh_transitions(labels)
        propagate(labels, PINNED_SWEEPS if has_pins else ONLINE_SWEEPS)
        decide(labels, SURE_SHARE, LAGGED_HYSTERESIS if self._config.lag else HYSTERESIS)
        tally(labels)
        note_spans(labels)
        if has_pins:
            registry.give_ids_to_names()
        give_identities(labels, registry, revisable)
        while (pair := next_duplicate(labels, registry))[0] != NONE:
            self._merge(*pair)
        for pair in eliminations(labels) if self._config.roster else ():
            self._merge(*pair)
        self._last_round, self.has_late_pins = now, False
        self._first_unweighed = first_since(graph.chains, now - REWEIGHING_SPAN)

    def _cut_open_nodes(self) -> None:
        labels, registry, graph, tracklets = self._labels, self._registry, self._graph, self._labels.tracklets
        first, count = self._first_open, graph.chains.node_count
        weigh_alternatives(graph, registry.tracks, tracklets.alternatives, max(first, self._first_unweighed), False)
        kept = cut_tracklets(tracklets, registry.tracks, first)
        labels.sizes[kept:] = 0
        self._final_votes.clear(slice(kept, tracklets.count))
        tracklets.votes.copy_from(self._final_votes, tracklets.count)
        tracklets.count_votes(tracklets.votes, first, count)

    def _merge(self, kept: int, dropped: int) -> None:
        self._registry.merge_capacity.reserve(self._registry.merge_count + 1)
        merge(self._labels, self._registry, kept, dropped)
        self._labels.identities.rename(kept, dropped)
        drop_unused(self._labels)

    def _close(self, open_since: float, now: float) -> None:
        """Once a burst: count the votes that have become final, freeze, and learn."""
        graph, labels, tracklets = self._graph, self._labels, self._labels.tracklets
        first_open = first_since(graph.chains, open_since)
        self._count_votes(self._registry.votes, first_open)
        self._frozen_until = min(open_since - longest_gap(graph.motion), now - self._config.lag) - 2 * TIME_SLACK
        if self._propagates:
            tracklets.count_votes(self._final_votes, self._first_open, first_open)
            note_final(tracklets, self._first_open, first_open)
            self._note_attendance(open_since)
            learn_rates(labels.identities, labels.began, now)
            learn_transitions(labels.identities)
            freeze(labels, self._frozen_until)
            kept = np.flatnonzero(tracklets.all["end"] >= self._frozen_until)
            labels.keep(kept)
            self._final_votes.keep(kept)
        self._first_open, self._open_since = first_open, open_since
        self.tidy(self._frozen_until)
        if self._propagates:
            self._regulars = self._choose_regulars(now)
        else:
            self._registry.votes.learn_rates(self._registry.identities.used())

    def _note_attendance(self, time: float) -> None:
        attendance, tracklets = self._labels.identities.all["attendance"], self._labels.tracklets.all
        self._bursts = (self._bursts + 1) % ATTENDANCE
        attendance[:, self._bursts] = False
        attendance[tracklets["identity"][(tracklets["start"] <= time) & (tracklets["end"] >= time)], self._bursts] = (
            True
        )

    def _choose_regulars(self, now: float) -> IntArray:
        identities, used = self._labels.identities, self._labels.identities.used()
        absent = (now - identities.all["last"][used]).clip(0)
        return identities.regulars(used, identities.present[used] * np.exp(-absent / REGULAR_PERIOD))

    def _count_votes(self, votes: Votes, last: int) -> None:
        """Of the open nodes before `last`, by identity."""
        graph = self._graph
        if graph.cues.width:
            add_nodes(
                votes,
                graph.chains,
                graph.cues.readings,
                graph.motion.interval,
                self._registry.tracks,
                self._first_open,
                last,
            )

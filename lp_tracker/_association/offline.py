"""Linking a whole recording: a pass that fits the noise, a backward and a forward one that know it, fusion, descent."""

import numpy as np

from lp_tracker._association.calibration import recalibrate
from lp_tracker._association.confirmation import confirmed_chains
from lp_tracker._association.descent import descend_links
from lp_tracker._association.forward import advance, rewind
from lp_tracker._association.graph import TrackGraph
from lp_tracker._association.moves.fusion import fuse_links
from lp_tracker._base.arrays import IntArray
from lp_tracker._data.chains import NONE
from lp_tracker._data.results import Progress
from lp_tracker._motion.history import NoiseHistory
from lp_tracker._settings.tuned.association import (
    BIRTH_EDGE,
    BIRTH_RATE_WEIGHT,
    LEAST_BIRTH_SECONDS,
    USUAL_BIRTH_RATE,
    WEAKEST_LINKS,
)

_ROUNDING = 1e-3  # seconds


def fitting_pass(graph: TrackGraph, progress: Progress, *given: IntArray) -> None:
    """Step over all frames as online, with the predecessors that are `given` if any, and then fix the noise."""
    history = NoiseHistory(graph.motion, graph.chains)
    for stop in history.stops.tolist():
        advance(graph, stop, *given)
        history.look()
        progress(stop / graph.chains.frame_count)
    history.fix()
    graph.search.learning = False


def improve_links(graph: TrackGraph, progress: Progress) -> None:
    """Raise the total score of the fitting pass's links."""
    chains, (online, offline) = graph.chains, graph.tunings
    if graph.rates_scores:
        recalibrate(graph.calibration, chains.nodes, 0, chains.node_count)
    chains.nodes["link_prior"] += _birth_prior(graph)
    first = chains.predecessors()
    graph.tune(online._replace(link_prior=offline.link_prior))
    backward = _backward_pass(graph)
    progress(0.2)
    rewind(graph)
    advance(graph, chains.frame_count)
    forward = chains.predecessors()
    progress(0.4)
    graph.tune(offline)
    graph.cues.keep_suffixes()
    graph.relink(first)
    for others in (forward, backward):
        fuse_links(graph, others)
    graph.refresh()
    progress(0.5)
    descend_links(graph)


def _birth_prior(graph: TrackGraph) -> float:
    """−w·log(birth rate / usual rate) for every link. Where births are frequent, only the weakest links may go."""
    links, interval = graph.chains.links[: graph.chains.node_count], graph.motion.interval
    chains = graph.chains.numbered()
    lengths, linked = np.bincount(chains), links["previous"] != NONE
    kept = confirmed_chains(graph, chains) & (lengths * interval > LEAST_BIRTH_SECONDS)
    births = (links["time"][~linked][kept] > links["time"][0] + BIRTH_EDGE + _ROUNDING).sum()
    # One birth in its usual time is assumed, so that a short input keeps the usual rate.
    rate = (births + 1) / (lengths[kept].sum() * interval + 1 / USUAL_BIRTH_RATE)
    scores = links["score"][kept[chains] & linked].astype(float) - graph.tuning.link_prior
    scores += graph.tunings.offline.link_prior
    bearable = max(np.quantile(scores, WEAKEST_LINKS), 0.0) if len(scores) else 0.0
    return float(max(-BIRTH_RATE_WEIGHT * np.log(rate / USUAL_BIRTH_RATE), -bearable))


def _backward_pass(graph: TrackGraph) -> IntArray:
    """Each node's predecessor, as the forward step finds it with time reversed."""
    count = graph.chains.node_count
    _reverse(graph)
    rewind(graph)
    advance(graph, graph.chains.frame_count)
    following = graph.chains.links["next"][:count][::-1]
    predecessors = np.where(following == NONE, NONE, count - 1 - following)
    _reverse(graph)
    return predecessors


def _reverse(graph: TrackGraph) -> None:
    graph.chains.reverse()
    graph.cues.reverse(graph.chains.node_count)

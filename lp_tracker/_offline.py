"""Tracking a whole recording."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lp_tracker._auto.columns import with_classes
from lp_tracker._auto.evidence import Evidence
from lp_tracker._auto.forward import ForwardPass
from lp_tracker._auto.labelling import heads_of, labels_of, relink
from lp_tracker._auto.offline import run_forward, settle, supported
from lp_tracker._auto.rejoining import Identities
from lp_tracker._base.arrays import IntArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections, places_of
from lp_tracker._data.results import Result, no_tracks
from lp_tracker._data.timeline import Timeline, timeline_of
from lp_tracker._graphs.priors import GIVEN_LABELS, Priors
from lp_tracker._graphs.scores import learn_scores
from lp_tracker._output.assemble import assemble, ids_of
from lp_tracker._replay import replay
from lp_tracker._settings.config import Config
from lp_tracker._settings.declare import per_cue_numbers

if TYPE_CHECKING:
    from lp_tracker._paper.solve.general import Loss

Progress = Callable[[float], None]


def track(
    detections: Detections,
    config: Config | None = None,
    *,
    progress: Progress | None = None,
    loss: "Loss | None" = None,
) -> Result:
    """Give every detection an identity.

    Args:
        detections: The recording.
        config: Settings. With `mode="online"` the recording is replayed through an `OnlineTracker`.
        progress: Called now and then with the share of the work that is done.
        loss: For the `paper` preset offline, a loss between labels to use instead of the squared one.
    """
    config, progress = Config() if config is None else config, progress or (lambda share: None)
    if not isinstance(detections, Detections) or not isinstance(config, Config):
        raise InputError("track takes Detections and, if any, a Config")
    if loss is not None and (config.preset, config.mode) != ("paper", "offline"):
        raise InputError("a loss needs preset=paper and mode=offline")
    _warn_of_missing_cues(detections, config)
    if not config.use_cues:
        detections = detections[:]
        detections.cues = {}
    if detections.rig is not None:
        from lp_tracker._rig.offline import track_rig

        return track_rig(detections, config, progress)
    if not len(detections):
        return Result(np.empty(0, np.int64), no_tracks(detections.points is None))
    timeline = timeline_of(detections, config)
    if config.mode == "online":
        return replay(detections, timeline, config, progress)
    if not len(timeline.order):
        return Result(np.full(len(detections), -1), no_tracks(detections.points is None))
    if config.preset == "paper":
        return _track_paper(detections, timeline, config, progress, loss)
    return track_auto(detections, timeline, config, progress, Priors())


def _warn_of_missing_cues(detections: Detections, config: Config) -> None:
    named = {*per_cue_numbers("cue_weights", config.cue_weights), *(config.roster_cues if config.roster else ())}
    for name in sorted(named - detections.cues.keys()) if config.use_cues else ():
        log.warning("the settings name the cue %r, which the input does not have", name)


def track_auto(
    detections: Detections, timeline: Timeline, config: Config, progress: Progress, priors: Priors
) -> Result:
    forward = _graph_of(detections, timeline, config, priors)
    run_forward(forward, lambda share: progress(0.25 * share))
    settle(forward, lambda share: progress(0.25 + 0.65 * share))
    chains = labels_of(forward.graph.links, forward.node_count)
    tracks = ids_of(np.where(supported(forward, chains)[chains], chains, -1)) - 1
    result = _result(forward, tracks, detections, timeline, config)
    result.fitted, result._evidence = forward.fitted(), Evidence(forward)
    progress(1.0)
    return result


def _track_paper(
    detections: Detections, timeline: Timeline, config: Config, progress: Progress, loss: "Loss | None"
) -> Result:
    from lp_tracker._paper.offline import label

    usable = detections[timeline.order]
    usable.frames, usable.frame_rate = np.repeat(timeline.numbers, np.diff(timeline.starts)), timeline.frame_rate
    labeling = label(usable, config, loss=loss, progress=lambda share: progress(0.9 * share))
    forward = _graph_of(detections, timeline, config.replace(camera_motion=False, window=0), GIVEN_LABELS)
    heads = heads_of(labeling.labels)
    forward.graph.nodes["given_head"][: len(heads)] = heads
    run_forward(forward, lambda share: None)  # fits the filter that smooths the tracks
    relink(forward.graph, heads)
    result = _result(forward, ids_of(labeling.labels) - 1, detections, timeline, config)
    positions = np.full(len(detections), -1)
    positions[timeline.order] = np.arange(len(timeline.order))
    result.fitted = labeling.fitted
    result._evidence = lambda a, b: labeling.evidence(*positions[[a, b]]) if min(positions[[a, b]]) >= 0 else {}
    progress(1.0)
    return result


def _graph_of(detections: Detections, timeline: Timeline, config: Config, priors: Priors) -> ForwardPass:
    forward = ForwardPass(config, detections.points is None, priors)
    cues = with_classes(detections.cues, detections.classes)
    forward.columns.check(cues)
    places, scores = (
        np.require(array, requirements=["C", "W"]) for array in (places_of(detections), detections.scores)
    )
    learn_scores(forward.graph.model, scores[timeline.order])
    forward.add(timeline.times - timeline.times[0], timeline.starts, timeline.order, places, scores, cues)
    return forward


def _result(
    forward: ForwardPass, tracks: IntArray, detections: Detections, timeline: Timeline, config: Config
) -> Result:
    """`tracks` numbers each node's track from 0, with −1 for none."""
    rejoins = config.preset == "auto" or config.roster or config.max_identities
    node_ids = ids_of(Identities(forward, tracks, config).labels() if rejoins else tracks, len(config.roster))
    ids = np.full(len(detections), -1)
    ids[forward.graph.nodes["row"][: len(node_ids)]] = np.where(node_ids > 0, node_ids, -1)
    return Result(ids, *assemble(forward, node_ids, timeline.times, timeline.numbers))

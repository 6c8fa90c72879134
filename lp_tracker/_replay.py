"""A recording fed frame by frame to the online tracker."""

from collections.abc import Callable

import numpy as np

from lp_tracker._auto.columns import with_classes
from lp_tracker._data.detections import Detections, places_of
from lp_tracker._data.results import Frame, Result, join_tracks
from lp_tracker._data.timeline import Timeline
from lp_tracker._graphs.priors import Priors
from lp_tracker._online import new_stream
from lp_tracker._settings.config import Config


def replay(
    detections: Detections,
    timeline: Timeline,
    config: Config,
    progress: Callable[[float], None],
    priors: Priors | None = None,
) -> Result:
    """What the tracker publishes at once or, with a lag, what it hands back as settled."""
    config = config.replace(frame_rate=min(timeline.frame_rate, 10_000))
    stream = new_stream(config, detections.points is None, detections.image_size, priors)
    places, cues = places_of(detections), with_classes(detections.cues, detections.classes)
    frames: list[Frame] = []
    for index, (time, number) in enumerate(zip(timeline.times.tolist(), timeline.numbers.tolist(), strict=True)):
        rows = timeline.order[timeline.starts[index] : timeline.starts[index + 1]]
        readings = {name: cue[rows] for name, cue in cues.items()}
        step = stream.step(time, number, places[rows], detections.scores[rows], readings, np.arange(len(rows)))
        frames += step.settled if config.lag else [step]
        if index % 64 == 0:
            progress(index / len(timeline.times))
    frames += stream.flush()
    ids = np.full(len(detections), -1)
    ids[timeline.order] = np.concatenate([frame.ids for frame in frames])
    tracks = join_tracks([frame.tracks for frame in frames])
    seen = tracks.rows >= 0
    firsts = np.repeat(timeline.starts[:-1], [len(frame.tracks) for frame in frames])
    tracks.rows[seen] = timeline.order[(firsts + tracks.rows)[seen]]
    progress(1.0)
    return Result(ids, tracks, stream.identities_of(ids, cues), stream.fitted())

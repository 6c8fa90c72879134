"""The replay: a recording fed frame by frame to a stream."""

from typing import Any

import numpy as np

from lp_tracker._data.results import Frame, Progress, Result, join_tracks
from lp_tracker._output.ids import describe_rows
from lp_tracker._pipeline.protocols import Associator, Recording
from lp_tracker._pipeline.stream import Stream
from lp_tracker._settings.config import Config

_PROGRESS_EVERY = 64  # frames


def replay(recording: Recording[Any], associator: Associator, config: Config, progress: Progress) -> Result:
    """What the stream publishes at once or, with a lag, what it hands back as settled."""
    stream = Stream(recording.source, associator, config)
    frames: list[Frame] = []
    for index, given in enumerate(recording.frames()):
        step = stream.step(given.time, given)
        frames += step.settled if config.lag else [step]
        if index % _PROGRESS_EVERY == 0:
            progress(index / recording.frame_count)
    frames += stream.flush()
    tracks, row_counts = join_tracks([frame.tracks for frame in frames]), [len(frame.ids) for frame in frames]
    first_rows = np.repeat(np.cumsum(row_counts) - row_counts, [len(frame.tracks) for frame in frames])
    tracks.rows += first_rows * (tracks.rows >= 0)
    result = recording.result(tracks)
    result.identities = describe_rows(stream.graph, recording.cues, recording.times, result.ids)
    result.fitted = stream.fitted()
    return result

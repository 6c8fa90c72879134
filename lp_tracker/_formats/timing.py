"""When each frame of a sequence or a video was taken."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import ArrayLike, FloatArray
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_FRAME_RATE, MAX_TIME, MIN_FRAME_RATE
from lp_tracker._formats.numbers import to_number
from lp_tracker._formats.seqinfo import SequenceInfo, read_seqinfo
from lp_tracker._formats.text import error_at, line_blocks, shown
from lp_tracker._formats.videos import VideoIndex, index_video, is_video
from lp_tracker._settings.config import Config

_EVEN_WITHIN = 0.0011  # seconds; Matroska rounds its stamps to milliseconds


@dataclass(frozen=True, eq=False)
class Timing:
    """Frame n is at n / `frame_rate`. If the rate varies, the first frame still is, and the others follow it."""

    frame_rate: float = ASSUMED_FRAME_RATE
    length: int | None = None
    own_times: FloatArray | None = None  # of each frame since the first, if the rate varies
    is_assumed: bool = False

    def times_of(self, frame_numbers: ArrayLike) -> FloatArray:
        """The first frame is number 1, or 0 if that is among them. Past the last, frames come at `frame_rate`."""
        numbers = np.asarray(frame_numbers, np.int64)
        if self.own_times is None:
            return numbers / self.frame_rate
        known = np.minimum(numbers - numbers.min(initial=1).clip(0), len(self.own_times) - 1).clip(0)
        return self.own_times[known] + (numbers - known) / self.frame_rate


def timing_of(source: Path, config: Config, video: Path | None = None) -> Timing:
    """Of a video, a sequence folder or a detection file, whose frames may be in `video`."""
    video = source if is_video(source) else video
    return timing_from(source, read_seqinfo(source), config, index_video(video) if video else None)


def timing_from(folder: Path, info: SequenceInfo, config: Config, index: VideoIndex | None) -> Timing:
    """The settings overrule `seqinfo.ini`, which overrules the video."""
    length = info.length or (len(index.times) if index else None)
    if info.frame_times and not config.frame_rate:
        times = read_frame_times(folder / info.frame_times)
        return replace(timing_by(times, info.frame_rate or ASSUMED_FRAME_RATE), length=length or len(times))
    if rate := config.frame_rate or info.frame_rate:
        return Timing(rate, length)
    if index:
        return replace(timing_by(index.times, index.stated_rate), length=length)
    return Timing(length=length, is_assumed=True)


def timing_by(times: FloatArray, stated_rate: float) -> Timing:
    """`times` are seconds since the first frame. The stated rate is the more exact, if they bear it out."""
    for rate in (stated_rate, max(len(times) - 1, 1) / (times[-1] or 1)):
        if np.abs(times - np.arange(len(times)) / rate).max() <= min(_EVEN_WITHIN, 0.25 / rate):
            return Timing(_within_limits(rate), len(times))
    from lp_tracker._data.frame_rate import usual_rate  # numba is slow to load, and `--help` needs none

    return Timing(_within_limits(usual_rate(np.diff(times))), len(times), times)


def _within_limits(rate: float) -> float:
    return float(np.clip(rate, MIN_FRAME_RATE, MAX_FRAME_RATE))


def format_frame_times(times: FloatArray) -> bytes:
    return b"%.6f\n" * len(times) % tuple(times.tolist())


def read_frame_times(path: Path) -> FloatArray:
    """Seconds since the first frame, from a file of one time a line."""
    times: list[float] = []
    for first, lines in line_blocks(path):
        for number, line in enumerate(lines, first):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            try:
                time = to_number(line.strip().strip('"'))
            except ValueError:
                time = np.nan
            if not abs(time) < MAX_TIME:
                raise error_at(path, number, f"expected a frame's time in seconds, not {shown(line)}")
            if times and time <= times[-1]:
                raise error_at(path, number, f"times must rise, but {time:.15g} follows {times[-1]:.15g}")
            times.append(time)
    if not times:
        raise error_at(path, None, "holds no times")
    return np.array(times) - times[0]

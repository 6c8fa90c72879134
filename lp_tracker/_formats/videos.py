"""Video files: their frames, upright and one at a time, and the times that they carry."""

import contextlib
import itertools
import math
import sys
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE, MAX_FRAME_RATE
from lp_tracker._formats.pyav import spare_opencvs_windows
from lp_tracker._formats.text import checked_size, error_at

if TYPE_CHECKING:
    import av

VIDEO_SUFFIXES = frozenset(
    ".3g2 .3gp .264 .265 .asf .avi .dv .f4v .flv .gif .h264 .h265 .hevc .ivf .m2t .m2ts .m2v .m4v .mjpeg .mjpg .mkv "  # noqa: SIM905
    ".mov .mp4 .mpeg .mpg .mts .mxf .ogv .qt .ts .vob .webm .wmv .y4m".split()
)
_NOT_FOOTAGE = frozenset({"tty", "bin", "xbin", "idf", "adf", "concat", "hls"})  # FFmpeg plays text and playlists too
_RESTARTING_CLOCKS = ("mpeg", "mpegts")  # containers that are joined end to end, times and all
_LONGEST_REORDERING = 1.0  # seconds by which such a stream's frames come out of order


def is_video(path: Path) -> bool:
    return path.suffix.lower() in VIDEO_SUFFIXES and not path.is_dir()


class VideoFrame:
    """A decoded frame. Most are passed over, so its pixels are converted only on request."""

    def __init__(self, frame: "av.VideoFrame", stored_size: tuple[int, int], turn: FloatArray) -> None:
        self._frame, self._stored_size, self._turn = frame, stored_size, turn
        self.stamp = math.nan if frame.time is None else frame.time

    @property
    def size(self) -> tuple[int, int]:
        return self._stored_size[::-1] if self._turn[0, 1] else self._stored_size

    def pixels(self, channels: str = "bgr24") -> np.ndarray:
        """As a player shows them, at the size of the video's first frame."""
        width, height = self._stored_size
        image = self._frame.to_ndarray(width=width, height=height, format=channels)
        across, down = self._turn.sum(axis=0).astype(int).tolist()
        return np.ascontiguousarray((image.swapaxes(0, 1) if self._turn[0, 1] else image)[::down, ::across])


@dataclass(frozen=True)
class VideoIndex:
    """What a video's packets say, which takes no decoding. A damaged video decodes to fewer frames."""

    times: FloatArray  # seconds since the first frame
    size: tuple[int, int]
    stated_rate: float
    restarts: bool

    def times_from(self, stamps: FloatArray) -> FloatArray:
        return _rising(stamps, 1 / self.stated_rate, self.restarts)


def index_video(path: Path) -> VideoIndex:
    with contextlib.closing(decode_video(path)) as frames:
        size = next(frames).size
    with _opened(path) as stream:
        packets = (packet for packet in _packets(stream) if packet.size and not packet.is_discard)
        stamps = np.fromiter((math.nan if packet.pts is None else packet.pts for packet in packets), float)
        stamps *= float(stream.time_base or math.nan)
        rate = min(float(stream.guessed_rate or stream.average_rate or ASSUMED_FRAME_RATE), MAX_FRAME_RATE)
        restarts = stream.container.format.name in _RESTARTING_CLOCKS
    return VideoIndex(_rising(stamps, 1 / rate, restarts), size, rate, restarts)


def decode_video(path: Path) -> Generator[VideoFrame, None, None]:
    """At least one frame. Damaged ones are passed over, as players and OpenCV do, with a warning."""
    with _opened(path) as stream:
        stream.codec_context.thread_type = "AUTO"
        frames = _decoded(path, stream)
        first = next(frames, None)
        if first is None:
            raise error_at(path, None, "the video is damaged, or has no frames")
        size, turn = (first.width, first.height), _turn_of(first)
        frames = itertools.chain([first], frames)
        del first
        for frame in frames:
            yield VideoFrame(frame, size, turn)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator["av.VideoStream"]:
    spare_opencvs_windows()
    try:
        import av
    except ImportError:
        raise error_at(path, None, "reading a video needs PyAV: pip install av") from None

    checked_size(path, sys.maxsize)
    # Before version 19, PyAV refuses a video whose tags are not UTF-8 unless it is given this, which 19 has dropped.
    lenient: Any = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
    try:
        # The prefix keeps a name such as "12:30.mp4" from being taken for a URL.
        with av.open(f"file:{path.absolute()}", **lenient) as container:
            stream = container.streams.best("video")
            if not isinstance(stream, av.VideoStream) or not _is_footage(stream):
                raise error_at(path, None, "holds no video that can be decoded")
            yield stream
    except av.FFmpegError as error:
        reason = (error.strerror or "unknown error").lower()
        raise error_at(path, None, f"the video is damaged, or is not a video ({reason})") from None


def _is_footage(stream: "av.VideoStream") -> bool:
    is_cover = stream.disposition & stream.disposition.attached_pic
    return stream.codec_context is not None and not is_cover and stream.container.format.name not in _NOT_FOOTAGE


def _packets(stream: "av.VideoStream") -> Iterator["av.Packet"]:
    """Up to the end, or to where a file that was cut short breaks off."""
    import av

    with contextlib.suppress(av.InvalidDataError, av.EOFError):
        yield from cast("av.container.InputContainer", stream.container).demux(stream)


def _decoded(path: Path, stream: "av.VideoStream") -> Iterator["av.VideoFrame"]:
    import av

    damaged = count = 0
    for packet in itertools.chain((packet for packet in _packets(stream) if packet.size), [None]):
        count += packet is not None
        try:
            frames = stream.decode(packet)
        except av.InvalidDataError:
            damaged += 1
            continue
        for frame in frames:
            frame.time_base = stream.time_base  # which those that the decoder held back lack
            yield frame
    if damaged:
        log.warning("%s: %d of its frames are damaged, and are passed over", path, damaged)
    elif count < stream.frames and stream.container.format.name != "avi":  # which counts dropped frames too
        log.warning("%s: is cut short, after %d of its %d frames", path, count, stream.frames)


def _turn_of(frame: "av.VideoFrame") -> FloatArray:
    """The nearest quarter turn or mirroring M of the display matrix: a stored (x, y) is shown at (x, y)·M."""
    side_data: Any = frame.side_data  # a mapping, which PyAV's versions type differently
    stored = side_data.get("DISPLAYMATRIX")
    matrix = np.eye(2) if stored is None else np.frombuffer(bytes(stored), np.int32).reshape(3, 3)[:2, :2]
    straight = np.eye(2) if abs(matrix[0, 0]) >= abs(matrix[0, 1]) else 1 - np.eye(2)
    return np.where(matrix < 0, -straight, straight)


def _rising(stamps: FloatArray, period: float, restarts: bool) -> FloatArray:
    """Seconds since the first frame, in the order of showing. A missing or repeated stamp is one `period` later."""
    if np.isnan(stamps).any():
        return np.arange(len(stamps)) * period
    joins = np.flatnonzero(restarts & (np.diff(stamps) < -_LONGEST_REORDERING)) + 1
    steps = np.diff(np.concatenate([np.sort(part) for part in np.split(stamps, joins)]))
    return np.r_[0.0, np.cumsum(np.where(steps >= 1 / MAX_FRAME_RATE, steps, period))]

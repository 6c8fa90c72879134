"""Pictures as PNG, and videos as VP9 in MP4 or WebM, which browsers play."""

import errno
import io
import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as pillow

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import InputError
from lp_tracker._formats.output import whole_file
from lp_tracker._formats.pyav import spare_opencvs_windows
from lp_tracker._pictures.pen import Image

VIDEO_FORMATS = {".mp4": "mp4", ".webm": "webm"}
_ENCODER = "libvpx-vp9"
_ENCODER_OPTIONS = {
    **{"deadline": "realtime", "cpu-used": "8", "lag-in-frames": "0"},
    **{"crf": "28", "b": "0"},  # a steady quality, at any bit rate
    # The matrix is BT.601's, which PyAV converts with, and which a reader that ignores the tags assumes.
    **{"colorspace": "smpte170m", "color_primaries": "bt709", "color_trc": "bt709", "color_range": "tv"},
}
_CONTAINER_OPTIONS = {"mp4": {"movflags": "+faststart"}, "webm": {"cues_to_front": "1"}}
_KEY_FRAME_STEP = 100  # frames that a player decodes at most, to seek
_RATES = (0.1, 600.0)  # frames a second; a video beyond them is sped up or slowed down, to be watchable
_STEPS = (0.001, 3600.0)  # seconds for which both containers can show a frame
_LEAST_TICKS = 90_000  # a second


def png_bytes(image: Image) -> bytes:
    content = io.BytesIO()
    pillow.fromarray(image[..., ::-1]).save(content, "PNG", compress_level=9)
    return content.getvalue()


def write_video(path: Path, images: Iterator[Image], times: FloatArray, frame_rate: float) -> None:
    """One or more images of one size. Image k is shown from `times[k]` to `times[k + 1]`, at about `frame_rate`."""
    spare_opencvs_windows()
    try:
        import av
        from av.video.reformatter import VideoReformatter
    except ImportError:
        raise InputError(f"{path}: writing a video needs PyAV: pip install av") from None
    if _ENCODER not in av.codecs_available:
        raise InputError(
            f"{path}: this build of PyAV has no VP9 encoder; its wheels do: pip install --only-binary av av"
        )

    first, kind, converter = next(images), VIDEO_FORMATS[path.suffix.lower()], VideoReformatter()
    rate, tick, stamps = _clock(times, frame_rate)
    options = {"fflags": "+bitexact", **_CONTAINER_OPTIONS[kind]}  # or it would hold a random number
    with whole_file(path) as draft:
        try:
            with av.open(f"file:{draft.absolute()}", "w", kind, container_options=options) as container:
                stream: Any = container.add_stream(_ENCODER, rate, dict(_ENCODER_OPTIONS))
                codec = stream.codec_context
                codec.height, codec.width = first.shape[:2]
                codec.pix_fmt, codec.gop_size = "yuv420p", _KEY_FRAME_STEP
                stream.time_base = codec.time_base = tick
                for index, image in enumerate(itertools.chain([first], images)):
                    frame = converter.reformat(av.VideoFrame.from_ndarray(image, "bgr24"), format="yuv420p")
                    frame.pts, frame.time_base = int(stamps[index]), tick
                    for packet in stream.encode(frame):  # at once, since it looks no frames ahead
                        packet.duration = int(stamps[index + 1] - stamps[index])
                        container.mux(packet)
                container.mux(stream.encode())
        except av.FFmpegError as error:
            raise OSError(error.errno or errno.EIO, error.strerror, str(path)) from None


def _clock(times: FloatArray, frame_rate: float) -> tuple[Fraction, Fraction, IntArray]:
    """The rate to state, a tick in seconds that divides its period, and the times in ticks from 0."""
    shown_rate = float(np.clip(frame_rate, *_RATES))
    rate = Fraction(shown_rate).limit_denominator(1001)  # as in 30000/1001
    ticks = rate.numerator * math.ceil(_LEAST_TICKS / rate.numerator)
    steps = np.clip(np.diff(times) * frame_rate / shown_rate, *_STEPS)
    return rate, Fraction(1, ticks), np.round(np.r_[0, np.cumsum(steps)] * ticks).astype(np.int64)

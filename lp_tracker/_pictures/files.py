"""Pictures as PNG and videos as MP4."""

import errno
import itertools
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np

from lp_tracker._formats.output import whole_file
from lp_tracker._pictures.pen import Image

_CODEC = "mp4v"  # MPEG-4 part 2, which every OpenCV build with FFmpeg can write
_RATES = (0.1, 600.0)  # frames a second that the codec's clock can hold to two decimals


def png_bytes(image: Image) -> bytes:
    return np.asarray(cv2.imencode(".png", image, [cv2.IMWRITE_PNG_COMPRESSION, 9])[1]).tobytes()


def write_video(path: Path, images: Iterator[Image], frame_rate: float) -> None:
    """Write one or more images at the size of the first."""
    first = next(images)
    size = first.shape[1::-1]
    rate = round(float(np.clip(frame_rate, *_RATES)), 2)
    with whole_file(path) as draft:
        draft.touch()  # OpenCV does not say why it cannot open a file
        name = str(draft.resolve())
        writer = cv2.VideoWriter(name, cv2.VideoWriter.fourcc(*_CODEC), rate, size)
        if not writer.isOpened():
            raise OSError(errno.ENOTSUP, "this OpenCV build cannot write MP4 videos", str(path))
        count = 0
        try:
            for image in itertools.chain([first], images):
                writer.write(image if image.shape == first.shape else cv2.resize(image, size))
                count += 1
        finally:
            writer.release()
        if _frames_in(name) != count:  # nor does it report a failed write
            raise OSError(errno.EIO, "the video came out incomplete; the disk may be full", str(path))


def _frames_in(name: str) -> int:
    video = cv2.VideoCapture(name)
    try:
        return int(video.get(cv2.CAP_PROP_FRAME_COUNT))
    finally:
        video.release()

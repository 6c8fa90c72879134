"""Footage for `lp-tracker show`, and what it makes of it."""

from fractions import Fraction

import av
import numpy as np
from PIL import Image

from lp_tracker._cli.main import main

UNEVEN = np.cumsum([0, *[0.04] * 5, 0.5, *[0.1] * 5, *[0.04] * 8])  # seconds, of 20 frames


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def shade(index):
    """The BGR colour that fills a frame of the footage, and tells which it is."""
    return (30 + 10 * index, 60, 220 - 10 * index)


def index_of(image):
    return round((int(image[-4, 4, 0]) - int(image[-4, 4, 2]) + 190) / 20)


def write_footage(path, times, size=(320, 240)):
    """Without loss, so that any size will do. The last frame lasts 0.04 s."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as container:
        stream = container.add_stream("png", 25)
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = *size, "rgb24"
        stream.time_base = encoder.time_base = Fraction(1, 30000)
        for index, time in enumerate(times):
            frame = av.VideoFrame.from_ndarray(np.full((*size[::-1], 3), shade(index), np.uint8), "bgr24")
            frame.pts, frame.time_base = round(30000 * time), Fraction(1, 30000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def rows(frames, track_id=3, box=(100, 80, 60, 120)):
    return "".join(f"{frame},{track_id},{','.join(map(str, box))},0.9,-1,-1,-1\n" for frame in frames)


def show(source, tracks, name, *flags):
    """A picture; or a video's images, with the time of each and that of the end."""
    output = tracks.parent / "shown" / name
    assert main(["show", str(source), str(tracks), "-o", str(output), *map(str, flags)]) == 0
    assert [path.name for path in output.parent.glob(".*")] == []
    if output.suffix == ".png":
        return np.asarray(Image.open(output))[..., ::-1]
    with av.open(str(output)) as container:
        frames = list(container.decode(video=0))
        times = [*(frame.time for frame in frames), container.duration / av.time_base]
    return [frame.to_ndarray(format="bgr24") for frame in frames], times


def share_of(color, pixels, tolerance=45):
    return (np.abs(np.asarray(pixels, int) - color).max(axis=-1) <= tolerance).mean()

"""Videos as cameras and editors write them."""

import struct
from fractions import Fraction

import av
import numpy as np

# The top left of the display matrix in an MP4 track's header, by the turn that a player makes, clockwise.
TURNS = {0: (1, 0, 0, 1), 90: (0, 1, -1, 0), 180: (-1, 0, 0, -1), 270: (0, -1, 1, 0), "mirror": (-1, 0, 0, 1)}
STORED = {
    0: lambda image: image,
    90: lambda image: np.rot90(image, 1),
    180: lambda image: np.rot90(image, 2),
    270: lambda image: np.rot90(image, 3),
    "mirror": lambda image: image[:, ::-1],
}


def write_video(path, images, times=None, *, rate=10, codec="mpeg4", turn=0, options=None, **container_options):
    """`images` are BGR and upright. With a `turn` they are stored as a phone held that way stores them."""
    with av.open(f"file:{path}", "w", options=container_options) as container:
        stream = container.add_stream(codec, rate=rate, options=options or {})
        encoder = stream.codec_context
        encoder.pix_fmt, encoder.bit_rate = "yuvj420p" if codec == "mjpeg" else "yuv420p", 8_000_000
        clock = encoder.time_base = 1 / Fraction(rate) if times is None else Fraction(1, 60000)
        for index, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(STORED[turn](image)), "bgr24")
            if not index:
                encoder.width, encoder.height = frame.width, frame.height
            frame.time_base, frame.pts = clock, index if times is None else round(times[index] / clock)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    if turn:
        content = bytearray(path.read_bytes())
        start = content.rindex(b"tkhd") + 44
        a, b, c, d = (value << 16 for value in TURNS[turn])
        content[start : start + 20] = struct.pack(">5i", a, b, 0, c, d)
        path.write_bytes(content)
    return path


def greys(count, size=(64, 48), step=8):
    return [np.full((size[1], size[0], 3), step * index, np.uint8) for index in range(count)]


def moving_squares(times, size=(320, 240)):
    """A red and a green square that move at a steady speed, and their boxes."""
    boxes = np.array([[[10 + 60 * time, 40, 0, 0], [270 - 40 * time, 150, 0, 0]] for time in times]).round()
    boxes[..., 2:] = boxes[..., :2] + (30, 40)
    images = np.zeros((len(times), size[1], size[0], 3), np.uint8)
    for image, pair in zip(images, boxes.astype(int), strict=True):
        for channel, (left, top, right, bottom) in zip((2, 1), pair, strict=True):
            image[top:bottom, left:right, channel] = 255
    return images, boxes

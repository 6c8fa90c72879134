"""What is known of the input besides its detections."""

from typing import NamedTuple


class Scene(NamedTuple):
    in_image: bool
    image_size: tuple[float, ...] | None = None
    frame_rate: float | None = None  # of a whole recording

"""The pictures of a page, within a budget of bytes: crops of chosen rows, and the whole frames that then fit."""

import functools
import io
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._data.shapes import BOXES, shape_of
from lp_tracker._pages.review.films import Film, Loader
from lp_tracker._pages.review.stills import Allowance
from lp_tracker._pages.review.views import View


class Cut(NamedTuple):
    """How a picture is made."""

    longest_side: int  # pixels
    most_bytes: int
    margin: float = 0.0  # around a box, as a share of its longer side


STILL = Cut(960, 60_000)
CLOSE_UP = Cut(400, 16_000, margin=0.5)  # of a question
SAMPLE = Cut(160, 3_000, margin=0.06)  # of an identity
POINT_SIZE = 0.08  # of the picture's shorter side, for a target that has no box
QUALITY = 60
_SAFETY = 0.95  # of the side at which a picture is expected to fit


class Album:
    """One blob of WebP files. Each is known by its start and end."""

    def __init__(self) -> None:
        self.blob = bytearray()
        self._bytes_a_pixel = 0.0  # of the last whole frame, which tells how far the next must shrink

    def add_film(
        self, film: Film, view: View, cuts: Mapping[Cut, list[int]], budget: float, progress: Callable[[float], None]
    ) -> dict[str, Any] | None:
        """`cuts` has rows of the view. A close-up's frame is always kept."""
        wanted = defaultdict(list)
        for cut, rows in cuts.items():
            for row in rows:
                wanted[int(view.moments[row])].append((cut, row))
        moment_of = {frame: moment for moment, frame in enumerate(view.frames.tolist())}
        found: dict[str, Any] = {"size": view.image_size, "stills": [], "closeUps": [], "samples": []}
        budget -= sum(cut.most_bytes * len(rows) for cut, rows in cuts.items())
        allowance = Allowance(view, view.moments[cuts[CLOSE_UP]], budget, STILL.most_bytes)
        try:
            for frame, load in film.frames:
                if (moment := moment_of.get(frame)) is None:
                    continue
                picture = functools.cache(functools.partial(_picture, load))
                if most_bytes := allowance.bytes_for(moment):
                    found["size"] = found["size"] or picture().size
                    start, end = self._add_still(picture(), most_bytes)
                    found["stills"].append([moment, start, end])
                    allowance.spend(moment, end - start)
                for cut, row in wanted.pop(moment, ()):
                    if crop := self._add_crop(picture(), found["size"] or picture().size, view.coordinates[row], cut):
                        found["closeUps" if cut is CLOSE_UP else "samples"].append([row, *crop])
                progress((moment + 1) / len(view.frames))
                if moment == len(view.frames) - 1:
                    break
        except InputError as error:
            log.warning("%s; the page has no pictures from there on", error)
        return found if found["stills"] else None

    def _add_still(self, picture: Image.Image, most_bytes: int) -> tuple[int, int]:
        """It starts from the size that should fit, since each further try is another encoding."""
        side, area = max(picture.size), picture.width * picture.height
        fitting = _SAFETY * side * (most_bytes / (area * self._bytes_a_pixel)) ** 0.5 if self._bytes_a_pixel else side
        file, size = _encoded(picture, Cut(min(round(fitting), STILL.longest_side), most_bytes))
        self._bytes_a_pixel = len(file) / (size[0] * size[1])
        return self._add(file)

    def _add_crop(self, picture: Image.Image, size: tuple[float, ...], target: FloatArray, cut: Cut) -> list[float]:
        """Its start and end, and its corners in the view's unit; nothing if the target is outside the picture."""
        box = target if shape_of(target[None]) is BOXES else np.r_[target, target] + _square(POINT_SIZE * min(size))
        scale = np.tile(np.divide(picture.size, size), 2)
        window = (box + _square(2 * cut.margin * (box[2:] - box[:2]).max())) * scale
        left, top, right, bottom = window = window.round().clip(0, np.tile(picture.size, 2))
        if right <= left or bottom <= top:
            return []
        file, _ = _encoded(picture.crop((left, top, right, bottom)), cut)
        return [*self._add(file), *(window / scale).round(2).tolist()]

    def _add(self, file: bytes) -> tuple[int, int]:
        self.blob += file
        return len(self.blob) - len(file), len(self.blob)


def _encoded(picture: Image.Image, cut: Cut) -> tuple[bytes, tuple[int, int]]:
    """A WebP file within the cut's limits, and its size in pixels."""
    scale = min(cut.longest_side / max(picture.size), 1)
    while True:
        width, height = (max(round(side * scale), 1) for side in picture.size)
        file = io.BytesIO()
        picture.resize((width, height), reducing_gap=1).save(file, "WEBP", quality=QUALITY, method=1)
        if file.tell() <= cut.most_bytes:
            return file.getvalue(), (width, height)
        scale *= _SAFETY * (cut.most_bytes / file.tell()) ** 0.5


def _picture(load: Loader) -> Image.Image:
    pixels = load()
    return Image.frombytes("RGB", (pixels.shape[1], pixels.shape[0]), pixels.tobytes(), "raw", "BGR")


def _square(side: float) -> FloatArray:
    return side / 2 * np.array([-1, -1, 1, 1])

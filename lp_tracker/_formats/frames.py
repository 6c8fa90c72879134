"""A sequence's pictures, from an image folder or a video, one at a time."""

import contextlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from lp_tracker._base.errors import InputError
from lp_tracker._base.limits import MAX_FILE_BYTES
from lp_tracker._formats.still_images import decode_image
from lp_tracker._formats.text import blamed_on, checked_size
from lp_tracker._formats.videos import decode_video, is_video

IMAGE_FOLDER = "img1"
IMAGE_SUFFIXES = frozenset({".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".ppm", ".pgm"})
_DIGITS = re.compile(r"([0-9]+)")


def has_frames(source: Path, image_folder: str = IMAGE_FOLDER) -> bool:
    """Whether it is a video, or a folder with images or a video."""
    return is_video(source) or bool(images_in(source / image_folder) or videos_in(source))


def stream_frames(
    source: Path, frame_numbers: Iterable[int], image_folder: str = IMAGE_FOLDER
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each distinct frame number of a sequence folder or a video file, rising, with its upright BGR picture.

    Images are found by the number in their names. A video, or images that are numbered otherwise than the
    detections, start at frame 1, or at 0 if that frame is asked for.
    """
    source = Path(source)
    wanted = sorted({int(number) for number in frame_numbers})
    images, videos = images_in(source / image_folder), videos_in(source) if source.is_dir() else [source]
    if not images and not videos:
        raise InputError(f"{source}: there are no frames; expected images in {image_folder}/ or a video.* file")
    if wanted and wanted[0] < 0:
        raise InputError(f"{source}: there is no picture for frame {wanted[0]}")
    first = 0 if 0 in wanted[:1] else 1
    if images:
        return ((number, read_image(path)) for number, path in image_of_each(images, wanted, first).items())
    return _stream_video(videos[0], wanted, first)


def images_in(folder: Path) -> list[Path]:
    """In natural order, so that 9.jpg comes before 10.jpg."""
    visible = folder.glob("[!.]*") if folder.is_dir() else ()
    images = (path for path in visible if path.suffix.lower() in IMAGE_SUFFIXES)
    return sorted(images, key=lambda path: _DIGITS.sub(lambda digits: digits[0].zfill(20), path.name))


def videos_in(folder: Path) -> list[Path]:
    """The likeliest first, since the tracks of a video of that name may lie beside it."""
    files = (path for path in folder.glob("video.*") if path.is_file())
    return sorted(files, key=lambda path: (not is_video(path), path))


def image_of_each(images: list[Path], wanted: list[int], first: int) -> dict[int, Path]:
    numbered = {int(digits[-1]): path for path in images if (digits := _DIGITS.findall(path.stem))}
    if len(numbered) < len(images) or numbered.keys().isdisjoint(wanted):
        numbered = dict(enumerate(images, first))
    elif min(numbered) in (0, 1) and not numbered.keys() >= set(wanted):  # one counts from 0, the other from 1
        shift = first - min(numbered)
        numbered = {number + shift: path for number, path in numbered.items()}
    for number in wanted:
        if number not in numbered:
            raise InputError(f"{images[0].parent}: none of its {len(images)} images is frame {number}")
    return {number: numbered[number] for number in wanted}


def read_image(path: Path) -> np.ndarray:
    checked_size(path, MAX_FILE_BYTES)
    with blamed_on(path), path.open("rb") as file:
        return decode_image(file)


def _stream_video(path: Path, wanted: list[int], first: int) -> Iterator[tuple[int, np.ndarray]]:
    with contextlib.closing(decode_video(path)) as frames:
        numbered, count = enumerate(frames, first), 0  # seeking is inexact in many codecs
        for number in wanted:
            for reached, frame in numbered:
                count += 1
                if reached == number:
                    yield number, frame.pixels()
                    break
            else:
                raise InputError(f"{path}: the video is cut short after {count} frames; frame {wanted[-1]} is needed")

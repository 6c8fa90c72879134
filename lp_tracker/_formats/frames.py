"""A sequence's pictures, from an image folder or a video, one at a time."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from lp_tracker._base.errors import InputError

IMAGE_FOLDER = "img1"
IMAGE_SUFFIXES = frozenset({".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".ppm", ".pgm"})
_DIGITS = re.compile(r"([0-9]+)")


def has_frames(folder: Path, image_folder: str = IMAGE_FOLDER) -> bool:
    return bool(_images_in(folder / image_folder) or _videos_in(folder))


def stream_frames(
    folder: Path, frame_numbers: Iterable[int], image_folder: str = IMAGE_FOLDER
) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each distinct frame number, rising, with its BGR picture.

    Images are found by the number in their names. A video, or images that are numbered otherwise than the
    detections, start at frame 1, or at 0 if that frame is asked for.
    """
    folder = Path(folder)
    wanted = sorted({int(number) for number in frame_numbers})
    images, videos = _images_in(folder / image_folder), _videos_in(folder)
    if not images and not videos:
        raise InputError(f"{folder}: there are no frames; expected images in {image_folder}/ or a video.* file")
    if wanted and wanted[0] < 0:
        raise InputError(f"{folder}: there is no picture for frame {wanted[0]}")
    first = 0 if 0 in wanted[:1] else 1
    if images:
        return ((number, _decoded(path)) for number, path in _image_of_each(images, wanted, first).items())
    return _stream_video(videos[0], wanted, first)


def _images_in(folder: Path) -> list[Path]:
    """In natural order, so that 9.jpg comes before 10.jpg."""
    visible = folder.glob("[!.]*") if folder.is_dir() else ()
    images = (path for path in visible if path.suffix.lower() in IMAGE_SUFFIXES)
    return sorted(images, key=lambda path: _DIGITS.sub(lambda digits: digits[0].zfill(20), path.name))


def _videos_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("video.*") if path.is_file())


def _image_of_each(images: list[Path], wanted: list[int], first: int) -> dict[int, Path]:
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


def _decoded(path: Path) -> np.ndarray:
    import cv2

    try:
        encoded = np.fromfile(path, np.uint8)
        image = cv2.imdecode(encoded, cv2.IMREAD_COLOR) if encoded.size else None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except cv2.error:
        image = None
    if image is None:
        raise InputError(f"{path}: the image is damaged, or is not an image")
    return image


def _stream_video(path: Path, wanted: list[int], first: int) -> Iterator[tuple[int, np.ndarray]]:
    import cv2

    video = cv2.VideoCapture(str(path.resolve()))
    try:
        if not video.isOpened():
            raise InputError(f"{path}: the video is damaged, or this OpenCV build cannot decode it")
        grabbed = 0
        for number in wanted:
            while first + grabbed <= number and video.grab():  # seeking is inexact in many codecs
                grabbed += 1
            decoded, image = video.retrieve() if first + grabbed > number else (False, None)
            if not decoded or image is None:
                raise InputError(f"{path}: the video is cut short after {grabbed} frames; frame {wanted[-1]} is needed")
            yield number, image
    finally:
        video.release()

"""COCO's list of results, and its whole annotation file."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import MAX_COORDINATE
from lp_tracker._formats.mot_proof import could_be_corners
from lp_tracker._formats.numbers import is_number
from lp_tracker._formats.tables import Table, as_class
from lp_tracker._formats.text import PathLike, blamed_on, error_at, shown
from lp_tracker._formats.tools.frame_names import frames_by_name, split_name
from lp_tracker._formats.tools.json_records import Record
from lp_tracker._formats.tools.rows import Rows, as_frame, as_number, bounds

_SECTIONS = ("images", "annotations", "categories")
_FRAME_KEYS = ("frame_id", "frame_index", "frame")  # that data sets of videos add
_ONE_VIDEO = "save each video's detections in a file of their own"
_MOST_RUN_BITS = 60


class _Image(NamedTuple):
    name: str | None
    frame: int | None
    video: str | None
    size: tuple[float, float] | None


def is_coco(record: Record) -> bool:
    fields = record.fields
    if record.section is not None:
        return record.section in _SECTIONS or "image_id" in fields
    return "image_id" in fields or fields.keys() >= {"file_name", "bbox"} or fields.get("annotations") == []


def read_coco(path: PathLike, records: Iterable[Record]) -> Table:
    rows, crowds, count = Rows(path), 0, 0
    images: dict[str, _Image] = {}  # as listed, or else as their first detection describes them
    names: dict[str | None, str] = {}
    for section, line, fields in records:
        where = section
        try:
            if section == "images":
                images[_key(fields, "id")] = _image(fields)
            elif section == "categories":
                if name := as_class(fields.get("name")):
                    names[_key(fields, "id")] = name
            elif (section in (None, "annotations") and "annotations" not in fields) or "image_id" in fields:
                count += 1
                where = f"detection {count}"
                if fields.get("iscrowd") in (1, "1"):
                    crowds += 1
                    continue
                image = _key(fields, "file_name" if "file_name" in fields and "image_id" not in fields else "image_id")
                if image not in images:
                    images[image] = _image(fields)._replace(size=None)
                score = as_number(fields.get("score", fields.get("confidence")), "score")
                rows.add(line, image, _box(fields), score, fields.get("category_name", fields.get("category_id")))
        except InputError as error:
            raise error_at(path, line, f"COCO {where}: {error}") from None
    if crowds:
        log.warning("%s: leaving out the regions marked iscrowd (%d)", path, crowds)
    if not count and images:
        log.warning("%s: lists COCO images, but has no annotations", path)
    images = {key: images[key] for key in rows.images}
    with blamed_on(path):
        table = rows.table(_frames(path, images), names)
    sizes = {image.size for image in images.values()}
    table.image_size = sizes.pop() if len(sizes) == 1 else None
    _warn_of_corners(table)
    return table


def _key(fields: dict[str, Any], name: str) -> str:
    """One spelling for 7, 7.0 and "7"."""
    value = fields.get(name)
    if isinstance(value, str) and value.strip():
        return value.strip()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    raise InputError(f"has no {name}" if value is None else f"{name} must be a number or text, not {shown(str(value))}")


def _image(fields: dict[str, Any]) -> _Image:
    name, video = (None if fields.get(key) in (None, "") else _key(fields, key) for key in ("file_name", "video_id"))
    frame = next((as_frame(fields[key], key) for key in _FRAME_KEYS if fields.get(key) not in (None, -1)), None)
    width, height = (as_number(fields.get(key), key) for key in ("width", "height"))
    is_sized = 0 < width < MAX_COORDINATE and 0 < height < MAX_COORDINATE
    return _Image(name, frame, video, (width, height) if is_sized else None)


def _frames(path: PathLike, images: dict[str, _Image]) -> dict[str, int]:
    """Those that are stated, or else those that end the files' names, or else the ids."""
    if len(videos := {image.video for image in images.values()}) > 1:
        raise InputError(f"holds COCO detections of {len(videos)} videos; {_ONE_VIDEO}")
    stated = {key: image.frame for key, image in images.items() if image.frame is not None}
    if len(stated) == len(images):
        if len(set(stated.values())) < len(stated):
            raise InputError(f"several COCO images have one frame number; {_ONE_VIDEO}")
        return stated
    remedy = f"{_ONE_VIDEO}, or give each COCO image a frame_id"
    files = {key: image.name for key, image in images.items() if image.name and split_name(image.name)[1] is not None}
    if len(files) == len(images) == len(set(files.values())):
        frames = frames_by_name(files.values(), remedy)
        return {key: frames[name] for key, name in files.items()}
    if any(image.name for image in images.values()):
        log.warning("%s: not every COCO image has a file name with its frame number; taking image_id for it", path)
    for key in filter(is_number, images):
        as_frame(key, "COCO's image_id")  # so that -1 or 1.5 is not taken for a name
    return frames_by_name(images, remedy)


def _box(fields: dict[str, Any]) -> tuple[float, ...]:
    """Results of masks, keypoints or oriented boxes may have no `bbox`, and get the box around them."""
    if fields.get("bbox") not in (None, []):
        box = _numbers(fields["bbox"], "bbox")
        if len(box) != 4:
            raise InputError(f"bbox must be left, top, width and height, not {len(box)} numbers")
        return box[0], box[1], box[0] + box[2], box[1] + box[3]
    outline = fields.get("segmentation") or fields.get("poly")
    if isinstance(outline, dict):
        return _mask_box(outline)
    if isinstance(outline, list):
        parts = outline if isinstance(outline[0], list) else [outline]
        points = [number for part in parts for number in _numbers(part, "segmentation")]
        return bounds(points[::2], points[1::2])
    if fields.get("keypoints"):
        points = _numbers(fields["keypoints"], "keypoints")
        placed = [point for point in zip(points[::3], points[1::3], points[2::3], strict=False) if any(point)]
        return bounds([x for x, _, _ in placed], [y for _, y, _ in placed])
    if "bbox" in fields:
        return bounds([], [])
    raise InputError("has no bbox, segmentation or keypoints")


def _numbers(values: Any, name: str) -> list[float]:
    if not isinstance(values, list):
        raise InputError(f"{name} must be a list of numbers, not {shown(str(values))}")
    return [as_number(value, name) for value in values]


def _mask_box(mask: dict[str, Any]) -> tuple[float, ...]:
    """A mask is runs of pixels, down each column in turn, that are outside and inside by turns."""
    counts, size = mask.get("counts"), _numbers(mask.get("size"), "a mask's size")
    runs = np.array(_decoded_runs(counts) if isinstance(counts, str) else _numbers(counts, "a mask's counts"), float)
    is_sound = len(size) == 2 and all(1 <= side < MAX_COORDINATE for side in size)
    if not is_sound or not ((runs >= 0) & (runs <= math.prod(size))).all() or runs.sum() != math.prod(size):
        raise InputError("a mask's counts do not add up to its size")
    ends, lengths = np.cumsum(runs)[1::2], runs[1::2]
    left, top = np.divmod((ends - lengths)[lengths > 0], size[0])
    right, bottom = np.divmod(ends[lengths > 0] - 1, size[0])
    return bounds([*left, *(right + 1)], [0, size[0]] if (left < right).any() else [*top, *(bottom + 1)])


def _decoded_runs(text: str) -> list[int]:
    """Each character has five bits, lowest first, and one that says more follow. From the fourth, runs are changes."""
    runs: list[int] = []
    value = bits = 0
    for code in (ord(character) - ord("0") for character in text):
        value |= (code & 31) << bits
        bits += 5
        if not code & 32 or bits > _MOST_RUN_BITS:
            runs.append(value - (1 << bits if code & 16 else 0) + (runs[-2] if len(runs) > 2 else 0))
            value = bits = 0
    return runs


def _warn_of_corners(table: Table) -> None:
    near = table.coordinates[:, :2]
    with np.errstate(over="ignore", invalid="ignore"):
        if could_be_corners(np.hstack([near, table.coordinates[:, 2:] - near])):
            log.warning(
                "%s: reading bbox as COCO's left, top, width and height, but these look like corners", table.path
            )

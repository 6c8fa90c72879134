"""Which tool wrote a file or folder of detections, by its content, and reading it with that tool's reader."""

import itertools
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeAlias

from lp_tracker._base.errors import InputError, log
from lp_tracker._formats.layout import Layout, find_layout
from lp_tracker._formats.mot_proof import are_fractions, check_fractions
from lp_tracker._formats.tables import Table, read_table
from lp_tracker._formats.text import Progress, error_at, opening_text
from lp_tracker._formats.tools import coco, kitti, supervision, trackmate, trackpy, unread, yolo
from lp_tracker._formats.tools.headings import headings_in
from lp_tracker._formats.tools.json_records import is_json, json_records
from lp_tracker._formats.tools.label_folders import label_folder, read_labels
from lp_tracker._formats.tools.rows import Rows
from lp_tracker._formats.tools.xml_elements import is_xml, xml_elements

_TableReader: TypeAlias = Callable[[Path, Collection[str], Progress, Layout], Table]
_LARGEST_UNIT_IMAGE = 2  # a side; an image of 1 × 1 says that boxes are fractions


def read_detections(
    path: Path,
    extras: Collection[str],
    size: tuple[float, float],
    progress: Progress = None,
    *,
    video: Path | None = None,
    in_sequence: bool = False,
) -> Table:
    """`size` is the image's, with 0 for an unknown side. A sequence's folder vouches for MOTChallenge's rows."""
    if path.is_dir() and not in_sequence:
        return _read_folder(label_folder(path) or path, size, video, progress)
    opening, layout = opening_text(path), None
    if is_json(path, opening):
        table = _read_json(path, progress)
    elif is_xml(opening):
        table = _read_xml(path, progress)
    else:
        reader, layout = _reader_and_layout(path, opening)
        table = reader(path, extras, progress, layout)
    if not table.is_on_ground and are_fractions(table.coordinates):
        is_image_larger = max(*size, *(table.image_size or ())) > _LARGEST_UNIT_IMAGE
        if layout:
            check_fractions(path, layout, is_image_larger and not in_sequence)
        if is_image_larger:
            log.warning(
                "%s: its boxes all lie within 0 to 1, though the image is larger; they are not scaled to pixels", path
            )
    return table


def is_on_ground(path: Path) -> bool:
    """Whether a file holds points or 3D boxes. Only its start is read."""
    opening = opening_text(path)
    return not is_json(path, opening) and (is_xml(opening) or _reader_and_layout(path, opening)[1].is_on_ground)


def _reader_and_layout(path: Path, opening: str) -> tuple[_TableReader, Layout]:
    headings = headings_in(opening)
    if layout := trackmate.trackmate_layout(path, headings):
        return trackmate.read_trackmate_table, layout
    if layout := trackpy.trackpy_layout(path, headings):
        return trackpy.read_trackpy, layout
    if layout := supervision.supervision_layout(path, headings):
        return supervision.read_supervision_table, layout
    try:
        layout = find_layout(path)
    except InputError as error:
        raise unread.unread_table(path, headings) or error from None
    if any(map(kitti.is_kitti_tracking, layout.sample[:2])):
        return kitti.read_kitti_tracking, layout
    if any(map(kitti.is_kitti_object, layout.sample[:1])):
        raise error_at(path, None, "holds KITTI's objects of one frame; give the folder that has a file for each frame")
    return read_table, layout


def _read_folder(folder: Path, size: tuple[float, float], video: Path | None, progress: Progress) -> Table:
    labels = read_labels(folder, video, progress)
    first = list(itertools.islice(labels, 1))
    if first and kitti.is_kitti_tracking(first[0].values):
        raise error_at(
            folder, None, f"each of KITTI's tracking files is an input of its own, so give {folder / '*.txt'}"
        )
    if first and kitti.is_kitti_object(first[0].values):
        return kitti.read_kitti(folder, itertools.chain(first, labels))
    return yolo.read_yolo(folder, itertools.chain(first, labels), size)


def _read_json(path: Path, progress: Progress) -> Table:
    records, first = json_records(path, progress), None
    for record in records:
        if supervision.is_supervision(record):
            return supervision.read_supervision_json(path, itertools.chain([record], records))
        if coco.is_coco(record):
            return coco.read_coco(path, itertools.chain([record], records))
        first = first or record
        if record.section is None:  # in an object, lists such as COCO's licences may come first
            break
    if first:
        raise unread.unread_json(path, first)
    return Rows(path).table()


def _read_xml(path: Path, progress: Progress) -> Table:
    elements = xml_elements(path, progress)
    root = next(elements).tag
    if root not in trackmate.XML_SPOTS:
        raise unread.unread_xml(path, root)
    return trackmate.read_trackmate_xml(path, root, elements)

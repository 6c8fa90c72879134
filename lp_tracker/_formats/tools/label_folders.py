"""A folder with a text file for each frame, as YOLO and KITTI's object benchmark have."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import MAX_FILE_BYTES, MAX_LABEL_FILES
from lp_tracker._formats.layout import is_comment, is_filled, separator_of, split_row
from lp_tracker._formats.text import Progress, blamed_on, checked_size, error_at, line_blocks
from lp_tracker._formats.tools.frame_names import frames_by_name, split_name

SUBFOLDERS = ("labels", "label_2", "obj_train_data")  # as Ultralytics, KITTI and CVAT call them
CLASS_FILES = ("classes.txt", "classes.names", "obj.names")


class Label(NamedTuple):
    path: Path
    line: int
    frame: int
    values: list[str]


def label_folder(path: Path) -> Path | None:
    """The folder, or the usual one inside it, whose text files are numbered."""
    for folder in (*(path / name for name in SUBFOLDERS), path):
        if folder.is_dir() and any(split_name(name)[1] is not None for name in _text_files(folder)):
            return folder
    return None


def class_file(folder: Path) -> Path | None:
    homes = (folder, folder.absolute().parent) if folder.absolute().name in SUBFOLDERS else (folder,)
    return next((home / name for home in homes for name in CLASS_FILES if (home / name).exists()), None)


def label_inputs(path: Path) -> list[Path]:
    """All that reading depends on. The folder's own time says when a file was removed."""
    folder = label_folder(path) or path
    return [folder, *(folder / name for name in _text_files(folder)), *filter(None, [class_file(folder)])]


def read_labels(folder: Path, video: Path | None, progress: Progress) -> Iterator[Label]:
    """Every line, frame by frame. Among the files of several videos, those of `video` are read."""
    with blamed_on(folder):
        frames = _frames(folder, video)
    total = 0
    for done, (name, frame) in enumerate(sorted(frames.items(), key=lambda item: item[1]), 1):
        path = folder / name
        total += checked_size(path, MAX_FILE_BYTES)
        if total > MAX_FILE_BYTES:
            raise error_at(folder, None, f"its labels are past the limit of {MAX_FILE_BYTES:,} bytes")
        yield from labels_in(path, frame)
        if progress:
            progress(done / len(frames))


def labels_in(path: Path, frame: int, progress: Progress = None) -> Iterator[Label]:
    for first, lines in line_blocks(path, progress=progress):
        for number, line in enumerate(lines, first):
            if is_filled(line) and not is_comment(line):
                yield Label(path, number, frame, _values(path, number, line))


def _values(path: Path, number: int, line: str) -> list[str]:
    if not any(mark in line for mark in ',;|"'):
        return line.split()
    with blamed_on(path, number):
        return split_row(line, separator_of(line))


def _frames(folder: Path, video: Path | None) -> dict[str, int]:
    names = {name: split_name(name) for name in sorted(_text_files(folder)) if name not in CLASS_FILES}
    if others := [name for name, (_, frame) in names.items() if frame is None]:
        more = f" and {len(others) - 1} more" if len(others) > 1 else ""
        log.warning("%s: leaving out %s%s, since a frame's number must end the name", folder, others[0], more)
    numbered = {name: owner for name, (owner, frame) in names.items() if frame is not None}
    of_video = [name for name, owner in numbered.items() if video and owner == f"{video.stem}_"]
    remedy = (
        "give each video's labels a folder of their own, or pick one with --video; "
        f"if each file is a whole sequence, give {folder / '*.txt'}"
    )
    return frames_by_name(of_video or numbered, remedy)


def _text_files(folder: Path) -> Iterator[str]:
    with os.scandir(folder) as entries:
        names = (entry.name for entry in entries if entry.name.lower().endswith(".txt"))
        for count, name in enumerate(names, 1):
            if count > MAX_LABEL_FILES:
                raise InputError(f"has more than the limit of {MAX_LABEL_FILES:,} text files")
            if not name.startswith((".", "~$")):  # left by file managers and editors
                yield name

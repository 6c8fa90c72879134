"""Detection files, points files and sequence folders."""

import os
from pathlib import Path
from typing import TypeAlias

import numpy as np

from lp_tracker._base.arrays import FloatArray, IntArray
from lp_tracker._base.errors import log
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import COLOR_CUE, Cue, as_cues
from lp_tracker._data.shapes import as_fields, usable_rows
from lp_tracker._formats.cues import read_cues
from lp_tracker._formats.poses import POSES_FILE, moved_by_poses
from lp_tracker._formats.seqinfo import SequenceInfo, read_seqinfo
from lp_tracker._formats.tables import Table
from lp_tracker._formats.text import PathLike, Progress, blamed_on, error_at
from lp_tracker._formats.timing import Timing, timing_from
from lp_tracker._formats.tools.choice import read_detections
from lp_tracker._formats.videos import index_video
from lp_tracker._settings.config import Config

DETECTIONS_FILE = Path("det", "det.txt")
CUES_FOLDER = "cues"
_EXTRA_COLUMNS = ("score", "class")
_Size: TypeAlias = tuple[float, float]


def read_detection_file(
    path: PathLike, config: Config, *, progress: Progress = None, video: Path | None = None
) -> Detections:
    """A lone file of boxes, points or 3D boxes, or a folder of labels. Its frames may be in `video`."""
    if config.color and not video:
        cause = "the colour cue needs a sequence folder with img1/ or a video, not a lone file; or give --video"
        raise error_at(path, None, cause)
    timing, size = _timing_and_size(Path(path), read_seqinfo(Path(path)), config, video)
    table = read_detections(Path(path), _EXTRA_COLUMNS, size, None if config.color else progress, video=video)
    cues = _colors(video, table, config, progress) if video and config.color else {}
    return _as_detections(path, table, cues, timing, size)


def read_sequence(
    folder: PathLike, config: Config, *, progress: Progress = None, video: Path | None = None
) -> Detections:
    """A folder with `det/det.txt`. Settings overrule its `seqinfo.ini`, and rows keep the file's order."""
    folder = Path(folder)
    timing, size = _timing_and_size(folder, read_seqinfo(folder), config, video)
    has_poses = os.path.lexists(folder / POSES_FILE)
    extras = (*_EXTRA_COLUMNS, "z") if has_poses else _EXTRA_COLUMNS
    table = read_detections(
        folder / DETECTIONS_FILE, extras, size, None if config.color else progress, in_sequence=True
    )
    if has_poses:
        table.coordinates = moved_by_poses(table, folder / POSES_FILE)
    cues = read_cues(folder / CUES_FOLDER, len(table.frames)) if config.use_cues else {}
    if config.color:
        if COLOR_CUE in cues:
            cause = f"has a cue named {COLOR_CUE}, as the computed one is; rename it"
            raise error_at(folder / CUES_FOLDER, None, cause)
        cues.update(_colors(video or folder, table, config, progress))
    return _as_detections(folder, table, cues, timing, size)


def _timing_and_size(source: Path, info: SequenceInfo, config: Config, video: Path | None) -> tuple[Timing, _Size]:
    """Settings overrule `info`, which overrules the video. A side of 0 is unknown."""
    index = index_video(video) if video else None
    width, height = index.size if index else (0, 0)
    size = (config.image_width or info.image_width or width, config.image_height or info.image_height or height)
    return timing_from(source, info, config, index), size


def _as_detections(source: PathLike, table: Table, cues: dict[str, Cue], timing: Timing, size: _Size) -> Detections:
    with blamed_on(source), np.errstate(over="ignore"):
        detections = Detections(
            times=timing.times_of(table.frames),
            scores=table.extras.get("score"),
            classes=table.extras.get("class"),
            cues=cues,
            frames=table.frames,
            frame_rate=timing.frame_rate,
            last_frame=_last_frame(source, table.frames, timing.length),
            image_size=size if all(size) else table.image_size,
            **as_fields(table.coordinates),
        )
    if timing.own_times is not None:
        first = table.frames.min(initial=1)
        times = timing.times_of(np.arange(first, first + len(timing.own_times)))
        detections._frame_times = np.r_[np.zeros(first), times]
    if len(detections) and timing.is_assumed:
        remedy = "set --fps or frame_rate"
        log.warning("%s: gives no frame rate; assuming %g frames a second (%s)", source, timing.frame_rate, remedy)
    return detections


def _last_frame(source: PathLike, frames: IntArray, length: int | None) -> int | None:
    if length is None or not len(frames):
        return length
    if frames.max() > length:
        cause = "%s: has detections up to frame %d, past its seqLength of %d or its video's end"
        log.warning(cause, source, frames.max(), length)
    return max(length - int(frames.min() == 0), int(frames.max())) or None


def _colors(footage: Path, table: Table, config: Config, progress: Progress) -> dict[str, Cue]:
    from lp_tracker._cues.color import color_cue
    from lp_tracker._formats.frames import stream_frames

    if table.is_on_ground:
        raise error_at(table.path, None, "the colour cue needs boxes in an image, not points or 3D boxes")
    usable = np.flatnonzero(usable_rows(table.coordinates, np.ones(len(table.coordinates))))
    order = usable[np.argsort(table.frames[usable], kind="stable")]
    numbers, starts = np.unique(table.frames[order], return_index=True)
    rows_of = dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=False))
    colors: FloatArray | None = None
    for done, (number, image) in enumerate(stream_frames(footage, list(rows_of)), 1):
        found = color_cue(image, table.coordinates[rows_of[number]], config)
        if colors is None:
            colors = np.full((len(table.coordinates), found.shape[1]), np.nan, np.float32)
        colors[rows_of[number]] = found
        if progress:
            progress(done / len(rows_of))
    return {} if colors is None else as_cues({COLOR_CUE: colors}, len(colors))

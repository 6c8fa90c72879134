"""The sequence folder that a video gives."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from lp_tracker._base.arrays import FloatArray, Records
from lp_tracker._base.errors import log
from lp_tracker._detect.boxes import least_scores
from lp_tracker._detect.store import STORE_FILE
from lp_tracker._formats.inputs import RIG_FILE
from lp_tracker._formats.output import write_files
from lp_tracker._formats.seqinfo import SEQINFO_FILE, SequenceInfo, format_seqinfo
from lp_tracker._formats.sequences import DETECTIONS_FILE
from lp_tracker._formats.spreadsheets import as_one_line_cell
from lp_tracker._formats.text import error_at
from lp_tracker._formats.timing import Timing, format_frame_times, timing_by
from lp_tracker._formats.videos import VideoIndex
from lp_tracker._settings.tuned.detection import UNSURE_SCORE

TIMES_FILE = "times.txt"
_HEADER = b"frame,id,left,top,width,height,score,class\n"
_ROW = b"%d,-1,%.2f,%.2f,%.2f,%.2f,%.6g,%b\n"


def check_folder(folder: Path) -> None:
    """Refuse to write over a sequence that no video gave."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise error_at(folder, None, "is a file, where the video's sequence folder would go; choose another -o")
    for name in () if (folder / STORE_FILE).exists() else (DETECTIONS_FILE, SEQINFO_FILE, TIMES_FILE, RIG_FILE):
        if os.path.lexists(folder / name):
            raise error_at(folder, None, f"has a {name} that did not come from a video's detector; choose another -o")


def format_detections(frames: Sequence[tuple[int, Records]], classes: Mapping[int, str]) -> bytes:
    """The boxes of these classes that are worth tracking."""
    least, best = least_scores(found for _, found in frames)
    rows = [_HEADER]
    for number, found in frames:
        columns = (found["box"].tolist(), found["score"].tolist(), found["label"].tolist())
        for (left, top, right, bottom), score, label in zip(*columns, strict=True):
            if label in classes and score >= least.get(label, best + 1):
                rows.append(
                    _ROW % (number, left, top, right - left, bottom - top, score, as_one_line_cell(classes[label]))
                )
    if len(rows) == 1:
        log.warning("the detector found nothing%s", " of these classes" if best else "")
    elif best < UNSURE_SCORE:
        log.warning("the detector's best score is %.2f, so the tracks may follow clutter", best)
    return b"".join(rows)


def save_sequence(
    folder: Path, video: Path, detections: bytes, index: VideoIndex, times: FloatArray, frame_rate: float
) -> None:
    """Files that would not change are left alone, so that `--resume` knows that the tracks are still good."""
    timing = Timing(frame_rate) if frame_rate else timing_by(times, index.stated_rate)
    times_file = "" if timing.own_times is None else TIMES_FILE
    files = {
        str(DETECTIONS_FILE): detections,
        SEQINFO_FILE: format_seqinfo(SequenceInfo(folder.name, timing.frame_rate, len(times), *index.size, times_file)),
        TIMES_FILE: format_frame_times(times),
    }
    write_files(folder, {name: content for name, content in files.items() if not _holds(folder / name, content)})
    _link(folder, video)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _link(folder: Path, video: Path) -> None:
    """Give the sequence its frames without a copy. Where links cannot be made, `--video` does that."""
    link, target = folder / f"video{video.suffix.lower()}", video.resolve()
    for older in folder.glob("video.*"):
        if older.resolve() == target or not older.is_symlink():
            return
        older.unlink()
    with contextlib.suppress(OSError, ValueError):
        link.symlink_to(os.path.relpath(target, folder.resolve()))

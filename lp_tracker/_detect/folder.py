"""The sequence folder that a video gives, and which the user may edit."""

import contextlib
import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from lp_tracker._base.arrays import FloatArray, Records
from lp_tracker._base.errors import log
from lp_tracker._detect.boxes import least_scores
from lp_tracker._detect.store import STORE_FILE, Store
from lp_tracker._formats.inputs import RIG_FILE
from lp_tracker._formats.run_record import RunRecord
from lp_tracker._formats.seqinfo import SEQINFO_FILE, SequenceInfo, format_seqinfo, read_seqinfo
from lp_tracker._formats.sequences import DETECTIONS_FILE
from lp_tracker._formats.spreadsheets import as_one_line_cell
from lp_tracker._formats.text import error_at
from lp_tracker._formats.timing import Timing, format_frame_times, timing_by
from lp_tracker._formats.videos import VideoIndex, is_video
from lp_tracker._settings.tuned.detection import UNSURE_SCORE

BOXES_FILE, TIMES_FILE = DETECTIONS_FILE.as_posix(), "times.txt"
_FILES = (BOXES_FILE, SEQINFO_FILE, TIMES_FILE)
_RECORD_FILE = ".run.json"  # which no result's record is called
_HEADER = b"frame,id,left,top,width,height,score,class\n"
_ROW = b"%d,-1,%.2f,%.2f,%.2f,%.2f,%.6g,%b\n"
_FRAME_AND_CLASS = re.compile(rb"^(\d{1,12}),(?:[^,\n]*,){6}(.*)$", re.MULTILINE)


class VideoFolder:
    """A file that the user has edited stays, and is tracked as it is. A sequence that no video gave is refused.

    Attributes:
        edited: The names of those files, once `find_edits` has looked.
    """

    def __init__(self, path: Path, frame_rate: float) -> None:
        if os.path.lexists(path) and not path.is_dir():
            raise error_at(path, None, "is a file, where the video's sequence folder would go; choose another -o")
        self._path, self._frame_rate = path, frame_rate
        self._record = RunRecord(path, _RECORD_FILE, looks_ours=lambda file: True)
        for name in () if self._record.exists or (path / STORE_FILE).exists() else (*_FILES, RIG_FILE):
            if os.path.lexists(path / name):
                raise error_at(path, None, f"has a {name} that did not come from a video's detector; choose another -o")
        self.edited: list[str] = []

    def find_edits(self, video: str, index: VideoIndex, store: Store) -> None:
        """Refuse edits that belong to another video than the one of this digest."""
        if self._record.exists:
            self.edited = [name for name in _FILES if self._record.is_users(name)]
            if self.edited and self._record.origin != video:
                cause = "has been edited, and belongs to another video of this name"
                raise error_at(self._path / self.edited[0], None, f"{cause}; move or delete it, or choose another -o")
        elif store.last_video() == video:  # with no record, an edit is what the store would not give
            times = next(run.times for run in store.runs(video) if run.times is not None)
            plain = [self._timing_files(index, times, rate) for rate in (0, self._frame_rate)]
            for name in _FILES:
                if (self._path / name).is_file():
                    content = (self._path / name).read_bytes()
                    if name == BOXES_FILE and not _is_choice_of(content, store, video):
                        self.edited.append(name)
                    if name != BOXES_FILE and all(content != files[name] for files in plain):
                        self.edited.append(name)

    def save(
        self, video: str, index: VideoIndex, times: FloatArray, boxes: bytes, before_change: Callable[[], None]
    ) -> None:
        files = {BOXES_FILE: boxes, **self._timing_files(index, times, self._frame_rate)}
        files = {name: content for name, content in files.items() if name not in self.edited}
        is_changed = not all(_holds(self._path / name, content) for name, content in files.items())
        if is_changed:
            before_change()
        if is_changed or self._record.origin != video:
            self._record.save(files, video, kept=self.edited)
        for name in self.edited:
            if name == TIMES_FILE and read_seqinfo(self._path).frame_times != name:
                log.warning("%s: your edits count only if %s has frameTimes=%s", self._path / name, SEQINFO_FILE, name)
            else:
                log.info("%s: has been edited, and is used as it is; delete it to undo that", self._path / name)

    def link(self, video: Path) -> None:
        """Give the sequence its frames without a copy. Where links cannot be made, `--video` does that."""
        link, target = self._path / f"video{video.suffix.lower()}", video.resolve()
        for older in filter(is_video, self._path.glob("video.*")):
            if older.resolve() == target or not older.is_symlink():
                return
            older.unlink()
        with contextlib.suppress(OSError, ValueError):
            link.symlink_to(os.path.relpath(target, self._path.resolve()))

    def _timing_files(self, index: VideoIndex, times: FloatArray, frame_rate: float) -> dict[str, bytes]:
        timing = Timing(frame_rate) if frame_rate else timing_by(times, index.stated_rate)
        times_file = "" if timing.own_times is None else TIMES_FILE
        info = SequenceInfo(self._path.name, timing.frame_rate, len(times), *index.size, times_file)
        return {SEQINFO_FILE: format_seqinfo(info), TIMES_FILE: format_frame_times(times)}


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
    return b"".join(rows)


def warn_of_poor_detections(frames: Sequence[tuple[int, Records]], content: bytes) -> None:
    best = max((found["score"].max(initial=0) for _, found in frames), default=0)
    if content == _HEADER:
        log.warning("the detector found nothing%s", " of these classes" if best else "")
    elif best < UNSURE_SCORE:
        log.warning("the detector's best score is %.2f, so the tracks may follow clutter", best)


def _is_choice_of(content: bytes, store: Store, video: str) -> bool:
    """Whether some detector, `--classes` and `--every` give these rows."""
    rows = _FRAME_AND_CLASS.findall(content)
    step, cells = math.gcd(*(int(frame) - 1 for frame, _ in rows)), {cell for _, cell in rows}
    for run in store.runs(video):
        classes = {label: name for label, name in run.labels.items() if as_one_line_cell(name) in cells}
        for every in range(1, max(store.numbers(run), default=1) + 1):
            if not step % every and format_detections(list(store.frames(run, every)), classes) == content:
                return True
    return False


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content

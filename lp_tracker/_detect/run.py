"""Running a detector on those frames of a video that it has not seen yet."""

import contextlib
import difflib
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._detect.folder import BOXES_FILE, VideoFolder, format_detections, warn_of_poor_detections
from lp_tracker._detect.model import DEFAULT_DETECTOR, Source, load_detector
from lp_tracker._detect.store import Run, Store, opened_store
from lp_tracker._formats.output import digest_of
from lp_tracker._formats.text import shown
from lp_tracker._formats.videos import VideoIndex, decode_video, index_video

_MODEL_SUFFIXES = (".json", ".safetensors", ".bin")
_MOST_LISTED_CLASSES = 100


@dataclass(frozen=True)
class Request:
    detector: str | None = None  # by default the one last used on this video in this folder, or else ours
    classes: tuple[str, ...] = ()  # by default all
    every: int = 1
    frame_rate: float = 0.0  # by default the video's own times
    device: str | None = None  # by default a GPU, if there is one


def detect_video(
    video: Path, path: Path, request: Request, progress: Callable[[float], None], before_change: Callable[[], None]
) -> None:
    """Make the folder `path` the video's sequence. The detector is loaded only if some frame needs it."""
    folder = VideoFolder(path, request.frame_rate)
    index, digest = index_video(video), digest_of([video])
    with opened_store(path, create=False) as store:
        folder.find_edits(digest, index, store)
        times = next((run.times for run in store.runs(digest) if run.times is not None), index.times)
    if BOXES_FILE in folder.edited:
        boxes, given = b"", {"--detector": request.detector, "--classes": request.classes, "--every": request.every > 1}
        for flag in filter(given.get, given):
            log.warning("%s has no effect, since %s has been edited", flag, path / BOXES_FILE)
    else:
        boxes, times = _detections(video, digest, index, path, request, progress)
    folder.save(digest, index, times, boxes, before_change)
    folder.link(video)


def _detections(
    video: Path, digest: str, index: VideoIndex, folder: Path, request: Request, progress: Callable[[float], None]
) -> tuple[bytes, FloatArray]:
    """The content of the file of boxes, and each frame's time."""
    with opened_store(folder, create=False) as store:
        source = _source_of(request.detector or store.last_detector(digest) or DEFAULT_DETECTOR)
        run = store.find(digest, source)
    labels = run.labels if run else load_detector(source, request.device).labels
    chosen = _chosen_labels(labels, request.classes)
    with opened_store(folder, create=True) as store:
        run = run or store.begin(digest, source, labels)
        store.mark_used(run)
        wanted = range(1, len(index.times if run.times is None else run.times) + 1, request.every)
        missing = len(set(wanted) - store.numbers(run))
        if missing < len(wanted):
            log.info("%d of %d frames have saved detections from %s", len(wanted) - missing, len(wanted), source.name)
        times = run.times
        if missing or times is None:
            stamps = _detect_frames(video, source, store, run, request, missing, progress)
            store.finish(run, times := index.times_from(stamps))
        frames = list(store.frames(run, request.every))
    content = format_detections(frames, chosen)
    warn_of_poor_detections(frames, content)
    return content, times


def _detect_frames(
    video: Path,
    source: Source,
    store: Store,
    run: Run,
    request: Request,
    expected: int,
    progress: Callable[[float], None],
) -> FloatArray:
    """Returns every frame's stamp. It decodes from the start, since seeking is inexact in many codecs."""
    seen, stamps, done = store.numbers(run), [], 0
    with contextlib.closing(decode_video(video)) as frames:
        for number, frame in enumerate(frames, 1):
            stamps.append(frame.stamp)
            if (number - 1) % request.every == 0 and number not in seen:
                detector = load_detector(source, request.device)
                progress(done / max(expected, done + 1))
                store.add(run, number, detector(frame.pixels("rgb24")))
                done += 1
    return np.array(stamps)


def _source_of(name: str) -> Source:
    folder = Path(name).expanduser()
    if not os.path.isdir(folder):
        return Source(name)
    files = sorted(path for path in folder.iterdir() if path.suffix in _MODEL_SUFFIXES and path.is_file())
    return Source(os.path.abspath(folder), digest_of(files))


def _chosen_labels(labels: Mapping[int, str], classes: tuple[str, ...]) -> dict[int, str]:
    """Case does not matter, nor a hyphen or an underscore for a space."""

    def plain(name: str) -> str:
        return " ".join(name.casefold().replace("_", " ").replace("-", " ").split())

    known = {plain(name): name for name in labels.values()}
    for name in classes:
        if plain(name) not in known:
            close = [known[key] for key in difflib.get_close_matches(plain(name), known)]
            listed = ", ".join(close or list(known.values())[:_MOST_LISTED_CLASSES])
            raise InputError(
                f"the detector has no class {shown(name)}; {'the nearest are' if close else 'it has'} {listed}"
            )
    return {label: name for label, name in labels.items() if not classes or plain(name) in map(plain, classes)}

"""`Detections` as the bag that a detector and its cue readers would have recorded."""

import heapq
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from lp_tracker._base.arrays import FloatArray
from lp_tracker._base.errors import InputError, log
from lp_tracker._base.limits import ASSUMED_FRAME_RATE
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import Cue, Readings
from lp_tracker._formats.bags import topics
from lp_tracker._formats.bags.codec import (
    CAMERA_INFO,
    DETECTIONS_2D,
    DETECTIONS_3D,
    IMAGE,
    NANOSECONDS,
    Message,
    encode,
    new_header,
)
from lp_tracker._formats.bags.cues import vectors_message
from lp_tracker._formats.bags.images import size_message
from lp_tracker._formats.bags.messages import as_boxes_3d, boxes_3d_message, boxes_message
from lp_tracker._formats.bags.storage import STORAGE_OF_SUFFIX, Record, new_bag
from lp_tracker._formats.rig_file import RIG_FILE, RigFile

MAX_BAG_FRAMES = 10**7  # of one camera; every frame is a message, even an empty one
MAX_STAMP = 2**31 * NANOSECONDS
INFO_INTERVAL = NANOSECONDS  # between camera_info messages
CAMERA_FRAME, WORLD_FRAME = "camera", "map"


def write_bag(
    detections: Detections,
    path: Path,
    *,
    rig_file: RigFile | None = None,
    storage: str = "sqlite3",
    cue_delay: float = 0.0,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write one message for every frame. Cues are recorded `cue_delay` seconds after their detections."""
    if detections.rig is not None and path.suffix in STORAGE_OF_SUFFIX:
        raise InputError(f"{path}: a rig's bag is a folder, which also holds its {RIG_FILE}; drop {path.suffix}")
    cameras: list[str | None] = [None] if detections.rig is None else list(detections.rig.cameras)
    topics.check_tokens(filter(None, cameras), "cameras")
    topics.check_tokens(detections.cues, "cues")
    views = [
        detections if camera is None else detections[np.asarray(detections.cameras) == camera] for camera in cameras
    ]
    schedules = [_schedule(view, detections) for view in views]
    if max(times[-1] for _, times in schedules) * NANOSECONDS >= MAX_STAMP:
        raise InputError(f"{path}: the times are too large for header stamps")
    start = min(times[0] for _, times in schedules)
    shift = 0.0 if start > 0 else 1 - start  # a stamp of zero means that there is none
    kinds: dict[str, str] = {}
    streams = []
    for camera, view, (first, times) in zip(cameras, views, schedules, strict=True):
        stamps = np.round((times + shift) * NANOSECONDS).astype(np.int64).tolist()
        for topic, kind, messages in _topics_of(view, camera, first, stamps):
            kinds[topic] = kind
            streams.append(_records(topic, messages, round(cue_delay * NANOSECONDS) if topics.is_cue(topic) else 0))
    span = max(times[-1] for _, times in schedules) - start + cue_delay
    with new_bag(path, kinds, storage) as bag:
        for record in heapq.merge(*streams, key=lambda record: record.arrival):
            bag.write(record)
            if progress is not None and span:
                progress((record.arrival / NANOSECONDS - shift - start) / span)
        if rig_file is not None:
            (bag.folder / RIG_FILE).write_text(_rig_text(rig_file), encoding="utf-8")


def _schedule(view: Detections, whole: Detections) -> tuple[int, FloatArray]:
    """A camera's first frame number, and the time of each frame from it to the recording's end."""
    rate = whole.frame_rate or ASSUMED_FRAME_RATE
    known = view if len(view) else whole
    assert known.frames is not None and whole.frames is not None
    numbers, rows = np.unique(known.frames, return_index=True)
    numbers, times = (numbers, known.times[rows]) if len(known) else (np.array([1]), np.array([1 / rate]))
    period = np.ptp(times) / np.ptp(numbers) if len(numbers) > 1 else 1 / rate
    tail = max((whole.last_frame or 0) - whole.frames.max(initial=1), 0) / rate
    end = whole.times.max(initial=times[-1]) + tail
    first, last = min(int(numbers[0]), 1), int(numbers[-1] + round((end - times[-1]) / period))
    if last - first >= MAX_BAG_FRAMES:
        raise InputError(f"frames {first} to {last} would each be a message; the limit is {MAX_BAG_FRAMES}")
    if first < 1:
        log.warning("frame %d becomes frame 1, since a bag's n-th message is its frame n", first)
    every = np.arange(first, last + 1)
    return first, np.interp(every, numbers, times) + (every - every.clip(numbers[0], numbers[-1])) * period


def _topics_of(
    view: Detections, camera: str | None, first: int, stamps: list[int]
) -> Iterator[tuple[str, str, Iterator[tuple[int, Message | None]]]]:
    """Each topic's name, type and messages, which are made as they are written."""
    assert view.frames is not None
    view = view[np.argsort(view.frames, kind="stable")]
    assert view.frames is not None
    bounds = np.searchsorted(view.frames, np.arange(first, first + len(stamps) + 1))
    kind = DETECTIONS_2D if view.points is None else DETECTIONS_3D
    frame_id = WORLD_FRAME if kind == DETECTIONS_3D else topics.topic_token(camera or CAMERA_FRAME)

    def each_frame(make: Callable[..., Message | None], *arguments: str) -> Iterator[tuple[int, Message | None]]:
        for stamp, start, end in zip(stamps, bounds, bounds[1:], strict=False):
            yield stamp, make(new_header(stamp, frame_id), view[start:end], *arguments)

    size = view.image_size if view.rig is None or camera is None else view.rig.cameras[camera].image_size
    if size is not None:
        beats = range(stamps[0], stamps[-1] + 1, max(INFO_INTERVAL, (stamps[-1] - stamps[0]) // len(stamps)))
        infos = ((beat, size_message(new_header(beat, frame_id), round(size[0]), round(size[1]))) for beat in beats)
        yield "/" + topics.topic_of(camera, topics.INFO_TOPIC), CAMERA_INFO, infos
    yield "/" + topics.topic_of(camera, topics.INPUT_OF_KIND[kind]), kind, each_frame(_detections_message)
    for name, cue in view.cues.items():
        cue_kind = DETECTIONS_2D if isinstance(cue, Readings) else IMAGE
        yield "/" + topics.cue_topic(camera, name), cue_kind, each_frame(_cue_message, name)


def _records(topic: str, messages: Iterator[tuple[int, Message | None]], delay: int) -> Iterator[Record]:
    return (Record(topic, stamp + delay, encode(message)) for stamp, message in messages if message is not None)


def _detections_message(header: Message, frame: Detections) -> Message:
    labels = [""] * len(frame) if frame.classes is None else [label or "" for label in frame.classes]
    if frame.points is not None:
        boxes = as_boxes_3d(frame.points) if frame.boxes_3d is None else frame.boxes_3d
        return boxes_3d_message(header, boxes, frame.scores, labels)
    assert frame.boxes is not None
    return boxes_message(header, frame.boxes, frame.scores, labels)


def _cue_message(header: Message, frame: Detections, name: str) -> Message | None:
    """None where nothing was read."""
    cue: Cue = frame.cues[name]
    if not isinstance(cue, Readings):
        return None if np.isnan(cue).all() else vectors_message(header, cue)
    read = np.not_equal(cue.values, np.array(None))
    boxes = frame.boxes if frame.points is None else np.tile(frame.points, 2)
    assert boxes is not None
    return boxes_message(header, boxes[read], cue.confidences[read], cue.values[read]) if read.any() else None


def _rig_text(rig_file: RigFile) -> str:
    """The calibration alone, with any file that it names written in: the stamps carry the clocks."""

    def plain(entry: dict[str, Any]) -> dict[str, Any]:
        lists = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in entry.items()}
        return {key: value for key, value in lists.items() if value is not None}

    cameras = {name: plain(entry) for name, entry in rig_file.cameras.items()}
    document = plain({"frame_rate": rig_file.frame_rate, "area": rig_file.area, "cameras": cameras})
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, allow_unicode=True)

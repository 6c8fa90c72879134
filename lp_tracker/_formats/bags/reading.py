"""A bag's detections, cues and images as `Detections`."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._data.detections import Detections
from lp_tracker._data.readings import COLOR_CUE, Cue
from lp_tracker._formats.bags.codec import NANOSECONDS, decode, stamp_of
from lp_tracker._formats.bags.cues import color_of, cue_of, merged_cue
from lp_tracker._formats.bags.images import lens_of, supplied_by
from lp_tracker._formats.bags.messages import Sighting, sighting_of
from lp_tracker._formats.bags.stamps import StampClock
from lp_tracker._formats.bags.storage import Bag, Record
from lp_tracker._formats.bags.topics import Layout, Source, find_layout
from lp_tracker._formats.joined_cues import joined_cue, width_of
from lp_tracker._formats.text import Progress
from lp_tracker._settings.config import Config

CUE_LEAD = 5 * NANOSECONDS  # a cue or image may be recorded this long before its detections
RATE_DIGITS = 6  # stamps are whole nanoseconds, so 30 frames a second would come out as 30.0000003


@dataclass
class _Frame:
    camera: str | None
    number: int
    stamp: int
    arrival: int
    sighting: Sighting
    time: float = math.nan
    cues: dict[str, Cue] = field(default_factory=dict)


def read_bag(path: str | Path, config: Config, topic: str | None = None, progress: Progress = None) -> Detections:
    """Each camera's n-th detection message is its frame n, at the time of its header."""
    bag = Bag(path)
    layout = find_layout(bag, topic)
    problems: Counter[tuple[str, str]] = Counter()
    frames = _read_frames(bag, layout, progress)
    _time_frames(frames, layout, config, problems)
    for camera, source in layout.sources.items():
        _attach_cues(bag, source, [frame for frame in frames if frame.camera == camera], config, problems)
    for (name, problem), count in problems.items():
        log.warning("%s: %s: %s (%d of %d messages)", bag.path, name, problem, count, bag.counts[name])
    try:
        return _joined(frames, layout, _lenses(bag, layout), config)
    except InputError as error:
        raise InputError(f"{bag.path}: {error}") from None


def _read_frames(bag: Bag, layout: Layout, progress: Progress) -> list[_Frame]:
    camera_of = {source.detections: camera for camera, source in layout.sources.items()}
    total = sum(bag.counts[topic] for topic in camera_of)
    frames: list[_Frame] = []
    counts: Counter[str] = Counter()
    for topic, arrival, data in bag.records(camera_of):
        counts[topic] += 1
        try:
            sighting = sighting_of(decode(data, bag.kinds[topic]))
        except InputError as error:
            raise InputError(f"{bag.path}: {topic}, message {counts[topic]}: {error}") from None
        frames.append(_Frame(camera_of[topic], counts[topic], stamp_of(data), arrival, sighting))
        if progress is not None:
            progress(len(frames) / total)
    return frames


def _time_frames(frames: list[_Frame], layout: Layout, config: Config, problems: Counter[tuple[str, str]]) -> None:
    """Give a time to each frame that can be used. After a jump back, the rest is moved behind a long pause."""
    clock, shifts, latest = StampClock(), [0.0], -math.inf
    lap_of: dict[str | None, int] = {}
    last_of: dict[str | None, float] = {}
    for frame in frames:
        camera, topic = frame.camera, layout.sources[frame.camera].detections
        seconds = clock.seconds(frame.stamp, frame.arrival)
        if not frame.stamp and camera in last_of:
            problems[topic, "zero stamps, so the time of recording is used"] += 1
        lap, last = lap_of.setdefault(camera, len(shifts) - 1), last_of.get(camera, -math.inf)
        if seconds < last - config.late_tolerance:
            problems[topic, "stamps jump back, as in a loop; motion starts afresh there"] += 1
            lap = lap_of[camera] = lap + 1
            if lap == len(shifts):
                shifts.append(latest + 2 * config.max_gap + config.window - seconds)
        elif seconds <= last:
            problems[topic, "frames that repeat a stamp or come late are dropped"] += 1
            continue
        last_of[camera], frame.time = seconds, seconds + shifts[lap]
        latest = max(latest, frame.time)


def _attach_cues(
    bag: Bag, source: Source, frames: list[_Frame], config: Config, problems: Counter[tuple[str, str]]
) -> None:
    name_of = {topic: name for name, topic in source.cues.items()} if config.use_cues else {}
    if config.color and COLOR_CUE not in source.cues:
        if len(source.images) != 1:
            found = ", ".join(source.images) or "none"
            raise InputError(f"{bag.path}: colour needs one image topic beside {source.detections}; there are {found}")
        name_of[source.images[0]] = COLOR_CUE
    for record, frame in _with_frames(bag.records(name_of), frames):
        try:
            if frame is None and record.topic not in source.images:
                raise InputError("cues with the stamp of no detection message are left out")
            if frame is not None and frame.sighting.labels:
                message, boxes = decode(record.data, bag.kinds[record.topic]), frame.sighting.boxes
                is_image = record.topic in source.images
                cue = color_of(message, boxes, config) if is_image else cue_of(message, boxes)
                frame.cues[name_of[record.topic]] = merged_cue(frame.cues.get(name_of[record.topic]), cue)
        except InputError as error:
            problems[record.topic, str(error)] += 1
    for topic in source.images:
        if topic in name_of and not any(COLOR_CUE in frame.cues for frame in frames):
            problems[topic, "no usable image has the stamp of any detection"] = bag.counts[topic]


def _with_frames(records: Iterator[Record], frames: list[_Frame]) -> Iterator[tuple[Record, _Frame | None]]:
    """Each record with the frame of its stamp; where stamps repeat, the last one recorded by then."""
    by_stamp = defaultdict(list)
    for frame in frames:
        if not math.isnan(frame.time):
            by_stamp[frame.stamp].append(frame)
    for record in records:
        stamp = stamp_of(record.data)
        same = by_stamp.get(stamp, [])
        after = bisect.bisect_right(same, record.arrival + (CUE_LEAD if stamp else 0), key=lambda each: each.arrival)
        yield record, same[max(after - 1, 0)] if same else None


def _lenses(bag: Bag, layout: Layout) -> dict[Any, dict[str, Any]]:
    lenses = {}
    for camera, source in layout.sources.items():
        if source.info is not None:
            first = next(bag.records([source.info]))
            try:
                lenses[camera] = lens_of(decode(first.data, bag.kinds[source.info]))
            except InputError as error:
                log.warning("%s: %s: %s", bag.path, source.info, error)
    return lenses


def _joined(frames: list[_Frame], layout: Layout, lenses: dict[Any, dict[str, Any]], config: Config) -> Detections:
    last_frame = max(frame.number for frame in frames)
    frames = [frame for frame in frames if not math.isnan(frame.time)]
    sightings = [frame.sighting for frame in frames]
    sizes = [len(sighting.labels) for sighting in sightings]
    labels = [label for sighting in sightings for label in sighting.labels]
    spatial = sightings[0].points is not None
    rig = None if layout.rig is None else layout.rig.rig(supplied_by(lenses, layout.rig.cameras))
    return Detections(
        times=np.repeat([frame.time for frame in frames], sizes),
        boxes=None if spatial else np.concatenate([sighting.boxes for sighting in sightings]),
        points=np.concatenate([each.points for each in sightings if each.points is not None]) if spatial else None,
        scores=np.concatenate([sighting.scores for sighting in sightings]),
        classes=labels if any(labels) else None,
        cues={name: _whole_cue(name, frames) for name in {name for frame in frames for name in frame.cues}},
        cameras=None if rig is None else np.repeat(np.array([frame.camera for frame in frames], object), sizes),
        rig=rig,
        frames=np.repeat([frame.number for frame in frames], sizes),
        frame_rate=config.frame_rate or (rig and rig.frame_rate) or _frame_rate(frames),
        last_frame=last_frame,
        image_size=lenses.get(None, {}).get("image_size"),
    )


def _whole_cue(name: str, frames: list[_Frame]) -> Cue:
    """One row for every detection. Vectors of another width than the commonest are left out."""
    parts = [frame.cues.get(name) for frame in frames]
    widths = Counter(width_of(cue) for cue in parts if cue is not None)
    ((width, fitting),) = widths.most_common(1)
    if odd := widths.total() - fitting:
        log.warning("cue %s: %d messages differ in shape from the rest, and are left out", name, odd)
    parts = [cue if cue is not None and width_of(cue) == width else None for cue in parts]
    return joined_cue(parts, [len(frame.sighting.labels) for frame in frames])


def _frame_rate(frames: list[_Frame]) -> float | None:
    """Of the fastest camera, from its median step."""
    rates = []
    for camera in {frame.camera for frame in frames}:
        steps = np.diff([frame.time for frame in frames if frame.camera == camera])
        if len(steps):
            usual = np.sort(steps)[(len(steps) - 1) // 2]
            rates.append(1 / steps[np.abs(steps - usual) < usual / 2].mean())
    return float(f"{max(rates):.{RATE_DIGITS}g}") if rates else None

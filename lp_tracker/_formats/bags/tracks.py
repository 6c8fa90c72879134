"""A recorded `tracks` or `tracks_3d` topic as `Tracks`."""

import bisect
from collections import defaultdict
from pathlib import Path

import numpy as np

from lp_tracker._base.errors import InputError, log
from lp_tracker._data.results import Tracks, join_tracks
from lp_tracker._data.shapes import as_fields
from lp_tracker._formats.bags.bodies import LEVELLED, UNMOVED, is_optical
from lp_tracker._formats.bags.codec import DETECTIONS_2D, DETECTIONS_3D, NANOSECONDS, decode, stamp_of
from lp_tracker._formats.bags.messages import sighting_of
from lp_tracker._formats.bags.storage import Bag, Record
from lp_tracker._formats.bags.topics import OUTPUT_OF_KIND, detection_topics, last_token, listing, named_topic
from lp_tracker._geometry.box import Box
from lp_tracker._geometry.box_3d import Box3D


def read_bag_tracks(path: str | Path, topic: str | None = None) -> Tracks:
    """Frames are numbered as the bag's detections are, so that a lost answer shifts no other."""
    bag = Bag(path)
    topic = _tracks_topic(bag) if topic is None else named_topic(bag, topic)
    kind, records = bag.kinds[topic], list(bag.records([topic]))
    frames = _frame_numbers(bag, topic, [stamp_of(record.data) for record in records])
    if unmatched := frames.count(None):
        log.warning("%s: %s: %d messages answer no recorded detections, and are left out", bag.path, topic, unmatched)
    last_of_frame = {frame: record for frame, record in zip(frames, records, strict=True) if frame is not None}
    names: dict[str, int] = {}
    parts = [(Box if kind == DETECTIONS_2D else Box3D).no_tracks()]
    for frame, record in sorted(last_of_frame.items()):
        try:
            parts.append(_tracks_of(record, kind, frame, names))
        except InputError as error:
            raise InputError(f"{bag.path}: {topic}, frame {frame}: {error}") from None
    tracks = join_tracks(parts)
    if all(name.isdecimal() and 0 < len(name) < 19 and name[0] != "0" for name in names):
        tracks.ids = np.array([0, *map(int, names)], np.int64)[tracks.ids]
    return tracks[np.lexsort((tracks.ids, tracks.frames))]


def _tracks_topic(bag: Bag) -> str:
    for kind in (DETECTIONS_3D, DETECTIONS_2D):
        topics = [name for name in sorted(bag.kinds) if last_token(name) == OUTPUT_OF_KIND[kind]]
        if len(topics) > 1:
            raise InputError(f"{bag.path}: there are several topics of tracks, {', '.join(topics)}; name one")
        if topics:
            return named_topic(bag, topics[0])
    raise InputError(f"{bag.path}: there is no `tracks` or `tracks_3d` topic; {listing(bag)}")


def _tracks_of(record: Record, kind: str, frame: int, names: dict[str, int]) -> Tracks:
    """Ids are places in `names`, from 1, since another tracker's may be any text."""
    message = decode(record.data, kind)
    seen = sighting_of(message)
    ids = np.array([names.setdefault(d.id, len(names) + 1) if d.id else -1 for d in message.detections], np.int64)
    times, frames = np.full(len(ids), stamp_of(record.data) / NANOSECONDS), np.full(len(ids), frame)
    unknown = np.full((len(ids), 2), np.nan)
    rows = seen.boxes if seen.bodies is None else seen.bodies.upright(LEVELLED if is_optical(seen.frame) else UNMOVED)
    tracks = Tracks(times, frames, ids, seen.scores, np.full(len(ids), -1), unknown, unknown, **as_fields(rows))
    tracks = tracks[ids > 0]
    if len(set(tracks.ids)) < len(tracks):
        raise InputError("an id appears twice")
    return tracks


def _frame_numbers(bag: Bag, topic: str, stamps: list[int]) -> list[int | None]:
    inputs = detection_topics(bag)
    alike = [name for name in inputs if bag.kinds[name] == bag.kinds[topic] and name != topic]
    beside = [name for name in alike if name.rpartition("/")[0] == topic.rpartition("/")[0]] or alike
    if len(beside) == 1:
        return _answered_frames(stamps, [stamp_of(record.data) for record in bag.records(beside)])
    if bag.kinds[topic] == DETECTIONS_2D or not any(stamps):
        return list(range(1, len(stamps) + 1))
    cameras = inputs or [name for name in bag.kinds if last_token(name) == OUTPUT_OF_KIND[DETECTIONS_2D]] or [topic]
    frame_of = _rig_frames({(stamp_of(record.data), record.topic) for record in bag.records(cameras)})
    return [frame_of.get(stamp) for stamp in stamps]


def _answered_frames(answers: list[int], questions: list[int]) -> list[int | None]:
    """For each answer, the next detection message that has its stamp."""
    frames_of = defaultdict(list)
    for frame, stamp in enumerate(questions, 1):
        frames_of[stamp].append(frame)
    frames: list[int | None] = []
    last = 0
    for stamp in answers:
        same = frames_of[stamp]
        index = bisect.bisect_right(same, last)
        frames.append(same[index] if index < len(same) else None)
        last = frames[-1] or last
    return frames


def _rig_frames(messages: set[tuple[int, str]]) -> dict[int, int]:
    """A new frame starts whenever a camera speaks for a second time."""
    cameras_at = defaultdict(set)
    for stamp, camera in messages:
        cameras_at[stamp].add(camera)
    frame_of, frame = {}, 1
    heard: set[str] = set()
    for stamp in sorted(cameras_at):
        if heard & cameras_at[stamp]:
            frame, heard = frame + 1, set()
        heard |= cameras_at[stamp]
        frame_of[stamp] = frame
    return frame_of

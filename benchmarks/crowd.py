"""An endless simulated crowd of short-lived targets, at one density whatever their number."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import lp_tracker as lp

FRAME_RATE = 25.0  # a second
LIFETIMES = (2.0, 10.0)  # seconds
AREA_PER_TARGET = 80_000  # square pixels; 25 targets fill a full-HD image
HEIGHTS = (80.0, 160.0)  # pixels
ASPECT = 0.4
SPEED = 60.0  # pixels a second, along each axis
TURNING = 30.0  # pixels a second that the velocity wanders in a second
BOX_NOISE = 0.015  # heights
DETECTION_RATE = 0.95
SCORES = (0.7, 0.95)
READING_RATE = 0.1  # of detections, for each cue
NUMBERS = 100  # so that a long recording has many targets with each number
EMBEDDING_WIDTH = 128
EMBEDDING_NOISE = 0.4  # of the embedding's length


class CrowdFrame(NamedTuple):
    time: float
    boxes: np.ndarray
    scores: np.ndarray
    cues: dict[str, Any]
    targets: np.ndarray  # the truth


def crowd_frames(count: int, cues: tuple[str, ...] = (), seed: int = 0) -> Iterator[CrowdFrame]:
    """`count` targets at a time, each replaced when its life ends. `cues` may name `number` and `embedding`."""
    random = np.random.default_rng(seed)
    positions, velocities, looks = np.zeros((count, 2)), np.zeros((count, 2)), np.zeros((count, EMBEDDING_WIDTH))
    heights, ends, targets = np.zeros(count), np.zeros(count), np.zeros(count, int)
    for frame in itertools.count(1):
        time = frame / FRAME_RATE
        new = np.flatnonzero(ends < time)
        if len(new):
            targets[new] = targets.max() + 1 + np.arange(len(new))
            positions[new] = random.uniform(0, np.sqrt(count * AREA_PER_TARGET), (len(new), 2))
            velocities[new] = random.normal(0, SPEED, (len(new), 2))
            heights[new], ends[new] = random.uniform(*HEIGHTS, len(new)), time + random.uniform(*LIFETIMES, len(new))
            looks[new] = random.normal(size=(len(new), EMBEDDING_WIDTH))
        velocities += random.normal(0, TURNING / np.sqrt(FRAME_RATE), velocities.shape)
        positions += velocities / FRAME_RATE
        seen = random.permutation(np.flatnonzero(random.random(count) < DETECTION_RATE))
        shapes = np.array([-ASPECT, -1, ASPECT, 1]) / 2 + random.normal(0, BOX_NOISE, (len(seen), 4))
        boxes = np.tile(positions[seen], 2) + shapes * heights[seen, None]
        readings: dict[str, Any] = {}
        if "number" in cues:
            readings["number"] = np.where(random.random(len(seen)) < READING_RATE, targets[seen] % NUMBERS, np.nan)
        if "embedding" in cues:
            readings["embedding"] = embeddings = np.full((len(seen), EMBEDDING_WIDTH), np.nan, np.float32)
            read = random.random(len(seen)) < READING_RATE
            embeddings[read] = random.normal(looks[seen[read]], EMBEDDING_NOISE)
        yield CrowdFrame(time, boxes, random.uniform(*SCORES, len(seen)), readings, targets[seen])


def crowd(size: int, count: int, cues: tuple[str, ...] = ()) -> tuple[lp.Detections, np.ndarray]:
    """A recording of `size` detections, and the true target of each."""
    columns: dict[str, np.ndarray] = {}
    start = 0
    for frame in crowd_frames(count, cues):
        times = np.full(len(frame.boxes), frame.time)
        parts = {"times": times, "boxes": frame.boxes, "scores": frame.scores, "targets": frame.targets, **frame.cues}
        for name, part in parts.items():
            if name not in columns:  # filled in place, so that making the input does not set the peak of memory
                columns[name] = np.empty((size, *part.shape[1:]), part.dtype)
            columns[name][start : start + len(part)] = part[: size - start]
        start += len(times)
        if start >= size:
            break
    readings = {name: columns[name] for name in cues}
    detections = lp.Detections(
        columns["times"], columns["boxes"], columns["scores"], cues=readings, frame_rate=FRAME_RATE
    )
    return detections, columns["targets"]


def purity(targets: np.ndarray, ids: np.ndarray) -> float:
    """The percentage of detections that carry their target's main id, where that id's main target is theirs."""
    pairs, counts = np.unique(np.column_stack([targets, ids])[ids > 0], axis=0, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    main_of_target, main_of_id = (order[np.unique(side, return_index=True)[1]] for side in pairs[order].T)
    return 100 * counts[np.intersect1d(main_of_target, main_of_id)].sum() / len(ids)

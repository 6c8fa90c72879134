"""Two simulated scenes of any length: a football match, and a road with a plate reader."""

import itertools
import string
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import lp_tracker as lp

FRAME_RATE = 25.0  # a second
MINUTE = round(60 * FRAME_RATE)  # frames
IMAGE_SIZE = (1920, 1080)  # pixels
BOX_NOISE = 0.015  # box heights
MISS_RATE = 0.03
SCORES = (0.6, 0.95)

TEAMS = np.array(["home", "away"], dtype=object)
TEAM_SIZE = 11
NUMBERS = np.arange(1, 40).astype(str).astype(object)  # both teams draw from these
FORMATION_REACH = (24.0, 22.0)  # metres from the play to a player's place, along and across the pitch
PLAY_SWING, PLAY_PERIOD = 6.0, 70.0  # metres by which the play outruns the camera, to and fro; seconds
RUN_PERIODS = np.array([7.0, 17.0, 43.0, 110.0])  # seconds; a player's path is a sum of such waves
RUN_REACHES = np.array([1.0, 3.0, 5.0, 6.0])  # metres
CAMERA_DISTANCE, CAMERA_HEIGHT = 75.0, 22.0  # metres
FOCAL_LENGTH, HORIZON = 3000.0, -480.0  # pixels
BODY_HEIGHT, BODY_ASPECT = 1.8, 0.4  # metres; width over height
HIDDEN_ABOVE, LEGIBLE_BELOW = 0.55, 0.1  # shares of a box that are covered
BURST_FRAMES = 10
NUMBER_BURSTS, TEAM_BURSTS = 0.08, 0.5  # shares of the time
WRONG_BURSTS, WRONG_READINGS = 0.05, 0.1

LANES = 4
LANE_WIDTH = 220.0  # pixels
CAR_SIZE = np.array([240.0, 130.0])  # pixels
PASSAGE_FRAMES = 50
HEADWAYS = (20, 80)  # frames between two cars of a lane
PLATE_CHARACTERS = np.array(list(string.ascii_uppercase + string.digits))
PLATE_LENGTH = 7
PLATE_READ_RATE = 0.3  # of a car's boxes
WRONG_CHARACTERS = 0.05
PARTIAL_PLATES, PARTIAL_LENGTH = 0.1, 5


class Scene(NamedTuple):
    """Rows sorted by frame, each with its true target."""

    frames: np.ndarray
    boxes: np.ndarray
    scores: np.ndarray
    targets: np.ndarray
    cues: dict[str, np.ndarray]

    def detections(self) -> lp.Detections:
        return lp.Detections(
            self.frames / FRAME_RATE,
            self.boxes,
            self.scores,
            cues=self.cues,
            frames=self.frames,
            frame_rate=FRAME_RATE,
            image_size=IMAGE_SIZE,
        )


def match(minutes: int) -> Scene:
    parts = list(itertools.islice(match_minutes(), minutes))
    *columns, cues = zip(*parts, strict=True)
    joined_cues = {name: np.concatenate([each[name] for each in cues]) for name in cues[0]}
    return Scene(*map(np.concatenate, columns), joined_cues)


def match_minutes() -> Iterator[Scene]:
    """An endless match of 22 players, a minute at a time."""
    random = np.random.default_rng(0)
    teams = np.repeat(TEAMS, TEAM_SIZE)
    numbers = np.concatenate([random.choice(NUMBERS, TEAM_SIZE, replace=False) for _ in TEAMS])
    places = random.uniform(-1, 1, (len(teams), 2)) * FORMATION_REACH
    periods = RUN_PERIODS * random.uniform(0.7, 1.3, (*places.shape, len(RUN_PERIODS)))
    phases = random.random(periods.shape)
    for first in itertools.count(1, MINUTE):
        times = np.arange(first, first + MINUTE) / FRAME_RATE
        positions = places + np.sin(2 * np.pi * (times[:, None, None, None] / periods + phases)) @ RUN_REACHES
        positions[..., 0] += PLAY_SWING * np.sin(2 * np.pi * times[:, None] / PLAY_PERIOD)
        boxes = _player_boxes(positions)
        covered = _covered_shares(boxes)
        in_view = ((boxes[..., :2] > 0) & (boxes[..., 2:] < IMAGE_SIZE)).all(axis=-1)
        cues = {
            "number": _bursts(random, numbers, NUMBERS, NUMBER_BURSTS, covered < LEGIBLE_BELOW),
            "team": _bursts(random, teams, TEAMS, TEAM_BURSTS, covered < LEGIBLE_BELOW),
        }
        frames, players = np.indices(covered.shape)
        yield _detected(random, frames + first, boxes, players, cues, in_view & (covered < HIDDEN_ABOVE))


def road(cars: int) -> Scene:
    """Each car passes once, and some of its plate's readings are partial or have wrong characters."""
    random = np.random.default_rng(0)
    targets, ages = np.indices((cars, PASSAGE_FRAMES))
    arrivals = random.integers(*HEADWAYS, (cars // LANES + 1, LANES)).cumsum(axis=0).ravel()[:cars]
    lanes, progress = targets % LANES, ages / (PASSAGE_FRAMES - 1)
    lefts = np.where(lanes < LANES / 2, progress, 1 - progress) * (IMAGE_SIZE[0] - CAR_SIZE[0])
    corners = np.dstack([lefts, (lanes + 0.5) * LANE_WIDTH])
    is_read = random.random(targets.shape) < PLATE_READ_RATE
    characters = random.choice(PLATE_CHARACTERS, (cars, PLATE_LENGTH))[targets[is_read]]
    wrong = random.random(characters.shape) < WRONG_CHARACTERS
    characters[wrong] = random.choice(PLATE_CHARACTERS, wrong.sum())
    characters[random.random(len(characters)) < PARTIAL_PLATES, PARTIAL_LENGTH:] = ""
    plates = np.full(targets.shape, None)
    plates[is_read] = characters.view(f"U{PLATE_LENGTH}").ravel()
    boxes = np.dstack([corners, corners + CAR_SIZE])
    return _detected(random, arrivals[:, None] + ages, boxes, targets, {"plate": plates}, np.ones_like(is_read))


def _player_boxes(positions: np.ndarray) -> np.ndarray:
    scales = FOCAL_LENGTH / (CAMERA_DISTANCE + positions[..., 1])
    centres, feet = IMAGE_SIZE[0] / 2 + scales * positions[..., 0], HORIZON + scales * CAMERA_HEIGHT
    heights = scales * BODY_HEIGHT
    return np.dstack([centres - BODY_ASPECT * heights / 2, feet - heights, centres + BODY_ASPECT * heights / 2, feet])


def _covered_shares(boxes: np.ndarray) -> np.ndarray:
    """How much of each box lies behind those of nearer players: frames × players."""
    left, top, right, bottom = np.moveaxis(boxes, -1, 0).astype(np.float32, order="C")

    def shared(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return (np.minimum(high[..., None], high[:, None]) - np.maximum(low[..., None], low[:, None])).clip(0)

    nearer = bottom[:, None] > bottom[..., None]
    return (shared(left, right) * shared(top, bottom) * nearer).sum(axis=2) / ((right - left) * (bottom - top))


def _bursts(
    random: np.random.Generator, truth: np.ndarray, values: np.ndarray, share: float, legible: np.ndarray
) -> np.ndarray:
    """A minute's readings, frames × players. Some bursts are wrong throughout, and so are some single readings."""

    def spoiled(readings: np.ndarray, rate: float) -> np.ndarray:
        return np.where(random.random(readings.shape) < rate, random.choice(values, readings.shape), readings)

    bursts = spoiled(np.tile(truth, (MINUTE // BURST_FRAMES + 1, 1)), WRONG_BURSTS)
    shown = random.random(bursts.shape) < share
    players = np.arange(len(truth))
    burst = (np.arange(MINUTE)[:, None] + players % BURST_FRAMES) // BURST_FRAMES  # so that they do not start together
    return np.where(shown[burst, players] & legible, spoiled(bursts[burst, players], WRONG_READINGS), None)


def _detected(
    random: np.random.Generator,
    frames: np.ndarray,
    boxes: np.ndarray,
    targets: np.ndarray,
    cues: dict[str, np.ndarray],
    visible: np.ndarray,
) -> Scene:
    rows = np.flatnonzero(visible & (random.random(visible.shape) > MISS_RATE))
    rows = rows[np.lexsort((random.random(len(rows)), frames.flat[rows]))]  # a row's place must not name its target
    seen = boxes.reshape(-1, 4)[rows]
    seen += random.normal(0, BOX_NOISE, seen.shape) * (seen[:, 3:] - seen[:, 1:2])
    readings = {name: cue.flat[rows] for name, cue in cues.items()}
    return Scene(frames.flat[rows], seen, random.uniform(*SCORES, len(rows)), targets.flat[rows], readings)

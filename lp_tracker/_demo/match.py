"""A five-a-side match, as a detector and a number reader would report it from a camera beside the court.

Players chase a play that swings from end to end, and defenders mark attackers, so paths cross all the time. A player
is lost behind nearer ones and beyond the sides of the image. Nothing is scripted: every seed is an ordinary match.
"""

from typing import NamedTuple

import numpy as np

from lp_tracker._base.arrays import BoolArray, FloatArray, IntArray, TextArray
from lp_tracker._data.detections import Detections
from lp_tracker._data.results import Tracks

NUMBER_CUE = "number"
FRAME_RATE = 25.0  # a second
IMAGE_SIZE = (1280, 600)  # pixels
COURT_SIZE = np.array([28.0, 15.0])  # metres; the origin is its centre
TEAM_SIZE = 5
JERSEY_NUMBERS = np.arange(2, 40)

CAMERA_POSITION = np.array([0.0, -22.0, 13.0])  # metres; it looks at the court's centre
FOCAL_LENGTH = 1350.0  # pixels

POSSESSION = 9.0  # seconds that the play spends toward one end
PLAY_REACH = 7.0  # metres from the centre at which the play turns
RUN_DURATION = 2.5  # seconds, on average, until a player heads somewhere else
ATTACKER_SPREAD = 3.5  # metres around the play
DEFENDER_SPREAD = 1.5  # metres around the marked attacker's goal
REACTION = 0.5  # seconds to take up a new velocity
TOP_SPEED = 5.0  # metres a second
BODY_HEIGHTS = (1.7, 2.0)  # metres
BODY_ASPECT = 0.4  # width over height

HIDDEN_ABOVE = 0.55  # share of a box that is covered when the detector loses it
MISS_RATE = 0.03  # of players in plain view
BOX_NOISE = 0.015  # box heights, in plain view
COVERED_BOX_NOISE = 0.06  # box heights more, for a box that is all covered
CLEAR_SCORE = 0.9
COVERED_SCORE_LOSS = 0.6
SCORE_NOISE = 0.04
FALSE_BOXES = 0.05  # a frame
FALSE_SCORES = (0.1, 0.5)

LEGIBLE_BELOW = 0.1  # share of a box that is covered
BURST_INTERVAL = 3.0  # seconds, on average, between the moments when a player's back faces the camera
BURST_DURATION = 0.3  # seconds
MISREAD_RATE = 0.1


class Match(NamedTuple):
    """A simulated recording, and the truth behind it.

    Attributes:
        detections: Sorted by frame, with the categorical cue `number`.
        truth: The true box of every player whose centre is in the image, hidden or not.
        players: For each detection, the id of its player in `truth`, or −1 for a false box.
        numbers: Each player's jersey number, by id.
    """

    detections: Detections
    truth: Tracks
    players: IntArray
    numbers: dict[int, str]


def simulate_match(seed: int = 0, seconds: float = 60.0) -> Match:
    random = np.random.default_rng(seed)
    frame_count = round(seconds * FRAME_RATE)
    numbers = random.choice(JERSEY_NUMBERS, 2 * TEAM_SIZE, replace=False)
    boxes = _boxes(_play(random, frame_count), random.uniform(*BODY_HEIGHTS, len(numbers)))
    covered = _covered_shares(boxes)
    in_view = np.abs(boxes[..., 0] + boxes[..., 2] - IMAGE_SIZE[0]) < IMAGE_SIZE[0]
    detected = in_view & (covered < HIDDEN_ABOVE) & (random.random(covered.shape) > MISS_RATE)
    readings = _read_numbers(random, numbers, covered)
    detections, players = _detect(random, boxes, covered, detected, readings)
    return Match(detections, _true_tracks(boxes, in_view), players, {k + 1: str(n) for k, n in enumerate(numbers)})


def project(points: FloatArray) -> FloatArray:
    """The pixels of points given as x, y and height in metres."""
    forward = -CAMERA_POSITION / np.linalg.norm(CAMERA_POSITION)
    right = np.array([1.0, 0.0, 0.0])
    seen = (points - CAMERA_POSITION) @ np.stack([right, np.cross(forward, right), forward], axis=1)
    return FOCAL_LENGTH * seen[..., :2] / seen[..., 2:] + np.array(IMAGE_SIZE) / 2


def _play(random: np.random.Generator, frame_count: int) -> FloatArray:
    """Every player's place on the court: frames × players × 2."""
    spreads = np.repeat([ATTACKER_SPREAD, DEFENDER_SPREAD], TEAM_SIZE)[:, None]
    offsets = random.normal(0, spreads, (2 * TEAM_SIZE, 2))
    positions = random.uniform(-0.4, 0.4, offsets.shape) * COURT_SIZE
    goals = _goals(random, frame_count, spreads, offsets)
    places, velocities = positions @ (1, 1j), np.zeros(len(positions), complex)  # x + iy takes fewer steps a frame
    path = np.empty(goals.shape[:2], complex)
    for frame, goal in enumerate(goals[..., 0] + 1j * goals[..., 1]):
        way = goal - places
        wanted = way / np.maximum(2 * REACTION, np.abs(way) / TOP_SPEED)
        velocities += (wanted - velocities) / (REACTION * FRAME_RATE)
        path[frame] = places = places + velocities / FRAME_RATE
    return np.dstack([path.real, path.imag])


def _goals(random: np.random.Generator, frame_count: int, spreads: FloatArray, first_offsets: FloatArray) -> FloatArray:
    """Where each player heads: frames × players × 2."""
    chances, draws = np.empty((frame_count, len(spreads))), np.empty((frame_count, *first_offsets.shape))
    for frame in range(frame_count):
        random.random(out=chances[frame])
        random.standard_normal(out=draws[frame])
    frames = np.arange(frame_count)[:, None]
    last_change = np.maximum.accumulate(np.where(chances < 1 / (RUN_DURATION * FRAME_RATE), frames, -1))
    offsets = np.where(last_change[..., None] < 0, first_offsets, spreads * draws[last_change, np.arange(len(spreads))])
    play = PLAY_REACH * np.sin(np.pi * frames[..., None] / (FRAME_RATE * POSSESSION)) * (1, 0)
    attackers = play + offsets[:, :TEAM_SIZE]
    return np.hstack([attackers, attackers + offsets[:, TEAM_SIZE:]]).clip(-COURT_SIZE / 2, COURT_SIZE / 2)


def _boxes(positions: FloatArray, body_heights: FloatArray) -> FloatArray:
    ground = np.zeros(positions.shape[:2])
    feet, heads = project(np.dstack([positions, ground])), project(np.dstack([positions, ground + body_heights]))
    centres = (feet[..., 0] + heads[..., 0]) / 2
    half_widths = BODY_ASPECT * (feet[..., 1] - heads[..., 1]) / 2
    return np.dstack([centres - half_widths, heads[..., 1], centres + half_widths, feet[..., 1]])


def _covered_shares(boxes: FloatArray) -> FloatArray:
    """How much of each box lies behind the boxes of nearer players: frames × players."""
    left, top, right, bottom = np.moveaxis(boxes, -1, 0).copy()

    def shared(low: FloatArray, high: FloatArray) -> FloatArray:
        return (np.minimum(high[..., None], high[:, None]) - np.maximum(low[..., None], low[:, None])).clip(0)

    hidden = shared(left, right) * shared(top, bottom) * (bottom[:, None] > bottom[..., None])
    return (hidden.sum(axis=2) / ((right - left) * (bottom - top))).clip(0, 1)


def _read_numbers(random: np.random.Generator, numbers: IntArray, covered: FloatArray) -> TextArray:
    """What the reader says of each player in each frame: mostly None, and now and then a wrong number."""
    frames = np.arange(len(covered))[:, None]
    starts = random.random(covered.shape) < 1 / (BURST_INTERVAL * FRAME_RATE)
    since_start = frames - np.maximum.accumulate(np.where(starts, frames, -np.inf))
    legible = (since_start < BURST_DURATION * FRAME_RATE) & (covered < LEGIBLE_BELOW)
    misread = random.random(covered.shape) < MISREAD_RATE
    readings = np.full(covered.shape, None)
    readings[legible] = np.where(misread, random.choice(JERSEY_NUMBERS, covered.shape), numbers)[legible].astype(str)
    return readings


def _detect(
    random: np.random.Generator, boxes: FloatArray, covered: FloatArray, detected: BoolArray, readings: TextArray
) -> tuple[Detections, IntArray]:
    """Noisy boxes of the detected players, among false ones, and the player behind each."""
    frames, players = np.nonzero(detected)
    seen, cover = boxes[detected], covered[detected]
    noise = (seen[:, 3] - seen[:, 1]) * (BOX_NOISE + COVERED_BOX_NOISE * cover)
    seen = seen + random.normal(0, noise[:, None], seen.shape)
    scores = random.normal(CLEAR_SCORE - COVERED_SCORE_LOSS * cover, SCORE_NOISE).clip(0, 1)

    false_count = random.poisson(FALSE_BOXES * len(boxes))
    false_places = random.uniform(-0.35, 0.35, (1, false_count, 2)) * COURT_SIZE
    false_boxes = _boxes(false_places, random.uniform(*BODY_HEIGHTS, false_count))[0]
    frames = np.append(frames, random.integers(len(boxes), size=false_count)) + 1
    detections = Detections(
        times=frames / FRAME_RATE,
        boxes=np.vstack([seen, false_boxes]).round(2),
        scores=np.append(scores, random.uniform(*FALSE_SCORES, false_count)).round(3),
        cues={NUMBER_CUE: [*readings[detected], *[None] * false_count]},
        frames=frames,
        frame_rate=FRAME_RATE,
        last_frame=len(boxes),
        image_size=IMAGE_SIZE,
    )
    order = np.lexsort((random.random(len(frames)), frames))  # a row's place in its frame must not name its player
    return detections[order], np.append(players + 1, np.full(false_count, -1))[order]


def _true_tracks(boxes: FloatArray, in_view: BoolArray) -> Tracks:
    frames, players = np.nonzero(in_view)
    centres = (boxes[..., :2] + boxes[..., 2:]) / 2
    velocities = np.diff(centres, axis=0, prepend=centres[:1]) * FRAME_RATE
    return Tracks(
        times=(frames + 1) / FRAME_RATE,
        frames=frames + 1,
        ids=players + 1,
        scores=np.ones(len(frames)),
        rows=np.full(len(frames), -1),
        velocities=velocities[in_view],
        variances=np.zeros((len(frames), 2)),
        boxes=boxes[in_view],
    )

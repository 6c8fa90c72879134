"""Simulated scenes of things other than walking people: balls, cars, goods, tools and particles.

A scene is a function of a random generator. Most describe their targets at an instant, and let `detect` film them.
"""

from typing import NamedTuple

import numpy as np

import lp_tracker as lp

PICTURE = np.array([1280.0, 720.0])
CLUTTER = -1


class Thing(NamedTuple):
    who: int
    centre: tuple
    size: tuple
    logit: float = 2.0  # of its usual score
    kind: str | None = None


class Take(NamedTuple):
    """A scene's detections, a row each, and the truth."""

    rate: float
    frames: np.ndarray
    coordinates: np.ndarray  # boxes or points
    scores: np.ndarray
    classes: np.ndarray | None
    who: np.ndarray

    def track(self, mode, **settings):
        field = {"points" if self.coordinates.shape[1] == 2 else "boxes": self.coordinates}
        detections = lp.Detections(
            self.frames / self.rate, scores=self.scores, classes=self.classes, frames=self.frames + 1, **field
        )
        return lp.track(detections, lp.Config(mode=mode, **settings))


def detect(random, things_at, seconds, rate, missed=0.04, stride=1):
    """Each side errs by 1.5% of the box and 0.4 px. A box is cut at the border, and lost when half of it is."""
    frames = range(0, round(seconds * rate), stride)
    rows = [(frame, *thing) for frame in frames for thing in things_at(frame / rate)]
    frames, who, centres, sizes, logits, kinds = (np.array(column) for column in zip(*rows, strict=True))
    boxes = np.hstack([centres - sizes / 2, centres + sizes / 2])
    boxes = random.normal(boxes, np.hypot(0.015 * np.tile(sizes, 2), 0.4)).clip(0, np.tile(PICTURE, 2))
    in_view = ((boxes[:, 2:] - boxes[:, :2]) / sizes).prod(axis=1) > 0.5
    kept = in_view & (random.random(len(who)) > missed)
    scores = 1 / (1 + np.exp(-random.normal(logits, 0.3)))
    return Take(rate, frames[kept], boxes[kept], scores[kept], kinds[kept] if kinds[0] else None, who[kept])


def players(random, count=8, kind=None, logit=2.2):
    """A function of time: each circles a spot of his own in the upper part of the picture, at walking pace."""
    spots = [(170 + 310 * (k // 2), 130 + 230 * (k % 2)) for k in range(count)]
    starts, turns = random.uniform(0, 7, count), random.choice([-1, 1], count) * random.uniform(0.7, 1.2, count)

    def at(time):
        angles = starts + turns * time
        centres = spots + np.c_[75 * np.cos(angles), 40 * np.sin(angles)]
        return [Thing(k, centre, (34, 90), logit, kind) for k, centre in enumerate(centres)]

    return at


def folded(distance, low, high):
    """The position after `distance`, between two walls."""
    return high - abs(distance % (2 * (high - low)) - (high - low))


def bouncing_ball(random):
    """An 11 px ball flies 2.7 times its size a frame between two walls, and bounces on the floor every 0.9 s."""
    start = random.uniform(0, 900)

    def at(time):
        phase = (time / 0.9 + 0.3) % 1
        return [Thing(0, (folded(start + 750 * time, 140, 1130), 640 - 800 * phase * (1 - phase)), (11, 11))]

    return detect(random, at, 10, 25, missed=0.08)


def ball_among_players(random, classes=True):
    """After 1.5 s a 12 px ball comes in, crosses at its own size a frame, and comes back off a board."""
    team = players(random, kind="player" if classes else None)

    def at(time):
        x = 1230 - abs(1260 - 310 * (time - 1.5))
        return [*team(time), Thing(50, (x, 560 + 14 * time), (12, 12), 2.2, "ball" if classes else None)]

    return detect(random, at, 8, 25)


def unnamed_ball_among_players(random):
    return ball_among_players(random, classes=False)


def low_scoring_class(random):
    """After two seconds a 22 px puck glides in among the players. It always scores about 0.4, and they 0.9."""
    team = players(random, kind="player")

    def at(time):
        return team(time) + [Thing(50, (600 + 380 * np.cos(0.55 * time), 610), (22, 22), -0.4, "puck")] * (time > 2)

    return detect(random, at, 10, 25)


def low_scoring_size(random):
    """Two far people come in turn and always score about 0.45, hardly above false boxes of the near size."""
    near = players(random)

    def at(time):
        far = [Thing(50 + k, (200 + 520 * k + 16 * time, 600 + 25 * k), (9, 23), -0.2) for k in range(2)]
        false = [Thing(CLUTTER, random.uniform(60, PICTURE - 60), (34, 90), -0.6) for _ in range(random.poisson(1))]
        return near(time) + far[: int(time / 2)] + false

    return detect(random, at, 10, 20)


def people_and_clutter(random):
    """People come one by one and score from 0.8 to 0.95, beside two false boxes a frame that score about 0.15."""
    people, logits = players(random), np.linspace(3.0, 1.4, 8)

    def at(time):
        present = [person._replace(logit=logits[person.who]) for person in people(time)[: 3 + int(time)]]
        places = random.uniform(60, PICTURE - 60, (random.poisson(2), 2))
        return present + [Thing(CLUTTER, place, random.uniform((25, 60), (60, 120)), -1.8) for place in places]

    return detect(random, at, 10, 15)


def approaching_cars(random):
    """Seen from a bridge at 12 fps, three lanes of cars come from 65 m at 19 m/s, and leave by the lower border."""
    arrivals = random.uniform(1.8, 3.2, (3, 8)).cumsum(axis=1) - 2.5

    def at(time):
        depths = 65 - 19 * (time - arrivals)
        return [
            Thing(10 * lane + k, (640 + 3.6 * (lane - 1) * scale, 90 + 5.5 * scale), (1.8 * scale, 1.5 * scale))
            for (lane, k), depth in np.ndenumerate(depths)
            if 3 < depth < 65
            for scale in [950 / depth]
        ]

    return detect(random, at, 18, 12)


def gate(random):
    """A van drives out by the left border, and 1.2 s later another comes in at the same place."""

    def at(time):
        visit, elapsed = divmod(time, 4.2)
        x = 290 * (elapsed if visit % 2 else 3 - elapsed)
        return [Thing(int(visit), (x, 410), (230, 135))] if elapsed < 3 else []

    return detect(random, at, 33, 12)


def highway(random):
    """Three lanes from the side at 6 fps. A car moves about its own length a frame, and is in view for two seconds."""
    arrivals, lengths = random.uniform(1.3, 2.8, (3, 16)).cumsum(axis=1) - 2, random.uniform(90, 130, (3, 16))
    speeds = (-640, 560, 700)

    def at(time):
        return [
            Thing(20 * lane + k, (640 + speeds[lane] * (time - arrival - 1), 230 + 120 * lane), (length, 0.4 * length))
            for (lane, k), arrival in np.ndenumerate(arrivals)
            for length in [lengths[lane, k]]
        ]

    return detect(random, at, 28, 6)


def belt(random):
    """Four files of like tins move down the picture, 110 px apart, by 38% of that a frame."""

    def at(time):
        return [
            Thing(100 * file + k, (310 + 210 * file, 700 - 110 * k + 42 * 25 * time), (74, 74))
            for file in range(4)
            for k in range(50)
        ]

    return detect(random, at, 4, 25)


def turning_bars(random):
    """Three rods of 190 × 14 px spin either way as they drift, so their boxes go from flat to upright and back."""
    starts, spins = random.uniform(0, 3, 3), (1.7, -2.3, 2.0)

    def at(time):
        along = np.abs([np.cos(starts + np.multiply(spins, time)), np.sin(starts + np.multiply(spins, time))]).T
        return [Thing(k, (1100 - 90 * time, 125 + 235 * k), 190 * along[k] + 14 * along[k, ::-1]) for k in range(3)]

    return detect(random, at, 10, 25)


def zoom_and_roll(random):
    """A camera over a standing herd rolls back by 70° in 1.8 s, then zooms out to 0.55 in a second, and in again."""
    radii, angles = 62 * np.sqrt(np.arange(18) + 0.5), 2.4 * np.arange(18) + random.uniform(0, 7)

    def at(time):
        zoom = np.interp(time, [5, 6, 7.5, 8.5], [1.15, 0.63, 0.63, 1.15])
        turned = angles - np.radians(np.interp(time, [1.5, 3.3], [0, 70]))
        centres = PICTURE / 2 + (zoom * radii * [np.cos(turned), np.sin(turned)]).T
        return [Thing(k, centre, (30 * zoom, 26 * zoom)) for k, centre in enumerate(centres)]

    return detect(random, at, 10, 25)


def parked(random):
    """Five cars stand for two minutes at 4 fps, and each is hidden three times for 6 to 12 s."""
    starts, lengths = 12 + 35 * np.arange(3) + random.uniform(0, 14, (5, 3)), random.uniform(6, 12, (5, 3))

    def at(time):
        hidden = ((starts < time) & (time < starts + lengths)).any(axis=1)
        return [Thing(k, (160 + 240 * k, 300 + 45 * k), (185, 110)) for k in np.flatnonzero(~hidden)]

    return detect(random, at, 120, 4)


def particles(random, unit):
    """Fifteen points on a ring, at least 80 px apart, diffuse by 1.2 px a frame. A pixel measures `unit`."""
    angles = np.arange(15) * 2 * np.pi / 15
    paths = 256 + 210 * np.c_[np.cos(angles), np.sin(angles)] + random.normal(0, 1.2, (80, 15, 2)).cumsum(axis=0)
    frames, who = np.nonzero(random.random((80, 15)) > 0.03)
    return Take(20, frames, unit * paths[frames, who], np.ones(len(who)), None, who)


def every_fifth_frame(random):
    """The detector runs at 5 of 25 fps, and half of the people come after three seconds."""
    people = players(random)
    return detect(random, lambda time: people(time)[: 4 if time < 3 else 8], 14, 25, stride=5)

"""Simulated scenes with known identities."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

import lp_tracker as lp

HEIGHT = 80.0
MODES = ("offline", "online")


class Scene(NamedTuple):
    times: np.ndarray
    boxes: np.ndarray
    who: np.ndarray

    def only(self, rows):
        return Scene(*(column[rows] for column in self))

    def track(self, mode="offline", scores=None, classes=None, cues=None, **settings):
        detections = lp.Detections(self.times, self.boxes, scores, classes, cues)
        return lp.track(detections, lp.Config(mode=mode, **settings))

    def frames(self):
        return [(time, np.flatnonzero(self.times == time)) for time in np.unique(self.times)]

    def held(self, ids):
        """The share of detections that carry their target's own id."""
        counts = np.zeros((self.who.max() + 1, max(ids.max(), 1) + 1))
        np.add.at(counts, (self.who[ids > 0], ids[ids > 0]), 1)
        return counts[linear_sum_assignment(-counts)].sum() / len(ids)


def along(paths, rate=25, noise=0.01, seed=0):
    """People whose feet follow `paths`: frames × people × 2, in heights, with NaN where one is unseen."""
    frames, who = np.nonzero(np.isfinite(paths[..., 0]))
    feet = paths[frames, who]
    boxes = np.c_[feet - (0.2, 1), feet + np.array([0.2, 0])] + np.random.default_rng(seed).normal(
        0, noise, (len(who), 4)
    )
    return Scene(frames / rate, boxes * HEIGHT, who)


def roaming(people=8, frames=100, rate=25, speed=1.0, turning=0.3, field=20, seed=0):
    """Paths that start anywhere on a field and keep turning a little."""
    random = np.random.default_rng(seed)
    headings = random.uniform(0, 7, people) + random.normal(0, turning / rate**0.5, (frames, people)).cumsum(0)
    steps = speed / rate * np.stack([np.cos(headings), np.sin(headings)], -1)
    return random.uniform(0, field, (people, 2)) * (1, 0.5) + steps.cumsum(0)


def lanes(people=4, frames=100, rate=25):
    """Paths side by side, that never meet."""
    paths = np.zeros((frames, people, 2))
    paths[..., 0], paths[..., 1] = 0.5 * np.arange(frames)[:, None] / rate + np.arange(people), 2 * np.arange(people)
    return paths


def returning(away=10.0, rate=25):
    """Four people; the first two leave after 3 s, and come back later in each other's lanes."""
    gone, back = 3 * rate, int((3 + away) * rate)
    paths = lanes(4, back + 3 * rate, rate)
    paths[back:, :2] = paths[back:, 1::-1].copy()
    paths[gone:back, :2] = np.nan
    return along(paths, rate)


def bouncing(rate=25):
    """Two people meet on one spot and both turn back, so that motion says they crossed; two others look on."""
    paths = lanes(4, 12 * rate, rate) + np.array([0, 3])
    distance = np.abs(np.arange(12 * rate) / rate - 6)
    paths[:, :2, 0], paths[:, :2, 1] = np.c_[-distance, distance], 0
    paths[distance < 0.3, :2] = np.nan
    return along(paths, rate)


def read_in_bursts(scene, values, every=1.5, length=0.25):
    """Each person's value, legible only now and then."""
    legible = (scene.times - 0.5) % every < length
    return [values[who] if seen else None for who, seen in zip(scene.who, legible, strict=True)]


def embedded_in_bursts(scene, seed=0):
    random = np.random.default_rng(seed)
    vectors = random.normal(size=(scene.who.max() + 1, 32))[scene.who] + random.normal(0, 0.3, (len(scene.who), 32))
    vectors[[value is None for value in read_in_bursts(scene, range(scene.who.max() + 1))]] = np.nan
    return vectors

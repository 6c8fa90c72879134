"""Long random streams: crowds that come and go, long gaps, sparse and late cues, and pins."""

import itertools
from collections import deque
from typing import NamedTuple

import numpy as np
from rig_scenes import CORNERS, SIZE, rig_of

import lp_tracker as lp

GEOMETRIES = ("boxes", "points", "boxes_3d", "rig")
VIEWS = dict(itertools.islice(CORNERS.items(), 3))
CAST = 60


class Sent(NamedTuple):
    """One call of `update`, and the readings and pins that follow it a little later."""

    arguments: dict
    late: dict


class Stream(NamedTuple):
    config: lp.Config
    rig: lp.Rig | None
    calls: list[Sent]

    def play(self):
        """Online. Yields all that a user would hear, as arrays."""
        tracker, waiting = lp.OnlineTracker(self.config, rig=self.rig), deque()
        for index, (arguments, late) in enumerate(self.calls):
            step = tracker.update(**arguments)
            yield from (step.ids, step.tracks.ids, np.array(step.revisions))
            yield from (frame.ids for frame in step.settled)
            waiting.append((arguments["time"], arguments.get("camera"), late))
            if len(waiting) > 3 and (due := waiting.popleft())[2]:
                tracker.attach(due[0], camera=due[1], **due[2])
            if index % 97 == 0:
                yield tracker.predict(step.time + 0.1).ids
                assert all(id > 0 for id in tracker.identities)
            if index % 211 == 0:
                yield from (frame.ids for frame in tracker.flush())
        yield from (frame.ids for frame in tracker.flush())

    def recording(self):
        calls = [call.arguments for call in self.calls]
        counts = [len(call["scores"]) for call in calls]

        def column(rows_of, missing=None):
            parts = [
                [missing] * count if (rows := rows_of(call)) is None else rows
                for call, count in zip(calls, counts, strict=True)
            ]
            return [row for part in parts for row in part]

        names = {name for call in calls for name in call} - {"time", "camera", "cues"}
        columns = {name: column(lambda call, name=name: call.get(name)) for name in names}
        cues = {
            name: column(lambda call, name=name: call["cues"].get(name), np.full(8, np.nan) if name == "look" else None)
            for name in sorted({name for call in calls for name in call["cues"]})
        }
        if "look" in cues:
            cues["look"] = np.array(cues["look"])
        if self.rig:
            columns |= {"rig": self.rig, "cameras": np.repeat([call["camera"] for call in calls], counts)}
        return lp.Detections(np.repeat([call["time"] for call in calls], counts), cues=cues, **columns)


def random_stream(geometry, seed, frames=1000):
    random = np.random.default_rng(seed)
    rate, looks = random.choice([2, 10, 25]), random.normal(size=(CAST, 8))
    # The frame from which each is read; some never are.
    starts = dict(zip(("number", "look", "pins", "classes"), random.choice([0, frames // 3, np.inf], 4), strict=True))
    calls = []
    for frame, (time, people, positions) in enumerate(_crowd(random, frames, rate, 12 if geometry == "rig" else CAST)):
        for arguments, who in _views(random, geometry, people, positions):
            is_read, late = {name: frame >= start for name, start in starts.items()}, {}
            scores = np.where(who < 0, random.uniform(0.05, 0.7, len(who)), random.uniform(0.75, 1, len(who)))
            arguments |= {"time": time, "scores": scores, "cues": {}}
            if is_read["number"]:
                numbers = _sparse(
                    random, who, 0.1, lambda person: str(person if random.random() < 0.8 else random.integers(10**4))
                )
                (late.setdefault("cues", {}) if random.random() < 0.2 else arguments["cues"])["number"] = numbers
            if is_read["look"]:
                noisy = looks[who] + random.normal(0, 0.3, (len(who), 8))
                arguments["cues"]["look"] = np.where(random.random((len(who), 1)) < 0.3, noisy, np.nan)
            if is_read["classes"]:
                arguments["classes"] = ["child" if person % 4 == 0 else "adult" for person in who]
            if is_read["pins"] and random.random() < 0.05:
                pins = _sparse(random, who, 0.3, lambda person: f"name {person}" if person < 6 else "-")
                (late if random.random() < 0.3 else arguments)["pins"] = pins
            calls.append(Sent(arguments, late))
    return Stream(_settings(random), rig_of(VIEWS) if geometry == "rig" else None, calls)


def _settings(random):
    choices = {
        "lag": [0, 0, 1, 10],
        "window": [lp.Config().window] * 2 + [0.2, 3],
        "max_gap": [lp.Config().max_gap] * 2 + [0.5, 10],
        "max_summaries": [lp.Config().max_summaries, 3],
        "max_identities": [0, 0, 0, 12],
        "roster": [(), (), (), ("0", "1", "7")],
        "fill_gaps": [True, True, False],
    }
    return lp.Config(**{name: values[random.integers(len(values))] for name, values in choices.items()})


def _crowd(random, frames, rate, most):
    """Each frame's time, who is seen, and where in 10 × 8 m. Clutter is −1."""
    positions, velocities = random.uniform(0, (10, 8), (CAST, 2)), random.normal(0, 0.5, (CAST, 2))
    is_present, time = np.arange(CAST) < 3, 0.0
    for _ in range(frames):
        time += (1 + (random.choice([3, 50, 5000]) if random.random() < 0.005 else 0)) / rate
        if random.random() < 0.02:
            is_present = random.random(CAST) < random.choice([0, 2, 6, 12, most]) / CAST
        is_present ^= random.random(CAST) < np.where(is_present, 0.005, 0.0005)
        velocities += random.normal(0, 0.3, (CAST, 2)) / rate**0.5 - velocities / (5 * rate)
        velocities *= np.where(np.abs(positions + velocities / rate - (5, 4)) > (5, 4), -1, 1)
        positions += velocities / rate
        seen, clutter = np.flatnonzero(is_present & (random.random(CAST) < 0.9)), random.poisson(0.3)
        yield time, np.r_[seen, np.full(clutter, -1)], np.r_[positions[seen], random.uniform(0, (10, 8), (clutter, 2))]


def _views(random, geometry, people, positions):
    """Each sensor's arguments, and who its rows are."""
    positions = positions + random.normal(0, 0.02, positions.shape)
    if geometry == "points":
        yield {"points": positions}, people
    elif geometry == "boxes_3d":
        yield {"boxes_3d": np.c_[positions, np.tile([0.85, 0.7, 0.5, 1.7, 0], (len(people), 1))]}, people
    else:
        for name, view in itertools.islice(VIEWS.items(), None if geometry == "rig" else 1):
            boxes = view.boxes(positions, 1.7) if len(people) else np.empty((0, 4))
            seen = ((boxes[:, :2] > 0) & (boxes[:, 2:] < SIZE)).all(axis=1) & (random.random(len(boxes)) < 0.95)
            yield {"boxes": boxes[seen]} | ({"camera": name} if geometry == "rig" else {}), people[seen]


def _sparse(random, who, share, text_of):
    return [text_of(person) if person >= 0 and random.random() < share else None for person in who]

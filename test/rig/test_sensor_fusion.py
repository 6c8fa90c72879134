import itertools

import numpy as np
import pytest

from lp_tracker import Readings, TimeJumpError
from lp_tracker._rig.sensor_fusion import fuse
from lp_tracker._rig.sensor_steps import SensorFrame, SensorStep, SensorSteps

PERSON, CAR, CUP, UNKNOWN = (0.6, 0.5, 1.7), (4.5, 1.8, 1.5), (0.1, 0.1, 0.1), (0, 0, 0)


def frame(sensor, time, centres=(), size=PERSON, labels=None, score=0.9):
    boxes = np.array([(*(*centre, 0)[:3], *size, 0.5 * any(size)) for centre in centres], float).reshape(-1, 7)
    count = len(boxes)
    return SensorFrame(sensor, time, boxes, np.full(count, score), labels or [""] * count, np.ones(count, bool))


def fused(*frames):
    return fuse(SensorStep(frames[0], list(frames)))


def played(arrivals):
    """Each time step, with the time of the arrival that released it."""
    steps, released = SensorSteps(1.0), []
    for arrival, sensor, time in sorted(arrivals):
        steps.add(frame(sensor, time))
        released += [(arrival, step) for step in steps.release()]
    return released


@pytest.mark.parametrize("seed", range(30))
def test_every_time_step_has_every_sensor_near_its_time_whatever_the_rates_and_latencies(seed):
    random, arrivals = np.random.default_rng(seed), []
    periods = 1 / random.choice([2, 5, 10, 15, 30], random.integers(1, 4))
    latencies = random.uniform(0, 0.6, len(periods))
    for sensor, (period, latency) in enumerate(zip(periods, latencies, strict=True)):
        times = np.arange(random.uniform(0, period), 20, period)
        arrivals += [(time + latency, sensor, time + random.normal(0, 0.001)) for time in times]
    released = played(arrivals)
    assert (np.diff([step.pacing.time for _, step in released]) > 0).all()
    steady = [(arrival, step) for arrival, step in released if 5 < step.pacing.time < 18]
    assert len(steady) >= 0.9 * 13 / periods.max()
    for arrival, step in steady:
        assert sorted(each.sensor for each in step.nearest) == list(range(len(periods)))
        assert all(abs(each.time - step.pacing.time) < 0.65 * periods[each.sensor] for each in step.nearest)
        assert arrival - step.pacing.time < latencies.max() + periods.max()


def test_a_silent_sensor_holds_the_other_up_briefly_and_may_come_back():
    times = np.arange(100) / 10
    released = played([(t, "a", t) for t in times] + [(t, "b", t) for t in times if not 3 < t < 7])
    assert [step.pacing.time for _, step in released] == times.tolist()
    assert max(arrival - step.pacing.time for arrival, step in released) < 0.35
    assert len(released[-1][1].nearest) == 2


def test_a_sensors_own_time_decides_what_is_late_and_what_is_a_jump():
    steps = SensorSteps(1.0)
    assert steps.add(frame("a", 10)) and len(steps.release()) == 1
    assert not steps.add(frame("a", 10)) and not steps.is_joining(frame("a", 10))
    assert not steps.add(frame("b", 9.9)) and steps.is_joining(frame("b", 9.9))
    assert not steps.add(frame("c", 2)) and not steps.is_joining(frame("c", 2))
    with pytest.raises(TimeJumpError):
        steps.add(frame("a", 8))


@pytest.mark.parametrize(
    ("size", "other", "count"),
    [
        (PERSON, (0.3, 0.2), 1),
        (UNKNOWN, (0.3, 0.3, 0.6), 1),
        (PERSON, (0.7, 0), 2),
        (PERSON, (0, 0, 3), 2),
        (CAR, (1.5, 0.3), 1),
        (CAR, (0, 2.5), 2),
        (CUP, (0.2, 0), 1),
        (CUP, (0.4, 0), 2),
    ],
)
def test_what_counts_as_one_target_depends_on_its_size(size, other, count):
    assert len(fused(frame("a", 0, [(0, 0)], size), frame("b", 0, [other], size)).scores) == count


@pytest.mark.parametrize("seed", range(20))
def test_the_pairs_of_a_crowd_are_those_of_brute_force(seed):
    first, second = np.random.default_rng(seed).uniform(0, 1.5, (2, 5, 2))
    gains = (1 - np.linalg.norm(second[:, None] - first, axis=2) / (0.3 + 0.4 * PERSON[0])).clip(0)
    best = max(gains[range(5), order].sum() for order in itertools.permutations(range(5)))
    frames = frame("a", 0, first), frame("b", 0, second)
    targets = fused(*frames).rows[frames[1]]
    assert len(set(targets)) == 5 and gains[targets < 5, targets[targets < 5]].sum() == pytest.approx(best)


def test_a_target_takes_the_best_of_each_sensor_and_a_broken_row_spoils_none():
    camera = frame("camera", 0, [(0.2, 0), (5, 5), (9, 9)], UNKNOWN, score=0.95)
    camera.located[2] = False
    lidar = frame("lidar", 0, [(5, 5), (0, 0)], labels=["pole", "person"], score=0.5)
    lidar.boxes[0, 3] = -1
    spare = frame("camera", 0.03, [(20, 20), (0.2, 0)], UNKNOWN)
    targets = fuse(SensorStep(lidar, [camera, lidar], [spare]))
    np.testing.assert_allclose(targets.boxes[:2], [[0.1, 0, 0, *PERSON, 0.5], [5, 5, 0, 0, 0, 0, 0]])
    assert (targets.scores.tolist(), targets.labels) == ([0.95, 0.95, 0.5], ["person", "", "pole"])
    assert targets.cue_from(spare, Readings(["lost", "7"])).values.tolist() == ["7", None, None]
    np.testing.assert_array_equal(targets.cue_from(lidar, np.array([[1.0], [2.0]])), [[2], [np.nan], [1]])

"""Targets that stand still, and are hidden for longer than `max_gap`."""

import pickle

import numpy as np
import pytest
import yaml
from scenes import MODES

import lp_tracker as lp

RATE = 10


def ids_around_a_gap(config, seen=8, hidden=40, moved=0, speed=0, classes=(None, None)):
    """The ids of a car before and after its gap. Forty others stay in view, so the online tracker has to forget."""
    random, rows = np.random.default_rng(0), []
    for time in np.arange((seen + hidden + 3) * RATE) / RATE:
        rows += [(time, 300 * (k % 10), 400 + 200 * (k // 10), -1) for k in range(40)]
        if not seen <= time < seen + hidden:
            rows.append((time, 900 + speed * min(time, seen) + moved * (time > seen), 100, time > seen))
    times, x, y, side = np.array(rows).T
    boxes = random.normal(np.c_[x, y, x + 180, y + 100], 1.5)
    names = np.array([*classes, "car"])[side.astype(int)] if classes[0] else None
    ids = lp.track(lp.Detections(times, boxes, classes=names), config).ids
    return ids[side == 0][-1], ids[side == 1][-1]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("classes", [(None, None), ("car", "car")])
def test_it_has_its_id_again_in_its_place(mode, classes):
    before, after = ids_around_a_gap(lp.Config(mode=mode), classes=classes)
    assert before == after > 0


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("change", [{"moved": 150}, {"speed": 40}, {"seen": 2}, {"seen": 3.5, "hidden": 50}], ids=str)
def test_not_elsewhere_nor_if_it_moved_or_hardly_rested(mode, change):
    before, after = ids_around_a_gap(lp.Config(mode=mode), **change)
    assert 0 < before != after > 0


def test_max_gap_bounds_it_only_once_it_is_set_even_to_the_default():
    copied = pickle.loads(pickle.dumps(lp.Config().replace(lag=1)))
    assert lp.Config(**yaml.safe_load(yaml.safe_dump(vars(copied)))) == copied
    assert len(set(ids_around_a_gap(copied, hidden=6))) == 1
    assert len(set(ids_around_a_gap(lp.Config(max_gap=3.0), hidden=6))) == 2

"""Moments at which a track is easily broken: its first frames, a bounce that is not seen, a box cut short."""

import numpy as np
import pytest
from scenes import MODES
from thing_scenes import Thing, detect

SEEDS = range(4)


def ids_of_each(things_at, seconds, rate, mode):
    """For each seed, the set of ids that each target got."""
    for seed in SEEDS:
        take = detect(np.random.default_rng(seed), things_at, seconds, rate, missed=0)
        ids = take.track(mode).ids
        yield [set(ids[(take.who == who) & (ids > 0)].tolist()) for who in np.unique(take.who)]


def check_one_id_each(things_at, seconds, rate, mode):
    for ids in ids_of_each(things_at, seconds, rate, mode):
        assert all(len(own) == 1 for own in ids) and len(set.union(*ids)) == len(ids), ids


def walker(who, time, height=120):
    return Thing(who, (150 + 360 * who + 25 * time, 200 + height / 2), (36, height))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shown", [(85, 70, 60, 70), (70, 55, 55, 55)])
def test_a_box_that_a_wall_cuts_short_keeps_its_id(mode, shown):
    def at(time):
        height = {**dict(enumerate(shown, 28)), 32: 0, 33: 0}.get(round(7 * time), 120)
        return [walker(0, time), walker(2, time)] + [walker(1, time, height)] * (height > 0)

    check_one_id_each(at, 8, 7, mode)


def test_a_target_of_the_first_frame_may_be_missed_at_once():
    def at(time):
        return [walker(who, time) for who in range(3) if who != 1 or round(6 * time) not in (1, 2)]

    check_one_id_each(at, 3, 6, "online")


def test_it_does_not_jump_to_a_neighbour_that_was_missed_in_the_first_frame():
    def at(time):
        return [walker(who, time, 90) for who in range(3) if (who, round(6 * time)) not in ((0, 1), (1, 0))]

    check_one_id_each(at, 3, 6, "online")


def test_nor_is_it_lost_by_changing_shape_before_any_noise_is_fitted():
    def at(time):
        height = 16 + 750 * min(time, 0.1)
        bar = [Thing(3, (300, 560), (240, height))] * (round(30 * time) != 1)
        return [walker(who, time) for who in range(3)] + bar

    check_one_id_each(at, 1, 30, "online")


def test_a_ball_that_bounces_unseen_gets_no_passing_id():
    def at(time):
        x = 200 + 1100 * abs(time % 1.6 - 0.8)
        return [] if round(30 * time) in (72, 73, 74) else [Thing(0, (x, 400), (14, 14))]

    check_one_id_each(at, 3, 30, "online")


def test_offline_a_short_track_counts_if_the_recording_cuts_it_off():
    def at(time):
        frames = {0: range(3), 1: range(30, 33), 2: range(57, 60)}
        return [walker(who, time) for who in frames if round(15 * time) in frames[who]] + [walker(3, 0)]

    for ids in ids_of_each(at, 4, 15, "offline"):
        assert [len(own) for own in ids] == [1, 0, 1, 1]


@pytest.mark.parametrize("mode", MODES)
def test_a_lone_target_that_stands_is_not_at_the_side_of_the_picture(mode):
    check_one_id_each(lambda time: [] if 1 < time < 2 else [walker(0, 0)], 3, 30, mode)

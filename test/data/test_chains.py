import numpy as np
import pytest
from graphs import stepped
from hypothesis import given
from hypothesis import strategies as st
from scenes import along, roaming

from lp_tracker._data.chains import NONE, Chains, X, predecessors_in
from lp_tracker._data.frame_rate import RecentIntervals, followed_interval, usual_interval, usual_rate
from lp_tracker._geometry.point import Point


@given(st.lists(st.integers(0, 5), max_size=40))
def test_tracks_survive_the_way_through_links(tracks):
    chains = Chains(Point.node_type())
    chains.reserve(len(tracks), 0)
    chains.node_count = len(tracks)
    chains.link(predecessors_in(np.array(tracks, int)), 0)
    assert chains.numbered().tolist() == [list(dict.fromkeys(tracks)).index(track) for track in tracks]


def test_reversing_twice_changes_nothing_and_keeps_frames_in_order_of_x():
    chains = stepped(along(roaming(30, 150))).chains
    before = chains.nodes.copy(), chains.frames.copy()
    chains.reverse()
    assert (np.diff(chains.links["time"]) >= 0).all()
    assert (np.diff(chains.nodes["measurement"][chains.nodes_of(7), X]) > 0).all()
    chains.reverse()
    assert (chains.nodes == before[0]).all() and (chains.frames == before[1]).all()


def test_forgetting_keeps_the_links_among_the_rest():
    chains = stepped(along(roaming(5, 40))).chains
    previous = chains.predecessors()
    assert chains.forget(10) == 50
    assert (chains.predecessors() == np.maximum(previous[50:] - 50, NONE)).all()
    assert chains.nodes_of(0) == slice(0, 5) and chains.given_time(chains.frames["time"][0]) == 10 / 25


def test_dropped_frames_do_not_move_any_estimate_of_the_interval():
    intervals, recent, followed = np.tile([0.04] * 9 + [0.4], 10), RecentIntervals(5), 0.0
    assert usual_interval(intervals) == 0.04 and usual_rate(intervals[:0], 7) == 7
    for interval in intervals[:-1]:
        followed = followed_interval(followed, interval)
        assert recent.add(interval) == 0.04
    assert followed == pytest.approx(0.04, rel=0.02)

"""Seeded streams in which every array grows, and old frames are dropped, again and again."""

import os

import numpy as np
import pytest
from stream_scenes import GEOMETRIES, random_stream

import lp_tracker as lp
from lp_tracker._pipeline import stream as driver

SEEDS = range(int(os.environ.get("LP_TRACKER_STREAM_SEEDS", 8)))
pytestmark = [pytest.mark.parametrize("geometry", GEOMETRIES), pytest.mark.parametrize("seed", SEEDS)]


def begin_small(monkeypatch, seed):
    for name in ("_FIRST_NODES", "_FIRST_FRAMES", "_FIRST_IDENTITIES"):
        monkeypatch.setattr(driver, name, 1 + seed % 3)


def test_a_stream_that_keeps_growing_and_forgetting_stays_in_bounds(geometry, seed, monkeypatch):
    begin_small(monkeypatch, seed)
    stream = random_stream(geometry, seed)
    assert sum((heard > 0).sum() for heard in stream.play()) > len(stream.calls)


def test_growth_changes_nothing_that_users_hear(geometry, seed, monkeypatch):
    """No frame is dropped here, since a long track's lost past can tip a close link."""
    monkeypatch.setattr(driver.Stream, "_forget", lambda *_: None)
    stream = random_stream(geometry, seed, frames=500)
    expected = list(stream.play())
    begin_small(monkeypatch, seed)
    for heard, same in zip(stream.play(), expected, strict=True):
        assert np.array_equal(heard, same)


def test_offline_no_id_is_in_two_places(geometry, seed):
    stream = random_stream(geometry, seed)
    result = lp.track(stream.recording(), stream.config.replace(lag=0))
    assert len(np.unique(np.c_[result.tracks.times, result.tracks.ids], axis=0)) == len(result.tracks) > 0
    assert 0 < result.confidences.max() <= 1

"""Properties that hold for any input."""

import contextlib
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import MODES, along, lanes, roaming

import lp_tracker as lp

seeds, modes = st.integers(0, 10_000), st.sampled_from(MODES)


def messy(seed):
    """A crowd with misses, doubled boxes, mixed scores and misread numbers."""
    random = np.random.default_rng(seed)
    scene = along(roaming(8, 60, rate=10, field=5, seed=seed), rate=10, noise=0.03, seed=seed)
    scene = scene.only(np.repeat(np.arange(len(scene.who)), random.choice(3, len(scene.who), p=[0.2, 0.75, 0.05])))
    scene = scene._replace(boxes=scene.boxes + random.normal(0, 0.2, scene.boxes.shape))
    numbers = np.where(random.random(len(scene.who)) < 0.2, scene.who + (random.random(len(scene.who)) < 0.2), None)
    return scene, random.beta(6, 2, len(scene.who)), numbers


@given(seeds, modes)
def test_the_order_of_rows_does_not_matter(seed, mode):
    scene, scores, numbers = messy(seed)
    order = np.random.default_rng(seed).permutation(len(scores))
    first = scene.track(mode, scores, cues={"number": numbers})
    second = scene.only(order).track(mode, scores[order], cues={"number": numbers[order]})
    assert (first.ids[order] == second.ids).all()
    assert np.array_equal(first.tracks.boxes, second.tracks.boxes)


@given(seeds, modes, st.sampled_from([1 / 1920, 1, 4.3]), st.sampled_from([-7.3, 1.8e9]))
def test_units_and_the_epoch_do_not_matter(seed, mode, unit, epoch):
    scene, scores, numbers = messy(seed)
    moved = scene._replace(times=scene.times + epoch, boxes=scene.boxes * unit)
    first, second = (each.track(mode, scores, cues={"number": numbers}).ids for each in (scene, moved))
    assert (first == second).all()


@given(seeds, modes, st.sampled_from([0, 0.7, 5]), st.sampled_from([{}, {"max_identities": 6}, {"roster": range(5)}]))
def test_no_id_is_twice_in_a_frame(seed, mode, lag, settings):
    scene, scores, numbers = messy(seed)
    result = scene.track(mode, scores, cues={"number": numbers}, lag=lag, **settings)
    tracks, seen = result.tracks, result.tracks.rows >= 0
    assert (np.diff(tracks.frames * 10_000 + tracks.ids) > 0).all()
    assert (result.ids[tracks.rows[seen]] == tracks.ids[seen]).all() and (result.ids > 0).sum() == seen.sum()
    assert np.isfinite(tracks.boxes).all() and tracks.ids.min() > 0 and tracks.frames.max() <= 60


numbers = st.sampled_from([0, 1, 2, 50, 51, -3, 1e-9, 1e-300, 1e11, 1e300, np.nan, np.inf])
calls = st.tuples(
    st.sampled_from(["update"] * 6 + ["attach", "flush", "reset"]),
    st.sampled_from([0.04, 0.04, 0.04, 0, -0.5, -50, 1e-4, 10, 1e6]),
    st.lists(st.tuples(numbers, numbers, numbers, numbers) | st.just((1, 1, 50, 51)), max_size=5),
    numbers,
    st.sampled_from([None, "7", 3, [1.0, 2.0], [np.nan, 0], [0.0] * 9, [1e30, 1]]),
)


@given(st.lists(calls, min_size=20, max_size=60), st.sampled_from([0, 0.3]))
def test_any_sequence_of_calls_keeps_the_tracker_usable(sequence, lag):
    tracker, time, latest = lp.OnlineTracker(lp.Config(lag=lag)), 0.0, 0.0
    for name, step, boxes, score, reading in sequence:
        time += step
        latest, cues = max(latest, time), {"cue": [reading] * len(boxes)}
        with contextlib.suppress(lp.InputError):
            if name == "update":
                answer = tracker.update(boxes, [score] * len(boxes), time=time, cues=cues)
                assert len(answer.ids) == len(boxes) and np.isfinite(answer.tracks.boxes).all()
            elif name == "attach":
                tracker.attach(time - step, cues)
            else:
                getattr(tracker, name)()
    scene = along(lanes(3, 200))
    ids = np.array([tracker.update(scene.boxes[rows], time=latest + 9 + at).ids for at, rows in scene.frames()])
    assert ids[-1].min() > 0 and (ids[-20:] == ids[-1]).all()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("boxes", [[], [[1, 1, 1, 1]]])
def test_nothing_to_track(mode, boxes):
    result = lp.track(lp.Detections([0] * len(boxes), boxes), lp.Config(mode=mode))
    assert result.ids.tolist() == [-1] * len(boxes) and not len(result.tracks)


def test_arrays_that_are_read_only_or_strided_are_used_as_they_are():
    scene = along(lanes())
    boxes = np.asfortranarray(scene.boxes)
    boxes.flags.writeable = False
    for mode in MODES:
        assert (scene._replace(boxes=boxes).track(mode).ids == scene.track(mode).ids).all()


def test_an_unknown_setting_names_the_nearest():
    with pytest.raises(lp.InputError, match="nearest is 'max_gap'"):
        lp.Config(maxgap=2)
    with pytest.raises(lp.InputError, match="lag must be a number from 0 to 60"):
        lp.Config(lag=-1)


def test_the_core_loads_no_heavy_library():
    heavy = {"av", "PIL", "cv2", "pandas", "rclpy", "trackers"}
    code = f"import sys, lp_tracker as lp; lp.track, lp.OnlineTracker; print(*{heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_no_module_imports_opencv():
    """Its builds overwrite each other, so requiring one would break the user's."""
    root = Path(lp.__file__).parents[1]
    sources = [*root.glob("lp_tracker/**/*.py"), *root.glob("lp_tracker_ros/**/*.py")]
    importing = re.compile(r"""^\s*(from cv2\b|import ([\w., ]+, *)?cv2\b)|["']cv2["']""", re.MULTILINE)
    assert sources and [path for path in sources if importing.search(path.read_text(encoding="utf-8"))] == []

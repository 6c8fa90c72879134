"""A setting that can have no effect is named in a warning, and no other is."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from file_scenes import run, walkers, write_sequence
from rig_scenes import film, recording, rig_of, strolls

import lp_tracker as lp
from lp_tracker._data.uses import use_of
from lp_tracker._formats.tracks import format_tracks
from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.effects import idle_settings
from lp_tracker._settings.node import NODE_SETTINGS, NodeSettings
from lp_tracker_ros._effects import warn_of_idle_parameters

CONFIGS = Path(__file__).parents[2] / "config"
OTHER_TEXTS = {"fixed_frame": "odom", "cue_weights": ["number:0"], "roster_cues": ["team"]}


def crowd(shape="boxes", **columns):
    """Targets that cross, with misses, so that settings which do act show it."""
    random = np.random.default_rng(0)
    frames, targets = np.divmod(np.flatnonzero(random.random(6 * 40) < 0.8), 6)
    starts, speeds = random.uniform(0, 90, (6, 2)), random.uniform(-3, 3, (6, 2))
    points = starts[targets] + speeds[targets] * frames[:, None] + random.normal(0, 2, (len(frames), 2))
    rows = {"boxes": np.hstack([points, points + np.array([20, 50])])} if shape == "boxes" else {"points": points / 50}
    cues = {
        name: np.where(frames % 9 == 0, np.array([*values], object)[targets], None) for name, values in columns.items()
    }
    return lp.Detections(frames / 25, scores=random.uniform(0.7, 1, len(frames)), cues=cues, **rows)


def another(name):
    setting = SETTINGS[name]
    if name in OTHER_TEXTS:
        return OTHER_TEXTS[name]
    if setting.choices:
        return setting.choices[-1]
    return (
        not setting.default if isinstance(setting.default, bool) else max(setting.low, 0 if setting.default > 1 else 1)
    )


def unusual(name):
    return 2 if another(name) == SETTINGS[name].default else another(name)


def named(messages):
    return {
        name
        for line in messages
        for names in re.findall(r"([\w, ]+) ha(?:s|ve) no effect", line)
        for name in names.replace(",", " ").split()
    }


@pytest.mark.parametrize("mode", ["offline", "online"])
@pytest.mark.parametrize("preset", ["auto", "paper"])
@pytest.mark.parametrize("shape", ["boxes", "points"])
def test_every_setting_that_is_warned_of_leaves_the_tracks_as_they_are(shape, preset, mode, caplog):
    detections, config = crowd(shape, number="123456"), lp.Config(preset=preset, mode=mode)
    plain = lp.track(detections, config)
    assert not named(caplog.messages) and plain.ids.max() > 1
    idle = idle_settings(config, use_of(detections, config)).keys() & SETTINGS.keys() - {"solver"}  # it is refused
    changed = lp.track(detections, config.replace(**{name: unusual(name) for name in idle}))
    assert named(caplog.messages) == idle and len(idle) > 15
    assert format_tracks(changed.tracks) == format_tracks(plain.tracks) and changed.identities == plain.identities


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"color": True}, "color has no effect without frames"),
        ({"lag": 1}, "lag has no effect offline"),
        ({"max_speed": 3, "threads": 2}, "threads, max_speed have no effect without preset=paper"),
        ({"align_clocks": True}, "align_clocks has no effect without a rig"),
        ({"fixed_frame": "odom"}, "fixed_frame has no effect outside bags"),
        ({"roster": ["home/4"]}, "'home/4' is taken for a single reading of 'number'"),
        ({"roster": ["home/4"], "roster_cues": ["team", "number"]}, "roster cannot be matched by the cue 'team'"),
        ({"roster": ["4"], "use_cues": False}, "since use_cues is false"),
        ({"roster_cues": ["team"]}, "roster_cues has no effect without a roster"),
        ({"cue_weights": {"numbr": 2}}, "no effect on the cue 'numbr'"),
    ],
)
def test_a_recording_gets_one_warning(settings, warning, caplog):
    lp.track(crowd(number="123456"), lp.Config(**settings))
    assert len(caplog.messages) == 1 and warning in caplog.text


def test_defaults_and_settings_that_act_get_none(caplog):
    lp.track(crowd(), lp.Config(**{name: setting.default for name, setting in SETTINGS.items()}))
    lp.track(crowd(number=["a/1", *"23456"]), lp.Config(roster=["a/1"], cue_weights={"number": 2}, window=1))
    pinned = crowd()
    pinned.pins = ["home/4", *[None] * (len(pinned) - 1)]
    lp.track(pinned, lp.Config(roster=["home/4"]))
    lp.track(recording(film(strolls(), seconds=1), rig_of())[0], lp.Config(target_height=1.8))
    assert not [line for line in caplog.messages if "effect" in line or "roster" in line]


def test_the_online_tracker_warns_as_it_is_made_and_of_what_never_came_as_it_is_flushed(caplog):
    config = lp.Config(color=True, lag=1, late_tolerance=2, camera_motion=False, roster=["4"], cue_weights={"team": 2})
    lp.warm_up(config)
    tracker = lp.OnlineTracker(config)
    for frame in range(3):
        tracker.update(points=[[0, 0]], time=frame / 10)
    tracker.attach(0.2, {"team": ["red"]})
    assert named(caplog.messages) == {"color"} and len(caplog.messages) == 1
    tracker.flush()
    tracker.flush()
    assert named(caplog.messages) == {"color", "camera_motion"}
    assert len(caplog.messages) == 3 and "by the cue 'number'" in caplog.messages[-1]
    lp.OnlineTracker(lp.Config(roster=["home/4"]))
    assert "'home/4' is taken for a single reading" in caplog.messages[-1]


@pytest.mark.parametrize(
    ("arguments", "warnings"),
    [
        ("track a b --lag 1", ["warning: lag has no effect offline"]),
        ("track a b --set fixed_frame=odom", ["a: fixed_frame has no effect", "b: fixed_frame has no effect"]),
        ("track a --set image_width=640 --topic /x", ["a: topic has no effect", "a: image_width has no effect"]),
        ("track a --jobs 2", ["--jobs has no effect"]),
        ("track a --mode online --lag 1 --no-cues --fps 20", []),
        ("bag a --storage mcap --cue-delay 1", ["--storage has no effect", "--cue-delay has no effect", "wrote"]),
    ],
)
def test_the_command_says_each_once(tmp_path, monkeypatch, arguments, warnings):
    monkeypatch.chdir(tmp_path)
    for name in "ab":
        write_sequence(tmp_path / name, walkers())
    done = run(*arguments.split(), "-o", "out.db3")
    said = [line for line in done.messages if not line.startswith("[")]
    assert done.status == 0 and all(warning in line for warning, line in zip(warnings, said, strict=True))


def start_node(**parameters):
    node = NodeSettings(**{name: parameters.pop(name) for name in NODE_SETTINGS if name in parameters})
    warn_of_idle_parameters(lp.Config(**{"mode": "online", "color": True, **parameters}), node, node.cameras)


@pytest.mark.parametrize("name", ["default", "paper", "team_sports", "example_rig"])
def test_the_nodes_own_files_give_none_even_with_their_comments_taken_in(name, caplog):
    text = (CONFIGS / f"{name}.yaml").read_text()
    for version in (text, re.sub(r"(?m)^    # (\w+: )", r"    \1", text)):
        start_node(**yaml.safe_load(version)["/**"]["ros__parameters"])
    assert not caplog.messages


def test_the_node_goes_by_its_own_defaults_and_topics(caplog):
    start_node(use_cues=False, fixed_frame="odom", transform_timeout=2, late_tolerance=2)
    assert not caplog.messages
    start_node(use_cues=False, vector_cues=("look",), target_height=2)
    start_node(sensors=("lidar",), world_frame="odom", roster=["4"])
    assert named(caplog.messages) == {"vector_cues", "target_height", "world_frame"} and "roster cannot" in caplog.text

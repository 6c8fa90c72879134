from pathlib import Path

import pytest
import yaml

from lp_tracker._formats.rig_file import read_rig_file
from lp_tracker._formats.settings import load_config
from lp_tracker._settings.config import SETTINGS
from lp_tracker._settings.node import NODE_SETTINGS

ROOT = Path(__file__).parents[2]
DECLARED = {**SETTINGS, **NODE_SETTINGS}


def parameters_of(name):
    return yaml.safe_load((ROOT / f"config/{name}.yaml").read_text())["/**"]["ros__parameters"]


@pytest.mark.parametrize("name", ["default", "paper", "team_sports", "example_rig"])
def test_parameter_files_hold_declared_settings_and_serve_the_command_line_too(name):
    config = load_config(ROOT / f"config/{name}.yaml")
    for key, value in parameters_of(name).items():
        checked = DECLARED[key].checked(key, value)
        assert key in NODE_SETTINGS or getattr(config, key) == checked


def test_the_default_file_holds_the_defaults():
    assert parameters_of("default") == {key: DECLARED[key].default for key in parameters_of("default")}


def test_the_example_rig_sees_the_middle_of_the_court():
    rig = read_rig_file(ROOT / "config/example_rig_calibration.yaml")
    assert list(rig.cameras) == parameters_of("example_rig")["cameras"]
    centres = [camera.to_ground([[960, 540]])[0].round().tolist() for camera in rig.cameras.values()]
    assert centres == [[10, 7], [18, 7]]


def test_rviz_shows_the_markers_in_the_nodes_frame():
    manager = yaml.safe_load((ROOT / "config/tracks.rviz").read_text())["Visualization Manager"]
    (display,) = (each for each in manager["Displays"] if each["Class"].endswith("MarkerArray"))
    assert display["Topic"]["Value"] == "markers"
    assert manager["Global Options"]["Fixed Frame"] == NODE_SETTINGS["world_frame"].default


def test_the_manual_lists_the_nodes_parameters_as_declared():
    rows = {line.split("`")[1]: line for line in (ROOT / "docs/ros.md").read_text().splitlines() if line[:3] == "| `"}
    for name, setting in NODE_SETTINGS.items():
        assert setting.help in rows[name] and (not setting.default or f"`{setting.default}`" in rows[name])

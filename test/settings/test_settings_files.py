"""Configuration files, the YAML under them, and the settings page."""

import re
import runpy
from pathlib import Path

import pytest
from file_scenes import write

from lp_tracker import Config, InputError
from lp_tracker._formats.settings import load_config
from lp_tracker._formats.yaml_files import read_yaml

DOCS = Path(__file__).parents[2] / "docs"
CLEAN = "mode: online\nlag: 0.5\nsmooth: false\nroster: [00, 07, no, 1.10, 1:30, 0x1F]\ncue_weights:\n  07: 1e-1\n"
EXPECTED = Config(
    mode="online", lag=0.5, smooth=False, roster=["00", "07", "no", "1.10", "1:30", "0x1F"], cue_weights=["07:1e-1"]
)


def nested(text, *names):
    for name in reversed(names):
        text = f"{name}:\n" + re.sub("(?m)^(?=.)", "  ", text)
    return text


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.encode("utf-16"),
        ("# réglages\n" + CLEAN).encode("cp1252"),
        "%YAML:1.0\n---\n" + CLEAN + "---\n",
        "version: 1\n" + CLEAN + "window:\n",
        CLEAN.replace("  ", "\t").replace(": 0", ":\t0"),
        CLEAN.replace("false", "No").replace("0.5", '"5e-1"'),
        "<<: {lag: 3, mode: online}\n" + CLEAN.removeprefix("mode: online\n"),
        nested(
            CLEAN + "use_sim_time: true\ncameras: [a]\nqos_overrides./tracks.publisher.depth: 5\n",
            "/**",
            "ros__parameters",
        ),
        nested(CLEAN, "robot", "people", "ros__parameters"),
        nested(CLEAN, "lp_tracker", "ros__parameters")
        + nested("lag: 3\n", "/**", "ros__parameters")
        + nested("mode: fast\n", "detector", "ros__parameters"),
    ],
)
def test_every_saved_form_gives_the_same_settings(tmp_path, content):
    assert load_config(write(tmp_path / "c.yaml", content)) == EXPECTED


def test_overrides_win_and_an_empty_file_changes_nothing(tmp_path):
    assert load_config(write(tmp_path / "c.yaml", CLEAN), lag="2") == EXPECTED.replace(lag=2)
    assert load_config(write(tmp_path / "c.yaml", "# nothing\n")) == Config()
    assert load_config(write(tmp_path / "c.yaml", "solver: joint\n"), preset="paper").solver == "joint"


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("mode: online\nlagg: 1\n", "line 2: unknown setting 'lagg'; the nearest is 'lag'"),
        (nested("smoth: no\n", "/**", "ros__parameters"), "line 3: unknown setting 'smoth'"),
        ("\nlag: 0,5\n", "line 2: setting lag must be a number"),
        ("lag: 1\nlag: 2\n", "line 2: 'lag' is given twice"),
        ("lag: 1\nroster: [7, 8\n", "line 2: is not valid YAML"),
        ("lag: 1\nroster:\n  - 7\n - 8\n", "line 4: is not valid YAML"),
        ("lag:1\n", "line 1: expected lines of the form `name: value`"),
        ("lag: 1\n---\nlag: 2\n", "several YAML documents"),
        ("lag: 1\nversion: 2\n", "line 2: has version '2', and this release reads version 1"),
        ("lag: !!python/object/apply:math.sqrt [4]\n", "line 1: the tag .* is not allowed"),
        ("lag: &a [*a]\n", "limit"),
        ("lag: " + "[" * 3000, "nested too deeply"),
        ('mode: "\\UFFFFFFFF"\n', "not valid YAML"),
        ("solver: joint\n", "solver=joint needs"),
        (nested("lag: 1\n", "a", "ros__parameters") + nested("lag: 2\n", "b", "ros__parameters"), "several nodes"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_configuration_is_refused(tmp_path, content, complaint):
    with pytest.raises(InputError, match=f"c.yaml.*{complaint}"):
        load_config(write(tmp_path / "c.yaml", content))


@pytest.mark.parametrize("name", ["default", "paper", "team_sports", "example_rig"])
def test_the_nodes_parameter_files_serve_the_command_too(name, caplog):
    assert load_config(DOCS.parent / f"config/{name}.yaml").preset == ("paper" if name == "paper" else "auto")
    assert not caplog.text


def test_yaml_keeps_names_as_typed_and_reads_every_number(tmp_path):
    content = read_yaml(write(tmp_path / "r.yaml", "01: [1e-3, -2, .5, 010, no, '3', ~]\n1: on\n"))
    assert content == {"01": [0.001, -2, 0.5, "010", "no", "3", None], "1": "on"}


def test_the_settings_page_is_current():
    page = runpy.run_path(str(DOCS / "generate_settings.py"))["page"]()
    assert (DOCS / "settings.md").read_text(encoding="utf-8") == page, "run: python docs/generate_settings.py"

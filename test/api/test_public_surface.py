"""What has been released stays. `released.txt` only ever grows."""

from pathlib import Path

import pytest
import surface

RELEASED = Path(__file__).with_name("released.txt").read_text().splitlines()


def check(released, present):
    now_optional = {f"{line.partition(', default')[0]}, required" for line in present}
    assert released and not set(released) - set(present) - now_optional
    known = {line.partition(" takes ")[0] for line in released}
    added = set(present) - set(released)
    assert not [line for line in added if line.endswith("required") and line.partition(" takes ")[0] in known]


def test_names_arguments_flags_settings_topics_and_parameters_are_kept():
    check([line for line in RELEASED if ".plugins." not in line], surface.core())


def test_the_roboflow_plugin_is_kept():
    pytest.importorskip("trackers")
    check([line for line in RELEASED if ".plugins." in line], list(surface.of_roboflow()))

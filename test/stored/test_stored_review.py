"""Pins as the review page saved them keep their meaning."""

from pathlib import Path

import lp_tracker as lp
from lp_tracker._formats.pins import read_pins


def test_the_names_are_on_their_rows():
    pins = lp.read(Path(__file__).parent / "version_5/reviewed").pins
    named = {row: name for row, name in enumerate(pins) if name}
    assert named == {11: "A", 20: "=1+1", 21: 'Lee, "Zoë"', 22: "-", 23: "A"}


def test_pins_that_were_saved_with_comments_and_notes():
    source, saved = (Path(__file__).parent / name for name in ("version_5/reviewed", "version_6/reviewed_pins.csv"))
    pins = read_pins(source, lp.read(source), lp.Config(), saved)
    assert (pins[20], pins[21], list(pins).count("-")) == ("Ann", "Bo", 1)

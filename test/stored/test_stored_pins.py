"""Files of pins, and identities with names, keep their meaning."""

from pathlib import Path

import lp_tracker as lp
from lp_tracker._data.results import Identity, Reading
from lp_tracker._formats.pinned_names import read_pinned_names
from lp_tracker._formats.results import format_identities

STORED = Path(__file__).parent / "version_2"


def test_a_sequences_pins():
    assert lp.read(STORED / "sequence").pins.tolist() == ["Müller, Zoë", None, None, "07", "-"]


def test_a_rigs_pins():
    assert lp.read(STORED / "rig").pins.tolist() == [None, "Ann", None, "Ann"]


def test_named_identities_are_read_and_written_alike():
    identities = {1: Identity("person", {"number": Reading("07", 0.95)}, "Müller, Zoë"), 2: Identity()}
    assert format_identities(identities) == (STORED / "named.identities.csv").read_bytes()
    assert read_pinned_names(STORED / "named.identities.csv") == {1: "Müller, Zoë"}

"""Files of earlier releases keep their meaning."""

from pathlib import Path

import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._data.results import Identity, Reading
from lp_tracker._formats.results import format_identities
from lp_tracker._formats.rig_file import Clock, read_rig_entries
from lp_tracker._formats.settings import load_config
from lp_tracker._formats.tracks import format_tracks, read_tracks

STORED = Path(__file__).parent / "version_1"


def test_configuration():
    config = load_config(STORED / "config.yaml")
    assert (config.mode, config.lag, config.fill_gaps, config.max_identities) == ("online", 0.5, False, 12)
    assert (config.roster, config.cue_weights) == (("red/00", "red/07", "blue/7"), ("team:0.5",))
    assert load_config(STORED / "ros_parameters.yaml") == lp.Config(preset="paper", solver="joint", roster="00,07,no")


def test_rig():
    entries = read_rig_entries(STORED / "rig.yaml")
    rig = entries.rig()
    assert (list(rig.cameras), rig.frame_rate) == (["homography", "pairs", "01", "calibrated"], 25)
    assert (list(rig.area), entries.clocks["01"]) == ([-4, -2, 4, 2], Clock(12.5, 0.02))
    for camera in rig.cameras.values():
        assert np.allclose(camera.to_ground([[800, 200]]), [[1, 1]])


def test_sequence():
    detections = lp.read(STORED / "sequence")
    assert (detections.times.tolist(), detections.boxes[0].tolist()) == ([0.04, 0.08], [100.5, 50, 140.5, 150])
    assert detections.cues["number"].values.tolist() == ["07", None]


@pytest.mark.parametrize(
    ("name", "coordinates"), [("boxes.txt", [100.5, 50, 140.5, 150]), ("ground.csv", [2.5, -0.125])]
)
def test_tracks_are_read_and_written_alike(name, coordinates):
    tracks = read_tracks(STORED / name)
    assert (tracks.points if tracks.boxes is None else tracks.boxes)[0].tolist() == coordinates
    assert format_tracks(tracks).decode() == (STORED / name).read_text()


def test_identities_are_written_alike():
    identities = {1: Identity("person", {"number": Reading("07", 0.95)}), 2: Identity()}
    assert format_identities(identities).decode() == (STORED / "boxes.identities.csv").read_text()

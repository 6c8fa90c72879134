"""Files of 3D boxes, of poses and of 3D tracks keep their meaning."""

from pathlib import Path

import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._formats.tracks import format_tracks, read_tracks

STORED = Path(__file__).parent / "version_3"


def test_a_sequence_with_poses():
    detections = lp.read(STORED / "lidar")
    assert detections.boxes_3d == pytest.approx(np.array([[x, 0, 0.75, 4, 1.8, 1.5, 0] for x in (10, 11)]), abs=1e-4)
    assert detections.scores.tolist() == [6.5, 7.25] and detections.classes.tolist() == ["Car", "Car"]


def test_3d_tracks_are_read_and_written_alike():
    tracks = read_tracks(STORED / "lidar.csv")
    assert tracks.velocities.tolist() == [[10, 0], [0, -1.25]]
    assert format_tracks(tracks, np.array(["Car", "person, seated"], object)) == (STORED / "lidar.csv").read_bytes()

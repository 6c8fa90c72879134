"""Other tools' files, in the forms that version 4 documented."""

from pathlib import Path

import numpy as np
import pytest

import lp_tracker as lp

TOOLS = Path(__file__).parent / "version_4/tools"
CONFIG = lp.Config(frame_rate=5, image_width=400, image_height=200)
BOXES = ["yolo", "kitti_objects", "kitti_tracking.txt", "coco_results.json", "coco_annotations.json"]


@pytest.mark.parametrize("name", [*BOXES, "supervision.csv", "supervision.json"])
def test_boxes(name):
    detections = lp.read(TOOLS / name, CONFIG)
    assert detections.frames.tolist() == [1, 1, 3]
    assert detections.boxes == pytest.approx(np.array([[20, 20, 60, 60], [180, 120, 300, 160], [24, 20, 64, 60]]))
    assert detections.scores.tolist() == [0.75, 0.5, 0.625]
    assert detections.classes.tolist() == (["0", "1", "0"] if "results" in name else ["kite", "boat", "kite"])


@pytest.mark.parametrize("name", ["trackpy.csv", "trackmate.csv", "trackmate.xml", "trackmate_tracks.xml"])
def test_points(name):
    detections = lp.read(TOOLS / name, CONFIG)
    assert sorted(np.c_[detections.frames, detections.points].tolist()) == [[1, 40, 40.5], [1, 240, 140], [3, 44, 40.5]]
    assert detections.classes is None

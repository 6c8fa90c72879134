"""The folder that a video gave, with its saved detections."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from file_scenes import run

import lp_tracker as lp

SAMPLE = Path(__file__).parent / "version_4/video"


def test_the_sequence_has_its_videos_times():
    detections = lp.read(SAMPLE / "clip")
    assert detections.frames.tolist() == [1, 1, 3, 3, 5, 5, 7, 7]
    np.testing.assert_allclose(np.unique(detections.times), [0.1, 0.3, 0.7, 0.9])
    assert detections.classes[0] == "red square" and detections.boxes[0].tolist() == [10, 40, 40, 80]


def test_the_saved_detections_spare_the_detector_and_the_table_keeps_its_columns(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    folder = shutil.copytree(SAMPLE, tmp_path / "out", ignore=shutil.ignore_patterns("det", "*.csv", "*.ini", "*.txt"))
    assert run("track", SAMPLE / "clip.mp4", "-o", folder, "--every", "2", "--table")[0] == 0
    stored, written = (pd.read_csv(each / "clip.table.csv") for each in (SAMPLE, folder))
    pd.testing.assert_frame_equal(written[stored.columns].drop(columns="confidence"), stored.drop(columns="confidence"))

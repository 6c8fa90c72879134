"""Every real sequence, in every mode."""

import os
from pathlib import Path

import pytest

import lp_tracker as lp

DATA = Path(os.environ.get("LP_TRACKER_DATA", "missing"))
SUITES = sorted(path.name for path in DATA.glob("*") if path.is_dir()) or ["missing"]
MODES = {"offline": {}, "online": {"mode": "online"}, "lag": {"mode": "online", "lag": 10}}


def inputs_in(folder):
    if (folder / "rig.yaml").exists() or (folder / "det").is_dir():
        return [folder]
    return [found for inside in sorted(folder.iterdir()) if inside.is_dir() for found in inputs_in(inside)]


@pytest.mark.parametrize("suite", SUITES)
def test_no_index_is_out_of_bounds(data, suite):
    tracked = dict.fromkeys(MODES, 0)
    for detections in map(lp.read, inputs_in(data / suite)):
        for mode, settings in MODES.items():
            result = lp.track(detections, lp.Config(**settings))
            tracked[mode] += (result.ids > 0).sum()
            if mode == "offline":
                assert len(result.confidences) == len(detections)
    assert all(tracked.values())


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["paper/TUD-Stadtmitte", "reid/MOT17-09-SDP"])
def test_nor_with_the_papers_preset(data, name, mode):
    assert (lp.track(lp.read(data / name), lp.Config(preset="paper", **MODES[mode])).ids > 0).any()


def test_nor_in_aligning_clocks_and_explaining(data):
    result = lp.track(lp.read(inputs_in(data / "cmc")[0]), lp.Config(align_clocks=True))
    first, second = (result.ids == 1).nonzero()[0][[0, -1]]
    assert result.explain(first, second).same_id

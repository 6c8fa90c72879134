"""Points in a unit that is large beside the scene."""

import numpy as np
import pytest

import lp_tracker as lp
from lp_tracker._cli.main import main


def test_a_track_file_keeps_their_digits(tmp_path):
    points = [(frame, 1e-6 * (start + 0.02 * frame), 2e-6) for frame in range(1, 21) for start in (1, 5)]
    np.savetxt(tmp_path / "cells.csv", points, "%d,%g,%g", header="frame,x,y", comments="")
    assert main(["track", str(tmp_path / "cells.csv"), "-o", str(tmp_path / "out"), "--set", "frame_rate=10"]) == 0
    written = np.loadtxt(tmp_path / "out/cells.csv", delimiter=",", skiprows=1)
    assert set(written[:, 1]) == {1, 2}
    assert np.sort(written[:, 2]) == pytest.approx(np.sort(lp.read(tmp_path / "cells.csv").points[:, 0]), rel=0.02)

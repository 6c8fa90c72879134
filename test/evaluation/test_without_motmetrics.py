"""rosdep cannot install motmetrics, so a robot may lack it."""

import sys

import numpy as np
from file_scenes import run, write


def test_eval_gives_a_command_that_installs_it_and_keeps_numpy(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "motmetrics", None)
    boxes = write(tmp_path / "gt.txt", "1,1,0,0,30,60,1\n")
    done = run("eval", boxes, boxes)
    assert done.status == 2 and done.messages[-1].endswith(f"pip install motmetrics numpy=={np.__version__}")

import subprocess
import time

import pytest

import lp_tracker as lp
from lp_tracker._cli import background


@pytest.fixture
def processes(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **named: started.append(start(*given, **named)) or started[-1]
    )
    return started


def test_short_work_starts_no_process(processes, monkeypatch):
    monkeypatch.setattr(background, "_DELAY", 1000)
    with background.compiling_meanwhile(lp.Config()):
        pass
    assert not processes


def test_long_work_fills_the_cache_and_leaves_no_process(processes, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    monkeypatch.setattr(background, "_DELAY", 0)
    with pytest.raises(KeyboardInterrupt), background.compiling_meanwhile(lp.Config()):
        while not list(tmp_path.glob("cache/*/*.nbc")):
            assert not processes or processes[0].poll() is None
            time.sleep(0.05)
        raise KeyboardInterrupt
    assert processes[0].returncode

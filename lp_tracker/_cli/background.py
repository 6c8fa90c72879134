"""Compiling the tracker while the first run waits for its detector."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from lp_tracker._settings.config import Config

_DELAY = 1.0  # seconds; shorter work is not worth a process
_LOWEST_PRIORITY = 19  # at a higher one, a detector that uses every core loses more time than the tracker gains
_CACHE = "NUMBA_CACHE_DIR"
_HOME = Path(__file__).parents[2]


@contextlib.contextmanager
def compiling_meanwhile(config: Config) -> Iterator[None]:
    """A process fills the cache in idle time. It ends with the block, since numba's cache takes one writer."""
    processes, quiet = [], subprocess.DEVNULL
    command = [sys.executable, "-m", __name__, config.preset, config.mode]
    cache = {_CACHE: os.path.abspath(os.environ[_CACHE])} if os.environ.get(_CACHE) else {}

    def start() -> None:
        with contextlib.suppress(OSError):  # it starts beside the package, so that it compiles this very copy
            process = subprocess.Popen(command, cwd=_HOME, env=os.environ | cache, stdout=quiet, stderr=quiet)
            processes.append(process)

    timer = threading.Timer(_DELAY, start)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        for process in processes:
            process.kill()
            process.wait()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    from lp_tracker._warm_up import warm_up_recording

    warm_up_recording(Config(preset=sys.argv[1], mode=sys.argv[2]))

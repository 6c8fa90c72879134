"""From a video to tracks with DETR, and the share of the time that is not the detector's. It needs the extra `detect`.

The cache of kernels starts empty, as after an install. The exit status is 1 if that share is over a tenth.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MOST_SHARE = 0.1
OPTIONS = ("--fps", "7", "--detector", "facebook/detr-resnet-50", "--every", "5", "--classes", "person")


def track_with_a_clock(video: str, output: str) -> None:
    """Print the seconds that the command spends in loading and in calling the detector."""
    from lp_tracker._cli.main import main
    from lp_tracker._detect.model import Detector

    seconds: dict[str, float] = {}

    def timed(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start, result = time.perf_counter(), method(*arguments)
            seconds[method.__name__] = seconds.get(method.__name__, 0) + time.perf_counter() - start
            return result

        return call

    Detector.__init__, Detector.__call__ = timed(Detector.__init__), timed(Detector.__call__)
    status = main(["track", video, "-o", output, *OPTIONS])
    print(*seconds.values())
    sys.exit(status)


def main() -> int:
    from common import print_machine, print_table, sequences

    from lp_tracker._cli.main import main as lp_tracker

    print_machine("torch", "transformers")
    (sequence,) = sequences("paper/PETS09-S2L1")
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, __file__, "--timed", sequence / "video.avi", folder]
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/kernels"}
        start = time.perf_counter()
        printed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
        total, (loading, detecting) = time.perf_counter() - start, map(float, printed.split())
        rest = total - loading - detecting
        parts = {"loading the detector": loading, "detecting": detecting, "all else": rest}
        print_table(
            ("", "seconds", "share"), ((name, f"{each:.1f}", f"{each / total:.1%}") for name, each in parts.items())
        )
        return lp_tracker(["eval", str(sequence), str(Path(folder, "video.txt"))]) or int(rest > MOST_SHARE * total)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timed", nargs=2, help=argparse.SUPPRESS)
    timed = parser.parse_args().timed
    sys.exit(track_with_a_clock(*timed) if timed else main())

"""Input past a stated limit is refused, in a process whose memory and processor time are capped."""

import os
import subprocess
import sys

import numpy as np
import pytest
from file_scenes import write, write_sequence

from lp_tracker._base import limits

ROW = "1,-1,1,1,5,5,1\n"
RECORD = '{"image_id":1,"bbox":[1,1,5,5]}'
MASKED = RECORD[:-1] + ',"segmentation":[' + "1.5," * 8000 + "1]}"  # a thousand, parsed at once, pass the cap
SPOT = '<Spot FRAME="0" POSITION_X="1" POSITION_Y="1"/>'
CAPPED = """
import resource, sys
from lp_tracker import InputError
from lp_tracker._formats.inputs import read
from lp_tracker._formats.settings import load_config

with open("/proc/self/statm") as status:
    cap = int(status.read().split()[0]) * resource.getpagesize() + 200 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
try:
    print(len(read(sys.argv[1], load_config(sys.argv[1] + "/c.yaml"))), "detections")
except InputError as error:
    print(error)
"""
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 20))


def hollow(path, size, start=b""):
    os.truncate(write(path, start), size)


def array(folder, shape, whole):
    with write(folder / "cues/look.npy", b"").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": shape})
        file.truncate(file.tell() + 4 * shape[0] * shape[1] * whole)


def pipe(path):
    path.unlink()
    os.mkfifo(path)


CASES = {
    "far frames": (lambda f: write_sequence(f, ROW + "1000000000" + ROW[1:], length=10**9), "2 detections"),
    "full frame": (lambda f: write_sequence(f, ROW * limits.MAX_DETECTIONS_PER_FRAME), "10000 detections"),
    "crowded frame": (lambda f: write_sequence(f, ROW * 10_001), "line 10001: frame 1 has more than the limit"),
    "very crowded frame": (lambda f: write_sequence(f, ROW * 3_000_000), "frame 1 has more than the limit"),
    "frame number": (lambda f: write_sequence(f, "1e13" + ROW[1:]), "from 0 to 1e+12"),
    "file size": (lambda f: hollow(f / "det/det.txt", limits.MAX_FILE_BYTES + 1), "the limit is 2,147,483,648"),
    "zeros after rows": (lambda f: hollow(f / "det/det.txt", 2**30, ROW.encode() * 999), "line 1000: holds binary"),
    "line length": (lambda f: write_sequence(f, "1," * 10**7), "line 1: is past the limit"),
    "long digits": (lambda f: write_sequence(f, "1" * 100_000 + "x\n"), "expected a header"),
    "long brackets": (lambda f: write_sequence(f, "a" + " " * 60_000 + "(" * 60_000), "expected a header"),
    "endless title": (lambda f: write_sequence(f, "\n" * 10**7), "the limit on lines above the first row"),
    "deep JSON": (lambda f: write_sequence(f, "[" * 10**7), "nested past the limit of 32"),
    "deep JSON in a record": (lambda f: write_sequence(f, '{"a":' * 10**6), "nested past the limit of 32"),
    "long JSON record": (lambda f: write_sequence(f, '[{"a":[' + "{}," * 10**7), "past the limit of 2,097,152"),
    "long JSON text": (lambda f: write_sequence(f, '[{"a":"' + "a" * 10**7), "past the limit of 2,097,152"),
    "long JSON number": (lambda f: write_sequence(f, RECORD.replace("5", "5" * 10**4)), "det.txt"),
    "many JSON keys": (lambda f: write_sequence(f, "{" + "".join(f'"{n}":0,' for n in range(10**6))), "past the limit"),
    "crowded JSON": (lambda f: write_sequence(f, "[" + f"{RECORD}," * 10**6), "frame 1 has more than the limit"),
    "large JSON": (lambda f: write_sequence(f, f"[{','.join([MASKED] * 1000)}]"), "1000 detections"),
    "deep XML": (lambda f: write_sequence(f, "<TrackMate>" + "<a>" * 10**6), "nested past the limit of 32"),
    "long XML tag": (lambda f: write_sequence(f, '<TrackMate a="' + "a" * 10**7), "past the limit of 2,097,152"),
    "large XML": (lambda f: write_sequence(f, f"<TrackMate>{SPOT}{'<a/>' * 10**6}</TrackMate>"), "1 detections"),
    "pipe": (lambda f: pipe(f / "det/det.txt"), "is not an ordinary file"),
    "cue rows": (lambda f: write(f / "cues/n.txt", "12\n" * 10**7), "has 10000000 rows for 1"),
    "cue count": (lambda f: [write(f / f"cues/{n}.txt", "7\n") for n in range(33)], "33 cues; the limit is 32"),
    "cue width": (lambda f: array(f, (1, limits.MAX_CUE_WIDTH + 1), True), "the limit of 8192"),
    "array rows": (lambda f: array(f, (10**6, 1000), True), "has 1000000 rows for 1"),
    "array that is only a header": (lambda f: array(f, (10**12, 1000), False), "look.npy"),
    "configuration size": (lambda f: hollow(f / "c.yaml", 2**20), "the limit is 262,144"),
    "aliases": (lambda f: write(f / "c.yaml", ALIASES), "past the limit of 200,000 values"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("case", CASES)
def test_limits_hold_under_a_cap_on_memory_and_time(tmp_path, case):
    prepare, answer = CASES[case]
    write(write_sequence(tmp_path, ROW) / "c.yaml", "")
    prepare(tmp_path)
    done = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, timeout=120)
    assert answer in done.stdout, done.stderr

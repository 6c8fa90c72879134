"""Small scenes as files, and the command run on them."""

import contextlib
import io
import re
import sys
from typing import NamedTuple

import numpy as np

from lp_tracker._cli.main import main

COMMAND = [sys.executable, "-c", "import sys; from lp_tracker._cli.main import main; sys.exit(main())"]
RATE = 25
PROGRESS = re.compile(r"(detecting|drawing|reading|tracking|scoring).* \d+%(, [\d:]+ left)?")


class Run(NamedTuple):
    status: int
    output: str
    messages: list[str]


def run(*arguments, keep_progress=False):
    """Progress is left out of the messages, since it depends on the machine's speed."""
    output, messages = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(messages):
        status = main([str(argument) for argument in arguments])
    lines = [line for line in messages.getvalue().splitlines() if keep_progress or not PROGRESS.fullmatch(line)]
    return Run(status, output.getvalue(), lines)


def walkers(count=3, frames=60, seed=0):
    """Rows of frame, true id, left, top, width, height, score. Each walker keeps to a lane 200 pixels high."""
    random = np.random.default_rng(seed)
    frame, walker = (grid.ravel() for grid in np.meshgrid(np.arange(frames), np.arange(count), indexing="ij"))
    ones = np.ones(len(frame))
    boxes = np.column_stack([100 + 30 * walker + 3 * frame, 50 + 200 * walker, 40 * ones, 100 * ones])
    boxes += random.normal(0, 0.5, boxes.shape)
    return np.column_stack([frame + 1, walker + 1, boxes, random.uniform(0.8, 0.95, len(frame))]).round(2)


def as_text(rows, header=None):
    lines = [",".join(value if isinstance(value, str) else f"{value:.15g}" for value in row) for row in rows]
    return "".join(f"{line}\n" for line in ([header] if header else []) + lines)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_sequence(folder, rows, cues=None, length=None):
    write(folder / "det/det.txt", rows if isinstance(rows, str) else as_text(rows))
    write(folder / "seqinfo.ini", f"[Sequence]\nframeRate={RATE}\n" + (f"seqLength={length}\n" if length else ""))
    for name, readings in (cues or {}).items():
        write(folder / f"cues/{name}.txt", "".join(f"{reading or '-'}\n" for reading in readings))
    return folder


def rows_in(path):
    """The numbers of a track file, read without the package."""
    lines = [line for line in path.read_text().splitlines() if line[0].isdigit()]
    return np.array([line.split(",") for line in lines], float) if lines else np.empty((0, 10))


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def remove_records(folder):
    """The first release wrote none."""
    for record in folder.rglob(".*run.json"):
        record.unlink()


def results_in(folder):
    """Without the records of what they were made from."""
    return {name: content for name, content in files_in(folder).items() if not name.endswith("run.json")}

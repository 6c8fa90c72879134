"""Run shell commands two at a time, and print the output of each whole. All run, and any failure fails the run.

The commands may share files in the folder $LANES_SCRATCH, which is removed at the end.
"""

import argparse
import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LANES = 2
NICENESS = 10  # of the jobs that run beside those that keep time
POLL_PERIOD = 0.1  # seconds
GRACE = 5.0  # seconds in which a stopped job may tidy up


class Job:
    def __init__(self, command: str, keeps_time: bool, scratch: str) -> None:
        self.command, self.keeps_time, self._start = command, keeps_time, time.monotonic()
        handle, self._log = tempfile.mkstemp(".log", dir=scratch)
        print(f"== started: {command}", flush=True)

        def set_apart() -> None:
            os.setpgrp()  # not a session, between which Linux may ignore niceness
            os.nice(0 if keeps_time else NICENESS)

        self.process = subprocess.Popen(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=handle,
            stderr=handle,
            env={**os.environ, "LANES_SCRATCH": scratch},
            preexec_fn=set_apart,
        )
        os.close(handle)

    def finish(self) -> str:
        """End whatever is left of the job, print its output, and return its line of the summary."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGTERM)
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(GRACE)
            os.killpg(self.process.pid, signal.SIGKILL)
        verdict = f"FAILED with status {status}" if (status := self.process.wait()) else "passed"
        line = f"{verdict} after {time.monotonic() - self._start:.0f} s: {self.command}"
        print(f"== {line}", Path(self._log).read_text(errors="replace"), sep="\n", flush=True)
        return line


def run(in_turn: list[str], others: list[str], scratch: str) -> int:
    """Returns the exit status."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(number))
    running: list[Job] = []
    summary, failed = [], False
    try:
        while (in_turn or others or running) and not signals:
            if in_turn and not any(job.keeps_time for job in running):
                running.append(Job(in_turn.pop(0), True, scratch))
            while others and len(running) < LANES:
                running.append(Job(others.pop(0), False, scratch))
            time.sleep(POLL_PERIOD)
            for job in [job for job in running if job.process.poll() is not None]:
                running.remove(job)
                summary.append(job.finish())
                failed |= job.process.returncode != 0
    finally:
        summary += [job.finish() for job in running]
    print("== summary", *summary, *(f"not run: {command}" for command in in_turn + others), sep="\n")
    return 128 + signals[0] if signals else int(failed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--in-turn", nargs="+", default=[], help="jobs that keep time: one by one, and with priority")
    parser.add_argument("others", nargs="*", help="jobs for whichever lane is free, in this order")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(run(options.in_turn, options.others, folder))

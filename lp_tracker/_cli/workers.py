"""Three ways to run jobs: here, on local processes, or on a Dask cluster. Each yields outcomes as they finish."""

import asyncio
import dataclasses
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent import futures
from multiprocessing.connection import Connection
from typing import Any, TypeAlias

from lp_tracker._base.errors import InputError, how_to_install
from lp_tracker._cli.console import FAILED, tell
from lp_tracker._cli.jobs import Job, Outcome, about, failure, run_job

Outcomes: TypeAlias = Generator[tuple[Job, Outcome], None, None]
Answer: TypeAlias = Outcome | Exception | None  # None if the cluster was lost first

ATTEMPTS = 2  # at an input whose worker dies
CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 300  # that a cluster may be without workers before its inputs count as failed
_POLL_SECONDS = 0.25


def serially(jobs: Sequence[Job]) -> Outcomes:
    for job in jobs:
        yield job, run_job(job, aloud=True)


def on_processes(jobs: Sequence[Job], count: int) -> Outcomes:
    """Each process is a pool of its own, since a pool that loses one process fails all its work."""
    context = multiprocessing.get_context("spawn")
    lifeline, held_end = context.Pipe(duplex=False)
    waiting = deque((job, 1) for job in jobs)
    idle: list[futures.Executor] = []
    running: dict[futures.Future[Outcome], tuple[Job, int, futures.Executor]] = {}
    with lifeline, held_end:
        while waiting or running:
            while waiting and len(running) < count:
                pool = idle.pop() if idle else futures.ProcessPoolExecutor(1, context, _follow_parent, (lifeline,))
                try:
                    future = pool.submit(run_job, waiting[0][0])
                except futures.BrokenExecutor:  # its process died while idle
                    pool.shutdown()
                else:
                    running[future] = (*waiting.popleft(), pool)
            for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                job, attempt, pool = running.pop(future)
                if not isinstance(future.exception(), futures.BrokenExecutor):
                    idle.append(pool)
                    yield job, _outcome_of(job, _answer_of(future))
                    continue
                pool.shutdown()
                if attempt < ATTEMPTS:
                    tell("warning", f"{job.path}: its worker died; trying again")
                    waiting.append((job, attempt + 1))
                else:
                    yield job, _worker_died(job)
        for pool in idle:
            pool.shutdown()


def _follow_parent(lifeline: Connection) -> None:
    """End this worker once the parent lets go of the pipe, be it by Ctrl-C or by being killed."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(FAILED)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """Workers read the inputs at the same absolute paths, and send the outputs back."""
    try:
        import distributed
    except ImportError:
        raise InputError(f"--cluster needs Dask: {how_to_install('cluster')}") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--cluster {address}: no Dask scheduler answers there ({error})") from None
    with client:
        suspects = []
        for job, answer in _answers(client, jobs):
            if isinstance(answer, distributed.KilledWorker):
                suspects.append(job)
            else:
                yield job, _outcome_of(job, answer)
        # Dask gives up on every task that a dying worker held, so only running alone shows which one is to blame.
        for suspect in suspects:
            ((job, answer),) = _answers(client, [suspect])
            yield job, _worker_died(job) if isinstance(answer, distributed.KilledWorker) else _outcome_of(job, answer)


def _answers(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[Job, Answer]]:
    pending: dict[Job, Any] = dict.fromkeys(jobs)
    if client.status == "running":
        pending = {job: client.submit(run_job, _with_absolute_paths(job), pure=False) for job in jobs}
    staffed_at, warned = time.monotonic(), False
    while pending and client.status == "running" and time.monotonic() - staffed_at < NO_WORKER_SECONDS:
        if _has_workers(client):
            staffed_at, warned = time.monotonic(), False
        elif not warned:
            tell("warning", f"the cluster has no workers; waiting up to {NO_WORKER_SECONDS} s for one")
            warned = True
        time.sleep(_POLL_SECONDS)
        for job in [job for job, future in pending.items() if future.done()]:
            yield job, _answer_of(pending.pop(job))
    for job in pending:
        yield job, None


def _with_absolute_paths(job: Job) -> Job:
    pins_file, video = (path and path.absolute() for path in (job.pins_file, job.video))
    return dataclasses.replace(job, path=job.path.absolute(), pins_file=pins_file, video=video)


def _has_workers(client: Any) -> bool:
    try:
        return bool(client.nthreads())
    except (OSError, AttributeError, futures.CancelledError):  # the ways in which a client finds its scheduler gone
        return False


def _answer_of(future: Any) -> Answer:
    """A future that was done can still fail here, if the worker that holds its result dies before handing it over."""
    try:
        return future.result(timeout=NO_WORKER_SECONDS)
    except (futures.CancelledError, asyncio.CancelledError, asyncio.TimeoutError):
        return None
    except Exception as error:
        return error


def _outcome_of(job: Job, answer: Answer) -> Outcome:
    if answer is None:
        return Outcome(status=FAILED, cause=about(job, "the cluster lost its scheduler or had no workers"))
    return answer if isinstance(answer, Outcome) else failure(job, answer)


def _worker_died(job: Job) -> Outcome:
    return Outcome(status=FAILED, cause=about(job, "its worker died each time, perhaps for lack of memory"))

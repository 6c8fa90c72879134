"""Several inputs at once: local processes, a real Dask cluster on loopback, failures and resuming."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from file_scenes import COMMAND, as_text, files_in, run, walkers, write, write_sequence

from lp_tracker._cli import workers

# Python runs this in every new process. A worker that opens a marked file is killed, or hangs, as a real one might.
MISHAPS = """
import os, signal, sys, time

def strike(event, arguments):
    if event == "open" and isinstance(arguments[0], (str, os.PathLike)):
        path = os.fspath(arguments[0])
        if os.path.exists(path + ".kills-once"):
            os.remove(path + ".kills-once")
            os.kill(os.getpid(), signal.SIGKILL)
        if os.path.exists(path + ".kills"):
            os.kill(os.getpid(), signal.SIGKILL)
        if os.path.exists(path + ".hangs"):
            os.rename(path + ".hangs", path + ".hanging")
            time.sleep(300)

if "--multiprocessing-fork" in sys.orig_argv:
    sys.addaudithook(strike)
"""
INPUTS = ["a", "b.txt", "c.csv"]


@pytest.fixture(autouse=True)
def season(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hooks = write(tmp_path / "hooks/sitecustomize.py", MISHAPS).parent
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(hooks), *filter(None, sys.path)]))
    write_sequence(tmp_path / "a", walkers(), {"team": ["red", "blue", None] * 60})
    write(tmp_path / "b.txt", as_text(walkers(count=4, seed=1)))
    write(tmp_path / "c.csv", as_text(walkers()[:, [0, 2, 3]] / [1, 60, 60], "frame,x,y"))
    write(tmp_path / "bad.txt", "1,1,1,1,1,1,1\n1,1,1,x,1,1,1\n")
    write(tmp_path / "fatal.txt", as_text(walkers()))
    write(tmp_path / "fatal.txt.kills", "")


@pytest.fixture
def serial(tmp_path):
    assert run("track", *INPUTS, "-o", "serial").status == 0
    return files_in(tmp_path / "serial")


@contextlib.contextmanager
def cluster_of(count, allowed_deaths=1):
    distributed = pytest.importorskip("distributed")
    import dask

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": allowed_deaths}),
        distributed.LocalCluster(n_workers=count, threads_per_worker=1, processes=True, **loopback) as cluster,
    ):
        yield cluster


@pytest.fixture(params=["jobs", "cluster"])
def parallel(request):
    if request.param == "jobs":
        yield ["--jobs", 2]
    else:
        with cluster_of(2) as cluster:
            yield ["--cluster", cluster.scheduler_address]


def test_bad_inputs_and_killed_workers_lose_no_other_result(tmp_path, serial, parallel):
    marker = write(tmp_path / "b.txt.kills-once", "")
    done = run("track", "fatal.txt", "bad.txt", *INPUTS, "-o", "out", *parallel)
    assert files_in(tmp_path / "out") == serial, done.messages
    assert not marker.exists()
    assert (done.status, done.messages[-3]) == (1, "2 of 5 inputs failed:")
    assert "bad.txt, line 2: top must be a number" in done.messages[-2]
    assert "fatal.txt: its worker died" in done.messages[-1]
    assert any("c.csv: gives no frame rate" in line for line in done.messages)

    assert run("track", *INPUTS, "-o", "again", "--table").status == 0
    write(tmp_path / "again/b.txt", "edited")
    done = run("track", *INPUTS, "-o", "again", "--set", "target_height=2", *parallel)
    assert done.status == 2 and "b.txt: has been edited" in done.messages[-1]
    assert sum("target_height has no effect" in line for line in done.messages) == 2
    (tmp_path / "again/b.txt").unlink()
    assert run("track", *INPUTS, "-o", "again", *parallel).status == 0
    assert files_in(tmp_path / "again") == serial


def test_a_result_lost_with_its_worker_after_it_was_done_is_made_again(tmp_path, serial, monkeypatch):
    fetch = workers._answer_of

    def kill_the_holder_first(future):
        monkeypatch.setattr(workers, "_answer_of", fetch)
        marker.touch()  # so that Dask gives up on its own second try
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        return fetch(future)

    monkeypatch.setattr(workers, "_answer_of", kill_the_holder_first)
    with cluster_of(1, allowed_deaths=0) as cluster:
        marker = tmp_path / "b.txt.kills-once"
        done = run("track", "b.txt", "-o", "out", "--cluster", cluster.scheduler_address)
    assert (done.status, marker.exists()) == (0, False), done.messages
    assert (tmp_path / "out/b.txt").read_bytes() == serial["b.txt"]


def test_a_bad_input_stops_no_serial_run(tmp_path, serial):
    done = run("track", "missing", "bad.txt", *INPUTS, "-o", "out")
    assert (done.status, done.messages[-3]) == (2, "2 of 5 inputs failed:")
    assert files_in(tmp_path / "out") == serial


def test_resume_tracks_only_what_is_missing_or_out_of_date(tmp_path, serial):
    write(tmp_path / "serial/b.txt", "left alone")
    (tmp_path / "serial/c.csv").unlink()
    write(tmp_path / "a/cues/team.txt", "green\nblue\n-\n" * 60)
    done = run("track", *INPUTS, "-o", "serial", "--resume")
    assert (done.status, done.messages[0]) == (0, "skipping 1 of 3 inputs, which are finished")
    assert run("track", *INPUTS, "-o", "fresh").status == 0
    assert files_in(tmp_path / "serial") == {**files_in(tmp_path / "fresh"), "b.txt": b"left alone"}
    assert b"green" in (tmp_path / "serial/a.identities.csv").read_bytes()


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)])
def test_a_stopped_run_leaves_no_worker_behind_and_can_be_resumed(tmp_path, serial, stop, status):
    write(tmp_path / "c.csv.hangs", "")
    with subprocess.Popen(
        [*COMMAND, "track", "c.csv", "a", "-o", "out", "--jobs", "2"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as command:
        try:
            wait_for(lambda: (tmp_path / "out/a.txt").exists() and any(tmp_path.glob("*.hanging")))
        finally:
            command.send_signal(stop)
        _, messages = command.communicate(timeout=60)  # returns once every worker has let go of the pipe
    assert command.returncode == status
    assert b"Traceback" not in messages
    assert run("track", *INPUTS, "-o", "out", "--resume").messages[0].startswith("skipping 1 of 3")
    assert files_in(tmp_path / "out") == serial


def test_an_address_with_no_scheduler_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = run("track", "a", "-o", "out", "--cluster", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert done.status == 2
    assert "no Dask scheduler answers" in done.messages[-1]


def test_a_cluster_with_no_workers_is_not_waited_on_for_ever(monkeypatch):
    monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 1)
    with cluster_of(0) as cluster:
        done = run("track", "a", "-o", "out", "--cluster", cluster.scheduler_address)
    assert (done.status, done.messages[-1]) == (1, "error: a: the cluster lost its scheduler or had no workers")


def test_a_scheduler_that_goes_away_fails_the_inputs_that_it_held(monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 3)
    with cluster_of(0) as cluster:
        closer = threading.Thread(target=lambda: (wait_for(lambda: cluster.scheduler.tasks), cluster.close()))
        closer.start()
        done = run("track", "a", "-o", "out", "--cluster", cluster.scheduler_address)
        closer.join()
    assert (done.status, done.messages[-1]) == (1, "error: a: the cluster lost its scheduler or had no workers")


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("track", "a", "-o", "out", "--cluster", "unused")
    assert done == (2, "", ["error: --cluster needs Dask: in a clone of lp_tracker, run pip install '.[cluster]'"])

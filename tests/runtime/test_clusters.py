"""Executors, and a real Dask scheduler with its workers on 127.0.0.1."""

import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from long_runs import has_fingerprint, pottstm, stored_keys, wait_until

import pottstm as pt
from oracles import SPIN_MODULUS, Shape, partition_terms, spin_sum
from pottstm.exact.polynomials import jobs
from pottstm.results.saving import result_text
from pottstm.runtime import levels
from pottstm.runtime.executors import connect, map_in_order

SMALL = Shape("triangular", 2, 3, "klein")
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, role, *arguments, first="pass"):
        script = f"{first}; from distributed.cli.dask_{role} import main; main()"
        command = [sys.executable, "-c", script, *LOCAL, *arguments]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self, first="pass", threads=1, memory="auto"):
        options = ["--nthreads", str(threads), "--no-nanny", "--local-directory", self.folder]
        options += ["--memory-limit", memory]
        return self.start("worker", self.address, *options, first=first)


@pytest.fixture
def cluster(tmp_path):
    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path)
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_processes_build_the_plans(monkeypatch, tmp_path):
    monkeypatch.setattr(jobs.Job, "prepare", None)  # here, and not in the workers
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        result = pt.partition_function(pt.Strip(*SMALL), executor=pool, checkpoint=tmp_path / "c")
        assert result.terms() == partition_terms(SMALL.graph())
        assert stored_keys(tmp_path / "c")
        with pytest.raises(pt.TooLargeError, match="on each worker"):
            pt.chromatic_polynomial(pt.Strip("square", 30, 30), executor=pool)
        with pytest.raises(pt.ComputationError, match="gave up a job"):
            map_in_order(os._exit, [1], pool)


def test_a_client_is_refused_only_for_what_it_must_hold():
    class Elsewhere(Executor):
        def submit(self, call):
            raise ZeroDivisionError

    wide, long = pt.Strip("square", 24, 24), pt.Strip("square", 3, 10**6)
    with pytest.raises(pt.TooLargeError, match="memory"):
        pt.partition_function(wide, q=2.5, v=1, force=True)
    with pytest.raises(ZeroDivisionError):
        pt.partition_function(wide, q=2.5, v=1, executor=Elsewhere())
    with pytest.raises(pt.TooLargeError, match="shorter strip"):
        pt.partition_function(long, executor=Elsewhere())


def test_few_calls_are_in_flight_and_the_order_is_kept():
    class Lazy(Executor):
        """Finishes the newest call, a moment after it came."""

        _max_workers, most = 3, 0

        def submit(self, call):
            futures.append(future := Future())
            self.most = max(self.most, sum(not each.done() for each in futures))
            threading.Timer(0.05 / len(futures), lambda: future.set_result(call())).start()
            return future

    futures, shares, executor = [], [], Lazy()
    assert map_in_order(abs, range(-99, 1), executor, shares.append) == list(range(99, -1, -1))
    assert 1 <= executor.most <= 7
    assert shares == [done / 100 for done in range(1, 101)]


def test_errors_reach_the_caller():
    with ThreadPoolExecutor(2) as pool, pytest.raises(ValueError, match="invalid literal"):
        map_in_order(int, ["1", "x"], pool)
    with pytest.raises(pt.ComputationError, match="takes no more jobs"):
        pt.flow_polynomial(pt.Strip(*SMALL), executor=pool)
    for wrong in (4, "tcp://127.0.0.1:8786", ThreadPoolExecutor):
        with pytest.raises(pt.InputError, match="executor must be"):
            pt.flow_polynomial(pt.Strip(*SMALL), executor=wrong)


@pytest.mark.slow
def test_an_unreachable_scheduler_is_one_line():
    pytest.importorskip("distributed")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        ended = pottstm("flow", "square", "3x3", "--scheduler", address)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (2, "", 1)
    assert f"cannot reach a Dask scheduler at {address!r}" in ended.stderr


@pytest.mark.slow
def test_a_lost_worker_costs_only_its_jobs(cluster):
    victim, _ = cluster.add_worker(), cluster.add_worker()

    def progress(done):
        if done > 0.3:
            victim.kill()

    with connect(cluster.address) as client:
        client.wait_for_workers(2, timeout=60)
        strip = pt.Strip("square", 6, 6)
        result = pt.partition_function(strip, method="sweep", executor=client, progress=progress)
        assert has_fingerprint(result_text(result, "json"))
        assert len(client.nthreads()) == 1
    options = "--method", "krylov", "-f", "json", "--scheduler", cluster.address
    ended = pottstm("partition", "square", "6x6", *options)
    assert ended.stderr == "" and has_fingerprint(ended.stdout)

    with connect(cluster.address) as client, pytest.raises(pt.ComputationError, match="has gone"):
        pt.partition_function(strip, executor=client, progress=lambda _: cluster.scheduler.kill())


@pytest.mark.slow
def test_a_worker_of_another_version_is_refused(cluster, caplog):
    message = "has pottstm 0.0.1, and this run has"
    with connect(cluster.address) as client:
        cluster.add_worker(first="import pottstm; pottstm.__version__ = '0.0.1'")
        with pytest.raises(pt.InputError, match=message):  # it joins after the start
            pt.flow_polynomial(pt.Strip(*SMALL), executor=client)
    assert "waiting for Dask workers" in caplog.text
    ended = pottstm("flow", "square", "3x3", "--scheduler", cluster.address)
    assert (ended.returncode, ended.stderr.count("\n"), message in ended.stderr) == (2, 1, True)


def ballast(megabytes, in_cache):
    """A function that makes a worker hold memory, as an old level or for good."""

    def fill():
        sys.ballast = b"x" * (megabytes * 2**20)
        if in_cache:
            levels._kept["old"] = vars(sys).pop("ballast"), megabytes * 2**20

    return fill


def cylinder(width, client):
    strip = pt.Strip("square", width, width, "cylinder")
    return pt.partition_function(strip, q=2, v=2, method="sweep", executor=client)


@pytest.mark.slow
def test_a_small_worker_drops_old_levels_and_refuses_what_cannot_fit(cluster):
    cluster.add_worker(memory="220MiB")
    with connect(cluster.address) as client:
        client.wait_for_workers(1, timeout=60)
        with pytest.raises(pt.TooLargeError, match="on each worker with 1 thread"):
            cylinder(12, client)
        client.run(ballast(80, in_cache=True))
        for width in (11, 10):
            spins = spin_sum(Shape("square", width, width, "cylinder"), 2, 2)
            assert cylinder(width, client) % SPIN_MODULUS == spins
        (kept,) = client.run(levels.kept_bytes).values()
        assert 0 < kept < 80 * 2**20


@pytest.mark.slow
def test_the_threads_of_a_worker_count(cluster):
    cluster.add_worker(threads=200, memory="300MiB")
    with connect(cluster.address) as client:
        client.wait_for_workers(1, timeout=60)
        with pytest.raises(pt.TooLargeError, match=r"with 200 threads.*fewer threads"):
            cylinder(12, client)


@pytest.mark.slow
def test_a_small_worker_that_joins_late_refuses_its_job(cluster):
    with connect(cluster.address) as client:
        cluster.add_worker(memory="220MiB")
        with pytest.raises(pt.TooLargeError, match=r"on a Dask worker, level 0.* MB is available"):
            cylinder(15, client)


@pytest.mark.slow
def test_a_paused_worker_is_freed_or_else_reported(cluster):
    def is_paused():
        return [w["status"] for w in client.scheduler_info()["workers"].values()] == ["paused"]

    cluster.add_worker(memory="300MiB")
    with connect(cluster.address) as client:
        client.wait_for_workers(1, timeout=60)
        client.run(ballast(256, in_cache=True))
        wait_until(is_paused)
        result = pt.partition_function(pt.Strip(*SMALL), executor=client)
        assert result.terms() == partition_terms(SMALL.graph())
        client.run(ballast(256, in_cache=False))
        wait_until(is_paused)
        with pytest.raises(pt.ComputationError, match=r"no worker can take a job.*127\.0\.0\.1"):
            map_in_order(abs, [1], client)
        with pytest.raises(pt.TooLargeError, match="has 0 bytes free"):
            pt.flow_polynomial(pt.Strip(*SMALL), executor=client)

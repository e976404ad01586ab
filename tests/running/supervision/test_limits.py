"""`--time`, signals, and results that must not be lost."""

import errno
import inspect
import json
import os
import signal
import subprocess
import sys
from itertools import combinations, count

import pytest

import certify
from certify.cli.app import app
from certify.running.supervision import vigil, watch

PROGRAM = [sys.executable, "-m", "certify"]
ON_TRACE = ["check", "--k", "2", "--input", "trace.txt", "--json"]


def test_every_command_with_an_algorithm_or_a_time_is_supervised():
    for each in app.registered_commands:
        if each.name == "list":  # its --algo only chooses what to show
            continue
        flags = inspect.signature(each.callback).parameters
        function = getattr(certify, each.name)
        if "algo" in flags:
            assert "timeout" in flags, each.name
            assert "timeout" in inspect.signature(function).parameters, each.name
        if {"algo", "time"} & flags.keys() and each.name != "fuzz":  # it supervises each batch
            assert hasattr(function, "__wrapped__"), f"{each.name} needs @supervised"


@pytest.mark.parametrize("words", [ON_TRACE, ["ratio", "--k", "2..3", "--json"]])
@pytest.mark.parametrize("policy", ["Sleeps", "SpinsInC"])
def test_the_time_runs_out_before_the_patience(policy, words, cli, monkeypatch):
    monkeypatch.setattr(watch, "GRACE", 0)
    monkeypatch.setattr(vigil, "OVERTIME", 0.2)
    done = cli(*words, "--algo", f"bad.py:{policy}", "--time", "0.2", "--timeout", "1h")
    assert (done.status, done.json["verdict"]) == (3, "inconclusive")


def test_a_refutation_survives_a_check_that_is_stuck_in_machine_code(cli, monkeypatch):
    look = vigil.Vigil.look

    def expire_once_stuck(self):
        self._board.deadline = 1.0 if os.path.exists("stuck") else 0  # noqa: PTH110
        look(self)

    monkeypatch.setattr(vigil.Vigil, "look", expire_once_stuck)
    claims = ["--claim", "bad.py:false", "--claim", "bad.py:stuck"]
    done = cli("check", "--algo", "bad.py:Fifo", "--k", 2, *claims, "--json")
    verdicts = {claim["id"]: claim["verdict"] for claim in done.json["claims"]}
    assert (done.status, verdicts["false"], verdicts["stuck"]) == (1, "refuted", "inconclusive")


def test_a_python_caller_gets_the_usual_result_when_the_time_runs_out(monkeypatch):
    monkeypatch.setattr(watch, "GRACE", 0)
    result = certify.refute("bad.py:Sleeps", "k", k=2, time=0.3, timeout="1h")
    assert (type(result).__name__, result.verdict) == ("RefuteResult", "inconclusive")
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_ends_a_worker_in_machine_code_and_its_child(number):
    words = [*PROGRAM, *ON_TRACE, "--algo", "bad.py:LeavesAChild", "--timeout", "1h"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stderr.readline().split()) == 2
        process.send_signal(number)
        out = process.communicate(timeout=120)[0]
    if number == signal.SIGINT:
        assert (process.returncode, json.loads(out)["reason"]) == (3, "it was interrupted")


def test_a_closed_pipe_leaves_the_verdict():
    reader, writer = os.pipe()
    os.close(reader)
    words = [*PROGRAM, "opt", "--k", "2", "--input", "trace.txt"]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_result_is_printed_before_a_write_that_fails(cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    done = cli(*ON_TRACE, "--algo", "bad.py:Fifo", "--out", "c.json")
    assert (done.status, done.json["cost"]) == (2, "5") and "No space left" in done.err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a folder that even root cannot write")
def test_an_unwritable_folder_is_refused_before_the_work(cli):
    done = cli(*ON_TRACE, "--algo", "bad.py:Writes", "--out", "/proc/c.json")
    assert done.status == 2 and "cannot write" in done.err and "evicting" not in done.err


def test_z3_does_not_keep_ctrl_c_to_itself():
    import z3

    from certify.solvers.z3_answer import answer_of

    holes, solver = range(10), z3.Solver()
    pigeons = [[z3.Bool(f"{i} in {j}") for j in holes] for i in range(11)]
    solver.add([z3.Or(row) for row in pigeons])
    solver.add([z3.Not(z3.And(a[j], b[j])) for a, b in combinations(pigeons, 2) for j in holes])
    # From Z3's own callback, so that the signal comes while Z3 is at work.
    clauses = count()
    z3.OnClause(solver, lambda *_: next(clauses) == 2000 and os.kill(os.getpid(), signal.SIGINT))
    solver.set("rlimit", 300_000)
    heard = []
    before = signal.signal(signal.SIGINT, lambda *_: heard.append(True))
    try:
        answer_of(solver)
    finally:
        signal.signal(signal.SIGINT, before)
    assert heard


def test_a_full_disk_does_not_stop_numba(tmp_path, monkeypatch):
    from numba.core import caching, config

    from certify.running.compiled import compiled

    tried = []

    def full(*_):
        tried.append(True)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert compiled(lambda n: n + 1)(1) == 2 and tried


@pytest.mark.parametrize("flag", ["--k", "--pages-per-class", "--limit"])
def test_an_absurd_size_is_refused_at_once(flag, cli):
    done = cli("check", "--algo", "lru", flag, 10**9)
    assert done.status == 2 and f"{flag} must be at most" in done.err

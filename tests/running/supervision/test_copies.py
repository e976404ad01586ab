import os
import signal
import time
from functools import partial
from pathlib import Path

import psutil
import pytest
from flint import arb, ctx

from certify.core.errors import CertifyError
from certify.core.run import high_precision
from certify.running import copies
from certify.running.copies import in_copies
from certify.running.supervision import sandbox, watch
from certify.running.supervision.faults import INTERRUPTED, Stopped
from certify.running.supervision.parent import Forked
from certify.running.supervision.worker import Care


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(copies, "cores", lambda: 2)


def in_a_worker(compute, care=None):
    with Forked(compute, care or Care()) as worker:
        return worker.result()


def test_answers_come_in_order_from_one_copy_for_each_core():
    def compute():
        return os.getpid(), in_copies([lambda i=i: (i, os.getpid()) for i in range(9)])

    worker, answers = in_a_worker(compute)
    assert [i for i, _ in answers] == list(range(9))
    assert len({pid for _, pid in answers} - {worker}) == 2


@pytest.mark.parametrize(
    "mishap", [lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: 1 / 0, lambda: lambda: 0]
)
def test_a_call_that_no_copy_answers_is_made_by_the_worker(mishap):
    def compute():
        worker = os.getpid()
        return in_copies([lambda i=i: i if os.getpid() == worker else mishap() for i in range(5)])

    assert in_a_worker(compute) == list(range(5))


def test_numbers_arrive_with_all_their_bits():
    with ctx.workprec(200):
        balls = [arb(n).log() * arb(3).sqrt() for n in range(1, 60)] + [arb(1) / 3]
    third = high_precision().mpf(1) / 3

    def bits(balls):
        return [str((each.mid().man_exp(), each.rad().man_exp())) for each in balls]

    def compute():
        with copies.Copies([lambda: balls, lambda: third]) as made:
            return made.wait_for(0) and bits(made.answers[0]), made.wait_for(1) and made.answers[
                1
            ] == third

    assert in_a_worker(compute) == (bits(balls), True)


def test_the_first_error_is_raised():
    def refuse(word):
        raise CertifyError(word)

    with pytest.raises(CertifyError, match="first"):
        in_a_worker(lambda: in_copies([int, partial(refuse, "first"), partial(refuse, "second")]))


def test_where_there_is_no_room(monkeypatch):
    assert in_a_worker(copies.room) == 2
    assert copies.room() == watch.watched(copies.room) == 0
    assert in_copies([os.getpid] * 2) == [os.getpid()] * 2
    assert in_a_worker(lambda: in_copies([copies.room] * 2)) == [0, 0]
    assert in_a_worker(lambda: watch.watched(copies.room, timeout=9)) == 0
    assert in_a_worker(lambda: watch.watched(copies.room, deadline=time.monotonic() + 99)) == 0
    assert in_a_worker(copies.room, Care(after=5)) == 0
    monkeypatch.setenv(sandbox.MARK, "1")
    assert in_a_worker(copies.room) == 0


@pytest.mark.parametrize("interrupt", [True, False])
def test_copies_are_in_the_workers_group_and_end_with_it(interrupt):
    def linger():
        Path(f"{os.getpid()}.pid").touch()
        time.sleep(600)

    with Forked(lambda: in_copies([linger] * 2), Care()) as worker:
        while len(pids := [int(path.stem) for path in Path().glob("*.pid")]) < 2:
            assert not worker.has_ended()
            time.sleep(0.01)
        assert {os.getpgid(pid) for pid in pids} == {worker.pid}
        if interrupt:
            worker.board.interrupted = True
            with pytest.raises(Stopped, match=INTERRUPTED):
                worker.result()
            assert not any(map(psutil.pid_exists, pids))
    # The folder's fixture fails the test if a process is left.

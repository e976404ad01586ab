"""Makes calls in forked copies of a worker, one copy for each core.

The copies stay in the worker's process group, so they are suspended and killed with it. Nothing
watches them for hangs, and what a call changes stays in its copy: they are for certify's own code.
"""

import contextlib
import os
import signal
from collections import deque
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, Pipe, wait
from typing import Generic, NoReturn, Self, TypeVar

from certify.core import run as runs
from certify.running.pickling import pickled
from certify.running.supervision import watch
from certify.running.supervision.worker import SANDBOX, WorkerWatch
from certify.running.threads import cores

V = TypeVar("V")

MAX_COPIES = 4  # each may hold a few hundred megabytes


def room() -> int:
    """How many copies may run. None outside a worker, in a copy or a campaign's sandbox, on one
    core, under a time limit, beside a user's algorithm, or while a crash is being traced."""
    inner = watch.here()
    if not isinstance(inner, WorkerWatch) or SANDBOX in os.environ or cores() < 2:
        return 0
    watchful = inner.deadline or inner.board.patience or inner.care.after < float("inf")
    return 0 if watchful else min(cores(), MAX_COPIES)


def in_copies(calls: Sequence[Callable[[], V]]) -> list[V]:
    """What each call returns. One that no copy answers is made here, so that it raises here."""
    with Copies(calls) as copies:
        return [copies.answers[i] if copies.wait_for(i) else call() for i, call in enumerate(calls)]


class Copies(Generic[V]):
    """Calls are begun in order. `answers` has what they returned, by their places, and `drafts`
    what they passed on with `keep_what_is_found`. Leaving the block ends the copies."""

    def __init__(self, calls: Sequence[Callable[[], V]]) -> None:
        self.answers: dict[int, V] = {}
        self.drafts: dict[int, V] = {}
        self._calls, self._waiting = calls, deque(range(len(calls)))
        self._pids: list[int] = []
        self._busy: dict[Connection, int] = {}

    def __enter__(self) -> Self:
        with contextlib.suppress(OSError):  # the system allows no more processes
            for _ in range(min(room(), len(self._calls)) if len(self._calls) > 1 else 0):
                near, far = Pipe()
                with far:
                    if not (pid := os.fork()):
                        _serve(self._calls, far, [near, *self._busy])
                self._pids.append(pid)
                self._assign(near)
        return self

    def __exit__(self, *_: object) -> None:
        for pid in self._pids:
            os.kill(pid, signal.SIGKILL)
        for pid in self._pids:
            os.waitpid(pid, 0)
        for line in self._busy:
            line.close()

    def wait_for(self, place: int) -> bool:
        """False if the call raised, its copy died, its answer cannot be pickled, or no copy ran."""
        while place in self._busy.values() or (place in self._waiting and self._busy):
            ready = wait(list(self._busy))
            for line in [line for line in self._busy if line in ready]:
                self._hear(line)
        return place in self.answers

    def _hear(self, line: Connection) -> None:
        try:
            kind, value = line.recv()
        except Exception:  # it died, or sent what cannot be unpickled
            del self._busy[line]
            line.close()
            return
        if kind == "draft":
            self.drafts[self._busy[line]] = value
            return
        place = self._busy.pop(line)
        if kind == "returned":
            self.answers[place] = value
        self._assign(line)

    def _assign(self, line: Connection) -> None:
        if not self._waiting:
            line.close()
            return
        self._busy[line] = self._waiting.popleft()
        with contextlib.suppress(OSError):  # its death is noticed when it is next heard
            line.send(self._busy[line])


class _CopyWatch(watch.Watch):
    def __init__(self, line: Connection) -> None:
        super().__init__()
        self._line = line

    def send_draft(self) -> None:
        if self.draft:
            with contextlib.suppress(Exception):
                self._line.send_bytes(pickled(("draft", self.draft())))


def _serve(
    calls: Sequence[Callable[[], V]], line: Connection, others: list[Connection]
) -> NoReturn:
    try:
        for other in others:
            other.close()
        watch.current = inner = _CopyWatch(line)
        runs.around_play.set(inner.play)
        while True:
            call, inner.draft = calls[line.recv()], None
            try:
                line.send_bytes(pickled(("returned", call())))
            except Exception:
                line.send(("raised", None))
    finally:
        os._exit(0)

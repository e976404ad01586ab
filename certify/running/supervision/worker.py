"""The inside of a worker: a process that runs users' code and that can be lost.

After a death the work is done again with `Care`: the calls into the algorithm are counted, so
that the fatal one is known, and in the end that call raises an error in place of being made.
"""

import atexit
import contextlib
import faulthandler
import fcntl
import gc
import io
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from types import FrameType
from typing import Any, NamedTuple, NoReturn

from certify.core.errors import CertifyError
from certify.core.run import Run
from certify.running import progress
from certify.running.supervision import faults, watch
from certify.running.supervision.board import Board
from certify.running.supervision.faults import Died, Stopped

WHERE = signal.SIGUSR1  # asks a worker for its stack, which it gives even from machine code
SANDBOX = "CERTIFY_SANDBOX"  # a variable in the environment of a worker that is a sandbox
MARK = b"\0\xffcertify message\xff\0"  # what an algorithm writes to the channel is passed over


class Ends(NamedTuple):
    """The descriptors that a worker is given."""

    messages: int
    stack: int
    lifeline: int
    output: int


@dataclass(frozen=True)
class Care:
    """Calls are counted and runs are rehearsed once `after` runs have begun. `fatal` has the
    causes of death of some calls outside any run, by their numbers."""

    after: float = float("inf")
    fatal: dict[int, str] = field(default_factory=dict)


_ends: Ends | None = None


def settle_in(ends: Ends) -> None:
    """Cut this process off from the terminal's signals and from standard output, and have it end
    with its parent, along with every process that it starts."""
    global _ends
    _ends = ends
    with contextlib.suppress(PermissionError):
        os.setsid()
    # The system signals the owner of a pipe when its other end is closed.
    fcntl.fcntl(ends.lifeline, fcntl.F_SETOWN, -os.getpid())
    if hasattr(fcntl, "F_SETSIG"):
        fcntl.fcntl(ends.lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    else:
        signal.signal(signal.SIGIO, lambda *_: os.killpg(0, signal.SIGKILL))
    fcntl.fcntl(ends.lifeline, fcntl.F_SETFL, os.O_ASYNC | os.O_NONBLOCK)
    with contextlib.suppress(BlockingIOError):
        os.read(ends.lifeline, 1)
        os._exit(1)  # it is closed already
    for descriptor in (1, 2):
        os.dup2(ends.output, descriptor)
    sys.stdout = sys.stderr = os.fdopen(2, "w", 1, "utf-8", "backslashreplace", closefd=False)
    faulthandler.disable()
    faulthandler.unregister(WHERE)
    faulthandler.register(WHERE, ends.stack, all_threads=False)
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", os.devnull)  # it may not get to tidy up
    atexit._clear()
    gc.freeze()


def _interrupt(*_: object) -> NoReturn:
    raise Stopped(faults.INTERRUPTED)


def tidy_up() -> None:
    """What Python does for users' code at exit, and a fork would skip."""
    atexit._run_exitfuncs()
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with contextlib.suppress(OSError, ValueError):
                each.flush()


def send(kind: str, value: object) -> None:
    """To the parent. No signal may cut a message in two."""
    assert _ends is not None
    data = pickle.dumps((kind, value))
    rest = memoryview(MARK + len(data).to_bytes(8) + data)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGALRM, signal.SIGINT))
    try:
        while rest:
            rest = rest[os.write(_ends.messages, rest) :]
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def answer(compute: Callable[[], object], board: Board, care: Care) -> tuple[str, object]:
    """The message that says how `compute()` ended."""
    inner = WorkerWatch(board, care)
    progress.divert(lambda text: setattr(board, "doing", text.encode(errors="replace")[:239]))
    try:
        with inner.ticking():
            inner.count_if_due()
            return "returned", watch.watched(compute)
    except CertifyError as error:
        return "refused", str(error)
    except Stopped as stop:
        inner.send_draft()
        return "stopped", str(stop)
    except MemoryError:
        return "stopped", faults.OUT_OF_MEMORY
    except BaseException:
        traceback.print_exc()
        return "stopped", "the error above stopped the command"
    finally:
        sys.settrace(None)
        sys.stdout.flush()


class WorkerWatch(watch.Watch):
    def __init__(self, board: Board, care: Care) -> None:
        super().__init__(board)
        self.care, self._fatal = care, care.fatal
        self._next_draft = self._next_interrupt = 0.0

    def expect_no_second_try(self) -> None:
        if self.calls.foreign:
            self.care = replace(self.care, after=0)

    def on_tick(self) -> None:
        if self.board.interrupted and time.monotonic() > self._next_interrupt:
            self._next_interrupt = time.monotonic() + 1  # again, in case a finalizer swallows it
            signal.raise_signal(signal.SIGINT)
        if time.monotonic() > self._next_draft:
            self.send_draft()

    def send_draft(self) -> None:
        """For the parent to fall back on. It takes at most a hundredth of the time."""
        if self.draft:
            began = time.process_time()
            with contextlib.suppress(Exception):  # the command may be in the middle of a change
                send("draft", pickle.dumps(self.draft()))
            self._next_draft = time.monotonic() + max(0.2, 100 * (time.process_time() - began))

    def on_hang(self, cause: str) -> BaseException:
        if self.board.counting:
            self.on_escape(cause)
        return self.fault(cause)

    def on_escape(self, cause: str) -> None:
        send("died", cause)
        os._exit(1)

    def on_play(self, empty: Run, attempt: Callable[[], Run]) -> Run:
        if self.board.plays <= self.care.after:
            try:
                return attempt()
            finally:
                self.count_if_due()
        calls = self.board.calls
        sys.settrace(None)
        self.board.counting = False
        try:
            return self._rehearsed(empty, attempt)
        finally:
            self._count(calls, self.care.fatal)

    def _rehearsed(self, empty: Run, attempt: Callable[[], Run]) -> Run:
        """Make the run in a copy of this process first."""
        from certify.running.supervision.parent import Forked

        def rehearse() -> None:
            copy = watch.current
            assert isinstance(copy, WorkerWatch)
            copy.calls, copy._playing = self.calls, empty
            copy.set_timeout(self.timeout)
            copy._count(0, {})
            with contextlib.suppress(CertifyError):
                attempt()

        with Forked(rehearse, Care(), quiet=True) as copy:
            try:
                copy.result()
            except Died as death:
                if not copy.board.inside:
                    raise Stopped(f"certify's own code stopped with {death.cause}") from None
                self._count(0, {copy.board.calls: death.cause})
        return attempt()

    def count_if_due(self) -> None:
        if self.board.plays >= self.care.after:
            self._stop_tracing()
            self._count(self.board.calls, self.care.fatal)

    def _count(self, calls: int, fatal: dict[int, str]) -> None:
        self.board.calls, self._fatal = calls, fatal
        self.board.counting, self.board.inside = True, False
        sys.settrace(self._on_call)

    def _on_call(self, frame: FrameType, event: str, _: object) -> Any:
        board, code = self.board, frame.f_code
        if board.inside or not self.calls.enters(code):
            return None
        board.calls += 1
        if cause := self._fatal.get(board.calls):
            board.counting = False  # Python drops a trace function that raises
            raise self.fault(cause)
        board.allowed, board.building = self.allowance(code), self.calls.builds(code)
        board.inside, frame.f_trace_lines = True, False
        return self._on_return

    def _on_return(self, frame: FrameType, event: str, _: object) -> Any:
        if event == "return":
            self.board.inside = False
        return self._on_return

"""Looks at the stack twenty times a second, from inside the process that runs the algorithm.

A call that is still there when its patience is spent gets a `Hang` raised in it. Only time in
which the process computes or sleeps counts, so a busy machine spends none.

Imports, Numba's compiling and waiting in a debugger do not count either. A built-in algorithm has
no timeout unless one is given, except in a campaign. The watch uses the signal `SIGALRM`.
"""

import contextlib
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sized
from dataclasses import dataclass, replace
from pathlib import Path
from types import CodeType, FrameType
from typing import NamedTuple, TypeVar

from certify.core import run as runs
from certify.core.problem import Algorithm
from certify.core.run import Run
from certify.running.audit import marks
from certify.running.stack_room import with_room
from certify.running.supervision import faults
from certify.running.supervision.board import Board
from certify.running.supervision.calls import REQUEST, Calls
from certify.running.supervision.faults import Stopped, fault_of, is_death

V = TypeVar("V")

TICK = 0.05  # seconds
TIMEOUT = 5.0  # seconds for one request to a user's algorithm
BUILDING = 12  # times as long for a constructor, which is then given up and not refuted
SHORT = 100  # requests. A call that may get the whole input has the patience once for each so many.
CALL_MEMORY = 2 << 30  # bytes that one request may add, or all those of a run that is not `LONG`
LONG = 10_000  # requests
SUSPICIOUS = 0.1  # seconds in one call, after which it is searched for an endless loop
GRACE = 0.7  # seconds past a deadline, for a command to end by itself
MAX_LOOSE = 3  # hangs in a row outside any run, which give no witness


class _Escape(Stopped):
    """For an algorithm that catches `Hang` and goes on."""


@marks.constant  # so that the audit does not take a tick for the algorithm's doing
class _Usage(NamedTuple):
    wall: float
    cpu: float
    sleeps: int

    @classmethod
    def now(cls) -> "_Usage":
        import resource

        used = resource.getrusage(getattr(resource, "RUSAGE_THREAD", resource.RUSAGE_SELF))
        return cls(time.monotonic(), used.ru_utime + used.ru_stime, used.ru_nvcsw)

    def spent_since(self, before: "_Usage") -> float:
        slept = min(self.wall - before.wall, TICK) if self.sleeps > before.sleeps else 0
        return max(self.cpu - before.cpu, slept)


def _memory_held() -> int:
    import resource

    try:
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * resource.getpagesize()
    except OSError:  # as on macOS, which gives the peak in bytes
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


@dataclass
class _Call:
    frame: FrameType
    memory: int
    spent: float = 0
    suspicious: float = SUSPICIOUS
    cause: str | None = None


class Watch:
    """A worker shares its `board`, and fills in the methods that do nothing here."""

    def __init__(self, board: Board | None = None) -> None:
        self.board, self.calls = board or Board(), Calls()
        self.timeout: float | None = None
        self.deadline: float | None = None
        self.draft: Callable[[], object] | None = None  # what the command has so far
        self.first_fault: str | None = None
        self._call: _Call | None = None
        self._playing: Run | None = None
        self._cause: str | None = None  # of the last fault raised
        self._baseline: int | None = None  # memory held early in this run
        self._stop_tracing: Callable[[], None] = lambda: None
        self._loose = 0
        self._ticking = False
        self._usage = _Usage(0, 0, 0)

    def learn(self, algorithm: Algorithm) -> None:
        self.calls.learn(algorithm.build)
        self.set_timeout(self.timeout)

    def set_timeout(self, timeout: float | None) -> None:
        """certify's own algorithms have no limit unless one is given."""
        self.timeout = timeout
        self.board.patience = timeout or TIMEOUT * self.calls.foreign

    def allowance(self, code: CodeType) -> float:
        """Seconds for one call of this function, or 0 for no limit."""
        patience: float = self.board.patience
        if code.co_name == REQUEST:
            return patience
        size = max(1, self._length() // SHORT)
        return patience * size * (BUILDING if self.calls.builds(code) else 1)

    def _length(self) -> int:
        requests = getattr(self._playing and self._playing.instance, "requests", None)
        return len(requests) if isinstance(requests, Sized) else 0

    def fault(self, cause: str) -> BaseException:
        """What to raise in the algorithm."""
        self._cause, self.first_fault = cause, self.first_fault or cause
        self.board.faults += 1
        self._loose += self._playing is None
        if self._loose > MAX_LOOSE:
            return Stopped(unrepeated(cause))
        return fault_of(cause)

    def play(self, algorithm: Algorithm, empty: Run, attempt: Callable[[], Run]) -> Run:
        """Stands around `core.run.play`. A fault counts even if the algorithm has caught it."""
        if self._playing is not None:
            return attempt()
        self.learn(algorithm)
        self._playing, self._cause, self._baseline, self._loose = empty, None, None, 0
        self.board.plays += 1
        self.board.playing = True
        try:
            run = self.on_play(empty, attempt)
        except _Escape:
            run = empty
        finally:
            self._playing = self._call = self._baseline = None
            self.board.playing = False
        return replace(empty, error=self._cause) if self._cause and not is_death(run.error) else run

    def on_play(self, empty: Run, attempt: Callable[[], Run]) -> Run:
        return attempt()

    def on_tick(self) -> None:
        pass

    def expect_no_second_try(self) -> None:
        pass

    def send_draft(self) -> None:
        pass

    def on_hang(self, cause: str) -> BaseException:
        return self.fault(cause)

    def on_escape(self, cause: str) -> None:
        raise _Escape(f"the algorithm stopped with {cause}")

    def tick(self, _: int, frame: FrameType | None) -> None:
        if self._ticking:
            return
        self._ticking = True
        try:
            self.board.beats += 1
            before, self._usage = self._usage, _Usage.now()
            frames = self.calls.under_way(frame, watched.__code__)
            if frames and self.board.patience and not self.board.relaying:
                self._judge(frames, self._usage.spent_since(before))
            self.on_tick()
            now, deadline = self._usage.wall, self.deadline
            if deadline and now > deadline + GRACE:
                self.deadline = now + 1  # again, in case a finalizer swallows it
                stuck = frames and self._call and self._call.spent > 1
                raise Stopped(faults.OUT_OF_TIME + " before the algorithm answered" * bool(stuck))
        finally:
            self._ticking = False

    def _judge(self, frames: list[FrameType], spent: float) -> None:
        call, code, memory = self._call, frames[0].f_code, _memory_held()
        if call is None or call.frame is not frames[0]:
            self._stop_tracing()
            call, spent = _Call(frames[0], memory), 0
            if code.co_name == REQUEST and 0 < self._length() <= LONG:
                call.memory = self._baseline = self._baseline or memory
            self._call = call
        call.spent += spent

        def condemn(cause: str) -> BaseException:
            call.cause, call.spent = cause, 0
            return self.on_hang(cause)

        if call.cause:
            if call.spent > 10 * TICK:  # it has had time to tidy up
                self.on_escape(call.cause)
        elif memory - call.memory > CALL_MEMORY and code.co_name == REQUEST:
            raise condemn(faults.too_much(CALL_MEMORY))
        elif call.spent >= (allowed := self.allowance(code)):
            if self.calls.builds(code):
                raise Stopped(slow_constructor(allowed))
            raise condemn(faults.no_answer(allowed))
        elif call.spent >= call.suspicious:
            from certify.running.supervision.loops import LoopFinder

            call.suspicious *= 4
            self._stop_tracing()
            finder = LoopFinder(lambda: condemn(faults.LOOPS), self._is_ticking)
            self._stop_tracing = finder.stop
            finder.start(frames, call.spent)

    def _is_ticking(self, frame: FrameType) -> bool:
        return self._ticking or frame.f_code is Watch.tick.__code__

    @contextlib.contextmanager
    def ticking(self) -> Iterator[None]:
        """If another library has the alarm, then only time spent computing is seen."""
        global current
        free = not signal.getitimer(signal.ITIMER_REAL)[0]
        timer = signal.ITIMER_REAL if free else signal.ITIMER_VIRTUAL
        number = signal.SIGALRM if free else signal.SIGVTALRM
        self._usage = _Usage.now()
        handler, token = signal.signal(number, self.tick), runs.around_play.set(self.play)
        current = self
        signal.setitimer(timer, TICK, TICK)
        try:
            yield
        finally:
            self._ticking = True
            signal.setitimer(timer, 0)
            self._stop_tracing()
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
            runs.around_play.reset(token)
            current = self._call = None


current: Watch | None = None


def unrepeated(cause: str) -> str:
    return f"the algorithm stopped with {cause}, but no input that repeats it was found"


def slow_constructor(allowed: float) -> str:
    return f"the algorithm was still being built after {allowed:g} s; a longer --timeout may help"


def here() -> Watch | None:
    """Signals reach the main thread alone."""
    return current if threading.current_thread() is threading.main_thread() else None


def learn(algorithm: Algorithm) -> Algorithm:
    """Have the watch know this algorithm's code when it sees it."""
    if watch := here():
        watch.learn(algorithm)
    return algorithm


def keep_what_is_found() -> None:
    """Have a worker send its draft at once, in case it gets no other chance."""
    if watch := here():
        watch.send_draft()


def watched(
    compute: Callable[[], V], timeout: float | None = None, deadline: float | None = None
) -> V:
    """`compute()` in this process, which raises `Stopped` soon after the deadline. Inside another
    such call, the timeout is inherited and the earlier deadline holds."""
    if os.name != "posix" or threading.current_thread() is not threading.main_thread():
        return compute()
    watch = current or Watch()
    outer_timeout, outer_deadline = watch.timeout, watch.deadline
    watch.set_timeout(timeout or outer_timeout)
    watch.deadline = min(filter(None, (deadline, outer_deadline)), default=None)
    watch.board.deadline = watch.board.deadline or deadline or 0
    try:
        with contextlib.nullcontext() if current else watch.ticking():
            return with_room(compute)
    finally:
        watch.set_timeout(outer_timeout)
        watch.deadline = outer_deadline

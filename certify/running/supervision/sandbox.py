"""A worker that is a fresh interpreter and makes many calls, for pools of threads and clusters."""

import contextlib
import hashlib
import importlib.util
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from certify.core.errors import CertifyError
from certify.running.supervision import worker
from certify.running.supervision.board import Board
from certify.running.supervision.faults import Stopped
from certify.running.supervision.parent import Worker, persevere
from certify.running.supervision.worker import Care, Ends
from certify.running.user_files import UserFiles

MARK = worker.SANDBOX
CLOSED = "the session was closed"
# One core for each sandbox, and the same order of sets in all of them.
_ENVIRONMENT = {
    MARK: "1",
    "PYTHONHASHSEED": "0",
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
}


@dataclass(frozen=True)
class Session:
    """What the sandboxes of one command share. They are never reused by another."""

    token: str
    files: UserFiles
    release: str | None = None  # the `fingerprint` that a remote worker must have


def fingerprint() -> str:
    """Of certify's installed source. A worker with other code would check other claims."""
    paths: set[Path] = set()  # in a wheel the first package holds the other two
    for package in ("certify", "certify.algorithms", "certify.properties"):
        spec = importlib.util.find_spec(package)
        assert spec is not None and spec.origin is not None
        paths.update(Path(spec.origin).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(sorted(path.read_bytes() for path in paths))).hexdigest()


class Sandbox(Worker):
    def __init__(self) -> None:
        with tempfile.TemporaryFile() as file:
            file.truncate(len(bytes(Board())))
            super().__init__(Board.shared(file.fileno()))
            given = (file.fileno(), *self.far)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve{given}"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=self.far.output,
                pass_fds=given,
                env=os.environ | _ENVIRONMENT,
                start_new_session=True,
            )
        self.pid, self.in_use = self._process.pid, threading.Lock()
        for descriptor in self.far:
            os.close(descriptor)

    def ask(self, request: object) -> None:
        assert self._process.stdin is not None
        self.board.wipe()
        with contextlib.suppress(BrokenPipeError):
            rest = memoryview(pickle.dumps(request))
            while rest:
                rest = rest[self._process.stdin.write(rest) :]

    def _reap(self) -> int:
        self._process.communicate()
        return self._process.returncode


_lock = threading.Lock()
_open: dict[tuple[str, int], Sandbox] = {}
_closed: set[str] = set()


def call(
    session: Session,
    function: Callable[..., Any],
    arguments: Callable[[], Mapping[str, Any]],
    listen: Callable[[str, Any], None] = lambda *_: None,
) -> Any:
    """Call a top-level function in this thread's sandbox, as `persevere` does. The `arguments` are
    made afresh for each attempt."""

    def listen_until_closed(kind: str, value: Any) -> None:
        listen(kind, value)
        if session.token in _closed:
            raise Stopped(CLOSED)

    @contextlib.contextmanager
    def start(care: Care) -> Iterator[Worker]:
        sandbox = _sandbox_for(session)
        try:
            sandbox.ask((session.files, function, arguments(), care))
            yield sandbox
        finally:
            if not sandbox.answered:
                sandbox.kill()
            sandbox.in_use.release()

    return persevere(start, listen_until_closed)


def _sandbox_for(session: Session) -> Sandbox:
    key = session.token, threading.get_ident()
    with _lock:
        if session.token in _closed:
            raise Stopped(CLOSED)
        if key in _open and _open[key].has_ended():
            _open.pop(key).close()
        if key not in _open:
            if session.release and session.release != fingerprint():
                raise CertifyError("a worker has another version of certify than this machine")
            _open[key] = Sandbox()
        _open[key].in_use.acquire()
        return _open[key]


def close(token: str) -> None:
    """End a session's sandboxes on this machine."""
    with _lock:
        _closed.add(token)
        mine = [_open.pop(key) for key in list(_open) if key[0] == token]
    for sandbox in mine:
        if sandbox.status is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(sandbox.pid, signal.SIGKILL)
    for sandbox in mine:
        with sandbox.in_use:
            sandbox.close()


def serve(shared: int, *ends: int) -> None:
    """The sandbox's main program."""
    board, requests = Board.shared(shared), os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.close(shared)
    for descriptor in ends:
        os.set_inheritable(descriptor, False)
    worker.settle_in(Ends(*ends))
    with contextlib.suppress(EOFError):
        while True:
            files, function, arguments, care = pickle.load(requests)
            files.install()
            worker.send(*worker.answer(partial(function, **arguments), board, care))


def seconds_until(deadline: float | None) -> float | None:
    """Deadlines travel as durations, since machines do not share a clock."""
    return None if deadline is None else deadline - time.monotonic()


def deadline_in(seconds: float | None) -> float | None:
    return None if seconds is None else time.monotonic() + seconds

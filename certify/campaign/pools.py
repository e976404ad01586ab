"""Where work runs: on this machine's cores, or on a Dask cluster."""

import contextlib
import logging
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any

from certify.core.errors import CertifyError
from certify.running import progress
from certify.running.supervision import sandbox
from certify.running.supervision.faults import Stopped
from certify.running.threads import cores
from certify.running.user_files import UserFiles

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 60


class ClusterLost(Exception):
    """The scheduler is gone, or has had no worker for a while."""


@dataclass
class Pool:
    """`width` says how many calls can run at once, now. `halt` ends those that are running."""

    session: sandbox.Session
    executor: Executor
    width: Callable[[], int]
    halt: Callable[[], object]

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """`function(session, *arguments)`, which is to run users' code in a sandbox."""
        return self.executor.submit(function, self.session, *arguments)


def require_sandboxes() -> None:
    if os.name != "posix":
        raise CertifyError("campaigns and sweeps need Linux, macOS or WSL")
    if sandbox.MARK in os.environ:
        raise CertifyError(
            'a file starts a campaign when it is imported: use `if __name__ == "__main__":`'
        )


@contextlib.contextmanager
def open_pool(jobs: int | None, scheduler: str | None, specs: Iterable[str]) -> Iterator[Pool]:
    """`specs` name users' code, as `--algo` does. Their files go to the workers."""
    require_sandboxes()
    session = sandbox.Session(uuid.uuid4().hex, UserFiles.named_by(specs))
    with contextlib.ExitStack() as stack:
        if scheduler is None:
            width = jobs or cores()
            threads = stack.enter_context(ThreadPoolExecutor(width))
            pool = Pool(session, threads, lambda: width, lambda: sandbox.close(session.token))
        else:
            client = _connect(scheduler)
            stack.callback(_disconnect, client)
            pool = _on_cluster(replace(session, release=sandbox.fingerprint()), client, jobs)
        stack.callback(pool.halt)
        yield pool


def _connect(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise CertifyError("--scheduler needs Dask: install certify's `cluster` extra") from None
    client: Any = distributed.Client
    try:
        return client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CertifyError(f"--scheduler {scheduler}: {error}") from None


def _disconnect(client: Any) -> None:
    """Dask logs a traceback if it is closed while it tries to reconnect."""
    log = logging.getLogger("distributed.client")
    before, log.disabled = log.disabled, True
    try:
        client.close()
    finally:
        log.disabled = before


def _on_cluster(session: sandbox.Session, client: Any, jobs: int | None) -> Pool:
    last_worker_seen = time.monotonic()

    def width() -> int:
        nonlocal last_worker_seen
        try:
            if client.status != "running":
                raise OSError
            threads: int = sum(client.nthreads().values())
        except (OSError, AttributeError):
            raise ClusterLost("the connection to the scheduler was lost") from None
        if threads:
            last_worker_seen = time.monotonic()
        elif time.monotonic() - last_worker_seen > NO_WORKER_SECONDS:
            raise ClusterLost(f"the scheduler has had no worker for {NO_WORKER_SECONDS} s")
        return min(threads, jobs or threads)

    def halt() -> None:
        if client.status == "running":
            with contextlib.suppress(OSError):
                client.run(sandbox.close, session.token, on_error="ignore")

    return Pool(session, client.get_executor(pure=False), width, halt)


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a call that could not be completed."""

    reason: str


def outcome_of(future: Future[Any]) -> Any:
    """The result of a finished call, or `Lost`. Bad usage is raised."""
    try:
        return future.result()
    except CertifyError:
        raise
    except Exception as error:
        return Lost(f"a worker failed with {type(error).__name__}: {error}")


def spread(
    function: Callable[..., Any],
    calls: Sequence[Mapping[str, Any]],
    *,
    scheduler: str | None = None,
    jobs: int | None = None,
    specs: Iterable[str] = (),
) -> list[Any]:
    """`function(**call)` for each call, in order, with `Lost` for those that cannot finish."""
    futures: list[Future[Any]] = []
    with open_pool(jobs, scheduler, specs) as pool:
        try:
            while (running := [f for f in futures if not f.done()]) or len(futures) < len(calls):
                progress.show(f"{len(futures) - len(running)} of {len(calls)} done")
                waiting = calls[len(futures) :][: max(pool.width() - len(running), 0)]
                started = [pool.submit(_persist, function, call) for call in waiting]
                futures += started
                wait_for_any(running + started)
        except (ClusterLost, Stopped) as error:
            done = {i: outcome_of(future) for i, future in enumerate(futures) if future.done()}
            return [done.get(i, Lost(str(error))) for i in range(len(calls))]
        return [outcome_of(future) for future in futures]


def wait_for_any(futures: Sequence[Future[Any]], seconds: float = 0.2) -> None:
    if futures:
        wait(futures, seconds, FIRST_COMPLETED)
    else:
        time.sleep(seconds)


def _persist(
    session: sandbox.Session, function: Callable[..., Any], arguments: Mapping[str, Any]
) -> Any:
    try:
        return sandbox.call(session, function, lambda: arguments)
    except Stopped as stop:
        return Lost(str(stop))

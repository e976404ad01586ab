"""Runs a command in a worker, prints its result, and exits with the status that goes with it."""

import contextlib
import io
import json
import math
import os
import sys
from collections.abc import Callable
from typing import NamedTuple, NoReturn, TypeVar

import typer

from certify import cli
from certify.cli.layout import wrap
from certify.core.errors import CertifyError
from certify.core.results import Result
from certify.running.supervision import command
from certify.running.supervision.command import Unwritten

R = TypeVar("R", bound=Result)

INCONCLUSIVE = 3
START_UP = 0.4  # seconds that do not count toward --time
# An unfinished result is shown only if it has one of these.
_WORTH_SHOWING = ("algorithm", "attempts", "cases", "claims", "lower_bound", "queries", "witness")


class _Ending(NamedTuple):
    text: str
    status: int
    error: str | None = None


class _Page(io.TextIOWrapper):
    """Collects text that is meant for standard output, as it was when the program began."""

    terminal, code = False, "utf-8"

    def isatty(self) -> bool:
        return self.terminal


def _printed(show: Callable[[], object]) -> str:
    data = io.BytesIO()
    with _Page(data, _Page.code, newline="") as page, contextlib.redirect_stdout(page):
        show()
        page.flush()
        return data.getvalue().decode(_Page.code)


def announce(show: Callable[[], object]) -> None:
    """Put what `show` prints on standard output at once, while the command is still running."""
    command.tell(_printed(show))


def _write(text: str) -> None:
    """A reader that has gone away does not change the verdict."""
    if sys.stdout is None:
        return
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise CertifyError(f"cannot write the result: {error.strerror}") from None


def finish(
    compute: Callable[[], R], show: Callable[[R], None], as_json: bool, status: Callable[[R], int]
) -> NoReturn:
    """What a user's code prints goes to standard error."""
    stdout = sys.stdout
    if stdout is not None:
        _Page.terminal, _Page.code = stdout.isatty(), stdout.encoding or "utf-8"

    def ending(result: R, error: str | None = None) -> _Ending:
        stop = command.why_unfinished(result)
        if as_json:
            text = json.dumps(result.to_json() | ({"reason": stop} if stop else {})) + "\n"
        elif stop:
            some = any(getattr(result, name, None) for name in _WORTH_SHOWING)
            text = _printed(lambda: show(result)) if some else ""
            if " ".join(stop.split()) not in " ".join(text.split()):
                text += "".join(f"{line}\n" for line in wrap(f"inconclusive: {stop}"))
        else:
            text = _printed(lambda: show(result))
        return _Ending(text, INCONCLUSIVE if stop else status(result), error)

    def work() -> _Ending:
        with contextlib.redirect_stdout(sys.stderr):
            try:
                return ending(compute())
            except Unwritten as error:
                return ending(error.result, str(error))

    def hear(text: str) -> None:
        with contextlib.redirect_stdout(stdout):
            _write(text)

    # A program that calls `main` with arguments of its own may have loaded certify long ago.
    words = sys.argv[1:]
    since = cli.LOADED + START_UP if words == sys.orig_argv[-len(words) :] else math.inf
    end = command.in_a_worker(work, ending, hear, since)
    _write(end.text)
    if end.error:
        raise CertifyError(end.error)
    raise typer.Exit(end.status)

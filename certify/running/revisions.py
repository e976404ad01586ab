"""Changes to what a built-in algorithm does, numbered so that a stored run can be made again.

Such a change keeps the earlier code, and asks `applies` at the point where the two part.

0. Release 0.1.0.
1. `windows-offline` and `delay-offline` may stop at the mean of their last eight LP solutions. Past
   16 partly cached sized pages, the supermodular algorithms choose a constraint by a knapsack, not
   by Z3.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from certify.core.errors import CertifyError
from certify.core.run import making

LATEST = 1


@dataclass
class Repeat:
    """The `caveat` is what a scope must add, if a later revision would have applied."""

    revision: int
    caveat: str = ""


_repeat: ContextVar[Repeat | None] = ContextVar("repeat", default=None)


def caveat(revision: int) -> str:
    return f", by the algorithm's earlier revision {revision}"


def applies(revision: int) -> bool:
    """Whether to act as this revision does. If so, the run records that it did."""
    if (repeat := _repeat.get()) and repeat.revision < revision:
        repeat.caveat = caveat(repeat.revision)
        return False
    if (run := making.get()) is not None:
        run.revision = max(run.revision, revision)
    return True


@contextmanager
def as_of(revision: int) -> Iterator[Repeat]:
    """Meanwhile, algorithms run without the later revisions."""
    if revision > LATEST:
        raise CertifyError(
            f"a run was made by revision {revision} of the built-in algorithms, and this release "
            f"has those up to {LATEST}. Upgrade certify, or verify without --algo."
        )
    token = _repeat.set(repeat := Repeat(revision))
    try:
        yield repeat
    finally:
        _repeat.reset(token)

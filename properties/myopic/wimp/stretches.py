"""Shares a long replay between the cores, each of which checks one stretch of the requests."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from certify.core.exact import Number
from certify.running.compiled import Array

from .ledger import merge
from .recording import Recording
from .replay import may_be_stale

Ledger = list[list[Number]]

# The sets before a stretch are rebuilt from the start, at this share of the cost of checking.
FOLLOWING = 0.15


def on_all_cores(
    follow: Callable[[tuple[int, int]], Ledger], trace: Recording, table: Array
) -> Ledger:
    """The ledger of the whole trace. `follow` is `replay`, which fills `table`."""
    from certify.running import copies

    def check(start: int, stop: int) -> tuple[Ledger, Array]:
        return follow((start, stop)), table[: stop + 1]

    stretches = list(pairwise(_boundaries(trace, max(copies.room(), 1))))
    found = copies.in_copies([partial(check, *each) for each in stretches])
    ledger, table[0] = found[0][0], found[0][1][0]
    for (start, stop), (later, rows) in zip(stretches, found, strict=True):
        table[start + 1 : stop + 1] = rows[start + 1 :]
        if start:
            merge(ledger, later)
    # The potentials then depend on when they were evaluated, which the cores must not decide.
    if len(stretches) > 1 and may_be_stale(ledger):
        return follow((0, len(trace.gains)))
    return ledger


def _boundaries(trace: Recording, count: int) -> list[int]:
    """Later stretches are shorter, so that all take about as long."""
    work = trace.piece_stops / (2 + 2 * len(trace.first_profile)) + trace.serve_stops / 4
    shares = 1 - (1 - FOLLOWING) ** np.arange(count + 1)
    inner = np.searchsorted(work, work[-1] * shares[1:-1] / shares[-1])
    return sorted({0, *inner.tolist(), len(work)})

"""An explicit distribution over real caches, as a rounding algorithm traces it.

Each step's state has the fields of `State`, and also `held` and `state`: the move of the fractional
cache, and its algorithm's own state. So the caches' exact mean cost is known on an input of any
length.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from msgspec import Struct

from certify.core.claims import Comparison, at_most
from certify.core.codec import read_state
from certify.core.errors import TraceError
from certify.core.exact import Exact, simplest
from certify.problems.paging.trace import PagingRun, evict_costs, fetch_costs
from certify.problems.policies import traced_states

MAX_CACHES = 20_000
_HEX = re.compile("[0-9a-f]+")


class State(Struct):
    """`holders` has, for each page that moved, a hexadecimal number whose bit i says whether
    cache i holds it."""

    caches: int
    drawn: int
    holders: dict[int, str]


class Distribution(NamedTuple):
    """Equally likely caches, all empty at first. The algorithm follows the `drawn` one."""

    caches: int
    drawn: int
    moves: list[list[tuple[int, int, int]]]  # per step: a page, its holders before, and after


def distribution(run: PagingRun) -> Distribution:
    states = read_state(traced_states(run), list[State])
    found = Distribution(states[0].caches, states[0].drawn, [])
    if not 0 <= found.drawn < found.caches <= MAX_CACHES:
        raise TraceError(f"it draws cache {found.drawn} of {found.caches}")
    holders: dict[int, int] = {}
    for step, state in enumerate(states, 1):
        if (state.caches, state.drawn) != found[:2]:
            raise TraceError("the number of caches, or the one drawn, changes", step)
        moved = []
        for page, text in state.holders.items():
            known = 0 <= page < len(run.instance.weights) and _HEX.fullmatch(text)
            if not known or (after := int(text, 16)) >> found.caches:
                raise TraceError(f"page {page} is held by caches that do not exist", step)
            moved.append((page, holders.get(page, 0), after))
            holders[page] = after
        found.moves.append(moved)
    return found


def _expected(run: PagingRun, *, fetched: bool) -> Iterator[Exact]:
    caches, _, moves = run.derived(distribution)
    weights = run.instance.weights
    for moved in moves:
        total = sum(
            weights[p] * (new & ~old if fetched else old & ~new).bit_count()
            for p, old, new in moved
        )
        yield simplest(Fraction(total, caches))


def expected_fetches(run: PagingRun) -> list[Exact]:
    """Per step, the mean weight that the caches fetch."""
    return list(_expected(run, fetched=True))


def expected_evictions(run: PagingRun) -> list[Exact]:
    return list(_expected(run, fetched=False))


def within_the_drawn_cache(run: PagingRun) -> Iterator[Comparison]:
    """What makes the caches' mean cost a bound on the algorithm's expected cost."""
    _, drawn, moves = run.derived(distribution)
    paid: list[Exact] = [0, 0]  # evicted, fetched
    for moved in moves:
        for page, before, after in moved:
            if (before ^ after) >> drawn & 1:
                paid[after >> drawn & 1] += run.instance.weights[page]
    for costs, most in zip((evict_costs, fetch_costs), paid, strict=True):
        note = "it pays no more than the drawn cache"
        yield at_most(sum(run.derived(costs)), most, step=len(moves), note=note)

"""The cheapest schedule for non-linear paging, by dynamic programming over caches.

Some optimal schedule loads only requested pages and evicts only while the cache is infeasible,
because putting an eviction off never costs more.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeAlias

from certify.core.exact import Exact
from certify.problems.nonlinear.instance import NonlinearInstance

# Both count work, not time, so that the solver and the verifier give up on the same instances.
MAX_CACHES = 20_000  # at one request
MAX_MOVES = 3_000_000  # in all

# A schedule so far: its cost, and its evictions as a linked list of (step, page, earlier).
_Path: TypeAlias = "tuple[Exact, _Evictions]"
_Evictions: TypeAlias = "tuple[int, int, _Evictions] | None"


def _fits_by_size(sizes: list[int], k: int) -> Callable[[int], bool]:
    """Adds up the sizes in a mask, one binary digit at a time."""
    digits = [
        (digit, sum((size >> digit & 1) << page for page, size in enumerate(sizes)))
        for digit in range(max(sizes).bit_length())
    ]
    return lambda mask: sum([(mask & pages).bit_count() << digit for digit, pages in digits]) <= k


def cheapest_schedule(instance: NonlinearInstance) -> list[list[int]] | None:
    """The pages evicted at each request, or `None` if there are too many schedules to try."""
    costs, seen = instance.costs, sorted(set(instance.requests))
    capacity = instance.capacity

    def pages(mask: int) -> list[int]:
        return [page for page in seen if mask >> page & 1]

    sized = _fits_by_size(capacity.sizes, capacity.k) if capacity.sizes else None
    fits, victims = cache(sized or (lambda mask: capacity.fits(pages(mask)))), cache(pages)
    best: dict[int, _Path] = {0: (0, None)}
    moves = 0
    for step, page in enumerate(instance.requests):
        waiting: Iterable[tuple[int, _Path]]
        waiting, best = [(mask | 1 << page, path) for mask, path in best.items()], {}
        while True:
            reached: dict[int, _Path] = {}
            for mask, path in waiting:
                moves += 1
                into = best if fits(mask) else reached
                if mask not in into or path[0] < into[mask][0]:
                    into[mask] = path
                    if len(best) > MAX_CACHES:
                        return None
            ahead = sum(mask.bit_count() for mask in reached)
            if moves + ahead > MAX_MOVES or len(best) + ahead // 8 > MAX_CACHES:
                return None
            if not reached:
                break
            waiting = (
                (mask ^ 1 << victim, (paid + costs[victim], (step, victim, earlier)))
                for mask, (paid, earlier) in reached.items()
                for victim in victims(mask)
                if victim != page
            )
    evicted: list[list[int]] = [[] for _ in instance.requests]
    link = min(best.values(), key=lambda path: path[0])[1]
    while link:
        step, victim, link = link
        evicted[step].append(victim)
    return evicted

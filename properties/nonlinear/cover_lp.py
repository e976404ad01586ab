"""LP (6), as the checker reads it.

A constraint is named by the pages U that its set S leaves in the cache. `capped` reads the covering
function g as min(g, N), which is a repair.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby
from math import lcm
from typing import Any

import numpy as np

from certify.core.claims import Comparison, at_most
from certify.core.errors import Undecidable
from certify.core.exact import Exact
from certify.problems.nonlinear.capacity import Capacity
from certify.problems.nonlinear.functions import subset
from certify.problems.nonlinear.instance import NonlinearInstance
from certify.problems.nonlinear.kinds import show
from certify.problems.nonlinear.relaxation import InfeasibleSetLP
from certify.problems.nonlinear.trace import per_request

from .states import AnyRun

EVERY_CONSTRAINT_PAGES = 8  # with more pages, Lemma 14 leaves only the minimal constraints
MAX_PARTIAL_PAGES = 20
MAX_CELLS = 10**7  # in all the tables for one request, where pages have sizes


class CoverLP(InfeasibleSetLP):
    def __init__(self, instance: NonlinearInstance, *, capped: bool = True) -> None:
        super().__init__(instance)
        self.capped = capped

    def row(self, pages: frozenset[int], page: int) -> tuple[Mapping[int, int], int]:
        f, k = self.capacity.f, self.capacity.k
        floor, size = k if self.capped else 0, f(pages)
        if (sizes := self.capacity.sizes) is not None:
            return {p: min(sizes[p], size - floor) for p in sorted(pages - {page})}, size - k
        return {p: size - max(f(pages - {p}), floor) for p in sorted(pages - {page})}, size - k


@lru_cache(maxsize=8)
def constraints(capacity: Capacity, pages: tuple[int, ...], capped: bool) -> tuple[Any, Any, Any]:
    """The constraints with a positive demand whose S holds all other pages: the mask of S among
    these pages, N - g(S), and g_S(p) for each of them."""
    whole = capacity.f(range(capacity.pages))
    demand = whole - capacity.k
    g = whole - capacity.f.table(pages)[::-1]
    g = np.minimum(g, demand) if capped else g
    sets = np.flatnonzero(g < demand)
    gains = np.stack([g[sets | 1 << bit] - g[sets] for bit in range(len(pages))], axis=1)
    return sets, demand - g[sets], gains


def _tightest_sized(
    sizes: Sequence[int], k: int, x: Sequence[int], scale: int, capped: bool
) -> tuple[int, int, list[int]]:
    """`tightest` for a sum of sizes, with positions for pages, and `x / scale` for fractions. A set
    of size k + D has demand D, so this finds the set of each size that covers least."""
    total, largest = sum(sizes), max(sizes)
    caps = np.arange(1 if capped else largest, largest + 1)
    ranked = sorted(range(len(sizes)), key=lambda i: (sizes[i], x[i]))
    # least[size - low, cap], for sets of the pages so far that the rest could still overfill.
    least, low, to_come = np.zeros((1, len(caps)), np.int64), 0, total
    tables = []
    for size, group in groupby(ranked, sizes.__getitem__):
        members = [*group]  # a set that has some of them covers least with the first
        amounts = np.array([0, *accumulate([x[i] for i in members])])[:, None, None]
        to_come -= size * len(members)
        options = np.full((len(amounts), len(least) + size * len(members), len(caps)), 2**62)
        for count, shifted in enumerate(least + amounts * np.minimum(caps, size)):
            options[count, count * size : count * size + len(least)] = shifted
        useless = max(k + 1 - to_come - low, 0)
        options, low = options[:, useless:], low + useless
        least = options.min(axis=0)
        tables.append((size, members, low, options.argmin(axis=0)))
    demands = np.arange(1, total - k + 1)
    rows = np.minimum(demands, len(caps)) - 1
    best = int(np.argmin(least[demands - 1, rows] - demands * scale))
    row, left, chosen = rows[best], k + best + 1, []
    for size, members, low, counts in reversed(tables):
        count = int(counts[left - low, row])
        chosen += members[:count]
        left -= count * size
    return best + 1, int(least[best, row]), sorted(chosen)


def tightest(
    capacity: Capacity, x: Mapping[int, Exact], page: int, *, capped: bool, by_size: bool = True
) -> tuple[Exact, Exact, list[int]]:
    """The demand, the amount covered and U, for the constraint with the least slack. A page that
    is not in `x` has x = 1."""
    pages = tuple(range(capacity.pages))
    if len(pages) > EVERY_CONSTRAINT_PAGES:
        pages = tuple(sorted(p for p, v in x.items() if v.numerator < v.denominator or p == page))
    values = [0 if p == page else x.get(p, 1) for p in pages]
    if capacity.fits(pages):
        return 0, 0, [*pages]
    if capacity.is_classic and len(pages) > EVERY_CONSTRAINT_PAGES:
        return len(pages) - capacity.k, sum(values), [*pages]
    ratios = [value.as_integer_ratio() for value in values]
    scale = lcm(*(b for _, b in ratios))
    if capacity.sizes is not None and len(pages) > EVERY_CONSTRAINT_PAGES and by_size:
        sizes = [capacity.sizes[p] for p in pages]
        if len(sizes) * max(sizes) * sum(sizes) <= MAX_CELLS and sum(sizes) * scale < 2**60:
            shares = [a * (scale // b) for a, b in ratios]
            demand, amount, chosen = _tightest_sized(sizes, capacity.k, shares, scale, capped)
            return demand, Fraction(amount, scale), [pages[i] for i in chosen]
    if len(pages) > MAX_PARTIAL_PAGES:
        raise Undecidable(
            f"{len(pages)} pages are partly cached at once, and the checker enumerates the "
            f"constraints of {MAX_PARTIAL_PAGES} at most"
        )
    sets, demands, gains = constraints(capacity, pages, capped)
    small = max(int(gains.max()), int(demands.max())) * scale * (len(pages) + 1) < 2**63
    kind = np.int64 if small else object
    covered = gains @ np.array([int(value * scale) for value in values], dtype=kind)
    row = np.argmin(covered - demands.astype(kind) * scale)
    return int(demands[row]), Fraction(int(covered[row]), scale), subset(pages, ~sets[row])


def feasibility(
    run: AnyRun, moves: Sequence[Mapping[int, Exact]], name: str, *, capped: bool = True
) -> Iterator[Comparison]:
    """That after each step, the fractions set so far satisfy all its constraints. `name` is
    that of the claim: a certificate may record it as inconclusive by enumeration alone."""
    instance = run.instance
    by_size = not run.stored or f"nonlinear/{name}" in run.unconditional
    x: dict[int, Exact] = {}
    for step, page, move in per_request(instance, moves):
        x[page] = 0
        x.update(move)
        demand, covered, kept = tightest(instance.capacity, x, page, capped=capped, by_size=by_size)
        note = f"N - g(S) <= the amount covered, where S is all pages but {show(kept)}"
        yield at_most(demand, covered, step=step, note=note)

"""Finds a violated constraint of LP (6), for the algorithms that solve it.

The constraint of a set S of pages outside the cache is named here by the set U of those left in.
Then N - g(S) = f(U) - k, and g_S(p) = f(U) - f(U - p).
"""

from collections.abc import Mapping
from functools import lru_cache
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray

from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.problems.nonlinear import knapsack
from certify.problems.nonlinear.capacity import ENUMERATED_PAGES, Capacity
from certify.problems.nonlinear.functions import Edges, subset
from certify.running import revisions

FEW_PAGES = 8  # whose subsets are quicker to list than a knapsack is to solve
WORK_LIMIT = 50_000_000  # Z3's measure of work for one query


def gains(capacity: Capacity, kept: frozenset[int], page: int, *, capped: bool) -> dict[int, int]:
    """g_S(p) for the pages other than the requested one. `capped` reads g as min(g, N)."""
    excess, losses = capacity.excess(kept), capacity.f.losses(kept)
    return {p: min(losses[p], excess) if capped else losses[p] for p in sorted(kept - {page})}


def violated(
    capacity: Capacity, x: Mapping[int, Exact], page: int, *, capped: bool = True
) -> frozenset[int] | None:
    """A set U that holds the requested page and whose constraint is violated, if there is one.

    `x` has the other pages that U may hold, each with a fraction below 1.
    """
    pages = (*sorted(x), page)
    if capacity.fits(pages):
        return None
    if capacity.is_classic:
        return frozenset(pages) if sum(x.values()) < capacity.excess(pages) else None
    ratios = [x[p].as_integer_ratio() for p in pages[:-1]]
    scale = lcm(*(denominator for _, denominator in ratios))
    whole = [numerator * (scale // denominator) for numerator, denominator in ratios]
    if capacity.sizes is not None and len(pages) > FEW_PAGES:
        sizes, excess = [capacity.sizes[p] for p in pages[:-1]], capacity.excess(pages)
        # It finds the set that enumeration finds, but not the one that Z3 does.
        if knapsack.is_small(sizes, excess, scale) and (
            len(pages) <= ENUMERATED_PAGES or revisions.applies(1)
        ):
            kept = knapsack.most_violated(sizes, whole, scale, excess, capped=capped)
            return None if kept is None else frozenset([page, *(pages[i] for i in kept)])
    if len(pages) > ENUMERATED_PAGES and not capacity.is_enumerable:
        return _by_z3(capacity, pages, whole, scale, capped)
    masks, demands, rows = _constraints(capacity, pages, capped)
    kind = (
        np.int64 if (int(rows.max()) * len(pages) + int(demands.max())) * scale < 2**63 else object
    )
    covered, needed = rows @ np.array(whole, dtype=kind), demands.astype(kind) * scale
    if not len(short := np.flatnonzero(covered < needed)):
        return None
    worst = short[np.argmin(covered[short] / needed[short])]
    return frozenset(subset(pages, masks[worst]))


@lru_cache(maxsize=8)
def _constraints(
    capacity: Capacity, pages: tuple[int, ...], capped: bool
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """Each infeasible set with the last page in it: its mask, its demand, and the others' gains."""
    table, half = capacity.f.table(pages), 1 << len(pages) - 1
    masks = half + np.flatnonzero(table[half:] > capacity.k)
    demands = table[masks] - capacity.k
    rows = table[masks, None] - table[masks[:, None] & ~(1 << np.arange(len(pages) - 1))]
    return masks, demands, np.minimum(rows, demands[:, None]) if capped else rows


def _by_z3(
    capacity: Capacity, pages: tuple[int, ...], whole: list[int], scale: int, capped: bool
) -> frozenset[int] | None:
    import z3

    f = capacity.f
    assert isinstance(f, Edges)
    context = z3.Context()  # a fresh one, so that the answer does not depend on earlier queries
    inside = {page: z3.Bool(f"in {page}", context) for page in pages}
    terms = [*((frozenset({p}), f.sizes[p]) for p in pages), *f.within(pages)]
    values = [(e, z3.If(z3.And([inside[p] for p in sorted(e)]), w, 0)) for e, w in terms]
    demand = z3.Sum([value for _, value in values]) - capacity.k
    covered = []
    for page, share in zip(pages, whole, strict=False):
        gain = z3.Sum([value for edge, value in values if page in edge])
        covered.append(share * (z3.If(gain < demand, gain, demand) if capped else gain))
    solver = z3.Solver(ctx=context)
    solver.set("rlimit", WORK_LIMIT)
    solver.add(inside[pages[-1]], demand > 0, z3.Sum(covered) < scale * demand)
    answer = solver.check()
    if answer == z3.unknown:
        raise CertifyError(f"Z3 reached its limit on the constraints of {len(pages)} partial pages")
    if answer == z3.unsat:
        return None
    model = solver.model()
    return frozenset(p for p in pages if z3.is_true(model.eval(inside[p], model_completion=True)))

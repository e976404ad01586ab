"""Section 2.2: Algorithm 1 is l-competitive.

Lemma 12 needs neither the optimum nor the exact width, so it can be checked on large instances.
Where a set Q cannot be shown to be a smallest one, it is shown to be minimal, which is all that the
proof uses.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations
from math import comb

from certify.core.claims import (
    Comparison,
    Count,
    Figure,
    Finding,
    Interval,
    Source,
    at_most,
    claim,
    equal,
    holds,
)
from certify.core.exact import Exact
from certify.problems.nonlinear.capacity import Capacity
from certify.problems.nonlinear.functions import Coverage
from certify.problems.nonlinear.models import NONLINEAR_PAGING
from certify.problems.nonlinear.relaxation import InfeasibleSetLP, dual_value
from certify.problems.nonlinear.trace import NonlinearRun, caches, per_request

from .enclosures import exactly, within_factor
from .induction import prove_step_inequality
from .ledger import Ledger
from .states import dual, optimum

MAX_SUBSETS = 300  # tried for one set Q, in search of a smaller one
_ABOUT = {"problem": NONLINEAR_PAGING, "algorithms": ("nonlinear-det",)}


def _dual_value(run: NonlinearRun) -> Exact:
    return dual_value(InfeasibleSetLP(run.instance), dual(run))


def _width(run: NonlinearRun) -> Interval:
    """Where l takes a solver, the largest minimally infeasible set raised bounds it from below."""
    capacity = run.instance.capacity
    if capacity.width is not None:
        return exactly(capacity.width)
    run.derived(_dual_value)  # refuses sets that are not sets of pages
    sets = sorted((frozenset(r.pages) for step in dual(run) for r in step), key=len, reverse=True)
    low = next((len(each) - 1 for each in sets if capacity.is_minimally_infeasible(each)), 0)
    return Interval(low, capacity.pages - 1)


def _series(run: NonlinearRun) -> dict[str, Sequence[Exact]]:
    ledger = Ledger(run.instance.costs)
    potentials = []
    for step, page, raised in per_request(run.instance, dual(run)):
        ledger.step(page, raised, run.trace.evicted[step - 1])
        potentials.append(sum(ledger.load.values()))
    values = accumulate(sum(each.y for each in raised) for raised in dual(run))
    return {"dual": list(values), "Phi": potentials}


def _smallest(capacity: Capacity, cache: set[int], chosen: set[int], step: int) -> Finding:
    """A page whose loss makes the cache feasible is in every infeasible subset."""
    excess, losses = capacity.excess(cache), capacity.f.losses(cache)
    if isinstance(capacity.f, Coverage):
        # Pages that leave together free at least the atoms that each has to itself.
        freed = sum(sorted(losses.values())[: len(cache) - len(chosen) + 1])
        if freed >= excess:
            return at_most(excess, freed, step=step, note="any smaller set is feasible")
    needed = [page for page in cache if losses[page] >= excess]
    others, more = cache.difference(needed), len(chosen) - 1 - len(needed)
    if more >= 0 and comb(len(others), more) > MAX_SUBSETS:
        note = "Q is minimally infeasible"
        minimal = capacity.is_minimally_infeasible(chosen)
        return Count("Q minimal, not shown smallest") if minimal else holds(False, note, step=step)
    fewer = combinations(others, more) if more >= 0 else ()
    smallest = all(capacity.fits([*needed, *extra]) for extra in fewer)
    return holds(smallest, "Q has minimum cardinality", step=step)


@claim(
    "nonlinear/deterministic-rules",
    rule=True,
    source=Source("nonlinear", "Algorithm 1"),
    must_reach=("hit", "miss with room", "several sets", "Q is not the cache", "several tight"),
    **_ABOUT,
)
def deterministic_rules(run: NonlinearRun) -> Iterator[Finding]:
    """While the cache is infeasible, y_t(Q) rises for an infeasible subset Q of minimum
    cardinality until one of its other pages is tight. Exactly the tight pages of Q are evicted.
    After trying 300 subsets, the check only shows that Q is minimal."""
    capacity, costs = run.instance.capacity, run.instance.costs
    lp = InfeasibleSetLP(run.instance)
    load: dict[int, Exact] = {}
    for step, page, raised in per_request(run.instance, dual(run)):
        if not raised:
            yield Count("hit" if page in load else "miss with room")
        yield Count("several sets", len(raised) > 1)
        load[page] = 0
        tight: set[int] = set()
        for each in raised:
            lp.constraint(step, chosen := {*each.pages})
            yield holds(chosen <= load.keys(), "Q lies in the cache", step=step)
            yield _smallest(capacity, set(load), chosen, step)
            room = {p: costs[p] - load[p] for p in chosen - {page}}
            yield equal(each.y, min(room.values()), step=step, note="y stops at a tight page")
            yield Count("Q is not the cache", len(chosen) < len(load))
            yield Count("several tight", list(room.values()).count(each.y) > 1)
            for p in room:
                load[p] += each.y
                if load[p] == costs[p]:
                    tight.add(p)
                    del load[p]
        evicted = {*run.trace.evicted[step - 1]}
        yield holds(evicted == tight, "the pages evicted are the tight ones", step=step)


@claim("nonlinear/deterministic-feasible", source=Source("nonlinear", "Lemma 11"), **_ABOUT)
def deterministic_feasible(run: NonlinearRun) -> Iterator[Comparison]:
    """Algorithm 1's x is feasible for LP (2), and its y for the dual (3). A page not yet requested
    counts as evicted."""
    instance = run.instance
    lp = InfeasibleSetLP(instance)
    load = [0] * len(instance.requests)
    for step, cache in enumerate(caches(instance, run.trace.evicted), 1):
        note = "no infeasible set has x = 0 throughout"
        yield at_most(instance.capacity.f(cache), instance.k, step=step, note=note)
        for each in run.derived(dual)[step - 1]:
            yield at_most(0, each.y, step=step, note="y >= 0")
            for variable in lp.constraint(step, each.pages).coefficients:
                load[variable] += each.y
                yield at_most(load[variable], lp.cost(variable), step=step, note="Y_p(j) <= c(p)")


@claim(
    "nonlinear/step-inequality",
    source=Source("nonlinear", "Lemma 12, step by step"),
    prove=prove_step_inequality,
    series=_series,
    **_ABOUT,
)
def step_inequality(run: NonlinearRun) -> Iterator[Comparison]:
    """At each request, the cost evicted plus the change of Phi is at most l times the rise of the
    dual, where Phi is the sum of the loads Y_p of the cached pages."""
    run.derived(_dual_value)
    ledger, width = Ledger(run.instance.costs), run.derived(_width)
    for step, page, raised in per_request(run.instance, dual(run)):
        amortized, rise = ledger.step(page, raised, run.trace.evicted[step - 1])
        note = "cost + change of Phi <= l * rise of the dual"
        yield within_factor(exactly(amortized), width, exactly(rise), step=step, note=note)


@claim("nonlinear/deterministic-cost", source=Source("nonlinear", "Lemma 12"), **_ABOUT)
def deterministic_cost(run: NonlinearRun) -> Iterator[Finding]:
    """c(x) <= l v(y), for a feasible dual y."""
    value, width, step = run.derived(_dual_value), run.derived(_width), len(run.instance.requests)
    yield Figure("dual", value)
    yield Figure("l" if width.low == width.high else "l at least", width.low)
    yield within_factor(exactly(run.cost), width, exactly(value), step=step, note="c(x) <= l v(y)")


def _competitive(run: NonlinearRun, ratio: Interval, note: str) -> Comparison:
    opt, step = optimum(run, run.derived(_dual_value)), len(run.instance.requests)
    return within_factor(exactly(run.cost), ratio, opt, step=step, note=note)


@claim("nonlinear/deterministic-competitive", source=Source("nonlinear", "Theorem 2"), **_ABOUT)
def deterministic_competitive(run: NonlinearRun) -> Iterator[Comparison]:
    """Algorithm 1 costs at most l OPT, with no additive constant."""
    yield _competitive(run, run.derived(_width), "cost <= l OPT")


@claim(
    "nonlinear/generalized-paging",
    source=Source("nonlinear", "Corollary 3"),
    preconditions="f is the sum of the pages' sizes",
    **_ABOUT,
)
def generalized_paging(run: NonlinearRun) -> Iterator[Comparison]:
    """In generalized paging, Algorithm 1 costs at most k OPT."""
    if run.instance.capacity.sizes is not None:
        yield _competitive(run, exactly(run.instance.k), "cost <= k OPT")

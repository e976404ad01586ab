"""Section 3.3: the analysis of Algorithm 3."""

from collections.abc import Iterator, Mapping, Set
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

from certify.core.claims import (
    Comparison,
    Count,
    Figure,
    Finding,
    Source,
    at_most,
    claim,
    equal,
    holds,
)
from certify.core.errors import TraceError
from certify.core.exact import Exact
from certify.problems.nonlinear.capacity import ENUMERATED_PAGES, Capacity
from certify.problems.nonlinear.models import SUPERMODULAR_PAGING, nonlinear_inputs
from certify.problems.nonlinear.trace import NonlinearRun, fractional_costs, per_request
from certify.proofs.expectation import branches

from ..balls import ball, ends, ln
from .assumptions import OF_SECTION_3, graded
from .cover_lp import feasibility
from .enclosures import exactly, within_factor
from .fractional import growth_constant, rules, value_of_dual
from .states import cost_ratio, mu_of, optimum, states

MAX_BRANCHES = 64
ALPHA_ROUNDING = Fraction(1, 1024)
_ABOUT = {"problem": SUPERMODULAR_PAGING, "algorithms": ("supermodular-rand",)}
_PRINTED = {**_ABOUT, "algorithms": ("supermodular-rand-printed",)}
_EXPECTED = {
    "preconditions": f"no coins are given, and there are at most {MAX_BRANCHES} random outcomes"
}
_BRANCHES = ("evicted for certain", "evicted by chance", "kept by chance", "line 12")


class Step(NamedTuple):
    """A request: z' before and after it, and the cache before line 7, at line 10 and at the end."""

    step: int
    page: int
    before: Mapping[int, Exact]
    boosted: Mapping[int, Exact]
    fetched: Set[int]
    rounded: Set[int]
    cache: Set[int]


def _inverse_failure(run: NonlinearRun) -> Exact:
    """e^alpha = 4 C N^2 mu^2."""
    return 4 * cost_ratio(run.instance) * (run.instance.capacity.demand * mu_of(run)) ** 2


def _alpha(run: NonlinearRun) -> Exact:
    """The algorithm's alpha, which must be ln(4 C N^2 mu^2) rounded up a little."""
    alpha, *others = {state.alpha for state in states(run)}
    true = ends(ln(_inverse_failure(run)))
    if others or not true.high <= alpha <= true.high + ALPHA_ROUNDING:
        raise TraceError(f"alpha is {alpha}, not ln(4 C N^2 mu^2) rounded up to 1/1024")
    return alpha


@claim(
    "nonlinear/rounding-alpha",
    rule=True,
    source=Source("nonlinear", "Section 3.3"),
    **_ABOUT,
)
def rounding_alpha(run: NonlinearRun) -> Iterator[Comparison]:
    """z is boosted by alpha = ln(4 C N^2 mu^2), rounded up by at most 1/1024."""
    yield holds(_alpha(run), "alpha is the paper's")


# These claims are stated with that alpha, and say nothing about a variant that has another.
_BOOSTED = {**_ABOUT, "rests_on": (rounding_alpha,)}


def _steps(run: NonlinearRun) -> list[Step]:
    alpha = _alpha(run)

    @lru_cache(maxsize=4096)
    def boost(*z: int) -> Exact:
        return 1 if (value := alpha * Fraction(*z)) >= 1 else value

    boosted: dict[int, Exact] = {}
    cache: set[int] = set()
    found = []
    for step, page, state in per_request(run.instance, states(run)):
        evicted = run.trace.evicted[step - 1]
        if not (0 <= state.corrections <= len(evicted) and state.z.keys() <= boosted.keys()):
            raise TraceError("the corrections or the changes of z are out of range", step)
        before = boosted | {page: 0}
        boosted = before | {p: boost(*z.as_integer_ratio()) for p, z in state.z.items()}
        fetched = cache | {page}
        rounded = fetched.difference(evicted[: len(evicted) - state.corrections])
        cache = fetched.difference(evicted)
        found.append(Step(step, page, before, boosted, fetched, rounded, cache))
    return found


def _rules(run: NonlinearRun, *, printed: bool) -> Iterator[Finding]:
    capacity = run.instance.capacity
    yield from rules(run, [state.z for state in states(run)], printed=printed)
    all_draws = run.trace.draws or [[] for _ in run.instance.requests]
    for each, (step, _, draws) in zip(
        run.derived(_steps), per_request(run.instance, all_draws), strict=True
    ):
        rising = [p for p in sorted(each.fetched) if each.boosted[p] > each.before[p]]
        yield equal(len(draws), len(rising), step=step, note="a draw for each page whose z' rose")
        for p, draw in zip(rising, draws, strict=True):
            chance = Fraction(each.boosted[p] - each.before[p], 1 - each.before[p])
            yield holds(draw.odds == [1 - chance, chance], "line 7's probability", step=step)
            gone = draw.index == 1 or chance == 1
            yield holds(gone == (p not in each.rounded), "line 7 obeys its draw", step=step)
            yield Count(_BRANCHES[0 if chance == 1 else 1 if gone else 2])
        yield holds(each.fetched - each.rounded <= {*rising}, "line 7 needs a draw", step=step)
        cache = {*each.rounded}
        for p in (p for p in run.trace.evicted[step - 1] if p in each.rounded):
            yield Count("line 12")
            yield holds(not capacity.fits(cache), "line 12 runs only if needed", step=step)
            allowed = (q for q in cache - {each.page} if printed or each.boosted[q] > 0)
            helpful = [q for q in allowed if capacity.f(cache - {q}) < capacity.f(cache)]
            note = "line 12 takes the first page that it may, with g_F(p) > 0"
            yield holds(p == min(helpful, default=None), note, step=step)
            cache.remove(p)


@claim(
    "nonlinear/rounding-rules",
    rule=True,
    source=Source("nonlinear", "Algorithm 3"),
    evidence="interval",
    must_reach=_BRANCHES,
    **_ABOUT,
)
def rounding_rules(run: NonlinearRun) -> Iterator[Finding]:
    """z is that of Algorithm 2, and is feasible. Each cached page whose z' rises is evicted on a
    draw of its own, with probability (z' - Delta) / (1 - Delta). Then, only while the cache is
    infeasible, line 12 evicts the first page with g_F(p) > 0 and z > 0."""
    yield from _rules(run, printed=False)
    yield from feasibility(run, [state.z for state in states(run)], "rounding-rules")


@claim(
    "nonlinear/printed-rounding-rules",
    rule=True,
    source=Source("nonlinear", "Algorithm 3"),
    evidence="interval",
    must_reach=_BRANCHES,
    **_PRINTED,
)
def printed_rounding_rules(run: NonlinearRun) -> Iterator[Finding]:
    """The variant without repairs rounds the z of the printed Algorithm 2 by the printed rules."""
    yield from _rules(run, printed=True)


def _outcomes(run: NonlinearRun) -> list[tuple[Fraction, NonlinearRun]]:
    """Every run and its probability, or none. Coins hide some of the choices."""
    return (None if run.instance.coins else branches(run, MAX_BRANCHES)) or []


@claim(
    "nonlinear/missing-probability",
    source=Source("nonlinear", "Observation 21"),
    **_BOOSTED,
    **_EXPECTED,
)
def missing_probability(run: NonlinearRun) -> Iterator[Finding]:
    """After each request, each page is missing from the cache with probability at least z'."""
    outcomes = [(chance, each.derived(_steps)) for chance, each in _outcomes(run)]
    for i, each in enumerate(run.derived(_steps) if outcomes else ()):
        for page, boosted in each.boosted.items():
            missing = sum(chance for chance, steps in outcomes if page not in steps[i].cache)
            yield Count("0 < z' < 1", 0 < boosted < 1)
            yield at_most(boosted, missing, step=each.step, note=f"z' <= P(page {page} is missing)")


def _independent_shortfall(capacity: Capacity, boosted: Mapping[int, Exact]) -> Exact | None:
    """E[N - min(g(F), N)] if each page is missing independently with probability z'."""
    pages = sorted(p for p in boosted if boosted[p] < 1)
    if capacity.fits(pages):
        return 0
    if len(pages) > ENUMERATED_PAGES:
        return None
    excess = capacity.f.table(pages) - capacity.k
    if len(masks := np.flatnonzero(excess > 0)) > 4096:
        return None
    return sum(
        int(excess[mask])
        * prod(1 - boosted[p] if mask >> bit & 1 else boosted[p] for bit, p in enumerate(pages))
        for mask in masks
    )


@claim(
    "nonlinear/expected-cover",
    source=Source("nonlinear", "Lemma 22"),
    must_reach=("the cover can fall short",),
    preconditions=f"at most {ENUMERATED_PAGES} pages have z' < 1, or few outcomes are possible",
    **_BOOSTED,
)
def expected_cover(run: NonlinearRun) -> Iterator[Finding]:
    """At line 10, E[min(g(F), N)] >= N - N e^-alpha >= N - 1 / (2 mu^2 C N). This is computed over
    the algorithm's own outcomes if they are few, and for independent evictions with probabilities
    z', which the rules of Algorithm 3 only add to. Where mu needs a solver, `verify` knows only a
    lower bound on it, and so checks a looser bound."""
    capacity = run.instance.capacity
    allowed = Fraction(capacity.demand, _inverse_failure(run))
    last = 1 / (2 * mu_of(run) ** 2 * cost_ratio(run.instance) * capacity.demand)
    yield at_most(allowed, last, note="N e^-alpha <= 1 / (2 mu^2 C N)")
    outcomes = [(chance, each.derived(_steps)) for chance, each in _outcomes(run)]
    for i, each in enumerate(run.derived(_steps)):
        if outcomes:
            short = sum(p * max(capacity.excess(steps[i].rounded), 0) for p, steps in outcomes)
            yield at_most(short, allowed, step=each.step, note="the expected shortfall")
        if (independent := _independent_shortfall(capacity, each.boosted)) is not None:
            yield Count("the cover can fall short", independent > 0)
            yield at_most(independent, allowed, step=each.step, note="the independent shortfall")


def _expected_cost(run: NonlinearRun) -> Exact | None:
    outcomes = _outcomes(run)
    return sum(chance * each.cost for chance, each in outcomes) if outcomes else None


@claim("nonlinear/expected-cost", source=Source("nonlinear", "Lemma 23"), **_BOOSTED, **_EXPECTED)
def expected_cost(run: NonlinearRun) -> Iterator[Finding]:
    """Every outcome of Algorithm 3 is feasible, and E[cost] <= (alpha + 2) cost(z)."""
    if (expected := run.derived(_expected_cost)) is not None:
        z = exactly(sum(fractional_costs(run.instance, [state.z for state in states(run)])))
        factor, step = exactly(_alpha(run) + 2), len(run.instance.requests)
        yield Figure("expected cost", expected)
        yield within_factor(exactly(expected), factor, z, step=step, note="E[cost] <= c * cost(z)")


def _competitive(run: NonlinearRun, fractional: Any, at_least: Exact) -> Iterator[Comparison]:
    if (expected := run.derived(_expected_cost)) is not None:
        ratio, step = ends(ball(_alpha(run) + 2) * fractional), len(run.instance.requests)
        opt = optimum(run, at_least)
        yield within_factor(exactly(expected), ratio, opt, step=step, note="E[cost] <= c * OPT")


@claim(
    "nonlinear/randomized-competitive",
    source=Source("nonlinear", "Theorem 6"),
    evidence="interval",
    **_BOOSTED,
    **_EXPECTED,
)
def randomized_competitive(run: NonlinearRun) -> Iterator[Comparison]:
    """E[cost] <= (alpha + 2) 2 (3 + 1/mu) ln(mu + 1) OPT, where alpha = ln(4 C N^2 mu^2)."""
    yield from _competitive(run, 2 * growth_constant(run), run.derived(value_of_dual))


@claim(
    "nonlinear/expected-cost-as-printed",
    source=Source("nonlinear", "Lemma 23"),
    evidence="interval",
    **graded("error", "statement", OF_SECTION_3, _EXPECTED["preconditions"]),
    # One careless eviction shows only against a small optimum, and costs far apart.
    inputs=nonlinear_inputs(
        examples=400, supermodular=True, pages=4, requests=6, costs=[(1, 10**5), (10**5, 1)]
    ),
    **_PRINTED,
)
def expected_cost_as_printed(run: NonlinearRun) -> Iterator[Comparison]:
    """The printed Algorithm 3 has E[cost] <= (alpha + 2) 24 ln(mu + 1) OPT. The factor 24 joins
    the constants of Lemma 18 and Observation 19."""
    yield from _competitive(run, 24 * ln(mu_of(run) + 1), 0)


@claim(
    "nonlinear/line-12-as-printed",
    source=Source("nonlinear", "Lemma 23, feasibility"),
    **graded("slip", "statement", OF_SECTION_3, "line 12 is reached"),
    **_PRINTED,
)
def line_12_as_printed(run: NonlinearRun) -> Iterator[Comparison]:
    """Whichever page with g_F(p) > 0 line 12 evicts, the requested page stays in the cache."""
    capacity = run.instance.capacity
    for each in run.derived(_steps):
        if not capacity.fits(each.rounded):
            gain = capacity.f.losses(each.rounded)[each.page]
            yield equal(gain, 0, step=each.step, note="line 12 may not choose p_t: g_F(p_t) = 0")

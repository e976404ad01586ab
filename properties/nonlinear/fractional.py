"""Section 3.2: the analysis of Algorithm 2."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from certify.core.claims import Comparison, Count, Figure, Finding, Source, at_most, claim, holds
from certify.core.exact import Exact
from certify.problems.nonlinear.models import FRACTIONAL_SUPERMODULAR_PAGING
from certify.problems.nonlinear.relaxation import dual_value
from certify.problems.nonlinear.trace import FractionalRun, fractional_costs, per_request

from ..balls import ball, ends, ln
from .assumptions import OF_SECTION_3, graded
from .cover_lp import CoverLP, feasibility
from .enclosures import exactly, within_factor
from .growth import Event, events, growth_rules, keeps_up, moves_of_x
from .states import AnyRun, dual, mu_of, optimum

HALF = Fraction(1, 2)
_ABOUT = {"problem": FRACTIONAL_SUPERMODULAR_PAGING, "algorithms": ("supermodular-frac",)}
_PRINTED = {**_ABOUT, "algorithms": ("supermodular-frac-printed",)}
_BRANCHES = ("no raise", "several raises", "a page becomes 1", "the constraint is met")


def growth_constant(run: AnyRun) -> Any:
    """(3 + 1/mu) ln(mu + 1), as a ball."""
    mu = mu_of(run)
    return ball(3 + Fraction(1, mu)) * ln(mu + 1)


def value_of_dual(run: AnyRun) -> Exact:
    return dual_value(CoverLP(run.instance), dual(run))


def _events(run: AnyRun) -> list[Event]:
    return list(events(run, CoverLP(run.instance)))


def _cost_of_x(run: AnyRun) -> Exact:
    return sum(fractional_costs(run.instance, run.derived(moves_of_x)))


def _series(run: FractionalRun) -> dict[str, Sequence[Exact]]:
    excess = run.instance.capacity.excess
    rises = (sum(each.y * excess({*each.pages}) for each in raised) for raised in dual(run))
    primal = fractional_costs(run.instance, run.derived(moves_of_x))
    return {"primal": list(accumulate(primal)), "dual": list(accumulate(rises))}


def rules(run: AnyRun, z: Sequence[Mapping[int, Exact]], *, printed: bool) -> Iterator[Finding]:
    """Algorithm 2's rules, for the raises in a run's states and these changes of z."""
    instance = run.instance
    lp = CoverLP(instance, capped=False)
    for event in events(run, lp, weighted=False) if printed else run.derived(_events):
        yield from growth_rules(event, HALF)
    parts = 4 * instance.capacity.demand * mu_of(run)  # 1 / delta

    def is_on_grid(value: Exact, x: Exact) -> bool:
        (a, b), (c, d) = value.as_integer_ratio(), x.as_integer_ratio()
        return a == b if c == d else a * parts == 2 * (c * parts // d) * b

    for (step, _, x), raised in zip(
        per_request(instance, run.derived(moves_of_x)), dual(run), strict=True
    ):
        yield Count("no raise", not raised)
        yield Count("several raises", len(raised) > 1)
        move = z[step - 1]
        as_expected = move.keys() == x.keys() and all(is_on_grid(move[p], x[p]) for p in x)
        yield holds(as_expected, "z = 2 delta floor(x / delta), or 1", step=step)


@claim(
    "nonlinear/fractional-rules",
    rule=True,
    source=Source("nonlinear", "Algorithm 2"),
    evidence="interval",
    must_reach=_BRANCHES,
    **_ABOUT,
)
def fractional_rules(run: FractionalRun) -> Iterator[Finding]:
    """Each raise is of a violated minimal constraint, with g capped at N. It loads each page by
    g_Q(p), x follows the growth formula to within 2^-30, and it ends when the constraint is met or
    a page reaches 1/2. With delta = 1 / (4 N mu), z = 2 delta floor(x / delta), or 1 if x = 1."""
    yield from rules(run, run.trace.missing, printed=False)


@claim(
    "nonlinear/printed-fractional-rules",
    rule=True,
    source=Source("nonlinear", "Algorithm 2"),
    evidence="interval",
    must_reach=_BRANCHES,
    **_PRINTED,
)
def printed_fractional_rules(run: FractionalRun) -> Iterator[Finding]:
    """The variant without repairs obeys the printed rules: g is not capped, the loads are those of
    (8), and it goes on until x is feasible."""
    yield from rules(run, run.trace.missing, printed=True)
    yield from feasibility(run, run.derived(moves_of_x), "printed-fractional-rules", capped=False)


@claim("nonlinear/x-feasible", source=Source("nonlinear", "Lemma 15"), **_ABOUT)
def x_feasible(run: FractionalRun) -> Iterator[Comparison]:
    """After each request x satisfies every constraint of (6), with g capped at N."""
    yield from feasibility(run, run.derived(moves_of_x), "x-feasible")


@claim("nonlinear/z-feasible", source=Source("nonlinear", "Lemma 16"), **_ABOUT)
def z_feasible(run: FractionalRun) -> Iterator[Comparison]:
    """After each request z satisfies every constraint of (6), with g capped at N."""
    yield from feasibility(run, run.trace.missing, "z-feasible")


@claim(
    "nonlinear/z-feasible-as-printed",
    source=Source("nonlinear", "Lemma 16"),
    **graded("error", "statement", OF_SECTION_3),
    **_PRINTED,
)
def z_feasible_as_printed(run: FractionalRun) -> Iterator[Comparison]:
    """The z of the printed Algorithm 2 satisfies every constraint of the printed (6)."""
    yield from feasibility(run, run.trace.missing, "z-feasible-as-printed", capped=False)


@claim("nonlinear/fractional-dual", source=Source("nonlinear", "Lemma 17"), **_ABOUT)
def fractional_dual(run: FractionalRun) -> Iterator[Finding]:
    """y is feasible for the dual of (6), in which y_t(Q) loads each other page p by g_Q(p). So its
    value is at most the cost of the best schedule known."""
    value = run.derived(value_of_dual)
    yield Figure("dual", value)
    yield at_most(value, run.opt.upper, step=len(run.instance.requests), note="dual <= OPT")


@claim(
    "nonlinear/fractional-cost",
    source=Source("nonlinear", "Lemma 18"),
    evidence="interval",
    series=_series,
    **_ABOUT,
)
def fractional_cost(run: FractionalRun) -> Iterator[Comparison]:
    """In each raise the cost of the growth formula rises at most (3 + 1/mu) ln(mu + 1) times as
    much as the dual. In all, with the jumps to 1, x costs at most twice that times the dual."""
    costs, constant = run.instance.costs, growth_constant(run)
    for event in run.derived(_events):
        paid = sum(ball(costs[p]) * (event.end[p] - event.start[p]) for p in event.end)
        # Past the precision of the balls, a raise is covered by the total below.
        rise = event.raised.y * event.demand
        if rise * 2**40 > max(costs[p] for p in event.end) and keeps_up(event, HALF):
            bound = ends(constant * ball(rise))
            yield at_most(ends(paid).high, bound, step=event.step, note="inequality (12)")
    cost, value = exactly(run.derived(_cost_of_x)), exactly(run.derived(value_of_dual))
    step = len(run.instance.requests)
    yield within_factor(cost, ends(2 * constant), value, step=step, note="cost(x) <= c * dual")


@claim(
    "nonlinear/fractional-cost-as-printed",
    source=Source("nonlinear", "Lemma 18"),
    evidence="interval",
    finding="assumption",
    **_PRINTED,
)
def fractional_cost_as_printed(run: FractionalRun) -> Iterator[Comparison]:
    """The x of the printed Algorithm 2 costs at most 6 ln(mu + 1), the constant of the proof, times
    the value in (7) of the y that it raises. The proof itself values a raise at N - g(Q)."""
    capacity = run.instance.capacity
    pages = {*range(capacity.pages)}
    raised = [each for step in dual(run) for each in step]
    value = sum(each.y * capacity.excess(pages.difference(each.pages)) for each in raised)
    bound, step = ends(6 * ln(mu_of(run) + 1) * ball(value)), len(run.instance.requests)
    yield at_most(run.derived(_cost_of_x), bound, step=step, note="cost(x) <= 6 ln(mu + 1) v(y)")


@claim("nonlinear/z-cost", source=Source("nonlinear", "Observation 19"), **_ABOUT)
def z_cost(run: FractionalRun) -> Iterator[Comparison]:
    """cost(z) <= 4 cost(x)."""
    x, step = exactly(run.derived(_cost_of_x)), len(run.instance.requests)
    yield within_factor(exactly(run.cost), exactly(4), x, step=step, note="cost(z) <= 4 cost(x)")


def _z_values(run: FractionalRun, low: Exact, high: Exact) -> Iterator[Comparison]:
    for step, move in enumerate(run.trace.missing, 1):
        for page, z in move.items():
            if z not in (0, 1):
                yield at_most(low, z, step=step, note=f"z is not too small, for page {page}")
                yield at_most(z, high, step=step, note=f"z is not too large, for page {page}")


_VALUES = {"source": Source("nonlinear", "Lemma 20(1)"), "preconditions": "z is not 0 or 1"}


@claim("nonlinear/z-values", **_VALUES, **_ABOUT)
def z_values(run: FractionalRun) -> Iterator[Comparison]:
    """Each z is 0, 1, or between 1 / (2 N mu) and 1 - 1 / (2 N mu)."""
    least = Fraction(1, 2 * run.instance.capacity.demand * mu_of(run))
    yield from _z_values(run, least, 1 - least)


@claim(
    "nonlinear/z-values-as-printed",
    problem=FRACTIONAL_SUPERMODULAR_PAGING,
    algorithms=("supermodular-frac-printed", "supermodular-frac"),
    **_VALUES | graded("slip", "statement", OF_SECTION_3, "z is not 0 or 1"),
)
def z_values_as_printed(run: FractionalRun) -> Iterator[Comparison]:
    """Each z is 0, 1, or between 1 / (4 N mu) and 1/2."""
    yield from _z_values(run, Fraction(1, 4 * run.instance.capacity.demand * mu_of(run)), HALF)


@claim(
    "nonlinear/fractional-competitive",
    source=Source("nonlinear", "Lemma 20(2)"),
    evidence="interval",
    **_ABOUT,
)
def fractional_competitive(run: FractionalRun) -> Iterator[Comparison]:
    """cost(z) <= 2 (3 + 1/mu) ln(mu + 1) times the value of the dual, and so times OPT."""
    value, step = exactly(run.derived(value_of_dual)), len(run.instance.requests)
    ratio, cost = ends(2 * growth_constant(run)), exactly(run.cost)
    yield within_factor(cost, ratio, value, step=step, note="cost(z) <= c * dual")
    opt = optimum(run, run.derived(value_of_dual))
    yield within_factor(cost, ratio, opt, step=step, note="cost(z) <= c * OPT")

"""Replays the raises of a fractional algorithm, with the growth formula in interval arithmetic."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from certify.core.claims import Count, Finding, at_most, holds
from certify.core.errors import TraceError
from certify.core.exact import Exact
from certify.problems.nonlinear.relaxation import InfeasibleSetLP, Raised
from certify.problems.nonlinear.trace import per_request

from ..balls import ball, ends, ln
from .states import AnyRun, dual, mu_of

ROUNDING = Fraction(1, 2**30)  # how far a reported x may lie from the formula


class Event(NamedTuple):
    """One raise, with its constraint, and for each page that it loads: x before it, and the
    formula's value before and after it."""

    step: int
    raised: Raised
    gains: dict[int, int]
    demand: int
    x: dict[int, Exact]
    start: dict[int, Any]
    end: dict[int, Any]


def events(run: AnyRun, lp: InfeasibleSetLP, *, weighted: bool = True) -> Iterator[Event]:
    """If not `weighted`, each load grows as fast as y, as in (8)."""
    from flint import arb, fmpq  # its rationals are exact too, and much faster than Python's

    instance, mu = run.instance, mu_of(run)
    costs = [fmpq(*cost.as_integer_ratio()) for cost in instance.costs]
    per_load = [ln(mu + 1) / ball(cost) for cost in instance.costs]
    load: dict[int, Any] = {}
    x: dict[int, Exact] = {}
    formula: dict[int, Any] = {}
    for step, page, raised in per_request(instance, dual(run)):
        load[page], x[page], formula[page] = 0, 0, ball(0)
        for each in raised:
            row, demand = lp.constraint(step, each.pages)
            gains = {instance.requests[variable]: a for variable, a in row.items()}
            rates = {p: a if weighted else 1 for p, a in gains.items() if a or not weighted}
            if each.y < 0 or each.x.keys() != rates.keys():
                raise TraceError("y must rise, and x with it for just the pages it loads", step)
            start = {p: formula[p] for p in rates}
            y = fmpq(*each.y.as_integer_ratio())
            for p, rate in rates.items():
                load[p] += y * rate
                if load[p] > costs[p]:
                    raise TraceError(f"the load of page {p} exceeds its cost", step)
                formula[p] = (arb(load[p]) * per_load[p]).expm1() / mu
            before = {p: x[p] for p in gains}
            yield Event(step, each, gains, demand, before, start, {p: formula[p] for p in rates})
            x.update(each.x)


def _rises(old: Exact, new: Exact) -> bool:
    """old <= new <= 1."""
    (a, b), (c, d) = old.as_integer_ratio(), new.as_integer_ratio()
    return a * d <= c * b and c <= d


def moves_of_x(run: AnyRun) -> list[dict[int, Exact]]:
    """The new values of x at each step. Only the other pages seen may change, rising up to 1."""
    x: dict[int, Exact] = {}
    moves = []
    for step, page, raised in per_request(run.instance, dual(run)):
        x[page] = 0
        moves.append({p: value for each in raised for p, value in each.x.items()})
        if not all(p != page and p in x and _rises(x[p], v) for p, v in moves[-1].items()):
            raise TraceError("x falls, exceeds 1, or changes for a page that has none", step)
        x.update(moves[-1])
    return moves


def keeps_up(event: Event, ceiling: Exact) -> bool:
    """Whether x is not behind the formula, so that the formula's cost was really paid."""
    reached = {p: ceiling if value == 1 else value for p, value in event.raised.x.items()}
    return not any(event.end[p] > ball(value + ROUNDING) for p, value in reached.items())


def _weighted(gains: Mapping[int, int], x: Mapping[int, Exact]) -> Fraction:
    """The sum of gains * x, over one denominator."""
    terms = [(gains[p], *value.as_integer_ratio()) for p, value in x.items()]
    scale = lcm(*{b for _, _, b in terms})
    return Fraction(sum([gain * a * (scale // b) for gain, a, b in terms]), scale)


def growth_rules(event: Event, ceiling: Exact) -> Iterator[Finding]:
    """The constraint was minimal and violated, x follows the formula, and the raise ends just when
    the constraint is met or a page reaches the ceiling and becomes 1."""
    step, gains, new = event.step, event.gains, event.raised.x
    minimal = max(value.numerator - value.denominator for value in event.x.values()) < 0
    yield holds(minimal, "the constraint raised is minimal", step=step)
    violated = _weighted(gains, event.x) < event.demand
    yield holds(violated, "the constraint raised is violated", step=step)
    reached = {p: ceiling if value == 1 else value for p, value in new.items()}
    errors = {p: abs(event.end[p] - ball(value)) for p, value in reached.items()}
    if errors:
        worst = max(errors, key=lambda p: errors[p].upper())
        note = f"x follows its formula, for page {worst}"
        yield at_most(ends(errors[worst]), ROUNDING, step=step, note=note, stands_for=len(errors))
        below = all(value == 1 or value < ceiling for value in new.values())
        yield holds(below, "x becomes 1 at its ceiling", step=step, stands_for=len(new))
    covered = _weighted(gains, reached)
    allowed = event.demand + 2 * ROUNDING * sum(gains.values())
    yield at_most(covered, allowed, step=step, note="the raise stops once the constraint is met")
    if 1 in new.values():
        yield Count("a page becomes 1")
    else:
        yield Count("the constraint is met")
        yield at_most(event.demand, covered, step=step, note="the raise goes on until an event")

"""The continuous raise that both fractional algorithms make, taken from one event to the next.

A page's fraction follows its load: x_p = ((mu + 1)^(Y_p / c_p) - 1) / mu. The loads are exact, and
x is rounded to a multiple of 2^-32, so that every constraint can be decided exactly.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from operator import mul

from certify.core.exact import Exact

ONE = 2**32
RESOLUTION = 2**40  # an event is located to this fraction of the fastest page's cost
NEWTON_STEPS, NEAR = 8, 32  # in units of that fraction


def _quotient(a: Exact, b: Exact, times: int = 1) -> float:
    (p, q), (r, s) = a.as_integer_ratio(), b.as_integer_ratio()
    return times * p * s / (q * r)


def _first(has_happened: Callable[[int], bool], near: int) -> int:
    """The least number up to `RESOLUTION` at which it has, sought outward from one that is near."""
    low, high, stride = near - NEAR, near + NEAR, 4 * NEAR
    while low > 0 and has_happened(low):
        low, high, stride = low - stride, low, 4 * stride
    while high < RESOLUTION and not has_happened(high):
        low, high, stride = high, high + stride, 4 * stride
    return bisect_left(
        range(RESOLUTION), True, max(low, 0), min(high, RESOLUTION), key=has_happened
    )


class Growth:
    def __init__(self, costs: Sequence[Exact], mu: int, ceiling: Exact) -> None:
        """A fraction that reaches `ceiling` becomes 1."""
        self.costs = costs
        self.mu = mu
        self.ceiling = int(ceiling * ONE)
        self.load: dict[int, Exact] = {}
        self.x: dict[int, Exact] = {}  # a page that is not here has x = 1

    def restart(self, page: int) -> None:
        self.load[page] = self.x[page] = 0

    def partial(self, but: int) -> dict[int, Exact]:
        return {p: x for p, x in self.x.items() if p != but}

    def to_next_event(
        self, rates: Mapping[int, int], gains: Mapping[int, int], demand: int
    ) -> tuple[Exact, dict[int, Exact]]:
        """Raise y, and each load at its rate, until sum(gains * x) meets the demand or a page
        reaches the ceiling. Return y, and the new fractions."""
        rising = [p for p in rates if rates[p]]
        weights = [gains[p] for p in rising]
        cheapest = {
            rates[p]: self.costs[p] for p in sorted(rising, key=self.costs.__getitem__)[::-1]
        }
        unit = min(Fraction(cost, rate * RESOLUTION) for rate, cost in cheapest.items())
        lines = [
            (_quotient(self.load[p], self.costs[p]), _quotient(unit, self.costs[p], rates[p]))
            for p in rising
        ]
        power, height = math.log(self.mu + 1), ONE / self.mu

        def fractions(units: int) -> list[int]:
            return [round(height * math.expm1(power * (at + units * by))) for at, by in lines]

        def has_happened(units: int) -> bool:
            x = fractions(units)
            return sum(map(mul, weights, x)) >= demand * ONE or max(x) >= self.ceiling

        # Newton's method on the convex sum, from the first ceiling, finds the event nearly.
        top = math.log1p(self.ceiling / height) / power
        near = min((top - at) / by for at, by in lines if by)
        speeds = [by for _, by in lines]
        for _ in range(NEWTON_STEPS):
            terms = [*map(mul, weights, [math.exp(power * (at + near * by)) for at, by in lines])]
            over = sum(terms) - sum(weights) - demand * self.mu
            slope = power * sum(map(mul, terms, speeds))
            if over <= slope * NEAR or not slope:
                break
            near -= over / slope
        units = _first(has_happened, min(max(round(near), 0), RESOLUTION))
        y = units * unit
        added = {rate: y * rate for rate in cheapest}
        for p, value in zip(rising, fractions(units), strict=True):
            self.load[p] += added[rates[p]]
            numerator, denominator = self.x[p].as_integer_ratio()
            if value >= self.ceiling:
                del self.x[p]
            elif value * denominator > numerator * ONE:
                self.x[p] = Fraction(value, ONE)
        return y, {p: self.x.get(p, 1) for p in rising}

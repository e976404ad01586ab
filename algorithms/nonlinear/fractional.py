"""The fractional algorithm for supermodular paging.

While a minimal constraint Q of LP (6) is violated, it raises y_t(Q), and the fractions x with it.
A fraction that reaches 1/2 becomes 1. It outputs z, which is 2x rounded down to a coarse grid.
Guarantee: cost(z) <= 2 (3 + 1/mu) ln(mu + 1) times the value of the dual.
Reference: Algorithm 2 of Doron-Arad and Naor, with g read as min(g, N), and each page's load
weighted by g_Q(p). A constraint is named by the pages outside Q.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from certify.core.exact import Exact
from certify.problems.nonlinear.capacity import Capacity
from certify.problems.nonlinear.separation import gains, violated

from .growth import Growth
from .raised import Raised


class Fractional:
    capped = True

    def __init__(self, capacity: Capacity, costs: Sequence[Exact]) -> None:
        self.capacity = capacity
        self.delta = Fraction(1, 4 * capacity.demand * capacity.mu)
        self.growth = Growth(costs, capacity.mu, ceiling=Fraction(1, 2))
        self.raised: list[Raised] = []

    def request(self, page: int) -> dict[int, Exact]:
        capacity, growth = self.capacity, self.growth
        growth.restart(page)
        self.raised = []
        changed: dict[int, Exact] = {}
        while kept := violated(capacity, growth.partial(but=page), page, capped=self.capped):
            g = gains(capacity, kept, page, capped=self.capped)
            y, x = growth.to_next_event(self.rates(g), g, capacity.excess(kept))
            self.raised.append({"pages": sorted(kept), "y": y, "x": x})
            changed |= x
        return {p: 1 if x == 1 else self.on_grid(x) for p, x in changed.items()}

    def on_grid(self, x: Exact) -> Fraction:
        """2 delta floor(x / delta)."""
        (a, b), (c, d) = x.as_integer_ratio(), self.delta.as_integer_ratio()
        return Fraction(2 * c * (a * d // (b * c)), d)

    def rates(self, g: Mapping[int, int]) -> Mapping[int, int]:
        return g

    def trace(self) -> dict[str, list[Raised]]:
        return {"raised": self.raised}


class PrintedFractional(Fractional):
    """With g uncapped, and the loads of (8), which all grow at the same rate."""

    capped = False

    def rates(self, g: Mapping[int, int]) -> Mapping[int, int]:
        return dict.fromkeys(g, 1)

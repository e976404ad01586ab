"""Randomized rounding for supermodular paging.

It boosts the fractional solution to z' = min(1, alpha z), with alpha = ln(4 C N^2 mu^2), and evicts
each page independently so that it is missing with probability z'. If the cache is still
infeasible, it evicts more.
Guarantee: the expected cost is at most (alpha + 2) cost(z).
Reference: Algorithm 3 of Doron-Arad and Naor. Line 12 here takes only pages with z > 0.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from certify.core.chance import Chance
from certify.core.exact import Exact
from certify.problems.nonlinear.capacity import Capacity

from .fractional import Fractional, PrintedFractional

CERTAIN = Fraction(1)


class Rounding:
    fractional_type = Fractional

    def __init__(self, capacity: Capacity, costs: Sequence[Exact], *, chance: Chance) -> None:
        self.capacity = capacity
        self.chance = chance
        self.fractional = self.fractional_type(capacity, costs)
        C, N, mu = max(costs) / min(costs), capacity.demand, capacity.mu
        self.alpha = Fraction(math.ceil(1024 * math.log(4 * C * N**2 * mu**2)), 1024)
        self.cache: set[int] = set()
        self.Delta: dict[int, Exact] = {}

    def request(self, page: int) -> list[int]:
        self.cache.add(page)
        self.Delta[page] = 0
        self.z = self.fractional.request(page)
        evicted = []
        for p in sorted(self.z):
            if (before := self.Delta[p]) == 1:  # it is gone, and z never falls
                continue
            boosted = min(self.alpha * self.z[p], CERTAIN)
            self.Delta[p] = boosted
            rises = p in self.cache and boosted > before
            if rises and self.chance.flip(Fraction(boosted - before, 1 - before)):
                self.cache.remove(p)
                evicted.append(p)
        self.corrections = 0
        while not self.capacity.fits(self.cache):
            gain = self.capacity.f.losses(self.cache)
            victim = min(p for p in self.evictable(page) if gain[p] > 0)
            self.cache.remove(victim)
            evicted.append(victim)
            self.corrections += 1
        return evicted

    def evictable(self, page: int) -> Iterable[int]:
        return (p for p in self.cache if self.Delta[p] > 0)

    def trace(self) -> Mapping[str, object]:
        own = {"z": self.z, "alpha": self.alpha, "corrections": self.corrections}
        return self.fractional.trace() | own


class PrintedRounding(Rounding):
    """On the printed Algorithm 2. Line 12 takes any page but the requested one."""

    fractional_type = PrintedFractional

    def evictable(self, page: int) -> Iterable[int]:
        return self.cache - {page}

"""Myopic weighted paging by way of a soft allocation algorithm.

Class i is a direction of weight k w_i, and the cache holds the first k x_i pages of its Belady
ranking. A request to position p costs w_i times the missing part of that position.
Guarantee: the base's competitive ratio, times 5.
Reference: Theorem 10 and Appendix C.1.1 of Bansal, Coester, Kumar, Purohit and Vee. The printed
cost function allows k x_i < 1, where the requested page is not in the cache. A floor forbids it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import Any

from certify.core.exact import Exact, simplest
from certify.problems.allocation.instance import Request
from certify.problems.paging.order import NextRequestOrder

from ..belady_ranking import BeladyRanking


class PagingFromAllocation:
    def __init__(self, k: int, weights: Sequence[Exact], *, base: Callable[..., Any]) -> None:
        self.k = k
        self.weights = weights
        self.x: list[Exact] = [Fraction(1, len(weights))] * len(weights)
        self.scaled = tuple(k * w for w in weights)
        self.allocation = base(self.scaled, tuple(self.x))
        self.rankings = [BeladyRanking() for _ in weights]
        self.chain: list[int] = []
        self.posed: Request | None = None

    def request(self, page: int, order: NextRequestOrder) -> dict[int, Exact]:
        k, r = self.k, order.class_of(page)
        chain = self.chain = self.rankings[r].request(page, order, depth=k)
        p, w = chain[0], self.weights[r]
        ramp = ((Fraction(p - 1, k), w), (Fraction(p, k), 0)) if p <= k else ((1, w),)
        self.posed = Request(r, Fraction(1, k), ramp)
        before, self.x = self.x, [simplest(z) for z in self.allocation.request(self.posed)]
        move = {}
        for i, ranking in enumerate(self.rankings):
            low, high = sorted((k * before[i], k * self.x[i]))
            crossed = range(floor(low) + 1, min(ceil(high), len(ranking.seen)) + 1)
            for m in [*crossed, *(chain if i == r else ())]:
                move[ranking.at(m)] = min(max(k * self.x[i] - (m - 1), 0), 1)
        return move

    def trace(self) -> dict[str, object]:
        return {"chain": self.chain, "weights": self.scaled, "request": self.posed, "point": self.x}

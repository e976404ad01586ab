"""The fractional primal-dual algorithm for weighted paging.

While the cache is too full, the dual variable y rises. Each time a page has seen y rise by its
weight since its last request, its evicted fraction x becomes min(1, 2x + 1/k); of several pages,
the least recently requested goes first. So x grows exponentially in the page's dual load, and
reaches 1 after L = ceil(log2(k + 1)) updates.
Guarantee: evicts at most 2L times the weight that the optimum evicts.
Reference: Bansal, Buchbinder and Naor, A Primal-Dual Randomized Algorithm for Weighted Paging.
They raise x continuously. In steps, every fraction is a multiple of 1/k, and a request moves L
fractions on average where theirs moves all.

A step may leave up to half a page of the cache empty. The ratio holds because a page's load is at
most L times its weight, and while the cache is too full, the set S of pages with x < 1 has sum(x) <
|S| - k. With x interpolated between its steps, the primal then grows at a rate of at most sum(x +
1/k) <= 2 (|S| - k), which is twice the dual's.
"""

from collections.abc import Hashable
from fractions import Fraction
from heapq import heappop, heappush
from operator import itemgetter
from typing import Generic, TypeVar

from certify.core.exact import Exact, simplest

Page = TypeVar("Page", bound=Hashable)


class Bbn(Generic[Page]):
    def __init__(self, k: int) -> None:
        self.k = k
        self.time = 0
        self.y: Exact = 0  # in total, so far
        self.size = 0  # of the cache's contents. This and x count in units of 1/k.
        self.x: dict[Page, int] = {}  # of the pages that are at least partly cached
        self.since: dict[Page, int] = {}
        self.updates: list[tuple[Exact, int, Exact, Page]] = []  # by the y at which they are due
        self.fractions: dict[int, Exact] = {}

    def request(self, page: Page, weight: Exact) -> dict[Page, Exact]:
        k, x = self.k, self.x
        self.time += 1
        self.raised: list[tuple[Exact, Page | None]] = []
        missing = x.get(page, k)
        moved = {page: self._held(0)} if missing else {}
        self.size += missing
        x[page], self.since[page] = 0, self.time
        reported = self.y
        while self.size > k * k:
            due, since, w, other = heappop(self.updates)
            if self.since.get(other) != since:
                continue
            self.y = due
            grown = min(k, 2 * x[other] + 1)
            self.size -= grown - x[other]
            x[other], moved[other] = grown, self._held(grown)
            if grown < k:
                heappush(self.updates, (due + w, since, w, other))
            else:
                del x[other], self.since[other]
                self.raised.append((due - reported, other))
                reported = due
        if self.y > reported:
            self.raised.append((self.y - reported, None))
        heappush(self.updates, (self.y + weight, self.time, weight, page))
        return moved

    def _held(self, x: int) -> Exact:
        if x not in self.fractions:
            self.fractions[x] = simplest(1 - Fraction(x, self.k))
        return self.fractions[x]

    def trace(self) -> list[tuple[Exact, Page | None]]:
        return self.raised

    def canonical_state(self) -> list[tuple[Page, int, Exact]]:
        """Each page's x and the rise in y that it awaits, least recently requested first."""
        live = [update for update in self.updates if self.since.get(update[3]) == update[1]]
        return [(p, self.x[p], due - self.y) for due, _, _, p in sorted(live, key=itemgetter(1))]

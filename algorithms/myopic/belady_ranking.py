"""The Belady ranking: its first m pages are the cache of Belady's rule with m slots, for every m.

Reference: Definition 6 and Lemma 7 of Bansal, Coester, Kumar, Purohit and Vee. The ranking starts
in the order of first requests, so a page not yet seen is always next below those that have been.
"""

from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from certify.core.exact import Exact
from certify.problems.paging.order import NextRequestOrder


class BeladyRanking:
    """The ranking of one class, cut into stretches in which each page is due after the one above.

    Real traces have few stretches, and a request searches only those in which a page moves.
    That relies on an order in which only the requested page changes its place.
    """

    def __init__(self) -> None:
        self.stretches: list[list[int]] = []
        self.seen: set[int] = set()

    def at(self, m: int) -> int:
        """The page at position m, counted from 1."""
        for stretch in self.stretches:
            if m <= len(stretch):
                break
            m -= len(stretch)
        return stretch[m - 1]

    @property
    def pages(self) -> NDArray[np.int64]:
        """A copy of the whole ranking."""
        return np.fromiter(chain.from_iterable(self.stretches), np.int64)

    def request(self, page: int, order: NextRequestOrder, depth: int) -> list[int]:
        """Update the ranking. Of the positions m_0 > m_1 > ... > m_b = 1 whose pages move,
        return m_0, those up to `depth`, and the first beyond it."""
        above, moving = self._take_out(page), list[int]()
        # Each m_(a+1) holds the farthest page above m_a, and that page moves down to m_a.
        carried, end = page, 0
        for stretch in self.stretches[:above]:
            start, end = end, end + len(stretch)
            if not start or order.later(stretch[-1], carried):
                i = start and bisect_left(stretch, True, key=partial(order.later, other=carried))
                if not moving or moving[-1] <= depth:
                    moving += range(start + i + 1, min(end, max(depth, start + i) + 1) + 1)
                if start:
                    stretch.insert(i, carried)
                carried = stretch.pop()
        if above:
            self.stretches[above - 1].append(carried)
        self.stretches.insert(0, [page])
        self._join(above + 3, order)
        return [end + 1, *reversed(moving)]

    def _take_out(self, page: int) -> int:
        """Return the number of stretches above the page."""
        if page not in self.seen:
            self.seen.add(page)
            return len(self.stretches)
        for j, stretch in enumerate(self.stretches):
            if stretch[0] == page:  # as it is if it was due first
                del stretch[0]
                return j
        j, stretch = next(each for each in enumerate(self.stretches) if page in each[1])
        i = stretch.index(page)
        self.stretches[j : j + 1] = stretch[:i], stretch[i + 1 :]
        return j + 1

    def _join(self, count: int, order: NextRequestOrder) -> None:
        """Make the first `count` stretches as few as they can be."""
        joined: list[list[int]] = []
        for stretch in filter(None, self.stretches[:count]):
            if not joined or not order.later(stretch[0], joined[-1][-1]):
                joined.append(stretch)
            elif len(stretch) < len(joined[-1]):
                joined[-1] += stretch
            else:
                stretch[:0], joined[-1] = joined[-1], stretch
        self.stretches[:count] = joined


class TopOfRanking:
    """Belady's rule as a canonical algorithm: it holds the first k pages of the ranking."""

    def __init__(self, k: int, weights: Sequence[Exact]) -> None:
        self.k = k
        self.ranking = BeladyRanking()
        self.chain: list[int] = []

    def request(self, page: int, order: NextRequestOrder) -> list[int]:
        self.chain = self.ranking.request(page, order, self.k)
        return [self.ranking.at(m) for m in self.chain if m > self.k][-1:]

    def trace(self) -> dict[str, list[int]]:
        return {"chain": self.chain}

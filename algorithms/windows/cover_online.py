"""Tiled interval cover, online (Lemma D.2). A tile is selected once the drawn cache lacks its page.

Without exclusions this is `bbn-rand` with one more slot: request each page whose tile starts, and
then a page of no weight.

With exclusions the printed reduction fails, since the excluded page's tile need not end. Instead,
take an online fractional cover z, and have `bbn-rand`'s rounding hold each page in
k - floor(3 k z) of its k caches. If k or more pages other than the excluded one are still held,
then z has so much mass on them that all the held pages, the excluded one included, fit in k - 1
slots. So every cache is a cover. Guarantee: in expectation at most 27 times the cost of z.

In detail, let V be the pages other than the excluded one that some cache holds, and r = |V| - k +
1. If r <= 0, every cache leaves at most k - 1 of them unselected. Otherwise z has mass at least r
on V, so V is missing from the caches at least 3kr - |V| >= (r + 1) k times in all. The cost is 3z
for the pages dropped, plus 4 times the 6z that moves. This uses only the rounding, so it is no
reduction to an arbitrary algorithm for weighted paging.
"""

from collections.abc import Mapping, Sequence

from certify.core.chance import Chance
from certify.core.exact import Exact
from certify.problems.windows.trace import UNIT, Cover

from ..weighted.balanced_caches import BalancedCaches
from ..weighted.bbn_rand import BbnRand
from .online_lp import OnlineLP


class Selection:
    def __init__(self, caches: int) -> None:
        self.record = Cover(selected=[], caches=caches)
        self.holders: dict[int, str] = {}
        self.selected: set[int] = set()

    def follow(self, fresh: Sequence[int], holders: Mapping[int, str]) -> list[int]:
        record = self.record
        record.holders.append({p: h for p, h in holders.items() if self.holders.get(p) != h})
        self.holders.update(holders)
        self.selected.difference_update(fresh)
        lacking = (
            p for p in {*fresh, *holders} if not int(self.holders[p], 16) >> record.drawn & 1
        )
        new = sorted(set(lacking) - self.selected)
        self.selected.update(new)
        record.selected += [(page, len(record.holders)) for page in new]
        return new


class PagingCover(Selection):
    def __init__(self, k: int, weights: Sequence[Exact], chance: Chance) -> None:
        super().__init__(k + 1)
        self.weights = [*weights, 0]
        self.paging: BbnRand[int] = BbnRand(k + 1, chance=chance)

    def step(self, fresh: Sequence[int]) -> list[int]:
        spare, holders = len(self.weights) - 1, dict[int, str]()
        for page in [each for real in fresh for each in (real, spare)]:
            self.paging.request(page, self.weights[page])
            state = self.paging.trace()
            self.record.drawn = state["drawn"]
            holders.update(state["holders"])
        holders.pop(spare, None)
        return self.follow(fresh, holders)


class RoundedCover(Selection):
    def __init__(self, k: int, weights: Sequence[Exact], chance: Chance) -> None:
        super().__init__(k)
        self.k, self.weights = k, weights
        self.record.drawn = chance.choice(range(k))
        self.caches: BalancedCaches[int] = BalancedCaches(k)
        self.counts = [k] * len(weights)
        for page, weight in enumerate(weights):
            self.caches.hold(page, weight, k)

    def step(self, fresh: Sequence[int], z: Sequence[int]) -> list[int]:
        """`z` has the fraction of each page's current tile, in units."""
        for page, units in enumerate(z):
            count = max(self.k - 3 * self.k * units // UNIT, 0)
            if count != self.counts[page]:
                self.counts[page] = count
                self.caches.hold(page, self.weights[page], count)
        changed, self.caches.changed = self.caches.changed, {}
        return self.follow(fresh, {page: f"{self.caches.holders[page]:x}" for page in changed})


class CoverOnline:
    """Either kind of cover, with z from Appendix E's program."""

    def __init__(self, k: int, weights: Sequence[Exact], *, chance: Chance) -> None:
        self.k, self.weights, self.chance = k, weights, chance
        self.cover: PagingCover | RoundedCover | None = None
        self.lp = OnlineLP(k, weights)
        self.starts = [1] * len(weights)

    def step(self, fresh: Sequence[int], excluded: int | None) -> list[int]:
        if self.cover is None:
            kind = PagingCover if excluded is None else RoundedCover
            self.cover = kind(self.k, self.weights, self.chance)
        if isinstance(self.cover, PagingCover):
            return self.cover.step(fresh)
        assert excluded is not None
        for page in fresh:
            self.starts[page] = len(self.lp.raises) + 1
        self.cover.record.raises.append(self.lp.step(self.starts, excluded, None))
        return self.cover.step(
            fresh, [self.lp.masses.since(*tile) for tile in enumerate(self.starts)]
        )

    def trace(self) -> Cover:
        assert self.cover is not None
        return self.cover.record

"""What the table of a paging policy means, and the offline cache that plays against it.

The offline cache is lazy, which loses nothing. Its configuration is coded as a bit for each
labelled page that it holds, plus `EMPTY` times its unused slots where pages are unlimited. There
its remaining slots hold pages that the policy has forgotten, which are all alike.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import comb, lcm
from typing import Any, Literal

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from certify.core.coverage import Extent, describe
from certify.core.errors import Rejected
from certify.core.exact import Exact, simplest
from certify.problems.games.parts import Cycle, Move, Shape, State
from certify.problems.paging.instance import PagingInstance

MAX_LABELS = 48
MAX_PAGES = 10_000
EMPTY = 1 << (MAX_LABELS + 1)


class PagingSetting(
    Struct, kw_only=True, frozen=True, dict=True, tag="paging", forbid_unknown_fields=True
):
    """With `pages_per_class` 0 there are any number of pages of weight 1, and move i of a state
    requests label i, the last being a page that it does not know. Otherwise page i and label i are
    in class i // m, where m is `pages_per_class`. If `myopic`, labels follow the order of next
    requests, and move i requests the first page of class i // m and puts it back at label i."""

    k: int
    opt_k: int
    cost: Literal["fetch", "evict"]
    weights: tuple[Exact, ...]
    pages_per_class: int
    myopic: bool

    @cached_property
    def universe(self) -> int:
        """The number of pages, or 0 if there is no limit."""
        return len(self.weights) * self.pages_per_class

    @property
    def goal(self) -> Literal["min"]:
        return "min"

    @property
    def scale(self) -> int:
        return lcm(*(weight.denominator for weight in self.weights))

    @property
    def dearest(self) -> Exact:
        return max(self.weights)

    @property
    def extent(self) -> Extent:
        sizes = {"k": self.k, "opt_k": self.opt_k, "weights": self.weights}
        return Extent(sizes | {"pages_per_class": self.pages_per_class or None, "cost": self.cost})

    @property
    def scope(self) -> str:
        return describe([self.extent], lengths=False)

    def class_of(self, page: int) -> int:
        return page // self.pages_per_class if self.universe else 0

    def weight(self, page: int) -> Exact:
        return self.weights[self.class_of(page)]

    def move_count(self, pages: int) -> int:
        return self.universe or pages + 1

    def requested(self, index: int) -> int:
        """The label that a state's move of this index requests."""
        return index - index % self.pages_per_class if self.myopic else index

    def reordered(self, index: int) -> tuple[int, ...]:
        """The renaming that a myopic move makes."""
        labels = list(range(self.universe))
        labels.insert(index, labels.pop(self.requested(index)))
        return tuple(labels)

    def charge(self, page: int, missed: bool, evicted: Sequence[int]) -> Exact:
        if self.cost == "evict":
            return sum(map(self.weight, evicted))
        return self.weight(page) if missed else 0

    def instance(self, requests: Sequence[int]) -> PagingInstance:
        weights = list(map(self.weight, range(self.universe or max(requests) + 1)))
        return PagingInstance(k=self.k, weights=weights, requests=requests, cost=self.cost)

    def literal(self, requests: Sequence[int]) -> list[Any]:
        return list(requests)

    def validate(self, states: Sequence[State]) -> None:
        """The table must start from an empty cache, and make legal moves at their true cost."""
        weights = list(self.weights)
        if not (weights and weights[0] > 0 and weights == sorted(set(weights))):
            raise Rejected("the weights must be positive and increasing")
        if not (1 <= self.opt_k <= self.k and 0 <= self.universe <= MAX_PAGES):
            raise Rejected("the cache sizes or the number of pages are out of range")
        if not self.universe and (self.myopic or weights != [1]):
            raise Rejected("weighted and myopic paging need a number of pages per class")
        if states[0].cached or states[0].pages != self.universe:
            raise Rejected("the start state already knows of pages")
        for number, state in enumerate(states):
            for index, move in enumerate(state.moves):
                if move and (fault := self._fault(state, index, move, states[move.target])):
                    raise Rejected(f"move {index} of state {number} {fault}")

    def _fault(self, state: State, index: int, move: Move, target: State) -> str | None:
        page, renaming = self.requested(index), move.renaming
        cache = {*state.cached, page}
        if page in move.evicted or not _distinct_among(move.evicted, cache):
            return "evicts the requested page, or one that is not cached"
        cache.difference_update(move.evicted)
        if len(cache) > self.k:
            return "overfills the cache"
        if move.cost != self.charge(page, page not in state.cached, move.evicted):
            return "has the wrong cost"
        known = range(self.universe or max(state.pages, page + 1))
        if len(renaming) != target.pages or not _distinct_among(renaming, known):
            return "does not rename the pages one to one"
        if self.universe and [*map(self.class_of, renaming)] != [*map(self.class_of, known)]:
            return "renames a page into another class"
        if self.myopic and renaming != self.reordered(index):
            return "breaks the order of next requests"
        kept = tuple(label for label, old in enumerate(renaming) if old in cache)
        if kept != target.cached or len(kept) != len(cache):
            return "does not lead to the cache of its target"
        return None

    def follow(
        self, states: Sequence[State], requests: Sequence[int]
    ) -> Iterator[tuple[Move, list[int], object]]:
        """For each request: its move, the pages evicted, and the position reached, which is the
        state with the page behind each label. It stops where the table has no move."""
        state, known = 0, list(range(self.universe))
        if self.myopic:
            instance = self.instance(requests)
            due, following = list(instance.first_requests), instance.next_requests.tolist()
            known.sort(key=lambda page: (self.class_of(page), due[page]))
        for t, page in enumerate(requests):
            known = known if page in known else [*known, page]
            index = known.index(page)
            if self.myopic:
                due[page] = following[t]
                index += sum(due[p] < due[page] for p in known[index:][: self.pages_per_class])
            if (move := states[state].move(index)) is None:
                return
            evicted = [known[label] for label in move.evicted]
            state, known = move.target, [known[label] for label in move.renaming]
            yield move, evicted, (state, known)

    def offline_cost(self, witness: Cycle) -> Exact:
        """The cost of one lap of the witness's offline schedule, which must be legal. With no
        cycle it is that of the prefix, from an empty cache."""
        caches = [set(cache) for cache in witness.offline]
        pages = [*witness.requests(1), *(page for cache in caches for page in cache)]
        if min(pages) < 0 or max(pages) >= (self.universe or MAX_PAGES):
            raise Rejected("the witness names a page that does not exist")
        total: Exact = 0
        before = caches[-1] if witness.cycle else set()
        for t, page in enumerate(witness.cycle or witness.prefix):
            if page not in caches[t] or len(caches[t]) > self.opt_k:
                raise Rejected(f"the offline cache is illegal at request {t + 1} of the cycle")
            moved = caches[t] - before if self.cost == "fetch" else before - caches[t]
            total, before = total + sum(map(self.weight, moved)), caches[t]
        return simplest(Fraction(total))

    def size(self, pages: int) -> int:
        """The number of offline configurations beside a state."""
        if not 0 <= pages <= MAX_LABELS or self.opt_k > MAX_LABELS:
            return 2**100
        filling = 0 if self.universe else max(self.opt_k - pages, 0)
        return sum(comb(pages, held) for held in range(self.opt_k + 1)) + filling

    def edge_count(self, pages: int) -> int:
        """An upper bound on the edges of a shape."""
        return self.size(pages) * (pages + 1) * (min(self.opt_k, pages) + 2) // 2

    @property
    def start(self) -> int:
        return 0 if self.universe else self.opt_k

    def codes(self, pages: int) -> NDArray[np.int64]:
        """The configurations beside a state, in increasing order."""
        return _codes(pages, self.opt_k, not self.universe)

    def shape(self, pages: int, scale: int) -> Shape:
        codes = self.codes(pages)
        held, empty = np.bitwise_count(codes % EMPTY).astype(np.int64), codes // EMPTY
        room = held < self.opt_k if self.universe else empty > 0
        forgotten = (held + empty < self.opt_k) & (not self.universe)
        parts = []
        for index in range(self.move_count(pages)):
            page = self.requested(index)
            lacks, loaded = codes >> page & 1 == 0, codes | 1 << page
            # Which configurations may do it, where they land, and what they pay.
            ways = [(~lacks, codes, self.charge(page, False, []))]
            ways.append((lacks & room, loaded - EMPTY * (empty > 0), self.charge(page, True, [])))
            if page == pages:  # it may be a forgotten page that the offline cache still holds
                ways.append((forgotten, loaded, 0))
            else:
                ways.append((lacks & forgotten & ~room, loaded, 1))
            for victim in range(pages):
                able = lacks & ~room & (codes >> victim & 1 == 1)
                ways.append((able, loaded ^ 1 << victim, self.charge(page, True, [victim])))
            for able, landed, cost in ways:
                source = np.flatnonzero(able).astype(np.int32)
                move = np.full(len(source), index, np.int32)
                paid = np.full(len(source), int(cost * scale))
                parts.append((source, move, paid, landed[source]))
        source, move, paid, landed = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(source, kind="stable")
        landings = np.unique(landed)
        landing = np.searchsorted(landings, landed[order]).astype(np.int32)
        return Shape(source[order], move[order], paid[order], landing, landings)

    def kept(self, landings: NDArray[Any], moves: NDArray[Any]) -> NDArray[Any]:
        """Each landing without the page that its move requests."""
        pages = moves - moves % self.pages_per_class if self.myopic else moves
        return np.asarray(landings & ~(1 << pages.astype(np.int64)))

    def rename(self, landings: NDArray[Any], renaming: Sequence[int]) -> NDArray[Any]:
        """The configuration that each landing is under the new labels. A page that loses its
        label stays in the offline cache, as a forgotten one."""
        codes = landings & -EMPTY
        for label, old in enumerate(renaming):
            codes |= (landings >> old & 1) << label
        return np.asarray(np.searchsorted(self.codes(len(renaming)), codes))


def _distinct_among(items: Sequence[int], allowed: range | set[int]) -> bool:
    return len(set(items)) == len(items) and all(map(allowed.__contains__, items))


@lru_cache(maxsize=MAX_LABELS)
def _codes(pages: int, slots: int, unlimited: bool) -> NDArray[np.int64]:
    masks = np.zeros(1, np.int64)
    for label in range(pages):
        masks = np.concatenate((masks, masks[np.bitwise_count(masks) < slots] | 1 << label))
    # Until it is full, a lazy cache holds every page requested so far.
    filling = np.arange(1, slots - pages + 1 if unlimited else 0) * EMPTY + (1 << pages) - 1
    return np.concatenate((masks, filling))

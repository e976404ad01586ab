"""Proves inequality (14) by induction, running the algorithm's own code on symbolic weights.

A state is the two caches, the order of next requests in each class, and levels with
0 <= r_j <= w_j. From every state it takes every request, every place at which the page can
re-enter the order, and every lazy offline move. The policy object must then equal one built
directly in the new state, which shows that it remembers nothing else.

A failed step may start from a state that cannot be reached. So a witness comes from a second
search, which starts from the empty cache.

`--k`, `--pages-per-class` and the number of `--weights` choose a size, of up to about `MAX_STATES`
states. A variant is proved only if its state is its cache and an attribute `levels`.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, permutations, product
from math import comb, factorial
from typing import Any

from certify.core.claims import Proof
from certify.core.exact import Number
from certify.core.problem import Algorithm, Options
from certify.problems.paging.harness import as_move
from certify.problems.paging.instance import PagingInstance
from certify.problems.paging.order import NextRequestOrder
from certify.problems.paging.trace import Change
from certify.running.audit.causes import Unsuitable
from certify.running.audit.watch import Audit
from certify.search.symbolic import Explorer, Undecided, value_in

from .excess import Excess
from .levels import LevelPotential

SIZES = ((2, 2, 2), (2, 2, 3), (3, 1, 2))  # classes, pages in each, k
MAX_STATES = 20_000
WITNESS_LENGTH = 5


class _Broken(Exception):
    """The induction does not go through."""


class _HiddenState(_Broken):
    """Its states are not the ones that the induction ranges over."""


def _swap(page: int, cache: frozenset[int], evicted: Sequence[int]) -> list[Change]:
    loaded: list[Change] = [] if page in cache else [(page, 0, 1)]
    return loaded + [(victim, 1, 0) for victim in evicted]


def _lazy_moves(page: int, cache: frozenset[int], k: int) -> list[list[int]]:
    return [[victim] for victim in sorted(cache)] if page not in cache and len(cache) == k else [[]]


@dataclass
class _Size:
    algorithm: Algorithm
    l: int
    each: int
    k: int
    deadline: float | None

    def __post_init__(self) -> None:
        self.explorer, self.audit = Explorer(), Audit()
        self.classes = [j for j in range(self.l) for _ in range(self.each)]
        self.weights = [self.explorer.real(f"w{j}") for j in range(self.l)]
        self.levels = [self.explorer.real(f"r{j}") for j in range(self.l)]
        w, r = ([each.term for each in numbers] for numbers in (self.weights, self.levels))
        self.given = [low < high for low, high in zip([0, *w], w, strict=False)]
        self.given += [bound for j in range(self.l) for bound in (r[j] >= 0, r[j] <= w[j])]

    def policy(self, cache: frozenset[int], levels: Sequence[Number]) -> Any:
        policy = self.algorithm.build(self.k, tuple(self.weights))
        order = NextRequestOrder(self.classes, range(len(self.classes)))
        for page in sorted(cache):
            policy.request(page, order)
        policy.levels = list(levels)
        return policy

    def run(self, code: Callable[[], Any]) -> Any:
        return self.audit.call(code) if self.algorithm.audit else code()

    def serve(self, policy: Any, page: int, due: Sequence[int], cache: frozenset[int]) -> list[int]:
        if self.deadline and time.monotonic() >= self.deadline:
            raise Undecided("the time ran out")
        order = NextRequestOrder(self.classes, due)
        evicted = as_move(self.run(lambda: policy.request(page, order)))
        if evicted not in _lazy_moves(page, cache, self.k):
            raise _Broken("a move is illegal, or evicts without need")
        return list(evicted)

    def require(self, phi: LevelPotential, *step: Any) -> None:
        for stage in phi.step(*step):
            if stage.on + stage.rise > self.l * stage.off:
                raise _Broken(f"(14) fails when {stage.name}")

    def is_in_state(self, policy: Any, cache: frozenset[int], levels: Sequence[Number]) -> bool:
        state = partial(self.audit.key, summarise=False)
        return state(policy) == state(self.policy(cache, levels))

    def _starts_well(self) -> bool:
        start = self.audit.call(lambda: self.algorithm.build(self.k, tuple(self.weights)))
        return self.is_in_state(start, frozenset(), self.weights)

    def induct(self) -> int:
        """The number of steps proved."""
        self.audit.watch("build", "the constructor", lambda: self.algorithm.build)
        if not all(self.explorer.paths(self._starts_well, self.given)):
            raise _Broken("the first levels are not the weights")
        pages = range(len(self.classes))
        caches = [frozenset(c) for size in range(self.k + 1) for c in combinations(pages, size)]
        steps = 0
        for ranks in product(permutations(range(self.each)), repeat=self.l):
            due = [2 * rank for order in ranks for rank in order]
            for cache, page, again in product(caches, pages, range(1, 2 * self.each, 2)):
                if due[page] == 0:
                    # Until they are full, two lazy caches are the same.
                    rivals = [c for c in caches if len(c) == self.k == len(cache) or c == cache]
                    step = partial(self._step, due, cache, page, again, rivals)
                    steps += sum(self.explorer.paths(step, self.given))
        return steps

    def _step(
        self, due: list[int], cache: frozenset[int], page: int, again: int, rivals: list[Any]
    ) -> int:
        policy = self.policy(cache, self.levels)
        evicted = self.serve(policy, page, [*due[:page], again, *due[page + 1 :]], cache)
        levels = self.run(lambda: policy.trace())
        if not all(0 <= r <= w for r, w in zip(levels, self.weights, strict=True)):
            raise _Broken("a level leaves [0, w]")
        if not self.is_in_state(policy, cache.union([page]).difference(evicted), levels):
            raise _HiddenState("the policy keeps state other than its cache and `levels`")
        moves = [(rival, out) for rival in rivals for out in _lazy_moves(page, rival, self.k)]
        for rival, out in moves:
            excess = Excess(self.classes, due)
            excess.move([(p, int(p in rival), int(p in cache)) for p in cache | rival], 1)
            phi = LevelPotential(self.weights, self.levels, excess)
            self.require(
                phi, page, again, _swap(page, cache, evicted), _swap(page, rival, out), levels
            )
        return len(moves)

    def witness(self) -> PagingInstance | None:
        """A short instance on which (14) fails for some weights."""
        for requests in product(range(len(self.classes)), repeat=WITNESS_LENGTH):
            evictions = WITNESS_LENGTH - self.k
            for rival in product(range(self.k), repeat=max(evictions, 1)):
                shape = PagingInstance(k=self.k, weights=self.classes, requests=requests)
                for fails in self.explorer.paths(partial(self._fails, shape, rival), self.given):
                    if fails:
                        model = self.explorer.model()
                        weights = [value_in(model, self.weights[j]) for j in self.classes]
                        return PagingInstance(
                            k=self.k, weights=weights, requests=requests, rival=rival
                        )
        return None

    def _fails(self, shape: PagingInstance, choices: Sequence[int]) -> bool:
        policy = self.algorithm.build(self.k, tuple(self.weights))
        due, picks = list(shape.first_requests), iter(choices)
        phi = LevelPotential(self.weights, self.weights, Excess(self.classes, due))
        cache = rival = frozenset[int]()
        try:
            for page, again in zip(shape.requests, shape.next_requests.tolist(), strict=True):
                due[page] = again
                evicted, outs = (
                    self.serve(policy, page, due, cache),
                    _lazy_moves(page, rival, self.k),
                )
                out = outs[next(picks)] if outs[0] else []
                online, offline = _swap(page, cache, evicted), _swap(page, rival, out)
                self.require(phi, page, again, online, offline, policy.trace())
                cache, rival = (cache | {page}) - {*evicted}, (rival | {page}) - {*out}
        except _Broken:
            return True
        return False


def _sizes(options: Options) -> Iterator[tuple[int, int, int]]:
    """The size that the flags ask for, if it is within reach, and otherwise the usual ones."""
    l = len(options.weights) if options.weights else 2
    each, k = options.pages_per_class or 2, options.k or 2
    asked = options.weights or options.pages_per_class or options.k
    if asked and k < l * each <= 12 and factorial(each) ** l * comb(l * each, k) ** 2 <= MAX_STATES:
        yield l, each, k
    else:
        yield from SIZES


def prove_by_induction(algorithm: Algorithm, options: Options) -> Proof:
    steps, sizes = 0, list(_sizes(options))
    try:
        for l, each, k in sizes:
            size = _Size(algorithm, l, each, k, options.deadline)
            try:
                steps += size.induct()
            except _Broken as error:
                hopeful = not isinstance(error, _HiddenState) and k * l * each <= 8
                witness = size.witness() if hopeful else None
                return Proof(False, f"the induction does not go through: {error}", witness)
    except Unsuitable as error:
        return Proof(False, f"the induction cannot follow the algorithm: {error}")
    except (Undecided, Exception) as error:
        return Proof(False, f"the algorithm could not be run on symbolic weights: {error}")
    listed = ", ".join(f"({l}, {each}, {k})" for l, each, k in sizes)
    scope = (
        f"all positive weights and requests of any length, with (classes, pages in each, k) = "
        f"{listed}, given that the policy's state is all in its object"
    )
    return Proof(True, scope, cases=steps)

"""Runs an algorithm for non-linear paging. It is built as `Policy(capacity, costs)`.

integral     request(page) returns the pages evicted
fractional   request(page) returns {page: the fraction now missing}
offline      schedule(requests) returns the pages evicted at each request

Declare it as a `certify.Algorithm` whose `problem` is one of those in `models`.
`capacity.f(pages)`, `capacity.k` and `capacity.fits(pages)` describe the cache. Checking it with
`--claim nonlinear/deterministic-lower-bound` plays the adversary of Theorem 2 against it.
"""

from collections.abc import Iterable, Sequence
from itertools import cycle
from operator import index
from typing import Any

from certify.core.chance import Chance
from certify.core.exact import Exact, Real, simplest
from certify.core.problem import Algorithm
from certify.problems.nonlinear.instance import NonlinearInstance
from certify.problems.nonlinear.trace import Draw, FractionalTrace, NonlinearTrace
from certify.problems.policies import build_policy, serve


class _Watched(Chance):
    """Notes each choice, and lets the instance's coins make the uncertain ones."""

    def __init__(self, chance: Chance, coins: Sequence[int] | None) -> None:
        super().__init__()
        self._chance, self._coins = chance, cycle(coins) if coins else None
        self.draws: list[Draw] = []

    seed = property(lambda self: self._chance.seed)

    def pick(self, odds: Sequence[Real]) -> int:
        possible = [i for i, odd in enumerate(odds) if odd > 0]
        if self._coins and len(possible) > 1 and min(odds) >= 0:
            chosen = possible[next(self._coins) % len(possible)]
        else:
            chosen = self._chance.pick(odds)
        self.draws.append(Draw([simplest(odd) for odd in odds], chosen))
        return chosen


def start(algorithm: Algorithm, instance: NonlinearInstance, chance: Chance) -> Any:
    return build_policy(algorithm, instance.capacity, tuple(instance.costs), chance=chance)


def whole_numbers(returned: Iterable[int]) -> list[int]:
    return [index(each) for each in returned]


def play_integral(
    algorithm: Algorithm, instance: NonlinearInstance, chance: Chance
) -> NonlinearTrace:
    watched = _Watched(chance, instance.coins)
    draws: list[list[Draw]] = []

    def as_move(returned: Iterable[int]) -> list[int]:
        move = whole_numbers(returned)
        draws.append(watched.draws)
        watched.draws = []
        return move

    evicted, states = serve(start(algorithm, instance, watched), instance.requests, as_move)
    return NonlinearTrace(evicted=evicted, states=states, draws=draws if any(draws) else None)


def play_fractional(
    algorithm: Algorithm, instance: NonlinearInstance, chance: Chance
) -> FractionalTrace:
    def as_move(returned: dict[int, Real]) -> dict[int, Exact]:
        return {index(page): simplest(fraction) for page, fraction in returned.items()}

    missing, states = serve(start(algorithm, instance, chance), instance.requests, as_move)
    return FractionalTrace(missing=missing, states=states)


def play_offline(
    algorithm: Algorithm, instance: NonlinearInstance, chance: Chance
) -> NonlinearTrace:
    """Its one state is what `trace()` returns at the end."""
    policy = start(algorithm, instance, chance)
    evicted = [whole_numbers(move) for move in policy.schedule(tuple(instance.requests))]
    snapshot = getattr(policy, "trace", None)
    return NonlinearTrace(evicted=evicted, states=[snapshot()] if callable(snapshot) else None)

"""The fractional algorithm for myopic weighted paging.

Class i holds the first x_i pages of its Belady ranking. A request that misses raises its class's x
and drains the others at rates that grow with rho_i; the set S_i remembers recent requests, and one
that falls in it lowers rho_i. Guarantee: O(log l)-competitive with l weight classes.
Reference: Algorithm 1 in Section 5 of Bansal, Coester, Kumar, Purohit and Vee.

Positions are shifted by one for each class's dummy page, and the cache by l. The paper repeats the
dummy requests for ever. Here they stop once x is within 1/2 of its bounds, and x is rounded down
on the way out.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from certify.core.errors import CertifyError
from certify.core.exact import Exact
from certify.problems.paging.order import NextRequestOrder
from certify.running.compiled import Array

from .belady_ranking import BeladyRanking
from .wimp_compiling import COMPILE_AFTER, in_machine_code
from .wimp_flow import flow
from .wimp_memory import POINTER_SPEED, extend_down, fill, next_switch, trim
from .wimp_parameters import PAPER, Parameters, Rates

GRID = 2**30  # fractions are multiples of 1 / GRID, so that their sum is exact
MAX_K = 10**5
# With a tight cache, the dummy requests needed grow with the ratio of the weights.
MAX_WEIGHT_RATIO = 10**6


class State(NamedTuple):
    """Each field has an entry for each class. A subclass may use a plain tuple in its place."""

    weights: list[float]  # relative to the lightest
    x: list[float]
    rho: list[float]
    sets: list[list[float]]  # S_i, as the ends of its intervals


def serve(
    r: int, q: int, state: State, size: int, pieces: list[float], rates: Rates = PAPER
) -> None:
    """Algorithm 1: move the pointer p across (q - 1, q], one mode at a time."""
    weights, x, rho, sets = state
    p = low = max(q - 1.0, x[r])
    while p < q:
        inside, switch = next_switch(sets[r], p, float(q), rates.trim)
        switch = max(switch, p + p * 2.0**-52)
        time = (switch - p) / POINTER_SPEED
        new_rho = flow(rho, weights, r, rates.drain if inside else 0.0, time, rates.floor)  # (11)
        x_r = float(size)
        for i in range(len(x)):
            if i != r:
                x_i = x[i] - (new_rho[i] - rho[i])  # (10)
                extend_down(sets[i], x_i, x[i])
                x[i], x_r = x_i, x_r - x_i
            rho[i] = new_rho[i]
        start = -1.0 if inside else fill(sets[r], low, p, (1 + rates.trim) * time)
        trim(sets[r], max(x_r - x[r], 0.0), rates.trim * time)
        p, x[r] = switch, x_r
        pieces.extend((p, start))
        pieces.extend(x)
        pieces.extend(rho)


def serve_with_dummies(
    r: int, position: int, state: State, size: int, rates: Rates = PAPER
) -> tuple[Array, Array]:
    """Serve a request, then dummy requests. Return each one's class and position, and the pieces
    of their trajectories."""
    x, serves, pieces = state[1], [r, position + 1, r, 2], [0.0][:0]
    serve(r, position + 1, state, size, pieces, rates)
    serve(r, 2, state, size, pieces, rates)
    while True:
        shortfall = [max(1 + (i == r) - x[i], 0.0) for i in range(len(x))]
        if sum(shortfall) <= 1 / 2:
            return np.array(serves), np.array(pieces)
        neediest = shortfall.index(max(shortfall))
        serves.extend([neediest, 1 + (neediest == r)])
        serve(neediest, 1 + (neediest == r), state, size, pieces, rates)


class Wimp:
    def __init__(self, k: int, weights: Sequence[Exact]) -> None:
        if k > MAX_K or not 0 < max(weights) <= min(weights) * MAX_WEIGHT_RATIO:
            raise CertifyError(
                f"wimp needs k <= {MAX_K:,}, and positive weights within a factor of "
                f"{MAX_WEIGHT_RATIO:,} of each other"
            )
        self.k, l = k, len(weights)
        chosen = self.parameters(k, weights)
        x, rho = chosen.start(k, l)
        relative = [float(w / min(weights)) for w in weights]
        self.state = State(relative, x, rho, [[x[i], x[i] + rho[i]] for i in range(l)])
        self.rankings = [BeladyRanking() for _ in weights]
        self.mass = [0.0] * l  # of each class in the real cache
        self.last: dict[str, object] = {}
        self._changes = chosen.for_the_trace(k, l)
        self._plain = partial(serve_with_dummies, rates=chosen.rates(l))
        self.serve: Callable[..., tuple[Array, Array]] = self._plain
        self.work = 0

    def parameters(self, k: int, weights: Sequence[Exact]) -> Parameters:
        """Override this for another start, delta, drain or Theta."""
        return Parameters()

    def request(self, page: int, order: NextRequestOrder) -> dict[int, float]:
        r = order.class_of(page)
        chain = self.rankings[r].request(page, order, self.k)
        serves, pieces = self.serve(r, chain[0], self.state, self.k + len(self.mass))
        self.last = {"chain": chain, "serves": serves, "pieces": pieces}
        if self._changes:
            self.last["parameters"], self._changes = self._changes, {}
        self.work += len(pieces) // (2 + 2 * len(self.mass))
        if self.work > COMPILE_AFTER and self.serve is self._plain:
            self.serve, self.state = in_machine_code(self._plain, State(*self.state))
        return self._publish(r, chain)

    def _publish(self, r: int, chain: list[int]) -> dict[int, float]:
        """Drop the dummy pages, round down, and return the fractions that may have changed."""
        move = {}
        for i, x in enumerate(map(float, self.state[1])):
            ranking, before = self.rankings[i], self.mass[i]
            rounded = math.floor((x - 1 - abs(x - round(x))) * GRID + 1 / 1024) / GRID
            mass = self.mass[i] = min(max(rounded, float(i == r)), len(ranking.seen))
            low, high = (mass, before) if mass < before else (before, mass)
            positions = [*range(int(low) + 1, math.ceil(high) + 1)] if low < high else []
            if i == r:  # the requested page, and those that moved to the edge of the cache or out
                positions += [1, *(m for m in chain if m > low)]
            for m in positions:
                move[ranking.at(m)] = 1 if m <= mass else max(mass - (m - 1), 0)
        return move

    def trace(self) -> dict[str, object]:
        """Flat lists about the latest request.

        `chain` has Lemma 7's positions m_0 > ... > 1, less those between m_0 and the first beyond
        k. `serves` has each class and position served, counting the dummy page. `pieces` has an
        entry for each stretch in which `p in S_r` does not change: the pointer at its end, the
        point from which S_r grows (-1 while p is in S_r), and then x and rho at its end.
        """
        return self.last

"""How much worse one configuration can be than another, whatever the future brings.

A work function drops a configuration when a player in another could follow any play from there and
never be worse off. That keeps the work functions finite for most problems.
"""

from collections.abc import Callable
from fractions import Fraction
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

from certify.core.exact import Exact, simplest
from certify.problems.games.arena import Arena
from certify.running.audit.causes import Unsuitable

NEVER = 2**29  # stands for infinity; three such numbers add up within 32 bits
MAX_COST = 2**18
FARTHEST = 256  # times the dearest move: a distance that passes this counts as infinite


class Costs:
    """An arena's moves in whole multiples of 1 / `scale`, with gains as negative costs.
    `targets[c][r]` and `costs[c][r]` are arrays. Linear programs count in the `cheapest` move
    that is not free, since the solver's tolerances are absolute."""

    def __init__(self, arena: Arena) -> None:
        self.sign = 1 if arena.goal == "min" else -1
        distinct = {cost for row in arena.moves for choices in row for _, cost in choices}
        divisor = gcd(*(cost.numerator for cost in distinct)) or 1
        self.scale = Fraction(lcm(*(cost.denominator for cost in distinct)), divisor)
        self.cheapest = min(distinct - {0}, default=1)
        self._counted = {c: simplest(Fraction(self.sign * c, self.cheapest)) for c in distinct}
        self.dearest = int(max(distinct) * self.scale)
        if self.dearest > MAX_COST:
            raise Unsuitable("budget", "the costs have too many digits; round them")
        self.size, self.requests = len(arena.moves), len(arena.requests)
        units = {cost: int(cost * self.scale) * self.sign for cost in distinct}
        self.targets = [[np.array([c for c, _ in each]) for each in row] for row in arena.moves]
        self.costs = [
            [np.array([units[cost] for _, cost in each], np.int32) for each in row]
            for row in arena.moves
        ]

    def counted(self, cost: Exact) -> Exact:
        """An arena's cost or gain, as a cost in a linear program."""
        return self._counted[cost]

    def counted_offset(self, offset: int) -> Exact:
        return simplest(int(offset) / (self.scale * self.cheapest))


def distances(moves: Costs, tick: Callable[[str], None]) -> NDArray[np.int32]:
    """D[a, b]: a player in a can follow any play from b, move by move, and never have paid more
    than this much extra. It is `NEVER` where no such amount was found."""
    copying = _one_step(moves, None)
    if copying.max() < NEVER:
        return copying
    found = np.zeros((moves.size, moves.size), np.int32)
    while True:
        tick("comparing the configurations")
        before, found = found, _one_step(moves, found)
        found[found > FARTHEST * moves.dearest] = NEVER
        if np.array_equal(before, found):
            return found


def _one_step(moves: Costs, later: NDArray[np.int32] | None) -> NDArray[np.int32]:
    """The distances, given those one request `later`. With none, a must move to where b does."""
    size = moves.size
    worst = np.zeros((size, size), np.int32)  # by b, then a
    for request in range(moves.requests):
        rows = [(t[request], c[request]) for t, c in zip(moves.targets, moves.costs, strict=True)]
        reply = np.full((size, size), NEVER, np.int32)  # by a, then where b has moved to
        for a, (targets, costs) in enumerate(rows):
            if later is None:
                reply[a, targets] = costs
            else:
                reply[a] = (later[targets] + costs[:, None]).min(axis=0)
        reply = np.ascontiguousarray(reply.T)
        for b, (targets, costs) in enumerate(rows):
            np.maximum(worst[b], (reply[targets] - costs[:, None]).max(axis=0), out=worst[b])
    return np.ascontiguousarray(np.where(worst > NEVER // 2, NEVER, worst).T)


def useful_moves(moves: Costs, distance: NDArray[np.int32]) -> tuple[NDArray[np.int32], ...]:
    """The moves that no other makes needless, in flat arrays: where those of each configuration
    and request start, their targets, and their costs."""
    first, kept_targets, kept_costs = [0], list[int](), list[int]()
    for row, prices in zip(moves.targets, moves.costs, strict=True):
        for targets, costs in zip(row, prices, strict=True):
            while len(targets):
                cheapest = costs.argmin()
                kept_targets.append(targets[cheapest])
                kept_costs.append(costs[cheapest])
                needed = costs < costs[cheapest] + distance[targets[cheapest], targets]
                targets, costs = targets[needed], costs[needed]
            first.append(len(kept_targets))
    return tuple(np.array(each, np.int32) for each in (first, kept_targets, kept_costs))

"""The source of an algorithm's random choices. The harness owns it, so runs replay."""

import random
from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import TypeVar

from certify.core.exact import Real

V = TypeVar("V")


class Chance:
    """Random choices with exact probabilities. Each goes through `pick`, so that a subclass
    can enumerate them."""

    def __init__(self, seed: int = 0) -> None:
        self._seed = seed
        self.used = False
        self._random: random.Random | None = None

    @property
    def seed(self) -> int:
        """An engine that follows every choice has none, and refuses an algorithm that reads it."""
        return self._seed

    @seed.setter
    def seed(self, seed: int) -> None:
        self._seed = seed

    def pick(self, odds: Sequence[Real]) -> int:
        """An index i, with probability proportional to `odds[i]`."""
        if self._random is None:
            self._random = random.Random(self._seed)
        self.used = True
        exact = [odd if type(odd) is int else Fraction(odd) for odd in odds]
        scale = lcm(*[odd.denominator for odd in exact])
        shares = [odd.numerator * (scale // odd.denominator) for odd in exact]
        if not any(shares) or min(shares) < 0:
            raise ValueError("odds must be non-negative and not all zero")
        draw = self._random.randrange(sum(shares))
        index = 0
        while draw >= shares[index]:
            draw -= shares[index]
            index += 1
        return index

    def choice(self, items: Sequence[V]) -> V:
        """One of `items`, uniformly."""
        return items[self.pick([1] * len(items))]

    def flip(self, probability: Real) -> bool:
        """True with this probability."""
        p = Fraction(probability)
        return self.pick([1 - p, p]) == 1

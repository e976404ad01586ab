"""The constants of the two reductions: the paper's, or reduced ones that short inputs can reach."""

import math
from fractions import Fraction
from typing import NamedTuple

from msgspec import Struct

from certify.core.errors import CertifyError
from certify.core.exact import Exact

C_DETERMINISTIC = 8
# The paper asks for c1 >> c >> 1. The proof of Theorem 4.9 closes when c > 560 and c1 >= 5c.
C_RANDOMIZED = 561
C1 = 5 * C_RANDOMIZED
# A stage ends at the first multiple of 1 / GRID of its last step at which a condition holds.
GRID = 2**20


class Guarantee(NamedTuple):
    """The base's (expected) eviction cost is at most `ratio * OPT + additive * w_max`. The paper
    calls these alpha (or beta) and gamma_n."""

    ratio: Exact
    additive: Exact


class Reduced(Struct, kw_only=True, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """Values to use in place of the paper's. `lag` is lambda, and `stages` is 2pn or T*."""

    epsilon: Exact | None = None
    eta: Exact | None = None
    lag: Exact | None = None
    stages: int | None = None

    def validate(self) -> None:
        for name in ("epsilon", "eta", "stages"):
            if (value := getattr(self, name)) is not None and value <= 0:
                raise CertifyError(f"the constant `{name}` must be positive, not {value}")
        if self.lag is not None and self.lag < 0:
            raise CertifyError(f"the constant `lag` must not be negative, not {self.lag}")


class Constants(NamedTuple):
    epsilon: Exact  # z is about epsilon * x
    eta: Exact  # where each x_i starts
    lag: Exact  # lambda: the evictions of a page that z ignores in each stage
    stages: int  # the most stages in a phase: 2pn, or T*


def constants(
    randomized: bool, p: int, n: int, guarantee: Guarantee, reduced: Reduced | None = None
) -> Constants:
    """Those of Section 3.2 or Section 4.1, except where `reduced` replaces them."""
    ratio, gamma = guarantee
    if randomized:
        stages = math.ceil(C1 * p**2 * ratio * n)
        lag = 2 * C1 * stages * gamma
        paper = Constants(Fraction(1, C_RANDOMIZED * p) / ratio, p * lag, lag, stages)
    else:
        lag = 4 * p * n * gamma
        paper = Constants(Fraction(1, C_DETERMINISTIC * p) / ratio, 2 * p * lag, lag, 2 * p * n)
    given = {name: getattr(reduced or Reduced(), name) for name in Constants._fields}
    return paper._replace(**{name: value for name, value in given.items() if value is not None})

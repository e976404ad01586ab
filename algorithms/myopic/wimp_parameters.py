"""The numbers in WIMP that a variant may choose, and their limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import fsum, isclose
from numbers import Real as AnyReal
from typing import NamedTuple

from certify.core.errors import CertifyError
from certify.core.exact import Real

from .wimp_memory import FILL_RATE

SMALLEST, LARGEST = 1e-4, 1e4  # of rho and delta
MOST_DRAIN = 7  # S_r grows at this rate, and must stay behind the pointer


class Rates(NamedTuple):
    """The parameters of the motion, as Algorithm 1 uses them."""

    floor: float = 1.0  # delta l
    drain: float = 2.0
    trim: float = FILL_RATE - 1.0  # S_r loses this on the right, and is filled at 1 + trim


PAPER = Rates()


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """What a subclass of `Wimp` may return from `parameters`. The defaults are those of `wimp`.

    x       The first x_i of each class, dummy page included: each at least 1, and k + l in all.
            By default they are equal.
    rho     The first rho_i: one number, or one for each class. S_i starts as [x_i, x_i + rho_i).
    delta   The delta of the rates and of the potentials. By default it is 1 / l.
    drain   The 2 in (11). To keep |S_r| = rho_r, S_r is then filled at the rate `drain` and
            trimmed at the rate `drain - 1`. Below 1 no rates can, and those of 1 are used.
    theta   The weights of Phi, Lambda, Psi and the scatter potential. Only the checker uses them.

    rho and delta are from 10^-4 to 10^4, drain from 0 to 7, and each of theta from 0 to 10^4. A
    start that is set in another way departs from the rule. The lemmas are still checked from it, on
    runs that are long enough to show it.

    The checker's constants follow. With ln = ln(1 + 1 / delta) and theta = (a, b, c, d), Lemma 20
    has 3 + ln. Theta has a (3 + ln) + b + 2d while x moves, 8b while only the pointer does, and
    a (1 + ln) + b + 2c + 2d on an offline move.
    """

    x: Sequence[Real] | None = None
    rho: Real | Sequence[Real] = 1
    delta: Real | None = None
    drain: Real = 2
    theta: Sequence[Real] = (10, 5, 2, 4)

    def start(self, k: int, l: int) -> tuple[list[float], list[float]]:
        """The first x and rho."""
        x = [(k + l) / l] * l if self.x is None else _numbers("x", self.x, l, 1, k + 1)
        if not isclose(fsum(x), k + l, rel_tol=1e-14):
            raise CertifyError(f"WIMP's x must sum to k + l = {k + l}, not {sum(x):g}.")
        rho = [self.rho] * l if isinstance(self.rho, AnyReal) else self.rho
        return x, _numbers("rho", rho, l, SMALLEST, LARGEST)

    def rates(self, l: int) -> Rates:
        delta = Fraction(1, l) if self.delta is None else self.delta
        if self.delta is not None:
            _number("delta", delta, SMALLEST, LARGEST)
        drain = _number("drain", self.drain, 0, MOST_DRAIN)
        return Rates(float(delta * l), drain, max(drain - 1, 0.0))

    def for_the_trace(self, k: int, l: int) -> dict[str, object]:
        """Those that differ from the defaults."""
        usual = Parameters()._plain(k, l)
        return {name: value for name, value in self._plain(k, l).items() if value != usual[name]}

    def _plain(self, k: int, l: int) -> dict[str, object]:
        (x, rho), (floor, drain, trim) = self.start(k, l), self.rates(l)
        theta = _numbers("theta", self.theta, 4, 0, LARGEST)
        return {
            "x": x,
            "rho": rho,
            "delta": floor / l,
            "drain": drain,
            "trim": trim,
            "theta": theta,
        }


def _number(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, AnyReal) or not low <= float(value) <= high:
        raise CertifyError(f"WIMP's {name} must be from {low:g} to {high:g}, not {value!r}.")
    return float(value)


def _numbers(name: str, values: object, count: int, low: float, high: float) -> list[float]:
    if not isinstance(values, list | tuple) or len(values) != count:
        raise CertifyError(f"WIMP's {name} must be a list of {count} numbers, not {values!r}.")
    return [_number(name, value, low, high) for value in values]

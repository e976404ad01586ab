"""The functions g of an eviction vector, evaluated exactly."""

from collections.abc import Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any, Protocol, TypeAlias

from certify.core.errors import CertifyError
from certify.core.exact import Exact

Vector: TypeAlias = Sequence[Exact]

MAX_P = 32


class Function(Protocol):
    """A p-bounded function with its gradient."""

    p: int

    def value(self, x: Vector) -> Exact: ...

    def gradient(self, x: Vector) -> list[Exact]: ...


def dot(a: Vector, b: Vector) -> Exact:
    return sum(u * v for u, v in zip(a, b, strict=True) if v)


class PowerSum:
    """The sum over groups c of `coefficients[c] * (the evictions of c's pages) ** p`."""

    def __init__(self, p: int, coefficients: Vector, groups: Sequence[int]) -> None:
        self.p, self.coefficients, self.groups = p, coefficients, groups
        self._factors = [p * coefficient for coefficient in coefficients]

    def totals(self, x: Vector) -> list[Exact]:
        totals: list[Exact] = [0] * len(self.coefficients)
        for group, amount in zip(self.groups, x, strict=True):
            totals[group] = totals[group] + amount if totals[group] else amount
        return totals

    def value(self, x: Vector) -> Exact:
        return dot(self.coefficients, [total**self.p for total in self.totals(x)])

    def gradient(self, x: Vector) -> list[Exact]:
        p, terms = self.p, zip(self._factors, self.totals(x), strict=True)
        slopes = [(total if p == 2 else total ** (p - 1)) * factor for factor, total in terms]
        return [slopes[group] for group in self.groups]


class Quota:
    """Each eviction of a page costs 1 up to its quota, and p from one eviction past it. In between
    the price rises linearly. Unlike a power's, this gradient can double over a short distance.
    Each page's prices are multiplied by its coefficient."""

    def __init__(self, p: int, quota: Exact, coefficients: Vector) -> None:
        self.p, self.quota, self.coefficients = p, quota, coefficients

    def _ramp(self, amount: Exact) -> Exact:
        return min(max(amount - self.quota, 0), 1)

    def value(self, x: Vector) -> Exact:
        past = (Fraction(self._ramp(a) ** 2, 2) + max(a - self.quota - 1, 0) for a in x)
        costs = [a + (self.p - 1) * more for a, more in zip(x, past, strict=True)]
        return dot(self.coefficients, costs)

    def gradient(self, x: Vector) -> list[Exact]:
        pairs = zip(self.coefficients, x, strict=True)
        return [each * (1 + (self.p - 1) * self._ramp(amount)) for each, amount in pairs]


class OwnFunction:
    """A user's object with `p`, `value(x)` and `gradient(x)`, whose answers are checked."""

    def __init__(self, name: str, own: Any) -> None:
        self.name = name
        self._own = self._call(own) if isinstance(own, type) else own
        self.p: int = getattr(self._own, "p", 0)
        if type(self.p) is not int or not 1 <= self.p <= MAX_P:
            raise CertifyError(f"{name} needs an attribute p, a whole number from 1 to {MAX_P}")
        for method in ("value", "gradient"):
            if not callable(getattr(self._own, method, None)):
                raise CertifyError(f"{name} needs a method {method}(x)")

    def value(self, x: Vector) -> Exact:
        return self._exact(self._call(self._own.value, list(map(Fraction, x))))

    def gradient(self, x: Vector) -> list[Exact]:
        slopes = self._call(lambda: list(self._own.gradient(list(map(Fraction, x)))))
        if len(slopes) != len(x):
            raise CertifyError(f"{self.name}: gradient(x) has {len(slopes)} entries, not {len(x)}")
        return [self._exact(slope) for slope in slopes]

    def _call(self, function: Any, *arguments: object) -> Any:
        try:
            return function(*arguments)
        except (Exception, SystemExit) as error:
            raise CertifyError(f"{self.name} raised {type(error).__name__}: {error}") from error

    def _exact(self, number: object) -> Exact:
        if not isinstance(number, Rational):
            raise CertifyError(
                f"{self.name} returned a {type(number).__name__}; an objective is given "
                "Fractions, and must return ints or Fractions"
            )
        return Fraction(int(number.numerator), int(number.denominator))

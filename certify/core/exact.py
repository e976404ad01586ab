"""Numbers as certify reads, stores and prints them."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from certify.core.errors import CertifyError

if TYPE_CHECKING:
    Exact: TypeAlias = int | Fraction
    Real: TypeAlias = int | Fraction | float
else:
    # msgspec takes no union with a class it does not know, but it takes these abstract classes.
    Exact = numbers.Rational
    Real = numbers.Real

# A side of an inequality: a `Real`, a high-precision number, an Arb ball or an `Interval`.
Number: TypeAlias = Any

MAX_DIGITS = 4000
MAX_EXPONENT = 999
_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d+))?)", re.ASCII)


def simplest(value: Real) -> Exact:
    """The same number exactly, as an `int` if it is whole."""
    if isinstance(value, int):
        return value
    fraction = value if isinstance(value, Fraction) else Fraction(value)
    return fraction.numerator if fraction.denominator == 1 else fraction


def parse_exact(text: str) -> Exact:
    """Read `7`, `19/10`, `2.5` or `1e3` exactly."""
    text = text.strip()
    if len(text) > MAX_DIGITS:
        raise CertifyError(f"a number has more than the limit of {MAX_DIGITS:,} digits")
    if not (found := _NUMBER.fullmatch(text)):
        raise CertifyError(f"{text[:40]!r} is not a finite number")
    if found[1] and abs(int(found[1])) > MAX_EXPONENT:
        raise CertifyError(f"{text[:40]!r} has an exponent past the limit of {MAX_EXPONENT}")
    numerator, slash, denominator = text.partition("/")
    try:
        if slash:
            return simplest(Fraction(int(numerator), int(denominator)))
        return int(text) if text.isdigit() else simplest(Fraction(text))
    except ZeroDivisionError:
        raise CertifyError(f"{text[:40]!r} divides by zero") from None


def common_denominator(values: Iterable[Exact], what: str, digits: int = MAX_DIGITS) -> int:
    """Their least common denominator, refused as soon as it passes `digits`. A few short
    fractions can have a huge one, and then any sum of them is slow."""
    common, too_large = 1, 10**digits
    for denominator in {value.denominator for value in values}:
        common = math.lcm(common, denominator)
        if common >= too_large:
            raise CertifyError(
                f"{what} have a common denominator past the limit of {digits:,} digits; "
                "round them to decimals"
            )
    return common


def approximately(value: Number) -> float:
    """The nearest float, or an infinity."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_text(value: Number) -> str:
    """The form used in JSON results: `7`, `19/10`, `inf`, or a decimal if it is not exact."""
    if isinstance(value, int | Fraction):
        try:
            return str(value)
        except ValueError:
            # Past Python's own limit on digits, which `Decimal` does not have.
            return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
    return repr(approximately(value) + 0.0)


def for_people(text: str, digits: int = 8) -> str:
    """A short form of `to_text`'s output, marked with `~` if it was rounded."""
    if len(text) <= 9 or text.lstrip("-").isdigit():
        return text
    numerator, _, denominator = text.partition("/")
    value = Decimal(numerator) / Decimal(denominator or 1)
    nearest = float(value)
    in_range = math.isfinite(nearest) and (nearest != 0 or value == 0)
    return f"~{nearest if in_range else value:.{digits}g}"

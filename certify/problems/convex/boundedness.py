"""The conditions that make a function p-bounded (Section 2.1), tested at given points.

A user's function is tested at fixed points before use, and `check --claim convex/p-bounded`
searches further. It is given lists of Fractions, of any length, and returns ints or Fractions.
"""

import random
from collections.abc import Iterator
from fractions import Fraction

from certify.core.claims import Comparison, at_most, equal, holds
from certify.core.errors import CertifyError
from certify.problems.convex.functions import Function, Vector, dot

SAMPLED_COORDINATES = 600  # over all the points at which a user's function is tested before use


def conditions(g: Function, x: Vector, y: Vector) -> Iterator[Comparison]:
    """Convexity is tested through tangents, so a wrong gradient fails too."""
    above = [a + b for a, b in zip(x, y, strict=True)]
    value, slope, steeper = g.value(x), g.gradient(x), g.gradient(above)
    yield equal(g.value([0] * len(x)), 0, note="g(0) = 0")
    yield at_most(0, min(slope), note="the gradient at x is not negative")
    yield holds(g.value([1] * len(x)) > 0, "g(1) > 0")
    for name, other in (("y", y), ("x + y", above)):
        tangent = value + dot(slope, other) - dot(slope, x)
        yield at_most(tangent, g.value(other), note=f"the tangent at x is below g at {name}")
    yield at_most(
        g.value(above) - dot(steeper, y), value, note="the tangent at x + y is below g(x)"
    )
    fall = max(a - b for a, b in zip(slope, steeper, strict=True))
    yield at_most(fall, 0, note="the gradient does not fall from x to x + y")
    ratio = (Fraction(dot(slope, x), value), g.p) if value > 0 else None
    yield at_most(dot(slope, x), g.p * value, note="(1): <grad g(x), x> <= p g(x)", constant=ratio)


def sample_points(pages: int) -> Iterator[tuple[Vector, Vector]]:
    """Fixed pairs of points at many scales, some far apart and some very near."""
    rng = random.Random(0)

    def point(scale: Fraction) -> Vector:
        return [scale * int(rng.random() * 8) for _ in range(pages)]

    for index in range(max(6, SAMPLED_COORDINATES // pages)):
        scale = Fraction(8) ** (index % 7 - 1)
        yield point(scale), point(scale / 4096 if index % 2 else scale)


def require_bounded(g: Function, name: str, pages: int) -> None:
    """Refuse a function that fails a condition at one of the sample points."""
    for x, y in sample_points(pages):
        for each in conditions(g, x, y):
            if each.lhs > each.rhs or (each.relation == "==" and each.lhs != each.rhs):
                at = f"x = {_shown(x)} and y = {_shown(y)}"
                raise CertifyError(f"{name} is not {g.p}-bounded: '{each.note}' fails at {at}")


def _shown(x: Vector) -> str:
    return f"({', '.join(map(str, x[:8]))}{', ...' * (len(x) > 8)})"

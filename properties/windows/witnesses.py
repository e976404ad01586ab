"""For each statement that fails as printed, a small instance on which it does."""

from collections.abc import Sequence
from fractions import Fraction

from certify.core.exact import Exact
from certify.problems.windows.instance import GivenSolution, Request, WindowsInstance

a, b, c, d = range(4)
EIGHTH = Fraction(1, 8)


def _instance(
    weights: list[Exact],
    *requests: tuple[int, int] | tuple[int, int, Exact],
    k: int = 1,
    stars: Sequence[tuple[int, int]] = (),
    paid: Sequence[int] = (),
) -> WindowsInstance:
    """The requests fall due at 1, 2, ...; each is its page, its start, and any penalty."""
    windows = [
        Request(r[0], r[1], t, r[2] if len(r) == 3 else None) for t, r in enumerate(requests, 1)
    ]
    solution = GivenSolution(list(stars), [t - 1 for t in paid]) if stars else None
    return WindowsInstance(k=k, weights=weights, requests=windows, solution=solution)


_PAID_AT_A_BOUNDARY = _instance(
    [10, 1], (b, 1, 0), (a, 2, 11), (b, 3, 0), (a, 4), stars=[(b, 1)], paid=[1, 2, 3]
)
_ONE_PAGE = _instance([1, 1], (a, 1), (a, 2), (a, 3))

WITNESSES = {
    "no-star-charged-twice-printed": _instance(
        [1, 1, 1, 1],
        *[(a, 1), (b, 2), (c, 3), (a, 4), (b, 5), (d, 3)],
        k=2,
        stars=[(b, 3), (a, 4), (d, 6)],
    ),
    "paid-removed-first-printed": _instance([1, 1, 1], (a, 1), (b, 2), (c, 2, EIGHTH)),
    "compact-program-converse-printed": _instance(
        [4, 1], (b, 1), (b, 2), (a, 3, 4), (b, 4), (a, 5)
    ),
    "whole-penalties-printed": _instance([1, 1, 1, 24], (a, 1, 24)),
    "net-as-paging-printed": _instance(
        [1, 1], *((page, t, EIGHTH) for t, page in enumerate([a, b, a, b, a], 1))
    ),
    "fractional-potential-printed": _instance([1, 1, 1], (c, 1), (b, 1), (a, 1), (a, 4), k=2),
    "fractional-competitive-printed": _instance([1, 1], (a, 1, EIGHTH)),
    "program-below-optimum-printed": _instance([1, 2], (b, 1), (a, 1)),
    "stars-to-tiles-printed": _PAID_AT_A_BOUNDARY,
    "compact-program-printed": _PAID_AT_A_BOUNDARY,
    "tiles-to-stars-printed": _instance([1, 2], (a, 1), (b, 2)),
    "sparsity-printed": _instance([1, 8], (b, 1), (b, 2), (a, 1), (a, 2), (a, 4)),
    "intervals-non-nested-printed": _ONE_PAGE,
    "net-fractional-cover-printed": _ONE_PAGE,
}

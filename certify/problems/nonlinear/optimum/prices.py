"""A lower bound on non-linear paging, from prices on the room in the cache.

Give each page a size such that no set's sizes add up to more than f. Keeping a page from one of its
requests to the next saves its cost and takes its size. So any non-negative prices y on the requests
bound the savings by

    sum over requests of y * (k - the requested page's size)
    + sum over intervals of max(0, cost - size * the y inside the interval).

The bound is close for a sum of sizes, and weaker the more that atoms are shared or edges weigh.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from certify.core.errors import TraceError
from certify.core.exact import Exact, simplest
from certify.problems.nonlinear.functions import Coverage, Edges
from certify.problems.nonlinear.instance import NonlinearInstance

MAX_REQUESTS = 50_000
UNIT = 2**16  # sizes are whole numbers of 1 / UNIT


def _sizes(instance: NonlinearInstance) -> list[int]:
    """Edges are left out. An atom is split among its pages by how often they are requested."""
    f = instance.capacity.f
    if isinstance(f, Edges):
        return [size * UNIT for size in f.sizes]
    sizes, times = [0] * f.pages, Counter(instance.requests)
    for holders in f.holders(times) if isinstance(f, Coverage) else ():
        total = sum(times[page] for page in holders)
        for page in holders:
            sizes[page] += UNIT * times[page] // total
    return sizes


def priced_bound(
    instance: NonlinearInstance, ends: Sequence[int], prices: Sequence[Exact]
) -> Exact:
    """Interval v passes over the requests v + 1 to `ends[v]` - 1. Prices are per 1 / UNIT."""
    if len(prices) != len(ends) or min(prices) < 0:
        raise TraceError("there must be one non-negative price per request")
    sizes, paid = _sizes(instance), [0, *accumulate(prices)]
    bound: Exact = 0
    for v, page in enumerate(instance.requests):
        rent = sizes[page] * (paid[ends[v]] - paid[v + 1])
        bound += min(instance.costs[page], rent) - prices[v] * (instance.k * UNIT - sizes[page])
    return simplest(bound)


def best_prices(instance: NonlinearInstance, ends: Sequence[int]) -> list[Exact] | None:
    """By an LP in floats, with the amount kept of each interval and the load at each request."""
    length, sizes = len(ends), _sizes(instance)
    if length > MAX_REQUESTS or not any(sizes) or not (dearest := max(instance.costs)):
        return None
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    largest = max(sizes)
    cells = []
    for v, page in enumerate(instance.requests):
        size = sizes[page] / largest
        cells += [
            (-size, v + 1, v),
            (size, ends[v], v),
            (1, v, length + v),
            (-1, v + 1, length + v),
        ]
    entries, *places = zip(*(cell for cell in cells if cell[1] < length), strict=True)
    rooms = [(0, (instance.k * UNIT - sizes[page]) / largest) for page in instance.requests]
    result = linprog(
        [-float(instance.costs[page] / dearest) for page in instance.requests] + [0] * length,
        A_eq=coo_array((entries, places), (length, 2 * length)),
        b_eq=[0] * length,
        bounds=[(0, 1)] * length + rooms,
    )
    if not result.success:
        return None
    unit = Fraction(dearest, largest * 2**30)
    return [
        max(round(-price * 2**30), 0) * unit for price in result.upper.marginals[length:].tolist()
    ]

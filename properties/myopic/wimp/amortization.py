"""One class's terms of the non-convexity potential Lambda and of the scatter potential.

The offline position y is a whole number. Let m(u) = |(y, x] & R_u| and f = `damped`. Going through
the cells of (y, x] from the most recently crossed, m grows in layers, and each layer is shared by
all the u that are older than its cell. So Lambda is the sum of older * (the rise of f). With
D(m) = rho + delta (rho + m), f rises from a to b by D(0) (b - a) / (D(a) D(b)).
"""

from certify.core.exact import Number

from ..potentials import damped
from .history import (
    BEHIND,
    NEVER,
    NOW,
    POINTER_AT,
    SIZE,
    History,
    cell_of,
    measure,
    stamp_of,
)
from .trajectory import Rates


def _just_crossed(history: History, x: Number, y: int) -> Number:
    """The length of (y, x] that the pointer has passed during this request."""
    q, p = history.crossed[0], history.totals[POINTER_AT]
    reached = p if p < x else x
    return reached - (q - 1) if q > y and reached > q - 1 else 0.0


def _length(history: History, cell: int, x: Number, fresh: Number) -> Number:
    """Of the part of the cell that is below x, and that was last crossed before this request."""
    below = x - (cell - 1) if x < cell else 1.0
    return below - fresh if cell == history.crossed[0] else below


def non_convexity(history: History, x: Number, y: int, rho: Number, delta: Number) -> Number:
    """Lambda_i."""
    if not x > y:
        return 0.0
    top, q, older = cell_of(x), history.crossed[0], history.older
    fresh, first = _just_crossed(history, x, y), (1 + delta) * rho
    low, left = first + delta * fresh, top - y
    total = (history.totals[SIZE] - history.totals[BEHIND]) * fresh / (first * low)
    for cell in history.recent:
        if cell > y and cell <= top:
            if cell != top and cell != q:
                high = low + delta
                total += older[cell] / (low * high)
            else:
                length = _length(history, cell, x, fresh)
                high = low + delta * length
                total += older[cell] * length / (low * high)
            low, left = high, left - 1
            if left == 0:
                break
    return first * total


def non_convexity_rate(
    history: History,
    x: Number,
    y: int,
    rho: Number,
    x_rate: Number,
    rho_rate: Number,
    delta: Number,
) -> Number:
    """The rate of Lambda_i if x and rho move while S_i and the sets R_iu stay as they are. That of
    f is (1 + delta) (rho m' - m rho') / D^2."""
    if not x > y:
        return 0.0
    top, q, older = cell_of(x), history.crossed[0], history.older
    fresh, left = _just_crossed(history, x, y), top - y
    # m' is x' from the layer that holds x on. That is the first if x has just been passed.
    passed = q == top and history.totals[POINTER_AT] >= x
    above, below = rho * x_rate * passed - fresh * rho_rate, rho + delta * (rho + fresh)
    f_rate = above / (below * below) if fresh > 0 else 0.0
    rate = (history.totals[SIZE] - history.totals[BEHIND]) * f_rate
    for cell in history.recent:
        if cell > y and cell <= top:
            if cell != top and cell != q:
                above, below = above - rho_rate, below + delta
            else:
                length = _length(history, cell, x, fresh)
                above += rho * x_rate * (cell == top and not passed) - length * rho_rate
                below += delta * length
            new_rate = above / (below * below)
            rate += older[cell] * (new_rate - f_rate)
            f_rate, left = new_rate, left - 1
            if left == 0:
                break
    return (1 + delta) * rate


def integrand(
    history: History, cell: int, u: Number, x: Number, y: int, rho: Number, delta: Number
) -> Number:
    """Lambda's integrand at the point u of this cell."""
    stamp = stamp_of(history, cell, u)
    if not x > y or stamp == NOW:
        return 0.0
    if stamp == NEVER:
        return damped(x - y, rho, delta)
    m = fresh = _just_crossed(history, x, y)
    top, q = cell_of(x), history.crossed[0]
    for j in history.recent:
        if history.crossed[j] <= stamp:
            break
        if j > y and j <= top:
            m += 1.0 if j != top and j != q else _length(history, j, x, fresh)
    return damped(m, rho, delta)


def scatter(history: History, x: Number, y: int) -> Number:
    """|S_i & [y, infinity)| + (x - y)_+."""
    size = history.totals[SIZE]
    return size + x - y if x > y else size - measure(history.ends, 0.0, y + 0.0, size)


def served_rates(
    history: History, x: Number, y: int, rho: Number, x_rate: Number, inside: bool, rule: Rates
) -> tuple[Number, Number]:
    """For the class being served: the rate of Lambda_r that is due to changes of S_r and R_ru,
    and the rate of its scatter. Points that are added have just been passed, so they add nothing
    to Lambda_r."""
    ends, q, delta = history.ends, history.crossed[0], rule.delta
    if not len(ends):
        return 0.0, 0.0
    first, last = ends[0], ends[-1]
    lost = x_rate * integrand(history, int(first) + 1, first, x, y, rho, delta)
    lost += rule.trim * integrand(history, cell_of(last), last, x, y, rho, delta)
    if inside:
        lost += 8 * integrand(history, q, q + 1 + 0 * x, x, y, rho, delta)
    scatter_rate = x_rate * (int(x > y) - int(first >= y or x > y)) - rule.trim * int(last > y)
    return -lost, scatter_rate + (1 + rule.trim) * int(y < q and not inside)

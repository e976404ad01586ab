"""One class's terms of the non-convexity potential Lambda and of the scatter potential.

The offline position y is a whole number. Let m(u) = |(y, x] & R_u| and f = `damped`. Going through
the cells of (y, x] from the most recently crossed, m grows in layers, and each layer is shared by
all the u that are older than its cell. So Lambda is the sum of older * (the rise of f).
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
    m = fresh = _just_crossed(history, x, y)
    f = damped(m, rho, delta)
    value, left = (history.totals[SIZE] - history.totals[BEHIND]) * f, top - y
    for cell in history.recent:
        if y < cell <= top:
            m += 1.0 if top != cell != q else _length(history, cell, x, fresh)
            new_f = m / (rho + delta * (rho + m))
            value += older[cell] * (new_f - f)
            f, left = new_f, left - 1
            if not left:
                break
    return value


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
    f is (1 + delta) (rho m' - m rho') / (rho + delta (rho + m))^2."""
    if not x > y:
        return 0.0
    top, q, older = cell_of(x), history.crossed[0], history.older
    m = fresh = _just_crossed(history, x, y)
    # m' is x' from the layer that holds x on. That is the first if x has just been passed.
    by_x = rho * x_rate if q == top and history.totals[POINTER_AT] >= x else 0.0
    below = rho + delta * (rho + m)
    f_rate = (by_x - m * rho_rate) / (below * below) if m > 0 else 0.0
    rate, left = (history.totals[SIZE] - history.totals[BEHIND]) * f_rate, top - y
    for cell in history.recent:
        if y < cell <= top:
            m += 1.0 if top != cell != q else _length(history, cell, x, fresh)
            if cell == top:
                by_x = rho * x_rate
            below = rho + delta * (rho + m)
            new_rate = (by_x - m * rho_rate) / (below * below)
            rate += older[cell] * (new_rate - f_rate)
            f_rate, left = new_rate, left - 1
            if not left:
                break
    return (1 + delta) * rate


def integrand(
    history: History, cell: int, u: Number, x: Number, y: int, rho: Number, delta: Number
) -> Number:
    """Lambda's integrand at the point u of this cell."""
    stamp = stamp_of(history, cell, u)
    if not x > y or stamp == NOW:
        return 0.0
    m = fresh = _just_crossed(history, x, y)
    top, crossed = cell_of(x), history.crossed
    for j in range(y + 1, top + 1):
        if stamp < crossed[j] or stamp == NEVER:
            m += 1.0 if top != j != crossed[0] else _length(history, j, x, fresh)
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

"""One class's terms of the non-convexity potential Lambda and of the scatter potential.

The offline position y is a whole number. Let m(u) = |(y, x] & R_u| and f = `damped`. Going through
the cells of (y, x] from the most recently crossed, m grows in layers, and each layer is shared by
all the u that are older than its cell. So Lambda is the sum of older * (the rise of f).

`older` never rises from one cell to the next. Once it is as small as in the last, which is usually
soon, the remaining layers are taken as one.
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
    f, least, left = damped(m, rho, delta), older[history.recent[-1]], top - y
    value = (history.totals[SIZE] - history.totals[BEHIND]) * f
    for cell in history.recent:
        if older[cell] == least:
            break
        if y < cell <= top:
            m += 1.0 if top != cell != q else _length(history, cell, x, fresh)
            new_f = m / (rho + delta * (rho + m))
            value += older[cell] * (new_f - f)
            f, left = new_f, left - 1
            if not left:
                return value
    return value + least * (damped(x - y, rho, delta) - f)


def non_convexity_rate(
    history: History,
    x: Number,
    y: int,
    rho: Number,
    x_rate: Number,
    rho_rate: Number,
    delta: Number,
) -> Number:
    """The rate of Lambda_i if x and rho move while S_i and the sets R_iu stay as they are."""
    if not x > y:
        return 0.0
    top, q, older = cell_of(x), history.crossed[0], history.older
    m = fresh = _just_crossed(history, x, y)
    # m' is x' from the layer that holds x on. That is the first if x has just been passed.
    m_rate = x_rate if q == top and history.totals[POINTER_AT] >= x else 0.0
    f_rate = _damped_rate(m, m_rate, rho, rho_rate, delta) if m > 0 else 0.0
    least, left = older[history.recent[-1]], top - y
    rate = (history.totals[SIZE] - history.totals[BEHIND]) * f_rate
    for cell in history.recent:
        if older[cell] == least:
            break
        if y < cell <= top:
            m += 1.0 if top != cell != q else _length(history, cell, x, fresh)
            if cell == top:
                m_rate = x_rate
            new_rate = _damped_rate(m, m_rate, rho, rho_rate, delta)
            rate += older[cell] * (new_rate - f_rate)
            f_rate, left = new_rate, left - 1
            if not left:
                return rate
    return rate + least * (_damped_rate(x - y, x_rate, rho, rho_rate, delta) - f_rate)


def _damped_rate(m: Number, m_rate: Number, rho: Number, rho_rate: Number, delta: Number) -> Number:
    below = rho + delta * (rho + m)
    return (1 + delta) * (rho * m_rate - m * rho_rate) / (below * below)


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

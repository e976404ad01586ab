"""One class's set S_i and its sets R_iu, rebuilt from the trace by the rules of Section 5.2.

Cell j is the interval (j - 1, j]. The pointer crosses whole cells, so R_iu follows from when each
cell was last crossed: it holds cell j if that was after u's own cell, or if u's never was. For
each cell that x can reach, the history keeps the measure of the u in S_i whose R_iu holds it.
"""

from typing import Any, NamedTuple

from certify.core.exact import Number

NEVER = 0
NOW = 2**62
# Two ends closer than this are one point that was rounded twice.
SLIVER = 1e-9
# The entries of `totals`: |S_i|; the pointer, and the measure of S_i behind it in its cell.
SIZE, POINTER_AT, BEHIND = range(3)


class History(NamedTuple):
    ends: list[Number]  # of the intervals of S_i, increasing
    crossed: list[int]  # when each cell was; entry 0 is the cell being crossed, if any
    older: list[Number]  # per low cell, the measure of the u whose R_iu holds it
    recent: list[int]  # the low cells, most recently crossed first
    totals: list[Number]


def new_history(x: Number, rho: Number, low_cells: int, cells: int) -> History:
    recent = list(range(1, low_cells + 1))
    older = [rho] * (low_cells + 1)
    return History([x, x + rho], [NEVER] * (cells + 1), older, recent, [rho, 0 * rho, 0 * rho])


def cell_of(point: Number) -> int:
    whole = int(point)
    return whole + 1 if whole < point else whole


def stamp_of(history: History, cell: int, point: Number) -> int:
    """When the pointer last passed this point of this cell."""
    if cell == history.crossed[0] and point <= history.totals[POINTER_AT]:
        return NOW
    return history.crossed[cell] if 0 < cell < len(history.crossed) else NEVER


def count_up_to(ends: list[Number], point: Number) -> int:
    first, count = 0, len(ends)
    if not count or point < ends[0]:
        return 0
    while count:
        half = count // 2
        if ends[first + half] <= point:
            first, count = first + half + 1, count - half - 1
        else:
            count = half
    return first


def measure(ends: list[Number], low: Number, high: Number, enough: Number) -> Number:
    """Of the set between `low` and `high`, or at least `enough` if it is more."""
    if not len(ends) or high <= ends[0]:
        return 0.0
    total, i = 0.0, count_up_to(ends, low) // 2 * 2
    while i < len(ends) and ends[i] < high and total < enough:
        left, right, i = ends[i], ends[i + 1], i + 2
        total += (right if right < high else high) - (left if left > low else low)
    return total


def _credit(history: History, stamp: int, amount: Number) -> None:
    """Count points with this stamp in or out."""
    history.totals[SIZE] += amount
    if stamp == NOW:
        history.totals[BEHIND] += amount
        return
    crossed, older = history.crossed, history.older
    for cell in history.recent:
        if stamp >= crossed[cell] and stamp != NEVER:
            break
        older[cell] += amount


def _credit_range(history: History, low: Number, high: Number, sign: int) -> None:
    while low < high:
        cell = int(low) + 1
        stop = high if high <= cell else cell + 0 * high
        if cell == history.crossed[0] and low < history.totals[POINTER_AT] < stop:
            stop = history.totals[POINTER_AT]
        _credit(history, stamp_of(history, cell, stop), sign * (stop - low))
        low = stop


def start_crossing(history: History, q: int) -> None:
    history.crossed[0] = q
    history.totals[POINTER_AT] = q - 1 + 0 * history.totals[SIZE]


def advance(history: History, p: Number) -> None:
    """Move the pointer to p, which empties R_iu for the points that it passes."""
    passed = measure(history.ends, history.totals[POINTER_AT], p, 2.0)
    if passed > 0.0:
        _credit(history, history.crossed[history.crossed[0]], -passed)
        _credit(history, NOW, passed)
    history.totals[POINTER_AT] = p


def finish_crossing(history: History, clock: int) -> None:
    q, totals = history.crossed[0], history.totals
    history.crossed[0], history.crossed[q] = 0, clock
    if q < len(history.older):
        history.older[q] = totals[SIZE] - totals[BEHIND]
        history.recent.remove(q)
        history.recent.insert(0, q)
    totals[BEHIND] *= 0


def add(history: History, start: Number, amount: Number) -> Number:
    """Add the first `amount` of the points from `start` on that are not in the set. Return where
    that ends."""
    ends: Any = history.ends
    i = count_up_to(ends, start + SLIVER)
    if i % 2 == 0 and (i == 0 or ends[i - 1] < start - SLIVER):
        ends.insert(i, start)
        ends.insert(i, start)
        i += 1
    elif i % 2 == 0:
        i -= 1
    while True:
        stop = ends[i] + amount
        if i + 1 == len(ends) or stop < ends[i + 1] - SLIVER:
            _credit_range(history, ends[i], stop, 1)
            ends[i] = stop
            return stop
        _credit_range(history, ends[i], ends[i + 1], 1)
        amount = max(stop - ends[i + 1], 0 * amount)
        del ends[i : i + 2]


def add_left(history: History, low: Number, high: Number) -> None:
    """Add the points that x has moved down past."""
    ends = history.ends
    if len(ends) and ends[0] <= high + SLIVER:
        if low < ends[0]:
            _credit_range(history, low, ends[0], 1)
            ends[0] = low
    elif low < high:
        _credit_range(history, low, high, 1)
        ends.insert(0, high)
        ends.insert(0, low)


def remove(history: History, left: Number, right: Number) -> None:
    """Remove this much measure from each side."""
    ends = history.ends
    while len(ends) and right > 0.0:
        cut = max(ends[-1] - right, ends[-2])
        _credit_range(history, cut, ends[-1], -1)
        if cut > ends[-2]:
            ends[-1] = cut
            break
        right -= ends.pop() - ends.pop()
    while len(ends) and left > 0.0:
        cut = min(ends[0] + left, ends[1])
        _credit_range(history, ends[0], cut, -1)
        if cut < ends[1]:
            ends[0] = cut
            break
        left -= ends[1] - ends[0]
        del ends[:2]

"""Checks that a trace follows Algorithm 1 and its dummy requests, and moves the state along it."""

from typing import Any

from certify.core.exact import Number

from .history import POINTER_AT, SIZE, add, add_left, advance, count_up_to, measure, remove
from .inequalities import State
from .ledger import (
    DUMMY_CHOICE,
    DUMMY_DONE,
    DUMMY_NEEDED,
    FILL,
    MEASURE,
    MODE,
    RIGHT_OF_X,
    note,
)


def check_dummy(ledger: Any, x: list[Number], r: int, served: int, q: int) -> None:
    """A dummy request to (served, q) after one to class r; `served` is -1 when they end."""
    one = 1 + 0 * x[0]
    shortfall = [max(one + int(i == r) - x[i], 0 * one) for i in range(len(x))]
    if served < 0:
        note(ledger, DUMMY_DONE, sum(shortfall), one / 2, one)
        return
    note(ledger, DUMMY_NEEDED, one / 2, sum(shortfall), one)
    wrong = abs(q - 1 - int(served == r))
    note(ledger, DUMMY_CHOICE, max(shortfall) - shortfall[served] + wrong, 0 * one, one)


def move(
    ledger: Any,
    state: State,
    r: int,
    p: Number,
    fill_from: Number,
    x: list[Number],
    rho: list[Number],
) -> Number:
    """`follow`, with the rules of the sets checked."""
    history, zero, trim = state.histories[r], 0 * p, state.rule.trim
    ends, start, low = history.ends, history.totals[POINTER_AT], history.crossed[0] - 1 + zero
    length, scale, lowest = p - start, 1 + p / 1000, max(state.x[r], low)
    covered = measure(ends, start, p, 2.0)
    if fill_from >= 0 and covered > 0:
        # What lies in the way may be removed from the right before the pointer gets there.
        i = count_up_to(ends, start)
        wait = zero if i % 2 else (ends[i] - start) / 8
        covered = min(covered, measure(ends, start, ends[-1], 1.0) - trim * wait)
    reached, next_fill = follow(state, r, p, fill_from, x, rho)
    if fill_from >= 0:
        note(ledger, FILL, max(lowest - reached, low - fill_from, fill_from - start), zero, scale)
    else:
        # The pointer may also have passed the right end, which moves toward it.
        covered = max(length - covered, min(p - ends[-1], length) if len(ends) else length)
    note(ledger, MODE, covered + zero, zero, scale)
    one = 1 + zero
    for i, own in enumerate(state.histories):
        note(ledger, MEASURE, abs(own.totals[SIZE] - rho[i]), zero, one + len(own.crossed) / 1000)
        if len(own.ends):
            note(ledger, RIGHT_OF_X, x[i], own.ends[0], one)
    return next_fill


def follow(
    state: State, r: int, p: Number, fill_from: Number, x: list[Number], rho: list[Number]
) -> tuple[Number, Number]:
    """Take the pointer to p and the state to x and rho, updating the sets. `fill_from` is where
    points are added, or negative while p is in S_r. Return where the adding has got to, and where
    it goes on."""
    history, trim, was = state.histories[r], state.rule.trim, state.x
    length, reached = p - history.totals[POINTER_AT], fill_from
    advance(history, p)
    if fill_from >= 0:
        reached = add(history, fill_from, (1 + trim) * length / 8)
        # `add` takes a sliver of a gap for none, and so may end beyond an interval that lies ahead.
        fill_from = min(reached, p)
    remove(history, x[r] - was[r], trim * length / 8)
    for i, own in enumerate(state.histories):
        if i != r:
            add_left(own, x[i], was[i])
    was[:], state.rho[:] = x, rho
    return reached, min(fill_from, history.ends[-1]) if len(history.ends) else fill_from

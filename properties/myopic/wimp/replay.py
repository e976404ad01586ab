"""Walks a trace of `wimp`, noting each comparison of Section 5 in a ledger.

Everything is in the algorithm's own coordinates, in which each class has a dummy page. The
derivatives are checked where `motion` cuts a piece of the trajectory, and the change of Theta over
both parts. That is done against the offline optimum, and against an adversarial position that
changes from one served position to the next.
"""

from typing import Any, NamedTuple

from certify.core.exact import Number
from certify.running.compiled import log

from .adversary import adversarial_position
from .history import POINTER_AT, advance, finish_crossing, new_history, start_crossing
from .inequalities import (
    EVERY_CLASS,
    Against,
    Four,
    State,
    against,
    check_offline_move,
    check_rates,
    idle_constant,
    moving_constant,
    offline_constant,
    summed,
    terms,
    theta,
    update,
)
from .ledger import (
    CLASS,
    EXCESS,
    KINDS,
    LAMBDA_IDLE,
    OFFLINE_POSITION,
    POINTER,
    POSITION,
    PSEUDO_COST,
    RIGHT_OF_X,
    SCATTER_IDLE,
    STEP,
    THETA,
    THETA_IDLE,
    TOTAL,
    is_violated,
    new_ledger,
    note,
    note_charge,
)
from .motion import CUT_AT, DRAINED, PSEUDO_COSTS, Motion
from .recording import Recording
from .rules import check_dummy, follow, move
from .trajectory import Rates, moved

# What `replay` returns for each request.
COLUMNS = ("inner cost", "pseudo-cost", "Phi", "Lambda", "Psi", "scatter", "Theta")
COST, PSEUDO = range(2)


class Model(NamedTuple):
    """The algorithm that a trace is compared with, and the weights in its Theta."""

    x: Any
    rho: Any
    rule: Rates
    mix: Four


class Walk(NamedTuple):
    ledger: list[list[Number]]
    state: State
    mix: Four
    ln: Number
    constants: tuple[Number, Number]  # of Theta, while x moves and while it is idle
    offline: list[Against]  # the optimum's position and the adversary's; none while catching up
    spent: list[Number]  # the cost and the pseudo-cost so far


def may_be_stale(ledger: Any) -> bool:
    """Whether a class's terms may have changed unnoticed, as they cannot while these rules hold."""
    return is_violated(ledger, POINTER) or is_violated(ledger, RIGHT_OF_X)


def _check_change(walk: Walk, r: int, q: int, time: Number, pseudo: Number, idle: bool) -> None:
    """The change of Theta since it was last evaluated. While x is idle, only R_ru changes."""
    ledger, state, mix = walk.ledger, walk.state, walk.mix
    w, only = state.weights[r], r if idle and not may_be_stale(ledger) else EVERY_CLASS
    for offline in walk.offline:
        y, before = offline.y[r], offline.total[0]
        ledger[KINDS][OFFLINE_POSITION] = y + 0 * w
        after = update(state, offline, only)
        value, charge = theta(mix, after), w * time * (y < q)
        rise, scale = value - theta(mix, before), w + value / 1e5
        if idle:
            note_charge(ledger, LAMBDA_IDLE, after[1] - before[1], 8 + 0 * w, charge, scale)
            near = w * time * (y < state.x[r] + state.rho[r])
            note(ledger, SCATTER_IDLE, after[3] - before[3] + near, 2 * charge, scale)
            note_charge(ledger, THETA_IDLE, rise, walk.constants[1], charge, scale)
        else:
            note_charge(ledger, THETA, rise + pseudo, walk.constants[0], charge, scale)


def _follow_piece(walk: Walk, r: int, q: int, piece: Any, cut: Any) -> None:
    ledger, state = walk.ledger, walk.state
    l, p, end, fill_from = len(state.x), state.histories[r].totals[POINTER_AT], piece[0], piece[1]
    inside, zero = fill_from < 0, 0 * p
    note(ledger, POINTER, max(p - end, end - q), zero, 1 + zero)
    end = min(max(end, p), q + zero)
    x, rho = state.x.copy(), state.rho.copy()
    for part, stop in enumerate((cut[CUT_AT], end)):
        time, p, pseudo = (stop - p) / 8, stop, cut[PSEUDO_COSTS + part]
        walk.spent[PSEUDO] += pseudo
        for i in range(l):
            if part:
                x[i], rho[i] = piece[2 + i], piece[2 + l + i]
            else:
                loss = state.rule.drain if inside and i == r else zero
                x[i], rho[i] = moved(x[i], rho[i], i == r, loss, time, cut[DRAINED + i])
        if not len(walk.offline):
            fill_from = follow(state, r, stop, fill_from, x, rho)[1]
            continue
        fill_from = move(ledger, state, r, stop, fill_from, x, rho)
        _check_change(walk, r, q, time, pseudo, False)
        if not part and time > 1e-8 * (1 + q / 1000):  # else rounding decides which side p is on
            for offline in walk.offline:
                ledger[KINDS][OFFLINE_POSITION] = offline.y[r] + zero
                check_rates(ledger, state, walk.ln, offline.y, r, q, inside)


def _follow_serve(
    walk: Walk, r: int, q: int, pieces: Any, motion: Motion, at: int, turn: int
) -> None:
    """Follow the pointer across (q - 1, q], from the piece with the number `at`."""
    ledger, state = walk.ledger, walk.state
    history, x, zero = state.histories[r], state.x[r], 0 * walk.ln
    ledger[KINDS][CLASS], ledger[KINDS][POSITION] = r + zero, q + zero
    walk.spent[COST] += state.weights[r] * min(max(q - x, zero), 1 + zero)
    start_crossing(history, q)
    idle = min(x, q + zero) - (q - 1)
    if idle > 0:
        for p in (q - 1 + idle / 2, min(x, q + zero)):
            advance(history, p)
            if len(walk.offline) and min(walk.offline[0].y[r], walk.offline[1].y[r]) < q:
                _check_change(walk, r, q, idle / 16, zero, True)
    width, cut_width = 2 + 2 * len(state.x), DRAINED + len(state.x)
    for n in range(at, motion.taken[turn]):
        cut = motion.cuts[n * cut_width : (n + 1) * cut_width]
        _follow_piece(walk, r, q, pieces[n * width : (n + 1) * width], cut)
    note(ledger, POINTER, q - history.totals[POINTER_AT], zero, 1 + zero)
    finish_crossing(history, turn + 1)


def _first_state(weights: Any, k: int, model: Model, cells: int) -> State:
    l, x, rho = len(weights), list(model.x), list(model.rho)
    histories = [new_history(x[i], rho[i], k + l + 1, cells) for i in range(l)]
    return State(list(weights), x, rho, histories, model.rule)


def replay(
    weights: Any,
    k: int,
    model: Model,
    trace: Recording,
    motion: Motion,
    cells: int,
    table: Any,
    stretch: tuple[int, int],
) -> Any:
    """Return the ledger of a range of the requests, and fill their rows of `table` with `COLUMNS`.
    Earlier requests are only followed. Row 0 is for the start. The least weight must be 1."""
    l, width, zero = len(weights), 2 + 2 * len(weights), 0 * weights[0]
    mix, ln = model.mix, log(1 + 1 / model.rule.delta)
    state, y = _first_state(weights, k, model, cells), list(trace.first_profile)
    start = against(state, y)
    constants = moving_constant(mix, ln), idle_constant(mix, ln)
    walk = Walk(new_ledger(zero), state, mix, ln, constants, [start], [zero, zero])
    ledger, allowed, served, at = walk.ledger, theta(mix, start.total[0]), 0, 0
    _tabulate(walk, table, 0)
    walk.offline.clear()
    for row in ledger:  # so that nothing is noted while it catches up
        row[EXCESS] = 1 + zero
    for t in range(stretch[1]):
        if t == stretch[0]:
            ledger[:] = new_ledger(zero)
            walk.offline.extend([against(state, y.copy())] * 2)
        ledger[KINDS][STEP] = t + 1 + zero
        gain, loss = trace.gains[t], trace.losses[t]
        if gain != loss:
            y[gain], y[loss] = y[gain] + 1, y[loss] - 1
            allowed += offline_constant(mix, ln) * (weights[gain] + weights[loss])
            if len(walk.offline):
                check_offline_move(ledger, state, mix, ln, walk.offline[0], _moved(walk, 0, y))
        opening = served
        while served < trace.serve_stops[t]:
            r, q = trace.serves[served], trace.serves[served + 1]
            if served >= opening + 4:
                check_dummy(ledger, state.x, gain, r, q)
            if len(walk.offline):
                _moved(walk, 1, adversarial_position(state.x, state.rho, r, q, k, served // 2))
            _follow_serve(walk, r, q, trace.pieces, motion, at, served // 2)
            allowed += constants[0] * weights[r] * int(y[r] < q) / 8
            at, served = motion.taken[served // 2], served + 2
        walk.spent[COST] += motion.costs[t]
        unused, at = trace.piece_stops[t] - at * width, trace.piece_stops[t] // width
        if not len(walk.offline):
            continue
        check_dummy(ledger, state.x, gain, -1, 0)
        check_offline_move(ledger, state, mix, ln, walk.offline[0], walk.offline[1])
        note(ledger, POINTER, unused + zero, zero, 1 + zero)
        cost, pseudo = walk.spent[COST], walk.spent[PSEUDO]
        gained = zero
        for i in range(l):
            gained += weights[i] * (state.x[i] - model.x[i])
        note_charge(ledger, PSEUDO_COST, cost - 9 * gained, 18 + zero, pseudo, sum(state.weights))
        note(ledger, TOTAL, pseudo + theta(mix, walk.offline[0].total[0]), allowed, 1 + zero)
        _tabulate(walk, table, t + 1)
    return ledger


def _moved(walk: Walk, n: int, y: list[int]) -> Against:
    """Take an offline position to y."""
    old, every = walk.offline[n], may_be_stale(walk.ledger)
    shares = old.shares.copy()
    for i in range(len(y)):
        if every or y[i] != old.y[i]:
            shares[i] = terms(walk.state, i, y[i])
    walk.offline[n] = Against(y.copy(), shares, [summed(shares)])
    return walk.offline[n]


def _tabulate(walk: Walk, table: Any, step: int) -> None:
    values = walk.offline[0].total[0]
    row = walk.spent + list(values) + [theta(walk.mix, values)]
    for i, value in enumerate(row):
        table[step, i] = value

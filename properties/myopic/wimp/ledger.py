"""Keeps, for each kind of comparison, its count and its tightest or first violated instance."""

from typing import Any

import numpy as np

from certify.core.exact import Number
from certify.running.compiled import Array

TOLERANCE = 1e-7
UNSET = -1e300

# The kinds. Each is one row of the ledger.
(
    X_RATE,
    RHO_RATE,
    POINTER,
    MEASURE,
    RIGHT_OF_X,
    MODE,
    FILL,
    DUMMY_NEEDED,
    DUMMY_CHOICE,
    DUMMY_DONE,
    PSEUDO_COST,
    PHI,
    PSI,
    LAMBDA,
    LAMBDA_IDLE,
    SCATTER,
    SCATTER_IDLE,
    OFFLINE_TERM,
    OFFLINE,
    THETA,
    THETA_IDLE,
    TOTAL,
    KINDS,
) = range(23)

# The columns. Positions are those of the class being served, with its dummy page.
COUNT, EXCESS, LHS, RHS, SCALE, STEP, CLASS, POSITION, OFFLINE_POSITION, CONSTANT = range(10)


def new_ledger(zero: Number) -> list[list[Number]]:
    """The last row holds the present place: its step, class and positions."""
    blank = [zero, zero + UNSET] + [zero] * (CONSTANT - 2) + [zero + UNSET]
    return [blank.copy() for _ in range(KINDS + 1)]


def note(ledger: Any, kind: int, lhs: Number, rhs: Number, scale: Number) -> None:
    """Note `lhs <= rhs`. A side that is not a number counts as a violation."""
    row = ledger[kind]
    if not row[EXCESS] <= TOLERANCE:
        return
    row[COUNT] += 1.0
    if row[EXCESS] >= 0.0 and UNSET < lhs <= rhs < -UNSET:
        return
    size = lhs if lhs > rhs else rhs  # the largest of |lhs|, |rhs| and scale, without three calls
    size = size if size > -lhs and size > -rhs else -lhs if lhs < rhs else -rhs
    excess = (lhs - rhs) / (scale if scale > size else size)
    if not excess <= row[EXCESS]:
        row[EXCESS], row[LHS], row[RHS], row[SCALE] = excess, lhs, rhs, scale
        for column in range(STEP, CONSTANT):
            row[column] = ledger[KINDS][column]


def note_charge(
    ledger: Any, kind: int, lhs: Number, constant: Number, charge: Number, scale: Number
) -> None:
    """Note `lhs <= constant * charge`, and the constant that would have done."""
    note(ledger, kind, lhs, constant * charge, scale)
    if charge > 1e-5 * scale and lhs / charge > ledger[kind][CONSTANT]:
        ledger[kind][CONSTANT] = lhs / charge


def note_distances(ledger: Any, kind: int, distances: Array, scales: Array, steps: Array) -> None:
    """`note` that each distance is 0. They come in rows, with a step for each row."""
    if is_violated(ledger, kind):
        return
    excess = (distances / np.maximum(distances, scales)).ravel()
    holding = excess <= TOLERANCE
    worst = int(excess.argmax() if holding.all() else holding.argmin())
    zero = ledger[KINDS][COUNT]
    ledger[KINDS][STEP] = int(steps[worst // distances.shape[1]]) + zero
    note(ledger, kind, distances.item(worst), zero, scales.item(worst))
    ledger[kind][COUNT] += len(excess) - 1 if holding.all() else worst


def merge(ledger: list[list[Number]], later: list[list[Number]]) -> None:
    """Add what was noted over the requests that follow, or of other kinds."""
    for row, more in zip(ledger[:KINDS], later, strict=False):
        count, constant = row[COUNT], max(row[CONSTANT], more[CONSTANT])
        if row[EXCESS] <= TOLERANCE:
            count += more[COUNT]
            if not more[EXCESS] <= row[EXCESS]:
                row[:] = more
        row[COUNT], row[CONSTANT] = count, constant


def is_violated(ledger: Any, kind: int) -> bool:
    return not ledger[kind][EXCESS] <= TOLERANCE

"""Works out how x and rho move between the points that a trace gives, for all its pieces at once.

A piece starts where the trace says that the one before it ended, so none has to wait for another.
Each is cut in two, at a point that varies from piece to piece.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from certify.running.compiled import Array, run_kernel

from .ledger import RHO_RATE, X_RATE, note_distances
from .recording import Recording
from .trajectory import Paths, Rates, integrate

GOLDEN = 0.6180339887498949
BATCH = 30_000  # numbers in an array, so that the work stays in the processor's cache
# A cut's entries: the pointer, each part's pseudo-cost, and what each class drains in the first.
CUT_AT, PSEUDO_COSTS, DRAINED = 0, 1, 3


class Start(NamedTuple):
    x: Any
    rho: Any
    rule: Rates


class Motion(NamedTuple):
    """Flat sequences."""

    taken: Any  # for each position served, the number of the piece after its last
    cuts: Any  # one for each piece
    costs: Any  # for each request, the weight that its pieces fetch


def _assign(
    serves: Any, serve_stops: Any, pieces: Any, piece_stops: Any, x: Any, taken: Any, starts: Any
) -> None:
    """A position takes pieces until the pointer has crossed it, or its request has no more. Fill
    in `taken`, and where the pointer starts each piece that is taken."""
    width, served, at, last = 2 + 2 * len(x), 0, 0, -1
    for t in range(len(serve_stops)):
        while served < serve_stops[t]:
            r, q = serves[served], float(serves[served + 1])
            p = max(q - 1, x[r] if last < 0 else pieces[last + 2 + r])
            while p < q and at < piece_stops[t]:
                starts[at // width] = p
                p, last, at = max(pieces[at], p), at, at + width
            taken[served // 2], served = at // width, served + 2
        at = piece_stops[t]


@np.errstate(all="ignore")
def follow_motion(
    ledger: Any, weights: Any, start: Start, trace: Recording, real: Callable[[Array], Array]
) -> Motion:
    """Note how far each piece ends from the solution of (10) and (11). `real` gives floats the
    precision of the other numbers."""
    l, serves, rule = len(weights), trace.serves.reshape(-1, 2), start.rule
    pieces, before = trace.pieces.reshape(-1, 2 + 2 * l), np.array([*start.x, *start.rho])
    taken, starts = np.zeros(len(serves), int), np.full(len(pieces), -1.0)
    run_kernel(_assign, len(pieces), *trace[:4], np.array(start.x, float), taken, starts)
    cuts = np.zeros((len(pieces), DRAINED + l), before.dtype)
    costs, column = np.zeros(len(trace.gains), before.dtype), np.array(weights)[:, None]
    for at in range(0, len(pieces), size := BATCH // l + 1):
        if not len(own := at + np.flatnonzero(starts[at : at + size] >= 0)):
            continue
        (r, q), traced = serves[np.searchsorted(taken, own, "right")].T, real(pieces[own].T)
        states = np.column_stack((before, traced[2:]))
        p, inside, before = real(starts[own]), traced[1] < 0, states[:, -1]
        end = np.minimum(np.maximum(traced[0], p), q)
        cut = p + (0.01 + 0.98 * (own * GOLDEN % 1)) * (end - p)
        first = Paths(states[:l, :-1], states[l:, :-1], r, inside, (cut - p) / 8)
        x_at_cut, rho_at_cut, early = integrate(weights, rule, first)
        second = Paths(x_at_cut, rho_at_cut, r, inside, (end - cut) / 8)
        x, rho, late = integrate(weights, rule, second)
        traced_x, traced_rho = states[:l, 1:], states[l:, 1:]
        t = np.searchsorted(trace.piece_stops, own * (2 + 2 * l), "right")
        note_distances(ledger, X_RATE, abs(traced_x - x).T, np.ones_like(x).T, t + 1)
        note_distances(ledger, RHO_RATE, abs(traced_rho - rho).T, 1 + rho.T / 1e6, t + 1)
        rises = np.maximum(x_at_cut - first.x, 0) + np.maximum(traced_x - x_at_cut, 0)
        np.add.at(costs, t, (column * rises).sum(0))
        # Weight drains at the rate (1 + delta l) / gamma.
        pseudo = ((column * each).sum(0) / (1 + rule.delta * l) for each in (early, late))
        cuts[own] = np.vstack((cut, *pseudo, early)).T
    return Motion(taken, cuts.ravel(), costs)

"""The start and the rates of the algorithm behind a trace, which may be a variant of `wimp`.

A trace may declare them. One that does not may still have another start or another drain, and both
can be worked out from its pieces. Nothing here is trusted: a model counts only as far as the
replay finds that the trace follows it.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import Annotated, Any, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from certify.core.codec import read_state
from certify.core.errors import TraceError
from certify.problems.paging.trace import PagingRun
from certify.problems.policies import traced_states

from .inequalities import THETA_MIX
from .recording import Recording, read_recording
from .replay import Model
from .trajectory import Paths, Rates, integrate

CLOSE = 5e-8  # what is worked out is taken for a simple fraction that lies this close
LONG_ENOUGH = 1e-4  # a piece of this duration shows the drain

_Size = Annotated[float, Meta(ge=1e-6, le=1e6)]
_Rate = Annotated[float, Meta(ge=0, le=8)]
_Weight = Annotated[float, Meta(ge=0, le=1e6)]


class _Declared(Struct, forbid_unknown_fields=True):
    x: tuple[_Size, ...] | None = None
    rho: tuple[_Size, ...] | None = None
    delta: _Size | None = None
    drain: _Rate = 2
    trim: _Rate = 1
    theta: tuple[_Weight, _Weight, _Weight, _Weight] = THETA_MIX


class _Piece(NamedTuple):
    r: int
    q: int
    pointer: float
    inside: bool
    x: list[float]
    rho: list[float]

    def time_from(self, x_r: float) -> float:
        """Its duration, if it is the first of its request and starts at this x_r."""
        return (self.pointer - max(self.q - 1, x_r)) / 8


def papers_rates(l: int) -> Rates:
    return Rates(Fraction(1, l), 2, 1)


def declared(run: PagingRun) -> Model:
    """`wimp`, with the changes that the first state lists under `parameters`."""
    k, l = run.instance.k, len(run.instance.class_weights)
    first = read_state(traced_states(run)[0], dict[str, Any])
    said = read_state(first.get("parameters", {}), _Declared)
    x, rho = said.x or (Fraction(k + l, l),) * l, said.rho or (1,) * l
    if not len(x) == len(rho) == l or abs(sum(map(float, x)) - (k + l)) > CLOSE:
        raise TraceError("`parameters` needs an x and a rho for each class, and k + l in all", 1)
    return Model(x, rho, Rates(said.delta or Fraction(1, l), said.drain, said.trim), said.theta)


def _pieces(trace: Recording, l: int) -> Iterator[_Piece]:
    """Each with the position that it serves: the next one that holds its pointer."""
    served = at = 0
    for serve_stop, piece_stop in zip(trace.serve_stops, trace.piece_stops, strict=True):
        for pointer, fill, *state in trace.pieces[at:piece_stop].reshape(-1, 2 + 2 * l).tolist():
            while served < serve_stop and not 0 <= trace.serves[served + 1] - pointer < 1:
                served += 2
            if served == serve_stop:
                return
            r, q = trace.serves[served : served + 2].tolist()
            yield _Piece(r, q, pointer, fill < 0, state[:l], state[l:])
            served += 2 * (pointer == q)
        served, at = serve_stop, piece_stop


def _simple(value: float) -> Fraction:
    near = Fraction(value).limit_denominator(1000)
    return near if abs(near - value) < CLOSE else Fraction(value)


def _drain(piece: _Piece, x_r: float, rho_r: float, time: float) -> Fraction | None:
    """While p is in S_r, x_r + rho_r changes at the rate 1 - drain."""
    if not piece.inside or time < LONG_ENOUGH:
        return None
    drain = _simple(1 - (piece.x[piece.r] + piece.rho[piece.r] - x_r - rho_r) / time)
    return drain if 0 <= drain <= 8 else None


def _later_drain(pieces: Iterator[_Piece], before: _Piece) -> Fraction | None:
    for piece in pieces:
        r, time = piece.r, (piece.pointer - before.pointer) / 8
        if before.pointer == before.q:
            time = piece.time_from(before.x[r])
        if (drain := _drain(piece, before.x[r], before.rho[r], time)) is not None:
            return drain
        before = piece
    return None


def _started_backwards(run: PagingRun, model: Model, first: _Piece) -> Model | None:
    """The model with the start that leads to the end of the first piece."""
    weights = [float(w / run.instance.class_weights[0]) for w in run.instance.class_weights]
    rule, x, time = Rates(*map(float, model.rule)), first.x, -1.0
    for _ in range(16):  # the duration depends on the first x_r, by a factor of at most 1/8
        if time == (time := max(first.time_from(x[first.r]), 0)):
            break
        state = np.array([first.x]).T, np.array([first.rho]).T
        eighth = np.array([first.r]), np.array([first.inside]), np.array([-time / 8])
        for _ in range(8):
            state = integrate(weights, rule, Paths(*state, *eighth))[:2]
            if not (np.isfinite(state[1]).all() and state[1].min() > 0):
                return None
        x, rho = (each[:, 0].tolist() for each in state)
    if min(x) < 0 or abs(sum(x) - sum(model.x)) > CLOSE:
        return None
    if np.allclose(x, list(map(float, model.x)), rtol=0, atol=CLOSE):
        return model._replace(rho=tuple(map(_simple, rho)))
    return model._replace(x=tuple(map(_simple, x)), rho=tuple(map(_simple, rho)))


def suggested(run: PagingRun) -> Iterator[Model]:
    """The declared model with another drain, another start or both, as the pieces suggest."""
    model, l = declared(run), len(run.instance.class_weights)
    pieces = _pieces(run.derived(read_recording), l)
    if (first := next(pieces, None)) is None:
        return
    drain = _later_drain(pieces, first)
    if drain is None and l > 1:  # with one class, a lone piece cannot tell a drain from a start
        x_r, rho_r = float(model.x[first.r]), float(model.rho[first.r])
        own = _drain(first, x_r, rho_r, first.time_from(x_r))
        if own not in (None, model.rule.drain):
            yield model._replace(rule=model.rule._replace(drain=own))
    if drain not in (None, model.rule.drain):
        yield (model := model._replace(rule=model.rule._replace(drain=drain)))
    if (started := _started_backwards(run, model, first)) and started != model:
        yield started


def start_is_hidden(run: PagingRun, model: Model) -> bool:
    """Whether the trace is too short to show a first x that it does not declare. Some start
    explains any one piece, and one above every position served explains having none."""
    trace, l = run.derived(read_recording), len(model.x)
    if len(trace.pieces):
        return model.x != declared(run).x and len(list(islice(_pieces(trace, l), 2))) < 2
    highest = np.zeros(l)
    np.maximum.at(highest, trace.serves[::2], trace.serves[1::2])
    return bool(any(highest > model.x) and sum(highest) <= run.instance.k + l)
